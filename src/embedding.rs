//! The commands for a program that holds lfsat in its own process.

use std::ffi::OsString;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use clap::{CommandFactory, FromArgMatches};

use crate::Diagnostic;
use crate::cli::args::{self, Cli, Command};
use crate::cli::host::Host;
use crate::cli::messages::{Note, Severity};
pub use crate::cli::run;

/// What a command would have printed. An error in an input is among the answers.
#[derive(Default)]
pub struct Transcript {
    pub answers: Vec<u8>,
    /// Each with the name of its input.
    pub warnings: Vec<(String, Diagnostic)>,
}

struct Capture {
    cancel: Arc<AtomicBool>,
    transcript: Mutex<Transcript>,
}

impl Capture {
    fn transcript(&self) -> MutexGuard<'_, Transcript> {
        self.transcript.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host for Capture {
    fn cancel_flag(&self) -> Arc<AtomicBool> {
        self.cancel.clone()
    }

    fn emit(&self, bytes: &[u8]) -> bool {
        self.transcript().answers.extend_from_slice(bytes);
        true
    }

    fn note(&self, note: &Note, severity: Severity) {
        if let Severity::Warning = severity {
            self.transcript().warnings.push((note.file.clone(), note.diagnostic.clone()));
        }
    }
}

/// Runs a command line without printing, exiting or handling a signal. The error says what is wrong with the flags.
pub fn ask(arguments: &[OsString], cancel: Arc<AtomicBool>) -> Result<Transcript, String> {
    let first_paragraph = |error: clap::Error| {
        error.to_string().trim_start_matches("error: ").split("\n\n").next().unwrap_or_default().to_owned()
    };
    let matches = Cli::command().try_get_matches_from(arguments).map_err(first_paragraph)?;
    let mut command = Command::from_arg_matches(&matches).map_err(first_paragraph)?;
    let flags = match &mut command {
        Command::Check(args) | Command::Valid(args) => &mut args.question.common,
        Command::Implies(args) | Command::Equiv(args) => &mut args.question.common,
        Command::Explain(args) => &mut args.question.common,
        Command::Lint(args) => &mut args.question.common,
        Command::Eval(args) => &mut args.common,
        Command::Verify(args) => &mut args.common,
        _ => return Err("this command cannot be embedded".into()),
    };
    let capture = Arc::new(Capture { cancel, transcript: Mutex::default() });
    flags.host = capture.clone();
    let sources = matches.subcommand().map(|(_, flags)| args::sources(flags)).filter(|sources| !sources.is_empty());
    crate::cli::execute(command, sources.ok_or("there is no input")?).map_err(|error| format!("{error:#}"))?;
    Ok(std::mem::take(&mut capture.transcript()))
}
