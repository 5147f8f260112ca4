//! A run as one whole trace, for `eval`.

use std::io::Read;

use super::options::{LogOptions, Pace, Reading, Source};
use super::receiver::{Placed, Receiver};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError};
use crate::specification::Specification;
use crate::trace::{Runs, Trace};

#[derive(Default)]
struct Recorder {
    runs: Runs,
    rows: Vec<(u64, usize)>,
    warnings: Vec<Diagnostic>,
}

impl Receiver for Recorder {
    fn step(&mut self, _: Option<&str>, placed: Placed) -> Result<(), ReadError> {
        self.rows.extend(placed.row.map(|line| (self.runs.length() + placed.waited, line)));
        placed.append_to(&mut self.runs);
        Ok(())
    }

    fn warning(&mut self, warning: Diagnostic) -> Result<(), ReadError> {
        self.warnings.push(warning);
        Ok(())
    }
}

impl Specification {
    /// Reads a trace over this specification's atoms, and gives it with any warnings. It may be:
    ///
    /// - a JSON list of steps, each a list of true atoms or an object, or an answer of lfsat with such a `witness`;
    /// - JSON Lines, with a step a line;
    /// - BLACK's JSON, with `model.states`;
    /// - CSV with a column for each atom and variable, and a row for each step;
    /// - the name of an event on each line.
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
        self.read_trace_with(input, &LogOptions::default(), budget)
    }

    /// [`Self::read_trace_from`] with a say in how times and missing values are read.
    ///
    /// # Errors
    ///
    /// As for [`Self::read_trace_from`].
    pub fn read_trace_with(
        &self,
        input: impl Read,
        options: &LogOptions,
        budget: &Budget,
    ) -> Result<(Trace, Vec<Diagnostic>), ReadError> {
        let reading = Reading::new(self, options, budget, Source::Trace, Pace::Whole);
        let mut recorder = Recorder::default();
        let missing = super::read(reading, input, &mut recorder)?;
        let mut trace = Trace::new(&self.formula, recorder.runs).lacking(missing);
        trace.rows = recorder.rows.into();
        Ok((trace, recorder.warnings))
    }
}
