//! A log as a whole trace for each case, for `eval`.

use std::io::Read;

use super::options::{LogOptions, Pace, Reading, Source};
use super::receiver::{Placed, Receiver};
use crate::budget::{Budget, Reason};
use crate::diagnostic::{Diagnostic, ReadError};
use crate::specification::Specification;
use crate::trace::Runs;

/// What a log is called that names no case.
const ONLY_CASE: &str = "trace 1";

pub struct LogRemarks {
    pub warnings: Vec<Diagnostic>,
    /// The activities and attributes of the specification that no event has.
    pub missing: Vec<String>,
}

/// A log that is read whole comes case by case.
struct Cases<Judge> {
    judge: Judge,
    runs: Runs,
    warnings: Vec<Diagnostic>,
}

impl<Judge: FnMut(&str, usize, &Runs) -> Result<(), Reason>> Receiver for Cases<Judge> {
    fn step(&mut self, _: Option<&str>, placed: Placed) -> Result<(), ReadError> {
        placed.append_to(&mut self.runs);
        Ok(())
    }

    fn warning(&mut self, warning: Diagnostic) -> Result<(), ReadError> {
        self.warnings.push(warning);
        Ok(())
    }

    fn end_case(&mut self, case: Option<&str>, events: usize) -> Result<(), ReadError> {
        Ok((self.judge)(case.unwrap_or(ONLY_CASE), events, &std::mem::take(&mut self.runs))?)
    }
}

/// `judge` takes each case's name, its number of events, and its trace.
pub fn read_log(
    spec: &Specification,
    input: impl Read,
    options: &LogOptions,
    budget: &Budget,
    judge: impl FnMut(&str, usize, &Runs) -> Result<(), Reason>,
) -> Result<LogRemarks, ReadError> {
    let mut cases = Cases { judge, runs: Runs::default(), warnings: Vec::new() };
    let reading = Reading::new(spec, options, budget, Source::Log, Pace::Whole);
    let missing = super::read(reading, input, &mut cases)?;
    Ok(LogRemarks { warnings: cases.warnings, missing })
}
