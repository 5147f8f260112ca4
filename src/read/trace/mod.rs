//! Traces in files: lfsat's JSON, BLACK's JSON, JSON Lines and CSV.

pub(super) mod clock;
mod csv;
mod heading;
pub(super) mod json;
mod recorder;

use std::io::Read;

use super::decode;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError};
use crate::specification::{Specification, Syntax};
use crate::trace::Trace;
use recorder::Recorder;

const MAX_MIB: usize = 2048;

impl Specification {
    /// Reads a trace over this specification's atoms, and gives it with any warnings. It may be:
    ///
    /// - a JSON list of steps, each a list of true atoms, or an answer of lfsat with such a `witness`;
    /// - JSON Lines, with a step a line;
    /// - BLACK's JSON, with `model.states`;
    /// - CSV with a column for each atom and variable, and a row for each step.
    ///
    /// # Errors
    ///
    /// If the input is none of these or has no step, or the budget runs out.
    pub fn read_trace(&self, bytes: &[u8], budget: &Budget) -> Result<(Trace, Vec<Diagnostic>), ReadError> {
        self.read_trace_from(bytes, budget)
    }

    /// [`Self::read_trace`] from a file or a pipe. The budget applies from the first byte.
    ///
    /// # Errors
    ///
    /// As for [`Self::read_trace`], or if reading fails.
    pub fn read_trace_from(&self, input: impl Read, budget: &Budget) -> Result<(Trace, Vec<Diagnostic>), ReadError> {
        let mut recorder = Recorder::new(&self.formula, budget);
        recorder.allows_gaps = self.syntax == Syntax::Declare;
        let text = decode::load_text(input, "trace", MAX_MIB, &mut recorder.warnings, budget)?;
        match text.trim_start().chars().next() {
            Some('[' | '{') => json::read(&text, &mut recorder)?,
            Some('<') => return Err(Diagnostic::new("this is XML, not a trace").with_hint(LOG_HINT).into()),
            _ => csv::read(&text, &mut recorder)?,
        }
        Ok(recorder.finish()?)
    }
}

const LOG_HINT: &str = "an event log, with a case and an activity for each event, goes after `--log`";
