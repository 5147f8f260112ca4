//! Lemmas from a search: what holds at every step, and which states cannot finish.

use rustc_hash::FxHashSet;

use super::proof::Proof;
use crate::budget::{Budget, Reason};
use crate::formula::{NnfId, NodeId, Op, Tense, Unary};
use crate::search::plain::refutation::{Argument, Refutation};
use crate::transition::Burden;

impl Proof {
    pub fn conclude(&mut self, root: NnfId, refutation: &Refutation, budget: &Budget) -> Result<(), Reason> {
        let invariants = self.add_invariants(root);
        self.add_past_laws(&refutation.conjuncts);
        if refutation.looks_ahead {
            self.add_lookahead(&refutation.conjuncts, &invariants, budget)?;
        }
        let dead_ends = match &refutation.argument {
            Argument::Goals(goals) => return self.add_counting(goals, budget),
            Argument::DeadEnds(dead_ends) => dead_ends,
        };
        let ends = self.ends_within(dead_ends.iter().filter_map(|(_, steps)| *steps).max().unwrap_or(0));
        for (count, (burdens, steps)) in dead_ends.iter().enumerate() {
            budget.check_at(count)?;
            let escapes = burdens.iter().map(|&burden| match burden {
                Burden::Owed(formula) => (self.written(formula), false),
                Burden::NotFound(operator) => (self.looking_back(operator), true),
            });
            let lemma = escapes.chain(steps.map(|steps| (ends[steps], false))).collect();
            self.lemma(Tense::Future, lemma);
        }
        Ok(())
    }

    /// For each k up to `most`, that at most k steps are left, with lemmas by which each implies the next.
    pub fn ends_within(&mut self, most: usize) -> Vec<NodeId> {
        let mut ends = vec![self.formula.constant(false)];
        for steps in 0..most {
            ends.push(self.formula.unary(Unary::WeakNext, ends[steps]));
            self.implication(Tense::Future, ends[steps], &[ends[steps + 1]]);
        }
        ends
    }

    /// A `G` that the root asserts holds at every step. Gives their bodies.
    fn add_invariants(&mut self, root: NnfId) -> Vec<NnfId> {
        let (mut pending, mut seen, mut bodies) = (vec![root], FxHashSet::default(), Vec::new());
        while let Some(id) = pending.pop() {
            match self.nnf.always_body(id) {
                _ if !seen.insert(id) => {}
                Some(body) => {
                    let invariant = self.written(id);
                    self.lemma(Tense::Past, vec![(invariant, true)]);
                    pending.push(body);
                    bodies.push(body);
                }
                None if self.nnf.op(id) == Op::And => pending.extend(self.nnf.operands(id)),
                None => {}
            }
        }
        bodies
    }

    /// What the past operator seeks one step back, as a formula.
    fn looking_back(&mut self, operator: NnfId) -> NodeId {
        let own = self.written(operator);
        match self.nnf.op(operator) {
            Op::Since => self.formula.unary(Unary::Previous, own),
            Op::Trigger => self.formula.unary(Unary::WeakPrevious, own),
            _ => own,
        }
    }

    /// `g S h` needs h or `Y(g S h)`, which a backward group cannot see at its own step. Likewise `T`.
    fn add_past_laws(&mut self, conjuncts: &[NnfId]) {
        for id in self.nnf.reachable(conjuncts) {
            let ending = match self.nnf.op(id) {
                Op::Since => self.nnf.right(id),
                Op::Trigger => self.nnf.left(id),
                _ => continue,
            };
            let (own, ways) = (self.written(id), [self.written(ending), self.looking_back(id)]);
            self.implication(Tense::Past, own, &ways);
        }
    }
}
