//! A conflict-driven solver made for many small incremental calls.
//!
//! The search needs what varisat lacks: a call that can pause and resume, a say in
//! which literals are tried first, clauses that last for one question, and a model
//! that can be read in place.
//!
//! Level 0 holds facts, level 1 all assumptions, and each later level one decision.

mod analyze;
mod clauses;
mod order;
mod propagate;
mod search;
#[cfg(test)]
mod tests;
mod theory;
mod watches;

use super::{Lit, Var};
use crate::budget::turns::Pace;
use crate::budget::{Budget, Tally};
use clauses::{ClauseId, Clauses, Kind};
use order::Order;
use search::Schedule;
pub use theory::Theory;

/// Why a literal is true.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cause {
    /// It is a decision, an assumption or a fact.
    Given,
    /// A binary clause, whose other literal is this false one.
    Binary(Lit),
    Clause(ClauseId),
}

#[derive(Clone, Copy)]
struct Assigned {
    level: u32,
    cause: Cause,
}

pub struct Solver<'a> {
    /// By literal code.
    values: Vec<Option<bool>>,
    assigned: Vec<Assigned>,
    saved_phase: Vec<bool>,
    trail: Vec<Lit>,
    level_starts: Vec<usize>,
    propagated: usize,
    /// How much of the trail a theory has seen.
    unchanged: usize,
    clauses: Clauses,
    order: Order,
    schedule: Schedule,
    contradictory: bool,
    /// Assumed while there are temporary clauses, each of which holds its negation.
    guard: Option<Lit>,
    preferred: Vec<Lit>,
    /// If it is not empty, it stands in for `preferred`.
    focus: Vec<Lit>,
    next_preferred: usize,
    failed: Vec<Lit>,
    seen: Vec<bool>,
    marked: Vec<Var>,
    buffer: Vec<Lit>,
    pub pace: Pace,
    calls: Tally<'a>,
}

impl<'a> Solver<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self {
            values: Vec::new(),
            assigned: Vec::new(),
            saved_phase: Vec::new(),
            trail: Vec::new(),
            level_starts: Vec::new(),
            propagated: 0,
            unchanged: 0,
            clauses: Clauses::default(),
            order: Order::default(),
            schedule: Schedule::default(),
            contradictory: false,
            guard: None,
            preferred: Vec::new(),
            focus: Vec::new(),
            next_preferred: 0,
            failed: Vec::new(),
            seen: Vec::new(),
            marked: Vec::new(),
            buffer: Vec::new(),
            pace: Pace::default(),
            calls: Tally::new(&budget.sat_calls),
        }
    }

    /// Adds `count` variables in a row, and gives the first.
    pub fn add_variables(&mut self, count: usize) -> Var {
        let first = self.assigned.len();
        let total = first + count;
        self.values.resize(2 * total, None);
        self.assigned.resize(total, Assigned { level: 0, cause: Cause::Given });
        self.saved_phase.resize(total, false);
        self.seen.resize(total, false);
        self.clauses.watches.set_variable_count(total);
        (first..total).for_each(|index| self.order.add(Var::from_index(index)));
        self.pace.add(8 * count);
        Var::from_index(first)
    }

    pub fn variable_count(&self) -> usize {
        self.assigned.len()
    }

    /// Until a call turns out hard, it decides these first, in order, and then makes the rest false.
    /// So no model satisfies a proper superset of the preferred literals that its model does.
    pub fn prefer(&mut self, literals: Vec<Lit>) {
        self.preferred = literals;
    }

    pub fn prefer_also(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.preferred.extend(literals);
    }

    /// Like [`Self::prefer`], but an easy call decides nothing else. The caller vouches that the other
    /// variables can all be false, and must not read them. An empty list ends the focus.
    pub fn focus(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.focus.clear();
        self.focus.extend(literals);
    }

    pub fn add_clause(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.add(clause, Kind::Given);
    }

    /// Adds a clause that lasts, with all that is learnt from it, until [`Self::clear_temporary`].
    pub fn add_temporary(&mut self, clause: impl IntoIterator<Item = Lit>) {
        let guard = self.guard.unwrap_or_else(|| self.add_variables(1).positive());
        self.guard = Some(guard);
        self.schedule.guarded = true;
        self.add(clause.into_iter().chain([!guard]), Kind::Temporary);
    }

    pub fn clear_temporary(&mut self) {
        let Some(guard) = self.guard.filter(|_| self.schedule.guarded) else { return };
        self.schedule.guarded = false;
        self.backtrack(0);
        self.clauses.remove_temporary();
        // The guard occurs only negated, so nothing followed from its falsehood.
        if self.value(guard).is_some() {
            let position = self.trail.iter().rposition(|&fact| fact == !guard).expect("a value is on the trail");
            self.trail.remove(position);
            self.propagated -= usize::from(position < self.propagated);
            self.unchanged = self.unchanged.min(position);
            self.unassign(!guard);
        }
    }

    fn add(&mut self, literals: impl IntoIterator<Item = Lit>, kind: Kind) {
        self.backtrack(0);
        let mut clause = std::mem::take(&mut self.buffer);
        clause.clear();
        clause.extend(literals.into_iter().filter(|&literal| self.value(literal) != Some(false)));
        self.pace.add(4 + 2 * clause.len());
        clause.sort_unstable();
        clause.dedup();
        let is_satisfied =
            clause.iter().any(|&literal| self.holds(literal)) || clause.windows(2).any(|pair| pair[0] == !pair[1]);
        match clause[..] {
            _ if is_satisfied => {}
            [] => self.contradictory = true,
            [fact] => self.assign(fact, Cause::Given),
            _ => _ = self.clauses.add(&clause, kind, 0),
        }
        self.buffer = clause;
    }

    /// Whether the clauses and the assumptions have a model.
    pub async fn solve(&mut self, assumptions: &[Lit]) -> bool {
        self.solve_within(assumptions, u64::MAX).await.expect("there is no limit on conflicts")
    }

    /// Whether the literal is true in the model of the last call. Adding a clause ends that model.
    #[inline]
    pub fn holds(&self, literal: Lit) -> bool {
        self.value(literal) == Some(true)
    }

    /// Whether the literal follows from the clauses alone, as far as is known.
    pub fn is_fact(&self, literal: Lit) -> bool {
        self.holds(literal) && self.assigned[literal.index()].level == 0
    }

    /// The assumptions that the last call's failure rests on, sorted.
    pub fn failed(&self) -> &[Lit] {
        &self.failed
    }

    pub fn has_failed(&self, assumption: Lit) -> bool {
        self.failed.binary_search(&assumption).is_ok()
    }

    /// Whether the last call's failure rests on a temporary clause.
    pub fn failed_on_temporary(&self) -> bool {
        self.guard.is_some_and(|guard| self.has_failed(guard))
    }

    /// Assigns what `literal` implies by propagation alone, for [`Self::holds`]. False on a conflict.
    pub fn probe(&mut self, literal: Lit) -> bool {
        self.backtrack(0);
        self.assume(&[literal])
    }

    #[inline]
    fn value(&self, literal: Lit) -> Option<bool> {
        self.values[literal.code()]
    }

    fn level(&self) -> u32 {
        self.level_starts.len() as u32
    }
}
