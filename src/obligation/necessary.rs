//! ofp: what single steps of any model must satisfy. If one cannot, there is no model.
//!
//! A past operator counts as `true` here. That only weakens a formula in NNF, so it is sound.

use super::{Obligations, ofg};
use crate::answer::Claim;
use crate::budget::Reason;
use crate::formula::{NnfId, Op, Table};
use crate::sat::Solved;

/// Each question about an early step costs a pass over the formula. Past this many
/// nodes in all, the search answers sooner.
const EARLY_STEP_NODES: usize = 1024;

impl Obligations<'_> {
    /// end(f): what must hold at the last step.
    pub(super) fn last_step(&mut self) -> Result<Option<Claim>, Reason> {
        let ofg = ofg(self.nnf, &self.nodes, |_, _| true, self.budget)?;
        let end = self.nnf.map(&self.nodes, self.budget, |nnf, id, end| match (nnf.op(id), nnf.always_body(id)) {
            (_, Some(body)) => nnf.make(Op::And, &[ofg[body], end[body]]),
            (Op::Next | Op::Until | Op::Release | Op::Sometime(_), _) => end[nnf.right(id)],
            (Op::And | Op::Or | Op::Constant(_), _) => nnf.remake(id, end),
            _ => NnfId::TRUE,
        })?;
        self.refute(end[self.root])
    }

    /// at(f, i) for the steps that must exist, and each top-level goal beside the invariants.
    pub(super) fn early_steps(&mut self) -> Result<Option<Claim>, Reason> {
        let questions = 1 + EARLY_STEP_NODES / self.nodes.len();
        let first = self.at_first_step()?;
        let mut obligations = vec![first[self.root]];
        let conjuncts = self.conjuncts();
        let invariants: Vec<NnfId> =
            conjuncts.iter().filter_map(|&id| Some(first[self.nnf.always_body(id)?])).collect();
        let invariant = self.nnf.make(Op::And, &invariants);
        let eventualities = conjuncts.iter().filter(|&&id| self.nnf.op(id) == Op::Until);
        let goals: Vec<NnfId> = eventualities.map(|&id| first[self.nnf.right(id)]).take(questions).collect();
        obligations.extend(goals.into_iter().map(|goal| self.nnf.make(Op::And, &[goal, invariant])));
        let mut at = first;
        for _ in 1..self.least_length().min(questions) {
            at = self.at_step_after(&at)?;
            obligations.push(at[self.root]);
        }
        if obligations.contains(&NnfId::FALSE) {
            return Ok(Some(Claim::Unsat));
        }
        obligations
            .into_iter()
            .take(2 * questions)
            .find_map(|obligation| self.refute(obligation).transpose())
            .transpose()
    }

    /// at(f, 0).
    fn at_first_step(&mut self) -> Result<Table<NnfId>, Reason> {
        self.nnf.map(&self.nodes, self.budget, |nnf, id, at| match nnf.op(id) {
            Op::Until => nnf.make(Op::Or, &[at[nnf.left(id)], at[nnf.right(id)]]),
            Op::Release => at[nnf.right(id)],
            Op::Throughout(window) if nnf.window(window).includes_now() => at[nnf.right(id)],
            op if op.is_temporal() => NnfId::TRUE,
            _ => nnf.remake(id, at),
        })
    }

    /// at(f, i + 1) from at(f, i).
    fn at_step_after(&mut self, before: &Table<NnfId>) -> Result<Table<NnfId>, Reason> {
        self.nnf.map(&self.nodes, self.budget, |nnf, id, at| match (nnf.op(id), nnf.always_body(id)) {
            (_, Some(body)) => nnf.make(Op::And, &[before[id], at[body]]),
            (Op::Next | Op::WeakNext, _) => before[nnf.right(id)],
            (Op::Release, _) => at[nnf.right(id)],
            (Op::And | Op::Or | Op::Constant(_), _) => nnf.remake(id, at),
            _ => NnfId::TRUE,
        })
    }

    /// least(f): no model is shorter.
    fn least_length(&self) -> usize {
        let mut least = self.nnf.table(1);
        for &id in &self.nodes {
            let of_operands = self.nnf.operands(id).iter().map(|&operand| least[operand]);
            least[id] = match self.nnf.op(id) {
                Op::And => of_operands.max().unwrap_or(1),
                Op::Or => of_operands.min().unwrap_or(1),
                Op::Next => 1 + least[self.nnf.right(id)],
                Op::Until | Op::Release => least[self.nnf.right(id)],
                _ => 1,
            };
        }
        least[self.root]
    }

    fn refute(&mut self, obligation: NnfId) -> Result<Option<Claim>, Reason> {
        Ok((self.solve(obligation)? == Solved::Unsat).then_some(Claim::Unsat))
    }
}
