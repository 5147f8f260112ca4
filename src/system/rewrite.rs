//! Rewrites a formula to look back where it can. Then all rules share the same few bits of history.

use rustc_hash::FxHashMap;

use super::companions::Companions;
use crate::budget::{Budget, Reason};
use crate::formula::{Nnf, NnfId, Op, Window};
use crate::lower::Theory;

/// A delay up to this long becomes a chain of nexts, which is exact. A longer one gets clocks, over which a search can leap.
const LONGEST_CHAIN: i64 = 8;

/// The conjuncts of the roots, each with the place of its root, in an equivalent form in which
/// - an atom for a comparison stands at the last step that it reads,
/// - a window starts now or is a single step, and has `true` as a first operand if all its steps must exist,
/// - a delay may have a first operand that holds until it is over, and
/// - a `Y` is read only where there is a step before, and has no `&` or `|` right under it.
///
/// The companions are rewritten alike.
pub fn looking_back(
    nnf: &mut Nnf,
    roots: &[NnfId],
    companions: &mut Companions,
    theory: &Theory,
    budget: &Budget,
) -> Result<Vec<(usize, NnfId)>, Reason> {
    let mut rewriter = Rewriter::default();
    let images = nnf.map(&nnf.reachable(&[roots, &companions.nodes()].concat()), budget, |nnf, id, images| {
        let (op, id) = (nnf.op(id), nnf.remake(id, images));
        match op {
            _ if nnf.op(id) != op => id,
            Op::Literal(atom, _) => {
                let span = theory.thresholds.get(&atom).map_or(0, |threshold| threshold.span());
                (0..span).fold(id, |later, _| nnf.make(Op::WeakNext, &[later]))
            }
            Op::Previous | Op::WeakPrevious => rewriter.step(nnf, op, nnf.right(id)),
            Op::Sometime(_) | Op::Throughout(_) => rewriter.window(nnf, id),
            Op::And => strong_stretch(nnf, id).or_else(|| phase(nnf, id)).unwrap_or(id),
            _ => id,
        }
    })?;
    companions.rename(&images);
    let mut conjuncts = Vec::new();
    for (place, &root) in roots.iter().enumerate() {
        for conjunct in nnf.flatten(Op::And, images[root]) {
            budget.check_at(conjuncts.len())?;
            conjuncts.extend(rewriter.conjunct(nnf, conjunct).into_iter().map(|rule| (place, rule)));
        }
    }
    Ok(conjuncts)
}

/// A window, as the steps up to its near end and the rest of it from there.
pub struct Delay {
    /// They are negative into the past.
    pub steps: i64,
    pub is_strong: bool,
    pub operand: NnfId,
}

impl Delay {
    fn of(nnf: &mut Nnf, id: NnfId) -> Option<Self> {
        let op @ (Op::Sometime(window) | Op::Throughout(window)) = nnf.op(id) else { return None };
        let (is_strong, window) = (matches!(op, Op::Sometime(_)), nnf.window(window));
        let steps = if window.is_past() { window.last } else { window.first };
        let rest = Window { first: window.first - steps, last: window.last - steps };
        Some(Self { steps, is_strong, operand: over(nnf, rest, is_strong, nnf.right(id)) })
    }

    /// The delay of the node, if it is one that gets clocks.
    pub fn long(nnf: &mut Nnf, id: NnfId) -> Option<Self> {
        Self::of(nnf, id).filter(|delay| delay.steps.abs() > LONGEST_CHAIN)
    }
}

fn over(nnf: &mut Nnf, window: Window, is_strong: bool, operand: NnfId) -> NnfId {
    let window = nnf.window_id(window);
    nnf.make(if is_strong { Op::Sometime(window) } else { Op::Throughout(window) }, &[operand])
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
        let Some(Delay { steps, is_strong, operand }) = Delay::of(nnf, id) else { return id };
        if steps.abs() > LONGEST_CHAIN {
            return over(nnf, Window { first: steps, last: steps }, is_strong, operand);
        }
        let step = if steps < 0 { Op::Previous } else { Op::Next };
        (0..steps.abs()).fold(operand, |rest, _| self.step(nnf, if is_strong { step } else { step.dual() }, rest))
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

/// `G[0..n] f & X[n] true` as one window, which needs one clock and not two that run alike. Likewise for the past.
fn strong_stretch(nnf: &mut Nnf, conjunction: NnfId) -> Option<NnfId> {
    let mut parts = nnf.operands(conjunction).to_vec();
    let length = |part: NnfId| match nnf.op(part) {
        Op::Sometime(window) if nnf.right(part) == NnfId::TRUE => Some(nnf.window(window).first),
        _ => None,
    };
    let (lasts, length) = parts.iter().enumerate().find_map(|(place, &part)| Some((place, length(part)?)))?;
    let whole = Window { first: length.min(0), last: length.max(0) };
    let is_stretch = |&part: &NnfId| matches!(nnf.op(part), Op::Throughout(window) if nnf.window(window) == whole);
    let stretch = parts.iter().position(is_stretch)?;
    parts[stretch] = nnf.make(nnf.op(parts[stretch]), &[NnfId::TRUE, nnf.right(parts[stretch])]);
    parts.remove(lasts);
    Some(nnf.make(Op::And, &parts))
}

/// Likewise `G[0..n-1] f & X[n] g` as one delay.
fn phase(nnf: &mut Nnf, conjunction: NnfId) -> Option<NnfId> {
    let mut parts = nnf.operands(conjunction).to_vec();
    let window = |part: NnfId, is_sometime: bool| match (nnf.op(part), nnf.operands(part), is_sometime) {
        (Op::Sometime(window), &[only], true) | (Op::Throughout(window), &[only], false) if only != NnfId::TRUE => {
            Some(nnf.window(window))
        }
        _ => None,
    };
    let (delay, ends) = parts
        .iter()
        .enumerate()
        .find_map(|(place, &part)| Some((place, window(part, true).filter(|due| due.first > 0)?.first)))?;
    let kept = parts.iter().position(|&part| window(part, false) == Some(Window { first: 0, last: ends - 1 }))?;
    parts[delay] = nnf.make(nnf.op(parts[delay]), &[nnf.right(parts[kept]), nnf.right(parts[delay])]);
    parts.remove(kept);
    Some(nnf.make(Op::And, &parts))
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
