//! Answers: the outputs as functions of the state and the inputs, so that one serves many steps.

use super::{Answer, Search};
use crate::game::logic::{Expr, Function, Projection, Substitution, Valuation};

/// A defined number with more cases than this is given by the one case at hand.
const MOST_CASES: usize = 32;

impl Search<'_, '_> {
    /// What a good answer satisfies.
    pub(super) fn demands(&self) -> Vec<Expr> {
        self.live.iter().map(|live| !live.next).chain([self.arena.safe]).collect()
    }

    /// The answer that `escape` gives at the seed, where it holds.
    pub(super) fn answer_from(&mut self, escape: &Projection, seed: &mut Valuation) -> Substitution {
        let plain = escape.witness(self.logic, seed);
        let mut general = plain.clone();
        for (output, definition) in &self.definitions {
            match general.function(self.logic, definition) {
                Function::Number(cases) if cases.len() > MOST_CASES => {}
                function => general.insert(*output, function),
            }
        }
        let mut step = self.applied(&general, seed);
        if self.demands().into_iter().all(|demand| step.holds(self.logic, demand)) { general } else { plain }
    }

    /// Has the proposer look only where this answer fails.
    pub(super) fn add_answer(&mut self, mut functions: Substitution) {
        let failures = self.demands().into_iter().map(|demand| !functions.expr(self.logic, demand));
        let failures: Vec<Expr> = failures.filter(|&failure| failure != Expr::FALSE).collect();
        let fails = self.proposer.open_clause(self.logic, failures);
        self.answers.push(Answer { functions, fails });
    }
}
