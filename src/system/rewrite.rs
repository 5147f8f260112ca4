//! Rewrites a formula to look back where it can. Then all rules share the same few bits of history.

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Reason};
use crate::formula::{Nnf, NnfId, Op, Window, simplify};
use crate::lower::Theory;

/// A delay up to this long becomes a chain of nexts, which is exact. A longer one gets clocks, over which a search can leap.
const LONGEST_CHAIN: i64 = 8;

/// An equivalent formula in which
/// - an atom for a comparison stands at the last step that it reads,
/// - a window starts now or is a single step, and
/// - a `Y` is read only where there is a step before, and has no `&` or `|` right under it.
pub fn looking_back(
    nnf: &mut Nnf,
    root: NnfId,
    theory: &Theory,
    max_length: Option<u64>,
    budget: &Budget,
) -> Result<NnfId, Reason> {
    let mut roots = [root];
    simplify(nnf, &mut roots, budget)?;
    if let Some(length) = max_length {
        let beyond = nnf.window_id(Window { first: length as i64, last: length as i64 });
        let ends = nnf.make(Op::Throughout(beyond), &[NnfId::FALSE]);
        roots[0] = nnf.make(Op::And, &[roots[0], ends]);
    }
    let mut rewriter = Rewriter::default();
    let images = nnf.map(&nnf.reachable(&roots), budget, |nnf, id, images| {
        let (op, id) = (nnf.op(id), nnf.remake(id, images));
        match op {
            _ if nnf.op(id) != op => id,
            Op::Literal(atom, _) => {
                let span = theory.thresholds.get(&atom).map_or(0, |threshold| threshold.span());
                (0..span).fold(id, |later, _| nnf.make(Op::WeakNext, &[later]))
            }
            Op::Previous | Op::WeakPrevious => rewriter.step(nnf, op, nnf.right(id)),
            Op::Sometime(_) | Op::Throughout(_) => rewriter.window(nnf, id),
            _ => id,
        }
    })?;
    let mut conjuncts = Vec::new();
    for (done, conjunct) in nnf.flatten(Op::And, images[roots[0]]).into_iter().enumerate() {
        budget.check_at(done)?;
        conjuncts.extend(rewriter.conjunct(nnf, conjunct));
    }
    Ok(nnf.make(Op::And, &conjuncts))
}

#[derive(Default)]
struct Rewriter {
    earlier: FxHashMap<NnfId, NnfId>,
    at_last: FxHashMap<NnfId, NnfId>,
}

impl Rewriter {
    /// What `id` was at the step before, if there is one.
    fn earlier(&mut self, nnf: &mut Nnf, id: NnfId) -> NnfId {
        replace_leaves(nnf, id, &mut self.earlier, |nnf, leaf| match nnf.op(leaf) {
            Op::Constant(_) => leaf,
            Op::Next | Op::WeakNext => nnf.right(leaf),
            _ => nnf.make(Op::Previous, &[leaf]),
        })
    }

    /// One of the nexts and previouses.
    fn step(&mut self, nnf: &mut Nnf, op: Op, operand: NnfId) -> NnfId {
        if !op.is_past() {
            return nnf.make(op, &[operand]);
        }
        let is_strong = op == Op::Previous;
        let parts = [nnf.make(op, &[NnfId::constant(is_strong)]), self.earlier(nnf, operand)];
        nnf.make(if is_strong { Op::And } else { Op::Or }, &parts)
    }

    /// A window as a delay, and then one that starts now.
    fn window(&mut self, nnf: &mut Nnf, id: NnfId) -> NnfId {
        let op @ (Op::Sometime(window) | Op::Throughout(window)) = nnf.op(id) else { return id };
        let (is_strong, window) = (matches!(op, Op::Sometime(_)), nnf.window(window));
        let over = |nnf: &mut Nnf, first, last, operand| {
            let window = nnf.window_id(Window { first, last });
            nnf.make(if is_strong { Op::Sometime(window) } else { Op::Throughout(window) }, &[operand])
        };
        let (delay, step) = if window.is_past() { (window.last, Op::Previous) } else { (window.first, Op::Next) };
        let rest = over(nnf, window.first - delay, window.last - delay, nnf.right(id));
        if delay.abs() > LONGEST_CHAIN {
            return over(nnf, delay, delay, rest);
        }
        (0..delay.abs()).fold(rest, |rest, _| self.step(nnf, if is_strong { step } else { step.dual() }, rest))
    }

    /// Turns `G(p -> wX q)` into `G(Y p -> q)`, with what it asks of the last step.
    fn conjunct(&mut self, nnf: &mut Nnf, conjunct: NnfId) -> Vec<NnfId> {
        let is_delayed = nnf.op(conjunct) == Op::WeakNext;
        let Some(body) = nnf.always_body(if is_delayed { nnf.right(conjunct) } else { conjunct }) else {
            return vec![conjunct];
        };
        let (is_first, goes_on) = (nnf.make(Op::WeakPrevious, &[NnfId::FALSE]), nnf.make(Op::Next, &[NnfId::TRUE]));
        let mut rules = Vec::new();
        for rule in nnf.flatten(Op::And, body) {
            let leaves = leaves(nnf, rule);
            let is_next = |&leaf: &NnfId| matches!(nnf.op(leaf), Op::Next | Op::WeakNext);
            let is_shifted = leaves.iter().any(|leaf| is_next(leaf) && nnf.op(nnf.right(*leaf)) != Op::Constant(true))
                && leaves.iter().all(|leaf| is_next(leaf) || nnf.is_propositional(*leaf) || nnf.op(*leaf).is_past());
            if is_delayed {
                rules.push(nnf.make(Op::Or, &[is_first, rule]));
            } else if is_shifted {
                // Without a strong next, what the last step must do is something that every step does.
                let excuse = if leaves.iter().any(|&leaf| nnf.op(leaf) == Op::Next) { goes_on } else { NnfId::FALSE };
                let at_last = replace_leaves(nnf, rule, &mut self.at_last, |nnf, leaf| match nnf.op(leaf) {
                    op @ (Op::Next | Op::WeakNext) => NnfId::constant(op == Op::WeakNext),
                    _ => leaf,
                });
                let earlier = self.earlier(nnf, rule);
                rules.extend([[is_first, earlier], [excuse, at_last]].map(|parts| nnf.make(Op::Or, &parts)));
            } else {
                rules.push(rule);
            }
        }
        rules.into_iter().map(|rule| nnf.always(rule)).collect()
    }
}

fn is_junction(nnf: &Nnf, id: NnfId) -> bool {
    matches!(nnf.op(id), Op::And | Op::Or)
}

/// The nodes right under the `&` and `|` at the top of `root`.
fn leaves(nnf: &Nnf, root: NnfId) -> Vec<NnfId> {
    let (mut seen, mut pending) = (rustc_hash::FxHashSet::default(), vec![root]);
    while let Some(id) = pending.pop() {
        if seen.insert(id) && is_junction(nnf, id) {
            pending.extend(nnf.operands(id));
        }
    }
    seen.into_iter().filter(|&id| !is_junction(nnf, id)).collect()
}

/// The `&` and `|` at the top of `root`, over the replacements of what is right under them.
fn replace_leaves(
    nnf: &mut Nnf,
    root: NnfId,
    images: &mut FxHashMap<NnfId, NnfId>,
    replace: impl Fn(&mut Nnf, NnfId) -> NnfId,
) -> NnfId {
    let mut pending = vec![root];
    while let Some(&id) = pending.last() {
        let waiting = pending.len();
        if !images.contains_key(&id) && is_junction(nnf, id) {
            pending.extend(nnf.operands(id).iter().filter(|operand| !images.contains_key(operand)));
        }
        if pending.len() == waiting && !images.contains_key(&pending.pop().expect("it has a last")) {
            let image = match is_junction(nnf, id) {
                true => nnf.make(nnf.op(id), &nnf.operands(id).iter().map(|part| images[part]).collect::<Vec<_>>()),
                false => replace(nnf, id),
            };
            images.insert(id, image);
        }
    }
    images[&root]
}
