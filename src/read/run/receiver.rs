//! What takes the steps of a run.

use crate::diagnostic::{Diagnostic, ReadError};
use crate::trace::{Runs, Step};

/// A step in its place.
pub struct Placed {
    /// For how many steps the one before it went on first.
    pub waited: u64,
    pub step: Step,
    /// For how many steps it stands. Its numbers may be ramps.
    pub length: u64,
    /// In a recording, the line of its row.
    pub row: Option<usize>,
    /// Whether what comes next may still replace it. The case's next step then stands in its place, equal to it or not.
    pub is_provisional: bool,
}

impl Placed {
    pub fn after(waited: u64, step: Step) -> Self {
        Self { waited, step, length: 1, row: None, is_provisional: false }
    }

    pub fn append_to(&self, runs: &mut Runs) {
        runs.prolong(self.waited);
        runs.push_valued(self.length, &self.step.atoms, &self.step.values);
    }
}

pub trait Receiver {
    fn step(&mut self, case: Option<&str>, placed: Placed) -> Result<(), ReadError>;

    fn warning(&mut self, warning: Diagnostic) -> Result<(), ReadError>;

    fn bad_line(&mut self, _case: Option<&str>, error: Diagnostic) -> Result<(), ReadError> {
        Err(error.into())
    }

    /// The first line was handed on as a provisional step, and has proved to be none.
    fn retract_guess(&mut self) -> Result<(), ReadError> {
        Ok(())
    }

    /// The case has had all its events.
    fn end_case(&mut self, _case: Option<&str>, _events: usize) -> Result<(), ReadError> {
        Ok(())
    }

    /// The reader may now have to wait for input.
    fn pause(&mut self) -> Result<(), ReadError> {
        Ok(())
    }
}
