//! Steps one by one, and runs of equal steps.

use std::ops::Range;

use super::Datum;
use crate::formula::AtomId;

/// The atoms that are true at each step, by id.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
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

/// A trace by ids, in which a step may stand for any number that are equal but for their ramps.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Runs {
    atoms: Steps,
    ends: Vec<u64>,
    /// Run by run, a value for each variable.
    values: Vec<Datum>,
}

impl Runs {
    /// Far enough below the range of the integers that bounds can be added to any step.
    pub const MAX_LENGTH: u64 = 1 << 61;

    /// Appends `count` steps, which join the last run if they equal it or are the next step of its ramps.
    pub fn push(&mut self, count: u64, atoms: &[AtomId]) {
        self.push_valued(count, atoms, &[]);
    }

    /// Each run of a trace has equally many values.
    pub fn push_valued(&mut self, count: u64, atoms: &[AtomId], values: &[Datum]) {
        let end = self.length().saturating_add(count);
        let last_values = self.values.rchunks(values.len().max(1)).next().unwrap_or_default();
        let goes_on = last_values == values
            || count == 1 && last_values.iter().zip(values).all(|(old, new)| *old.at(end - 1) == *new);
        match self.ends.last_mut() {
            _ if count == 0 => {}
            Some(last) if self.atoms.get(self.atoms.len() - 1) == atoms && goes_on => *last = end,
            _ => {
                self.atoms.push(atoms.iter().copied());
                self.ends.push(end);
                self.values.extend_from_slice(values);
            }
        }
    }

    /// Lets the last step go on for `count` more.
    pub fn prolong(&mut self, count: u64) {
        if let Some(end) = self.ends.last_mut() {
            *end = end.saturating_add(count);
        }
    }

    /// In steps.
    pub fn length(&self) -> u64 {
        self.ends.last().copied().unwrap_or(0)
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    pub fn steps(&self, run: usize) -> Range<u64> {
        run.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[run]
    }

    pub fn atoms(&self, run: usize) -> &[AtomId] {
        self.atoms.get(run)
    }

    pub fn values(&self, run: usize) -> &[Datum] {
        let width = self.values.len() / self.count();
        &self.values[run * width..][..width]
    }

    pub fn has_ramp(&self, run: usize) -> bool {
        self.values(run).iter().any(|value| value.slope().is_some())
    }

    /// The run that holds this step.
    pub fn at(&self, step: u64) -> usize {
        if self.length() == self.count() as u64 { step as usize } else { self.ends.partition_point(|&end| end <= step) }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Range<u64>, &[AtomId])> {
        (0..self.count()).map(|run| (self.steps(run), self.atoms(run)))
    }

    /// The steps before `end`.
    pub fn prefix(&self, end: u64) -> Runs {
        let mut runs = Runs::default();
        for (run, (steps, atoms)) in self.iter().enumerate() {
            runs.push_valued(steps.end.min(end).saturating_sub(steps.start), atoms, self.values(run));
        }
        runs
    }

    /// The same trace with this atom false throughout.
    pub fn without(&self, gone: AtomId) -> Runs {
        self.renamed(|atom| (atom != gone).then_some(atom), &(0..self.values(0).len()).map(Some).collect::<Vec<_>>())
    }

    /// The same trace with each atom renamed or dropped, and with the values from these places.
    pub fn renamed(&self, rename: impl Fn(AtomId) -> Option<AtomId>, places: &[Option<usize>]) -> Runs {
        let (mut runs, mut held) = (Runs::default(), Vec::new());
        for (run, (steps, atoms)) in self.iter().enumerate() {
            held.clear();
            held.extend(atoms.iter().filter_map(|&atom| rename(atom)));
            let values: Vec<Datum> = places
                .iter()
                .map(|place| place.map_or(Datum::Missing, |place| self.values(run)[place].clone()))
                .collect();
            runs.push_valued(steps.end - steps.start, &held, &values);
        }
        runs
    }
}

impl From<Steps> for Runs {
    fn from(steps: Steps) -> Self {
        let mut runs = Runs::default();
        steps.iter().for_each(|step| runs.push(1, step));
        runs
    }
}
