//! ofg, ofr and off: a model of any of them gives a trace.

use super::Obligations;
use crate::answer::Claim;
use crate::budget::{Budget, Reason};
use crate::formula::{AtomId, Nnf, NnfId, Op, Table};
use crate::sat::Solved;
use crate::trace::Runs;

/// For each node, exactly when it holds at the last step of a trace.
///
/// `looks_back` says whether a past operator finds what it seeks in the steps before.
pub fn ofg(
    nnf: &mut Nnf,
    nodes: &[NnfId],
    looks_back: impl Fn(&Nnf, NnfId) -> bool,
    budget: &Budget,
) -> Result<Table<NnfId>, Reason> {
    nnf.map(nodes, budget, |nnf, id, ofg| match nnf.op(id) {
        Op::Next => NnfId::FALSE,
        Op::WeakNext => NnfId::TRUE,
        Op::Sometime(window) if nnf.window(window).is_past() && looks_back(nnf, id) => NnfId::TRUE,
        Op::Throughout(window) if nnf.window(window).is_past() && !looks_back(nnf, id) => NnfId::FALSE,
        Op::Sometime(window) | Op::Throughout(window) if nnf.window(window).includes_now() => ofg[nnf.right(id)],
        Op::Sometime(_) => NnfId::FALSE,
        Op::Throughout(_) => NnfId::TRUE,
        Op::Previous | Op::WeakPrevious => NnfId::constant(looks_back(nnf, id)),
        Op::Since if looks_back(nnf, id) => nnf.make(Op::Or, &[ofg[nnf.left(id)], ofg[nnf.right(id)]]),
        Op::Trigger if !looks_back(nnf, id) => nnf.make(Op::And, &[ofg[nnf.left(id)], ofg[nnf.right(id)]]),
        Op::Until | Op::Release | Op::Since | Op::Trigger => ofg[nnf.right(id)],
        _ => nnf.remake(id, ofg),
    })
}

impl Obligations<'_> {
    /// ofg. The last step of a model of `G g` is a model too, unless `g` looks into the past.
    pub(super) fn one_step(&mut self) -> Result<Option<Claim>, Reason> {
        let ofg = ofg(self.nnf, &self.nodes, |nnf, id| nnf.op(id).holds_before_start(), self.budget)?;
        let is_invariant = |this: &Self| this.conjuncts().iter().all(|&id| this.nnf.always_body(id).is_some());
        Ok(match self.solve(ofg[self.root])? {
            Solved::Sat(step) => Some(repeated(&step, 1)),
            Solved::Unsat if !self.nnf.has_past(self.root) && is_invariant(self) => Some(Claim::Unsat),
            _ => None,
        })
    }

    /// ofr.
    pub(super) fn one_step_without_next(&mut self) -> Result<Option<Claim>, Reason> {
        let ofr = self.ofr()?;
        self.trace_from(ofr[self.root], 1)
    }

    /// off.
    pub(super) fn repeated_step(&mut self) -> Result<Option<Claim>, Reason> {
        let ofr = self.ofr()?;
        let mut depth = self.nnf.table(0usize);
        let off = self.nnf.map(&self.nodes, self.budget, |nnf, id, off| {
            let deepest = nnf.operands(id).iter().map(|&operand| depth[operand]).max().unwrap_or(0);
            let (image, steps) = match nnf.op(id) {
                Op::Next | Op::WeakNext => (off[nnf.right(id)], deepest.saturating_add(1)),
                Op::Sometime(window) | Op::Throughout(window) if nnf.window(window).is_past() => (ofr[id], 0),
                Op::Sometime(window) => (off[nnf.right(id)], deepest.saturating_add(nnf.window(window).first as usize)),
                Op::Throughout(_) if depth[nnf.right(id)] == 0 => (off[nnf.right(id)], 0),
                Op::Throughout(window) => {
                    (off[nnf.right(id)], deepest.saturating_add(nnf.window(window).last as usize))
                }
                Op::Until | Op::Since => (off[nnf.right(id)], depth[nnf.right(id)]),
                Op::Release | Op::Trigger | Op::Previous | Op::WeakPrevious => (ofr[id], 0),
                _ => (nnf.remake(id, off), deepest),
            };
            depth[id] = steps;
            image
        })?;
        self.trace_from(off[self.root], depth[self.root].saturating_add(1))
    }

    /// A model of ofr(f), repeated any number of times, satisfies f at every step.
    fn ofr(&mut self) -> Result<Table<NnfId>, Reason> {
        self.nnf.map(&self.nodes, self.budget, |nnf, id, ofr| match nnf.op(id) {
            Op::Next | Op::WeakNext | Op::Previous | Op::WeakPrevious => NnfId::FALSE,
            Op::Sometime(window) if !nnf.window(window).includes_now() => NnfId::FALSE,
            Op::Until | Op::Release | Op::Since | Op::Trigger | Op::Sometime(_) | Op::Throughout(_) => {
                ofr[nnf.right(id)]
            }
            _ => nnf.remake(id, ofr),
        })
    }

    fn trace_from(&mut self, obligation: NnfId, length: usize) -> Result<Option<Claim>, Reason> {
        if length > self.max_length.min(Runs::MAX_LENGTH as usize) {
            return Ok(None);
        }
        Ok(match self.solve(obligation)? {
            Solved::Sat(step) => Some(repeated(&step, length)),
            _ => None,
        })
    }
}

fn repeated(step: &[AtomId], length: usize) -> Claim {
    let mut runs = Runs::default();
    runs.push(length as u64, step);
    Claim::Sat(runs)
}
