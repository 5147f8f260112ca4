//! How a run is to be read.

use super::TimeUnit;
use crate::budget::Budget;
use crate::formula::{StepLength, VariableId};
use crate::read::declare::ELAPSED;
use crate::specification::{Specification, Syntax};

/// How to read a log or a trace.
///
/// A column is a heading in CSV, a field in JSON, or the key of an attribute in XES. With `None`, the usual names are tried.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LogOptions {
    /// What names the case.
    pub case_column: Option<String>,
    /// What names the activity.
    pub activity_column: Option<String>,
    /// What gives the time of each row or event.
    pub timestamp_column: Option<String>,
    /// Take the rows in the file's order, a step each, and read no timestamp.
    pub ignore_timestamps: bool,
    /// What a timestamp means that is a bare number. With `None` the heading or the size of the numbers decides.
    pub time_unit: Option<TimeUnit>,
    /// A name that a row leaves out, or whose cell is empty, keeps its last value.
    pub hold: bool,
    /// The input is all there, as a file is, so [`Specification::read_steps`] may read ahead without having to wait.
    pub is_stored: bool,
}

/// What an input of steps is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// One trace. To a monitor, an input that names both cases and activities is a log all the same.
    Trace,
    /// The events of many cases.
    Log,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// All of the input is read before a verdict, and one bad line spoils it.
    Whole,
    /// Each step is handed on as it comes, and a bad line spoils only its case.
    Live,
}

#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub spec: &'a Specification,
    pub options: &'a LogOptions,
    pub budget: &'a Budget,
    pub source: Source,
    pub pace: Pace,
    pub is_xes: bool,
}

impl<'a> Reading<'a> {
    pub fn new(
        spec: &'a Specification,
        options: &'a LogOptions,
        budget: &'a Budget,
        source: Source,
        pace: Pace,
    ) -> Self {
        Self { spec, options, budget, source, pace, is_xes: false }
    }

    pub fn is_log(self) -> bool {
        self.source == Source::Log
    }

    pub fn is_live(self) -> bool {
        self.pace == Pace::Live
    }

    pub fn is_declare(self) -> bool {
        self.spec.syntax == Syntax::Declare
    }

    /// Whether one trace is wanted, whatever the input says of cases.
    pub fn joins_cases(self) -> bool {
        !self.is_log() && !self.is_live()
    }

    /// A log says what happened, so a value may be missing there, or outside its declaration.
    pub fn takes_any_value(self) -> bool {
        self.is_log() || self.is_declare()
    }

    pub fn step_length(self) -> Option<StepLength> {
        self.spec.formula.step
    }

    /// The variable of a Declare model with time windows, for the seconds since the event before.
    pub fn elapsed(self) -> Option<VariableId> {
        self.spec.formula.data.find(ELAPSED)
    }

    /// Whether the distance between two times matters, and not only their order.
    pub fn measures_time(self) -> bool {
        self.step_length().is_some() || self.elapsed().is_some()
    }

    /// Whether times that cannot be read spoil the run. Elsewhere the rows are taken as they come.
    pub fn insists_on_times(self) -> bool {
        self.measures_time() || self.is_log() && !self.is_live()
    }
}
