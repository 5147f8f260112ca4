//! What surrounds a command: the process with its streams and Ctrl-C, or a program that embeds lfsat.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::messages::{self, Note, Severity};
use super::{interrupt, stdout};

pub trait Host: Send + Sync {
    /// Once set, it stops the work in hand.
    fn cancel_flag(&self) -> Arc<AtomicBool>;

    /// Takes answers, and says whether anybody still reads.
    fn emit(&self, bytes: &[u8]) -> bool;

    fn note(&self, note: &Note, severity: Severity);

    fn shows_progress(&self) -> bool {
        false
    }

    /// Whether the whole run is to end.
    fn is_interrupted(&self) -> bool {
        false
    }

    /// Says whether any answer is being worked on or waiting to be printed.
    fn set_busy(&self, _busy: bool) {}
}

pub struct Process;

impl Host for Process {
    fn cancel_flag(&self) -> Arc<AtomicBool> {
        interrupt::cancel_flag()
    }

    fn emit(&self, bytes: &[u8]) -> bool {
        stdout::emit(bytes)
    }

    fn note(&self, note: &Note, severity: Severity) {
        messages::to_stderr(&note.render(severity));
    }

    fn shows_progress(&self) -> bool {
        io::stderr().is_terminal()
    }

    fn is_interrupted(&self) -> bool {
        interrupt::is_requested()
    }

    fn set_busy(&self, busy: bool) {
        interrupt::set_busy(busy);
    }
}
