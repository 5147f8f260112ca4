//! Lemmas for the lookahead: each formula implies its demands, with `F a` for "a occurs".
//!
//! Only the steps that need induction are stated. The checker's solver puts them together.

use rustc_hash::{FxHashMap, FxHashSet};

use super::proof::{Proof, write_out};
use crate::budget::{Budget, Reason};
use crate::formula::{Formula, NnfId, NodeId, Op, Tense, Unary};
use crate::transition::Lookahead;

impl Proof {
    /// `invariants` hold at every step.
    pub fn add_lookahead(&mut self, conjuncts: &[NnfId], invariants: &[NnfId], budget: &Budget) -> Result<(), Reason> {
        let (lookahead, mut known) = (Lookahead::of(&self.nnf, conjuncts, budget)?, FxHashMap::default());
        let occurs = |formula: &mut Formula, atom| formula.unary(Unary::Eventually, atom);
        let mut somewhere = |proof: &mut Proof, id| {
            write_out(&lookahead.occurrences, lookahead.demand_of_some(id), &mut known, &mut proof.formula, occurs)
        };
        let nodes = self.nnf.reachable(conjuncts);
        let mut throughout = invariants.to_vec();
        for &id in &nodes {
            budget.check_at(id.index())?;
            let op = self.nnf.op(id);
            if matches!(op, Op::Next | Op::Until) && lookahead.demand_of_some(id) != NnfId::TRUE {
                let (own, demand) = (self.written(id), somewhere(self, id));
                self.implication(Tense::Future, own, &[demand]);
            } else if op == Op::Release {
                let (own, kept, released) =
                    (self.written(id), self.always(self.nnf.right(id)), somewhere(self, self.nnf.left(id)));
                self.implication(Tense::Future, own, &[kept, released]);
                throughout.push(self.nnf.right(id));
            }
        }
        let mut seen = FxHashSet::default();
        while let Some(id) = throughout.pop() {
            if !seen.insert(id) || !nodes.binary_search(&id).is_ok_and(|_| lookahead.demand_of_every(id) != NnfId::TRUE)
            {
                continue;
            }
            let (own, parts) = (self.always(id), self.nnf.operands(id).to_vec());
            let (kept, mut others) = match self.nnf.op(id) {
                Op::Literal(atom, false) => {
                    let atom = self.written(NnfId::literal(atom, true));
                    let occurs = occurs(&mut self.formula, atom);
                    self.lemma(Tense::Future, vec![(own, false), (occurs, false)]);
                    continue;
                }
                Op::And => (parts, Vec::new()),
                Op::Release => (vec![parts[1]], Vec::new()),
                Op::Or => {
                    let chosen = lookahead.chosen_disjunct(&parts);
                    let others =
                        parts.iter().filter(|&&part| Some(part) != chosen).map(|&part| somewhere(self, part)).collect();
                    (Vec::from_iter(chosen), others)
                }
                _ => continue,
            };
            for part in kept {
                others.push(self.always(part));
                self.implication(Tense::Future, own, &others);
                others.pop();
                throughout.push(part);
            }
        }
        Ok(())
    }

    fn always(&mut self, body: NnfId) -> NodeId {
        let body = self.written(body);
        self.formula.unary(Unary::Always, body)
    }
}
