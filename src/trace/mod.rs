//! Traces, and the evaluator that every witness must pass.

mod bitwise;
mod evaluate;
mod intervals;
mod runs;

pub(crate) use evaluate::evaluate;
pub(crate) use runs::{Runs, Steps};

use crate::formula::Atoms;

/// A finite, non-empty sequence of steps, each a set of true atoms.
///
/// ```
/// let trace = lfsat::Trace::from_steps([vec!["a"], vec![], vec!["a", "b"]]).unwrap();
/// assert_eq!(trace.length(), 3);
/// assert_eq!(trace.step(2).collect::<Vec<_>>(), ["a", "b"]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    names: Vec<String>,
    runs: Runs,
    /// The atoms for which the table that it came from has no column.
    pub(crate) missing: Vec<String>,
}

impl Trace {
    pub(crate) fn new(atoms: &Atoms, runs: Runs) -> Self {
        Self { names: atoms.names().to_vec(), runs, missing: Vec::new() }
    }

    pub(crate) fn lacking(self, missing: Vec<String>) -> Self {
        Self { missing, ..self }
    }

    /// The trace with these atoms true at each step, or `None` if there is no step.
    pub fn from_steps(steps: impl IntoIterator<Item = impl IntoIterator<Item = impl AsRef<str>>>) -> Option<Self> {
        let (mut atoms, mut all) = (Atoms::default(), Steps::default());
        for step in steps {
            all.push(step.into_iter().map(|name| atoms.intern(name.as_ref())));
        }
        (all.len() > 0).then(|| Self::new(&atoms, all.into()))
    }

    /// The number of steps, which is at least 1.
    pub fn length(&self) -> usize {
        usize::try_from(self.runs.length()).unwrap_or(usize::MAX)
    }

    /// The runs of equal steps, in order. A trace of a billion steps may have only a few.
    pub fn runs(&self) -> impl ExactSizeIterator<Item = std::ops::Range<usize>> {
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

    /// The runs in terms of `atoms`, less the atoms that it lacks.
    pub(crate) fn runs_over(&self, atoms: &Atoms) -> Runs {
        let ids: Vec<_> = self.atoms().map(|name| atoms.find(name)).collect();
        self.runs.renamed(|atom| ids[atom.index()])
    }
}
