//! Traces, and the evaluator that every witness must pass.

mod evaluate;

pub(crate) use evaluate::evaluate;

use crate::formula::{AtomId, Atoms};

/// The atoms that are true at each step, by id.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Steps {
    atoms: Vec<AtomId>,
    ends: Vec<usize>,
}

impl Steps {
    pub fn push(&mut self, atoms: impl IntoIterator<Item = AtomId>) {
        self.atoms.extend(atoms);
        self.ends.push(self.atoms.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, step: usize) -> &[AtomId] {
        let start = if step == 0 { 0 } else { self.ends[step - 1] };
        &self.atoms[start..self.ends[step]]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[AtomId]> {
        (0..self.len()).map(|step| self.get(step))
    }
}

impl<Step: IntoIterator<Item = AtomId>> FromIterator<Step> for Steps {
    fn from_iter<I: IntoIterator<Item = Step>>(steps: I) -> Self {
        let mut all = Steps::default();
        steps.into_iter().for_each(|step| all.push(step));
        all
    }
}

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
    steps: Steps,
    /// The atoms for which the table that it came from has no column.
    pub(crate) missing: Vec<String>,
}

impl Trace {
    pub(crate) fn new(atoms: &Atoms, steps: Steps) -> Self {
        Self { names: atoms.names().to_vec(), steps, missing: Vec::new() }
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
        (all.len() > 0).then(|| Self::new(&atoms, all))
    }

    /// The number of steps, which is at least 1.
    pub fn length(&self) -> usize {
        self.steps.len()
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
        self.steps.get(index).iter().map(|atom| self.names[atom.index()].as_str())
    }

    /// The steps in terms of `atoms`, less the atoms that it lacks.
    pub(crate) fn steps_over(&self, atoms: &Atoms) -> Steps {
        let ids: Vec<Option<AtomId>> = self.atoms().map(|name| atoms.find(name)).collect();
        self.steps.iter().map(|step| step.iter().filter_map(|atom| ids[atom.index()])).collect()
    }
}
