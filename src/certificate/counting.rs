//! Lemmas by which n goals that exclude each other need n steps.

use super::proof::Proof;
use crate::budget::{Budget, Reason};
use crate::formula::{Binary, NnfId, NodeId, Tense, Unary};

impl Proof {
    /// `goals` are `U` formulas that hold at the first step.
    pub fn add_counting(&mut self, goals: &[NnfId], budget: &Budget) -> Result<(), Reason> {
        // Whether one of the goals so far holds now, and for each j, whether at least j of them are still to come.
        let (mut any, mut at_least) = (self.formula.constant(false), vec![self.formula.constant(true)]);
        for &until in goals {
            budget.check()?;
            let (until, goal) = (self.written(until), self.written(self.nnf.right(until)));
            let to_come = self.formula.unary(Unary::Eventually, goal);
            self.implication(Tense::Future, until, &[to_come]);
            self.lemma(Tense::Future, vec![(goal, false), (any, false)]);
            any = self.formula.binary(Binary::Or, any, goal);
            at_least.push(self.formula.constant(false));
            for count in (1..at_least.len()).rev() {
                let with_this = self.formula.binary(Binary::And, to_come, at_least[count - 1]);
                at_least[count] = self.formula.binary(Binary::Or, at_least[count], with_this);
            }
            let later: Vec<NodeId> = at_least.iter().map(|&count| self.formula.unary(Unary::Next, count)).collect();
            for count in 1..at_least.len() {
                self.implication(Tense::Future, at_least[count], &[any, later[count]]);
                if count > 1 {
                    self.implication(Tense::Future, at_least[count], &[later[count - 1]]);
                }
            }
        }
        for (&count, ends) in at_least[1..].iter().zip(self.ends_within(goals.len() - 1)) {
            self.lemma(Tense::Future, vec![(count, false), (ends, false)]);
        }
        Ok(())
    }
}
