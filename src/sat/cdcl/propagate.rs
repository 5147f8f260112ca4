//! The trail of assignments, and unit propagation over two watched literals.

use std::ops::Range;

use super::clauses::{ClauseId, decode};
use super::watches::Watch;
use super::{Assigned, Cause, Lit, Solver};

/// A clause whose literals are all false: `cause` would have implied `literal`.
#[derive(Clone, Copy)]
pub struct Conflict {
    pub literal: Lit,
    pub(super) cause: Cause,
}

impl Solver<'_> {
    #[inline]
    pub(super) fn assign(&mut self, literal: Lit, cause: Cause) {
        self.values[literal.code()] = Some(true);
        self.values[(!literal).code()] = Some(false);
        self.assigned[literal.index()] = Assigned { level: self.level(), cause };
        self.trail.push(literal);
    }

    #[inline]
    pub(super) fn unassign(&mut self, literal: Lit) {
        self.values[literal.code()] = None;
        self.values[(!literal).code()] = None;
        self.saved_phase[literal.index()] = literal.is_positive();
        self.order.release(literal.var());
    }

    pub(super) fn backtrack(&mut self, level: u32) {
        let Some(&start) = self.level_starts.get(level as usize) else { return };
        for position in start..self.trail.len() {
            self.unassign(self.trail[position]);
        }
        self.trail.truncate(start);
        self.level_starts.truncate(level as usize);
        self.propagated = start;
        self.unchanged = self.unchanged.min(start);
        self.next_preferred = 0;
    }

    pub(super) fn propagate(&mut self) -> Option<Conflict> {
        while let Some(&literal) = self.trail.get(self.propagated) {
            self.propagated += 1;
            let conflict = self.visit(!literal);
            if conflict.is_some() {
                return conflict;
            }
        }
        None
    }

    /// Visits the clauses that watch a literal which has just become false.
    #[inline]
    fn visit(&mut self, falsified: Lit) -> Option<Conflict> {
        let Range { start: mut position, mut end } = self.clauses.watches.of(falsified);
        self.pace.add(2 + (end - position) / 2);
        while position < end {
            let Watch { blocker, clause } = self.clauses.watches.pool[position];
            if self.holds(blocker) {
                position += 1;
                continue;
            }
            let (literal, cause) = if clause == ClauseId::BINARY {
                (blocker, Cause::Binary(falsified))
            } else if let Some(other) = self.move_watch(clause, falsified) {
                self.clauses.watches.pool[position].blocker = other;
                (other, Cause::Clause(clause))
            } else {
                self.clauses.watches.swap_remove(falsified, position);
                end -= 1;
                continue;
            };
            match self.value(literal) {
                Some(true) => {}
                Some(false) => return Some(Conflict { literal, cause }),
                None => self.assign(literal, cause),
            }
            position += 1;
        }
        None
    }

    /// Watches another literal if the clause needs and has one. If not, gives its other watched literal.
    #[inline]
    fn move_watch(&mut self, clause: ClauseId, falsified: Lit) -> Option<Lit> {
        self.pace.add(2);
        let (cursor, literals) = self.clauses.cursor_and_literals(clause);
        let falsified = falsified.code() as u32;
        let other = literals[0] ^ literals[1] ^ falsified;
        if self.values[other as usize] == Some(true) {
            return Some(decode(other));
        }
        (literals[0], literals[1]) = (other, falsified);
        let start = *cursor as usize;
        let is_open = |&word: &u32| self.values[word as usize] != Some(false);
        let later = literals[start..].iter().position(is_open).map(|found| start + found);
        let Some(found) = later.or_else(|| Some(2 + literals[2..start].iter().position(is_open)?)) else {
            return Some(decode(other));
        };
        *cursor = found as u32;
        literals.swap(1, found);
        let watched = decode(literals[1]);
        self.clauses.watches.push(watched, Watch { blocker: decode(other), clause });
        None
    }
}
