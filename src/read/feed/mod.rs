//! Steps for a monitor, handed on as they come.

mod fields;
mod lines;

use std::io::{BufRead, BufReader, Read};
use std::ops::ControlFlow;

use super::decode;
use super::log::{self, LogOptions};
use super::trace::json::HOLDERS;
use crate::budget::{Budget, Reason};
use crate::diagnostic::{Diagnostic, ReadError};
use crate::specification::Specification;
use crate::trace::{Runs, Step};
use fields::Fields;
use lines::Lines;

const BUFFER_BYTES: usize = 1 << 16;
const LONGEST_LINE: u64 = 16 << 20;

/// What an input of steps is, which matters only if it has to be read whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// One trace.
    Trace,
    /// The events of many cases.
    Log,
}

/// What [`Specification::read_steps`] has found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Arrival {
    /// The next step of a case, or of the only trace.
    Step {
        /// Its case, in a log.
        case: Option<String>,
        /// For how many steps the one before was repeated first, as the times of a recording say.
        waited: usize,
        /// The step.
        step: Step,
    },
    /// A line that is no step.
    BadLine {
        /// Its case, if that could be read.
        case: Option<String>,
        /// What is wrong with it.
        error: Diagnostic,
    },
    /// What the user should know about how the input is read.
    Warning(Diagnostic),
    /// All that has come so far is handed on, and the reader may now have to wait.
    Pause,
}

/// Whether a first line of JSON begins a whole trace, and is no step.
fn begins_a_document(line: &str) -> bool {
    match serde_json::from_str(line) {
        Ok(serde_json::Value::Array(items)) => items.iter().any(|item| !item.is_string()),
        Ok(serde_json::Value::Object(fields)) => {
            HOLDERS.iter().any(|holder| fields.get(*holder).is_some_and(|inner| inner.is_array() || inner.is_object()))
        }
        _ => line.trim_end().ends_with(['[', '{', ',']) && line.trim_start().starts_with(['[', '{']),
    }
}

impl Specification {
    /// Hands each step to `each` as soon as its line has come: in JSON Lines, in CSV, or as the name of an event.
    ///
    /// Any other trace or log that [`Self::read_trace`] or [`crate::eval_log`] takes is read whole first.
    ///
    /// # Errors
    ///
    /// If the input cannot be read at all, or the budget runs out. A bad line is no error, but an [`Arrival`].
    pub fn read_steps(
        &self,
        input: impl Read,
        source: Source,
        options: &LogOptions,
        budget: &Budget,
        mut each: impl FnMut(Arrival) -> ControlFlow<()>,
    ) -> Result<(), ReadError> {
        let (mut input, mut bytes) = (BufReader::with_capacity(BUFFER_BYTES, input), Vec::new());
        let mut lines = Lines::new(Fields::new(self, options));
        for number in 1.. {
            budget.check_at(number)?;
            bytes.clear();
            if !input.buffer().contains(&b'\n') && each(Arrival::Pause).is_break() {
                return Ok(());
            } else if input
                .by_ref()
                .take(LONGEST_LINE)
                .read_until(b'\n', &mut bytes)
                .map_err(|error| decode::unreadable(&error))?
                == 0
            {
                break;
            }
            let text = str::from_utf8(&bytes).map_or_else(|_| encoding_rs::WINDOWS_1252.decode(&bytes).0, Into::into);
            let line = text.trim_start_matches('\u{feff}').trim_end_matches(['\n', '\r']);
            if number == 1
                && (decode::is_packed(&bytes)
                    || line.contains(['\0', '\r'])
                    || line.starts_with('<')
                    || begins_a_document(line))
            {
                let source = if line.starts_with('<') { Source::Log } else { source };
                return self.read_whole(bytes.chain(input), source, options, budget, each);
            } else if bytes.len() as u64 == LONGEST_LINE {
                return Err(Diagnostic::new(format!("line {number} is longer than the limit of 16 MiB")).into());
            }
            let arrival = lines.read(line, number)?;
            let warnings =
                lines.fields.warnings.drain(..).map(|warning| Arrival::Warning(warning.in_line(number, line, 0)));
            if warnings.chain(arrival).try_for_each(&mut each).is_break() {
                return Ok(());
            }
        }
        let _ = lines.fields.last_warnings().map(Arrival::Warning).try_for_each(each);
        Ok(())
    }

    fn read_whole(
        &self,
        input: impl Read,
        source: Source,
        options: &LogOptions,
        budget: &Budget,
        mut each: impl FnMut(Arrival) -> ControlFlow<()>,
    ) -> Result<(), ReadError> {
        let mut has_stopped = false;
        let mut hand_on = |case: Option<&str>, runs: &Runs| {
            // The steps of a long run come as a wait before its last.
            let is_long = |run: usize| case.is_none() && !runs.has_ramp(run) && self.formula.step.is_some();
            let arrivals = (0..runs.count()).flat_map(|run| {
                let steps = runs.steps(run);
                let stride = if is_long(run) { (steps.end - steps.start - 1).max(1) as usize } else { 1 };
                steps.step_by(stride).enumerate().map(move |(place, step)| {
                    let values = runs.values(run).iter().map(|value| value.at(step).into_owned()).collect();
                    let mut step = Step { atoms: runs.atoms(run).into(), values };
                    step.atoms.sort_unstable();
                    Arrival::Step {
                        case: case.map(String::from),
                        waited: if place == 0 { 0 } else { stride - 1 },
                        step,
                    }
                })
            });
            has_stopped = arrivals.into_iter().try_for_each(&mut each).is_break();
            if has_stopped { Err(Reason::Cancelled) } else { Ok(()) }
        };
        let warnings = match source {
            Source::Log => log::read(self, input, options, budget, &mut |case, _, runs| hand_on(Some(case), runs))
                .map(|remarks| remarks.warnings),
            Source::Trace => self
                .read_trace_from(input, budget)
                .and_then(|(trace, warnings)| Ok(hand_on(None, &trace.runs).map(|()| warnings)?)),
        };
        if !has_stopped {
            let _ = warnings?.into_iter().map(Arrival::Warning).try_for_each(each);
        }
        Ok(())
    }
}
