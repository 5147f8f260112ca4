//! Literals with a meaning beyond the clauses.

use super::clauses::{ClauseId, Kind};
use super::propagate::Conflict;
use super::{Cause, Lit, Solver, Var};
use crate::budget::turns::Pace;

pub trait Theory {
    /// Takes in the trail, of which the first `unchanged` literals are as they were at the last call.
    /// If its literals cannot hold together, gives a clause that says so.
    fn check(&mut self, trail: &[Lit], unchanged: usize, pace: &mut Pace) -> Option<Vec<Lit>>;

    /// A value for the variable that is sure to fit the trail, if it is one of the theory's.
    fn phase(&self, variable: Var) -> Option<bool>;
}

/// No theory.
impl Theory for () {
    #[inline]
    fn check(&mut self, _: &[Lit], _: usize, _: &mut Pace) -> Option<Vec<Lit>> {
        None
    }

    #[inline]
    fn phase(&self, _: Var) -> Option<bool> {
        None
    }
}

impl Solver<'_> {
    /// Asks the theory, and says whether it accepts the trail. If not, learns from that.
    #[inline]
    pub(super) fn satisfies(&mut self, theory: &mut impl Theory) -> bool {
        let unchanged = std::mem::replace(&mut self.unchanged, self.trail.len());
        let Some(mut clause) = theory.check(&self.trail, unchanged, &mut self.pace) else { return true };
        clause.sort_unstable_by_key(|literal| std::cmp::Reverse(self.assigned[literal.index()].level));
        let level = self.assigned[clause[0].index()].level;
        if level <= 1 || clause.len() == 1 {
            self.add_clause(clause);
        } else {
            self.backtrack(level);
            let cause = match self.clauses.add(&clause, Kind::Learnt, clause.len() as u32) {
                ClauseId::BINARY => Cause::Binary(clause[1]),
                id => Cause::Clause(id),
            };
            let glue = self.learn(Conflict { literal: clause[0], cause });
            self.schedule.record(glue);
        }
        false
    }
}
