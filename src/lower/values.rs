//! Finds the values for a trace over the lowered atoms, or facts on it that cannot hold together.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::relied::Relied;
use super::theory::{Fact, Slot, Solved, Unknown};
use super::{Justifier, Lowered};
use crate::budget::{Budget, Reason};
use crate::formula::{AtomId, Rational, Sort, VariableId};
use crate::groups::Groups;
use crate::trace::{Datum, Intervals, Runs, Time};

/// Past this length, a variable stays constant in the middle of each run, even where comparisons span steps.
const LONGEST_STEPWISE: Time = 1 << 16;

/// The work that the simplex gets at first for the values of a trace: about a tenth of a second.
pub const WORK_FOR_VALUES: usize = 1 << 22;

pub enum Valued {
    /// Over the user's atoms and variables.
    Trace(Runs),
    /// Each set cannot hold together.
    Conflicts(Vec<Vec<Fact>>),
    /// No values were found for these facts, for this reason, though there may be some.
    Stuck(Vec<Fact>, String),
}

impl Lowered {
    /// About how many comparisons [`Self::find_values`] has to solve for.
    pub fn comparisons_to_solve(&self, runs: &Runs) -> usize {
        let spans_steps = self.theory.thresholds.values().any(|threshold| threshold.span() > 0);
        let is_stepwise = spans_steps && runs.length() <= LONGEST_STEPWISE as u64;
        self.theory.thresholds.len() * if is_stepwise { runs.length() as usize } else { runs.count() }
    }

    /// It is [`Reason::Incomplete`] if one linear problem takes more than `most_work`.
    pub fn find_values(
        &self,
        runs: &Runs,
        justifier: &Justifier,
        most_work: usize,
        budget: &Budget,
    ) -> Result<Valued, Reason> {
        let (relied, length) = (justifier.relied(runs, budget)?, runs.length() as Time);
        let span = relied.keys().map(|(atom, _)| self.theory.thresholds[atom].span()).max().unwrap_or(0);
        let cuts = cuts(runs, &relied, span);
        let start_of = |step: Time| cuts[cuts.partition_point(|&cut| cut <= step) - 1];
        let is_approximate = span > 0 && length > LONGEST_STEPWISE;
        let (mut values, mut conflicts, mut stuck) = (BTreeMap::new(), Vec::new(), None);
        let mut known: FxHashMap<Vec<(AtomId, bool)>, (Time, Solved)> = FxHashMap::default();
        for facts in self.components(self.facts(&relied, &cuts), start_of) {
            budget.check()?;
            let solve =
                || self.theory.solve(&facts, |slot| Ok(Slot { step: start_of(slot.step), ..slot }), most_work, budget);
            let (step, key) = (facts[0].step, facts.iter().map(|fact| (fact.atom, fact.holds)).collect());
            let is_within_step =
                facts.iter().all(|fact| fact.step == step && self.theory.thresholds[&fact.atom].span() == 0);
            let (solved_at, solved) = match known.get(&key).filter(|_| is_within_step) {
                Some(known) => known.clone(),
                None => (step, solve()?),
            };
            if is_within_step {
                known.entry(key).or_insert_with(|| (step, solved.clone()));
            }
            match solved {
                Solved::Values(found) => {
                    values.extend(found.into_iter().map(|(slot, value)| (slot.later(step - solved_at), value)))
                }
                Solved::Conflict(_) if is_approximate && !is_within_step => {
                    return Err(budget.out_of_reach(format!(
                        "values would have to change along more than {LONGEST_STEPWISE} steps"
                    )));
                }
                Solved::Conflict(blamed) => conflicts.extend((solved_at == step).then_some(blamed)),
                Solved::Stuck(product) => {
                    stuck = Some(Valued::Stuck(
                        facts,
                        format!("`{}` is not linear", self.theory.opaque_texts[product as usize]),
                    ))
                }
            }
        }
        if !conflicts.is_empty() {
            return Ok(Valued::Conflicts(conflicts));
        }
        Ok(stuck.unwrap_or_else(|| {
            let mut valued = Runs::default();
            for piece in cuts.windows(2) {
                self.push_step(
                    &mut valued,
                    (piece[1] - piece[0]) as u64,
                    runs.atoms(runs.at(piece[0] as u64)),
                    piece[0],
                    &values,
                );
            }
            Valued::Trace(valued)
        }))
    }

    /// Appends `count` steps with the user's share of `atoms`, and the values of `step`.
    pub fn push_step(
        &self,
        runs: &mut Runs,
        count: u64,
        atoms: &[AtomId],
        step: Time,
        values: &BTreeMap<Slot, Rational>,
    ) {
        let number = |variable| values.get(&Slot { step, unknown: Unknown::Variable(variable) }).cloned();
        self.push_run(runs, count, atoms, |variable| number(variable).map(Datum::Number));
    }

    /// Likewise with these values. A number that is given none takes its idle value.
    pub fn push_run(&self, runs: &mut Runs, count: u64, atoms: &[AtomId], given: impl Fn(VariableId) -> Option<Datum>) {
        let value = |(index, sort): (usize, &Sort)| match sort {
            Sort::Enumeration(names) => {
                let first = self.first_values.get(&VariableId(index));
                let held = first.and_then(|first| {
                    atoms.iter().find_map(|atom| names.get(atom.index().checked_sub(first.index())?))
                });
                Datum::Name(held.unwrap_or(&names[0]).clone())
            }
            Sort::Number { .. } => {
                let slot = Slot { step: 0, unknown: Unknown::Variable(VariableId(index)) };
                given(VariableId(index)).unwrap_or_else(|| Datum::Number(self.theory.idle_value(slot)))
            }
        };
        let own: Vec<AtomId> = atoms.iter().copied().filter(|atom| atom.index() < self.own_atoms).collect();
        runs.push_valued(count, &own, &self.theory.sorts.iter().enumerate().map(value).collect::<Vec<_>>());
    }

    /// Each relied atom at the start of each piece, and at the steps from which it reads into the next.
    fn facts(&self, relied: &Relied, cuts: &[Time]) -> Vec<Fact> {
        // Of the atoms on one sum, only the tightest bound each way says anything.
        let mut tightest: BTreeMap<(Time, u32, bool), AtomId> = BTreeMap::new();
        for (&(atom, holds), steps) in relied {
            let threshold = &self.theory.thresholds[&atom];
            let tightness = |atom: AtomId| {
                let constraint = &self.theory.thresholds[&atom].constraint;
                (&constraint.sum.constant, std::cmp::Reverse(constraint.sense))
            };
            let pieces = steps.iter().flat_map(|steps| {
                cuts[cuts.partition_point(|&cut| cut < steps.start)..]
                    .windows(2)
                    .take_while(move |piece| piece[0] < steps.end)
            });
            for step in pieces.flat_map(|piece| {
                [piece[0]].into_iter().chain((piece[1] - threshold.span()).max(piece[0] + 1)..piece[1])
            }) {
                if step + threshold.span() < cuts[cuts.len() - 1] {
                    let known = tightest.entry((step, threshold.sum, holds)).or_insert(atom);
                    *known = if (tightness(atom) > tightness(*known)) == holds { atom } else { *known };
                }
            }
        }
        tightest.into_iter().map(|((step, _, holds), atom)| Fact { step, atom, holds }).collect()
    }

    /// Groups the facts that share unknowns.
    fn components(&self, facts: Vec<Fact>, start_of: impl Fn(Time) -> Time) -> impl Iterator<Item = Vec<Fact>> {
        let (mut groups, mut first_reader) = (Groups::new(facts.len()), FxHashMap::default());
        for (index, fact) in facts.iter().enumerate() {
            for slot in &self.theory.thresholds[&fact.atom].reads {
                groups
                    .join(index, *first_reader.entry((start_of(fact.step + slot.step), slot.unknown)).or_insert(index));
            }
        }
        groups.into_lists().into_iter().map(move |members| members.into_iter().map(|index| facts[index]).collect())
    }
}

/// Where the trace is cut into pieces on which every variable is constant, with its start and its end.
fn cuts(runs: &Runs, relied: &Relied, span: Time) -> Vec<Time> {
    let length = runs.length() as Time;
    if span > 0 && length <= LONGEST_STEPWISE {
        return (0..=length).collect();
    }
    let changes = relied.values().flat_map(Intervals::iter).flat_map(|steps| [steps.start, steps.end]);
    let changes = changes.chain(runs.iter().map(|(steps, _)| steps.end as Time)).chain([0]);
    let mut cuts: Vec<Time> =
        changes.flat_map(|change| change - span..=change + span).filter(|cut| (0..=length).contains(cut)).collect();
    cuts.sort_unstable();
    cuts.dedup();
    cuts
}
