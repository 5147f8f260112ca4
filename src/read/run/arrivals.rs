//! A run as steps that are handed on as they come, for a monitor.

use std::io::Read;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::options::{LogOptions, Pace, Reading, Source};
use super::receiver::{Placed, Receiver};
use crate::budget::{Budget, Reason};
use crate::diagnostic::{Diagnostic, ReadError};
use crate::specification::Specification;
use crate::trace::Step;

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
    /// The case's last step, with its wait, does not count: a row that came after a pause has replaced it.
    Retraction {
        /// The case, in a log.
        case: Option<String>,
    },
    /// What the user should know about how the input is read.
    Warning(Diagnostic),
    /// All that has come so far is handed on, and the reader may now have to wait.
    Pause,
}

struct Arrivals<'a, Each> {
    spec: &'a Specification,
    each: Each,
    has_stopped: bool,
    /// By case, the wait and the step that were handed on though they may be replaced.
    provisional: FxHashMap<Option<String>, (u64, Step)>,
    /// How many cases of each name have ended. XES may use a name twice.
    ended: FxHashMap<String, usize>,
    /// The steps so far of a trace that has ramps, which has no cases.
    length: u64,
}

impl<Each: FnMut(Arrival) -> ControlFlow<()>> Arrivals<'_, Each> {
    fn hand_on(&mut self, arrival: Arrival) -> Result<(), ReadError> {
        self.has_stopped = (self.each)(arrival).is_break();
        if self.has_stopped { Err(Reason::Cancelled.into()) } else { Ok(()) }
    }

    fn unique(&self, case: Option<&str>) -> Option<String> {
        case.map(|name| self.ended.get(name).map_or_else(|| name.into(), |count| format!("{name} ({})", count + 1)))
    }

    /// Where steps have a length, those of a long run come as a wait before its last.
    fn hand_on_run(&mut self, case: Option<String>, Placed { step, length, .. }: Placed) -> Result<(), ReadError> {
        let has_ramp = step.values.iter().any(|value| value.slope().is_some());
        let stride = if has_ramp || self.spec.formula.step.is_none() { 1 } else { (length - 1).max(1) as usize };
        let start = self.length - length;
        for now in (start..self.length).step_by(stride) {
            let values = step.values.iter().map(|value| value.at(now).into_owned()).collect();
            let step = Step { atoms: step.atoms.clone(), values, ..Step::default() };
            let waited = if now == start { 0 } else { stride - 1 };
            self.hand_on(Arrival::Step { case: case.clone(), waited, step })?;
        }
        Ok(())
    }
}

impl<Each: FnMut(Arrival) -> ControlFlow<()>> Receiver for Arrivals<'_, Each> {
    fn step(&mut self, case: Option<&str>, placed: Placed) -> Result<(), ReadError> {
        let (case, waited) = (self.unique(case), placed.waited);
        let earlier = self.provisional.remove(&case);
        if placed.is_provisional {
            self.provisional.insert(case.clone(), (waited, placed.step.clone()));
        }
        match earlier {
            Some((earlier_wait, earlier)) if earlier_wait == waited && earlier == placed.step => return Ok(()),
            Some(_) => self.hand_on(Arrival::Retraction { case: case.clone() })?,
            None => {}
        }
        self.length = self.length.saturating_add(placed.length);
        if placed.length > 1 || placed.step.values.iter().any(|value| value.slope().is_some()) {
            self.hand_on_run(case, placed)
        } else {
            self.hand_on(Arrival::Step { case, waited: waited as usize, step: placed.step })
        }
    }

    fn warning(&mut self, warning: Diagnostic) -> Result<(), ReadError> {
        self.hand_on(Arrival::Warning(warning))
    }

    fn bad_line(&mut self, case: Option<&str>, error: Diagnostic) -> Result<(), ReadError> {
        self.hand_on(Arrival::BadLine { case: self.unique(case), error })
    }

    fn retract_guess(&mut self) -> Result<(), ReadError> {
        if self.provisional.remove(&None).is_some() { self.hand_on(Arrival::Retraction { case: None }) } else { Ok(()) }
    }

    fn end_case(&mut self, case: Option<&str>, _: usize) -> Result<(), ReadError> {
        if let Some(name) = case {
            *self.ended.entry(name.into()).or_default() += 1;
        }
        Ok(())
    }

    fn pause(&mut self) -> Result<(), ReadError> {
        self.hand_on(Arrival::Pause)
    }
}

impl Specification {
    /// Hands each step to `each` as soon as its line has come.
    ///
    /// It reads all that [`Self::read_trace`] and [`crate::eval_log`] read, and gives the same steps. What cannot be
    /// understood line by line, such as one JSON document or a table with its newest row first, is read whole first.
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
        each: impl FnMut(Arrival) -> ControlFlow<()>,
    ) -> Result<(), ReadError> {
        let (provisional, ended) = Default::default();
        let mut arrivals = Arrivals { spec: self, each, has_stopped: false, provisional, ended, length: 0 };
        let read = super::read(Reading::new(self, options, budget, source, Pace::Live), input, &mut arrivals);
        if arrivals.has_stopped { Ok(()) } else { read.map(|_| ()) }
    }
}
