//! Reads a pipe on a thread of its own, so that the monitor can tell whether more steps are at hand.

use std::io::{self, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, sync_channel};

const PIECE_BYTES: usize = 1 << 16;
/// The thread reads this far ahead.
const MOST_PIECES: usize = 4;

pub struct Pipe {
    pieces: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    backlog: Backlog,
}

/// The number of line ends that have come and have not been read.
#[derive(Clone, Default)]
pub struct Backlog(Arc<AtomicUsize>);

impl Backlog {
    pub fn is_empty(&self) -> bool {
        self.0.load(Ordering::Relaxed) == 0
    }
}

fn line_ends(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == b'\n').count()
}

impl Pipe {
    pub fn new(mut input: Box<dyn Read + Send>, backlog: Backlog) -> Self {
        let ((sender, pieces), counter) = (sync_channel(MOST_PIECES), backlog.clone());
        std::thread::spawn(move || {
            let mut buffer = vec![0; PIECE_BYTES];
            loop {
                let piece = match input.read(&mut buffer) {
                    Ok(0) => return,
                    read => read.map(|length| buffer[..length].to_vec()),
                };
                counter.0.fetch_add(piece.as_deref().map_or(0, line_ends), Ordering::Relaxed);
                if sender.send(piece).is_err() {
                    return;
                }
            }
        });
        Self { pieces, current: Cursor::default(), backlog }
    }
}

impl Read for Pipe {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64 {
            let Ok(piece) = self.pieces.recv() else { return Ok(0) };
            self.current = Cursor::new(piece?);
        }
        let length = self.current.read(into)?;
        self.backlog.0.fetch_sub(line_ends(&into[..length]), Ordering::Relaxed);
        Ok(length)
    }
}
