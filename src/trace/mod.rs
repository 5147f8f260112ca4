//! Traces, and the evaluator that every witness must pass.

mod bitwise;
mod comparisons;
mod evaluate;
mod intervals;
mod runs;
mod value;

pub(crate) use evaluate::{evaluate, offsets, truth};
pub(crate) use intervals::{Intervals, Time};
pub(crate) use runs::{Runs, Steps};
pub(crate) use value::Datum;
pub use value::Value;

use crate::formula::{Formula, StepLength};

/// A finite, non-empty sequence of steps, each a set of true atoms.
///
/// ```
/// let trace = lfsat::Trace::from_steps([vec!["a"], vec![], vec!["a", "b"]]).unwrap();
/// assert_eq!(trace.length(), 3);
/// assert_eq!(trace.step(2).collect::<Vec<_>>(), ["a", "b"]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    names: Box<[String]>,
    variables: Box<[String]>,
    pub(crate) runs: Runs,
    /// The atoms for which the table that it came from has no column.
    pub(crate) missing: Vec<String>,
    step_length: Option<StepLength>,
    /// In a recording, the first step of each row of the table, and that row's line.
    pub(crate) rows: Box<[(u64, usize)]>,
}

/// One step for a [`crate::Monitor`]: the atoms that are true, and the value of each variable.
///
/// [`crate::Specification::step`] makes one, and it belongs to that specification.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Step {
    /// Sorted.
    pub(crate) atoms: smallvec::SmallVec<[crate::formula::AtomId; 8]>,
    pub(crate) values: Vec<Datum>,
    pub(crate) is_gap: bool,
}

impl Step {
    /// Whether it stands for no line of the input, but for the time between two events.
    pub fn is_gap(&self) -> bool {
        self.is_gap
    }
}

impl Trace {
    pub(crate) fn new(formula: &Formula, runs: Runs) -> Self {
        let variables = formula.data.variables().iter().map(|variable| variable.name.clone()).collect();
        Self {
            names: formula.atoms.names().into(),
            variables,
            runs,
            missing: Vec::new(),
            step_length: formula.step,
            rows: Box::new([]),
        }
    }

    /// How long a step lasts, if the specification says so.
    pub fn step_length(&self) -> Option<StepLength> {
        self.step_length
    }

    pub(crate) fn lacking(self, missing: Vec<String>) -> Self {
        Self { missing, ..self }
    }

    /// The trace with these atoms true at each step, or `None` if there is no step.
    pub fn from_steps(steps: impl IntoIterator<Item = impl IntoIterator<Item = impl AsRef<str>>>) -> Option<Self> {
        let (mut names, mut all) = (Formula::default(), Steps::default());
        for step in steps {
            all.push(step.into_iter().map(|name| names.atoms.intern(name.as_ref())));
        }
        (all.len() > 0).then(|| Self::new(&names, all.into()))
    }

    /// The number of steps, which is at least 1.
    pub fn length(&self) -> usize {
        usize::try_from(self.runs.length()).unwrap_or(usize::MAX)
    }

    /// The runs of equal steps, in order. A trace of a billion steps may have only a few.
    ///
    /// Each step of a ramp is a run of its own. [`Self::segments`] keeps a ramp whole.
    pub fn runs(&self) -> impl ExactSizeIterator<Item = std::ops::Range<usize>> {
        let mut ends = Vec::with_capacity(self.runs.count());
        for (run, steps) in self.segments().enumerate() {
            ends.push(ends.last().unwrap_or(&0) + if self.runs.has_ramp(run) { steps.len() } else { 1 });
        }
        (0..ends.last().copied().unwrap_or(0)).map(move |index| {
            let run = ends.partition_point(|&end| end <= index);
            let steps = self.runs.steps(run);
            let end = steps.end as usize + 1 - (ends[run] - index);
            if self.runs.has_ramp(run) { end - 1..end } else { steps.start as usize..end }
        })
    }

    /// The stretches in which no atom changes and each number keeps one [slope](Value::slope), in order.
    pub fn segments(&self) -> impl ExactSizeIterator<Item = std::ops::Range<usize>> {
        (0..self.runs.count()).map(|run| self.runs.steps(run)).map(|steps| steps.start as usize..steps.end as usize)
    }

    /// Every atom that the trace speaks of, true at some step or not.
    pub fn atoms(&self) -> impl ExactSizeIterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }

    /// The atoms that are true at a step, counted from 0.
    ///
    /// # Panics
    ///
    /// If `index` is not below [`Self::length`].
    pub fn step(&self, index: usize) -> impl ExactSizeIterator<Item = &str> {
        self.runs.atoms(self.runs.at(index as u64)).iter().map(|atom| self.names[atom.index()].as_str())
    }

    /// The variables, in the order of [`Self::values`].
    pub fn variables(&self) -> impl ExactSizeIterator<Item = &str> {
        self.variables.iter().map(String::as_str)
    }

    /// The value of each variable at a step, counted from 0.
    ///
    /// ```
    /// let spec = "var mode: {off, on}; mode != off & 2 * rate = 5".parse()?;
    /// let lfsat::Verdict::Sat(trace) = lfsat::check(&spec, &Default::default(), &Default::default()).verdict else { panic!() };
    /// assert_eq!(trace.values(0).map(|value| value.to_string()).collect::<Vec<_>>(), ["on", "5/2"]);
    /// # Ok::<(), lfsat::ReadError>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If `index` is not below [`Self::length`].
    pub fn values(&self, index: usize) -> impl ExactSizeIterator<Item = Value<'_>> {
        self.runs.values(self.runs.at(index as u64)).iter().map(move |datum| Value { datum, step: index as u64 })
    }

    /// The runs in terms of the formula's atoms and variables, less those that it lacks.
    pub(crate) fn runs_over(&self, formula: &Formula) -> Runs {
        let ids: Vec<_> = self.atoms().map(|name| formula.atoms.find(name)).collect();
        let places: Vec<_> = formula
            .data
            .variables()
            .iter()
            .map(|variable| self.variables().position(|name| name == variable.name))
            .collect();
        self.runs.renamed(|atom| ids[atom.index()], &places)
    }
}
