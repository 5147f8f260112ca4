//! What a conflict teaches: a new clause, or which assumptions failed.

use super::clauses::{ClauseId, Kind, decode};
use super::propagate::Conflict;
use super::{Cause, Lit, Solver};

/// How far back to look for a proof that a learnt literal is needless.
const MINIMIZE_DEPTH: u32 = 12;

impl Solver<'_> {
    /// Calls `visit` on the false literals of a cause while it returns true, and says if it always did.
    #[inline]
    fn all_antecedents(&mut self, cause: Cause, mut visit: impl FnMut(&mut Self, Lit) -> bool) -> bool {
        match cause {
            Cause::Given => true,
            Cause::Binary(literal) => visit(self, literal),
            Cause::Clause(id) => {
                let length = self.clauses.literals(id).len();
                self.pace.add(length);
                (1..length).all(|index| visit(self, decode(self.clauses.literals(id)[index])))
            }
        }
    }

    /// Whether the literal's variable is newly marked. Facts never are.
    fn mark(&mut self, literal: Lit) -> bool {
        let is_new = !self.seen[literal.index()] && self.assigned[literal.index()].level > 0;
        if is_new {
            self.seen[literal.index()] = true;
            self.marked.push(literal.var());
        }
        is_new
    }

    fn clear_marks(&mut self) {
        self.marked.drain(..).for_each(|variable| self.seen[variable.index()] = false);
    }

    /// Learns the first-UIP clause, jumps back and asserts it. Gives its glue: the levels that it spans.
    pub(super) fn learn(&mut self, conflict: Conflict) -> u32 {
        let mut clause = std::mem::take(&mut self.buffer);
        self.resolve_to_first_uip(conflict, &mut clause);
        self.order.bump(&mut self.marked);
        let asserted = clause[0];
        clause.retain(|&literal| literal == asserted || !self.is_implied(literal, MINIMIZE_DEPTH));
        self.clear_marks();
        let level_of = |literal: &Lit| self.assigned[literal.index()].level;
        clause[1..].sort_unstable_by_key(|literal| std::cmp::Reverse(level_of(literal)));
        let glue = clause[1..].chunk_by(|first, second| level_of(first) == level_of(second)).count() as u32;
        self.backtrack(clause.get(1).map_or(0, level_of));
        let cause = if clause.len() == 1 {
            Cause::Given
        } else {
            let is_guarded = self.guard.is_some_and(|guard| clause.contains(&!guard));
            match self.clauses.add(&clause, if is_guarded { Kind::Temporary } else { Kind::Learnt }, glue) {
                ClauseId::BINARY => Cause::Binary(clause[1]),
                id => Cause::Clause(id),
            }
        };
        self.assign(asserted, cause);
        self.pace.add(32 + 4 * clause.len());
        self.buffer = clause;
        glue
    }

    fn resolve_to_first_uip(&mut self, conflict: Conflict, clause: &mut Vec<Lit>) {
        clause.clear();
        clause.push(conflict.literal);
        let mut note = |solver: &mut Self, literal: Lit, unresolved: &mut usize| {
            if solver.mark(literal) {
                if solver.assigned[literal.index()].level == solver.level() {
                    *unresolved += 1;
                } else {
                    clause.push(literal);
                }
            }
            true
        };
        let (mut cause, mut position, mut unresolved) = (conflict.cause, self.trail.len(), 0);
        note(self, conflict.literal, &mut unresolved);
        loop {
            if let Cause::Clause(id) = cause {
                self.clauses.mark_used(id);
            }
            self.all_antecedents(cause, |solver, literal| note(solver, literal, &mut unresolved));
            position = self.trail[..position]
                .iter()
                .rposition(|literal| self.seen[literal.index()])
                .expect("one is unresolved");
            unresolved -= 1;
            if unresolved == 0 {
                break;
            }
            cause = self.assigned[self.trail[position].index()].cause;
        }
        clause[0] = !self.trail[position];
    }

    /// Whether marked literals alone make this one false.
    fn is_implied(&mut self, literal: Lit, depth: u32) -> bool {
        let cause = self.assigned[literal.index()].cause;
        let is_covered = |solver: &mut Self, antecedent: Lit| {
            let is_known = solver.seen[antecedent.index()] || solver.assigned[antecedent.index()].level == 0;
            is_known || depth > 0 && solver.is_implied(antecedent, depth - 1) && solver.mark(antecedent)
        };
        cause != Cause::Given && self.all_antecedents(cause, is_covered)
    }

    /// Adds to `failed` the assumptions behind a conflict at their level.
    pub(super) fn blame_assumptions(&mut self, conflict: Conflict) {
        let mut cause = conflict.cause;
        self.mark(conflict.literal);
        let mut next = 0;
        loop {
            self.all_antecedents(cause, |solver, literal| {
                solver.mark(literal);
                true
            });
            let Some(&variable) = self.marked.get(next) else { break };
            next += 1;
            cause = self.assigned[variable.index()].cause;
            if cause == Cause::Given {
                self.failed.push(variable.lit(self.holds(variable.positive())));
            }
        }
        self.clear_marks();
        self.failed.sort_unstable();
    }
}
