//! Standard output, with no failure passed over.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::cli::messages::complain;
use crate::cli::status::Status;

static WAS_CLOSED: AtomicBool = AtomicBool::new(false);

/// To be called before anything can have opened another file in place of a closed standard output.
pub fn note_if_stdout_is_closed() {
    WAS_CLOSED.store(open().is_err(), Relaxed);
}

/// `io::Stdout` reports success where the descriptor cannot be written to.
#[cfg(unix)]
fn open() -> io::Result<impl Write> {
    std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned().map(std::fs::File::from)
}

#[cfg(not(unix))]
fn open() -> io::Result<impl Write> {
    Ok(io::stdout())
}

/// Writes and flushes, and says whether anybody still reads. Any other failure ends the run.
pub fn emit(bytes: &[u8]) -> bool {
    let stdout = if WAS_CLOSED.load(Relaxed) { Err(io::Error::other("standard output is closed")) } else { open() };
    match stdout.and_then(|mut stdout| stdout.write_all(bytes).and_then(|()| stdout.flush())) {
        Ok(()) => true,
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => false,
        Err(error) => {
            complain(&format!("cannot write the answers: {error}"));
            Status::BadInput.exit()
        }
    }
}
