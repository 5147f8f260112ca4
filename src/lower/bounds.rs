//! Bounded operators as chains of nexts, and as operators with smaller bounds.

use crate::budget::{Budget, Reason};
use crate::formula::{Binary, Bounds, Formula, Node, NodeId, Reach, Tense, Unary};

/// The most steps that the bounds of one question may unfold to.
pub const MAX_UNFOLDED_STEPS: u64 = 2_000_000;

/// Replaces each root with an equivalent formula without bounds. It is [`Reason::Incomplete`] if that is too large.
pub fn unfold(formula: &mut Formula, roots: &mut [NodeId], budget: &Budget) -> Result<(), Reason> {
    if !formula.has_bounds() {
        return Ok(());
    } else if Reach::of(formula, roots).total > MAX_UNFOLDED_STEPS {
        return Err(Reason::Incomplete);
    }
    formula.rebuild(roots, budget, |formula, node| unfold_node(formula, node, budget))
}

/// `f U[1..2] g` is `f & X(g | (f & X g))`, and the other operators go likewise.
pub fn unfold_node(formula: &mut Formula, node: Node, budget: &Budget) -> Result<NodeId, Reason> {
    let (bounds, kept, goal) = match node {
        Node::BoundedUnary(_, bounds, goal) => (formula.bounds(bounds), None, goal),
        Node::BoundedBinary(_, bounds, kept, goal) => (formula.bounds(bounds), Some(kept), goal),
        _ => return Ok(formula.add(node)),
    };
    if bounds.reach() > MAX_UNFOLDED_STEPS {
        return Err(Reason::Incomplete);
    }
    let (step, join, keep) = match (is_existential(node), node.tense()) {
        (true, Some(Tense::Past)) => (Unary::Previous, Binary::Or, Binary::And),
        (true, _) => (Unary::Next, Binary::Or, Binary::And),
        (false, Some(Tense::Past)) => (Unary::WeakPrevious, Binary::And, Binary::Or),
        (false, _) => (Unary::WeakNext, Binary::And, Binary::Or),
    };
    let mut chain = match (node, bounds.last) {
        (Node::BoundedUnary(op, ..), None) => formula.unary(op, goal),
        (Node::BoundedBinary(op, _, kept, _), None) => formula.binary(op, kept, goal),
        _ => goal,
    };
    for distance in (0..bounds.reach()).rev() {
        budget.check_at(distance as usize)?;
        chain = formula.unary(step, chain);
        chain = kept.map_or(chain, |kept| formula.binary(keep, kept, chain));
        if distance >= bounds.first {
            chain = formula.binary(join, goal, chain);
        }
    }
    Ok(chain)
}

/// Whether the bounded operator asks for some step of its range, and not for all.
fn is_existential(node: Node) -> bool {
    matches!(
        node,
        Node::BoundedUnary(Unary::Next | Unary::Eventually | Unary::Previous | Unary::Once, ..)
            | Node::BoundedBinary(Binary::Until | Binary::Since, ..)
    )
}

/// Which way an approximation errs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// It follows from the formula.
    Weaker,
    /// The formula follows from it.
    Stronger,
}

/// Replaces each root with a weaker or a stronger formula, in which no bound is above `limit`.
pub fn cap(formula: &mut Formula, roots: &mut [NodeId], limit: u64, side: Side, budget: &Budget) -> Result<(), Reason> {
    // For each node, the weaker and the stronger image.
    let mut images: Vec<[NodeId; 2]> = formula.iter().map(|(id, _)| [id; 2]).collect();
    for (done, id) in formula.reachable(roots).into_iter().enumerate() {
        budget.check_at(done)?;
        images[id.index()] = [Side::Weaker, Side::Stronger].map(|side| {
            let same = |operand: NodeId| images[operand.index()][side as usize];
            let opposite = |operand: NodeId| images[operand.index()][1 - side as usize];
            match formula.node(id) {
                Node::Unary(Unary::Not, f) => formula.not(opposite(f)),
                Node::Binary(Binary::Implies, f, g) => formula.binary(Binary::Implies, opposite(f), same(g)),
                Node::Binary(Binary::Iff, f, g) => {
                    let ways = [(f, g), (g, f)].map(|(f, g)| formula.binary(Binary::Implies, opposite(f), same(g)));
                    formula.conjunction(ways)
                }
                Node::Binary(Binary::Xor, f, g) => {
                    let both = formula.binary(Binary::And, opposite(f), opposite(g));
                    let halves = [formula.binary(Binary::Or, same(f), same(g)), formula.not(both)];
                    formula.conjunction(halves)
                }
                node => cap_node(formula, node.map_operands(same), limit, side),
            }
        });
    }
    roots.iter_mut().for_each(|root| *root = images[root.index()][side as usize]);
    Ok(())
}

fn cap_node(formula: &mut Formula, node: Node, limit: u64, side: Side) -> NodeId {
    let Some(bounds) = node.bounds().map(|id| formula.bounds(id)).filter(|bounds| bounds.reach() > limit) else {
        return formula.add(node);
    };
    let capped = match is_existential(node) == (side == Side::Weaker) {
        true => Bounds { first: bounds.first.min(limit), last: None },
        false if bounds.first <= limit => Bounds::between(bounds.first, limit),
        false => return formula.constant(side == Side::Weaker),
    };
    match node {
        Node::BoundedBinary(op, _, kept, goal) => formula.bounded_binary(op, capped, kept, goal),
        Node::BoundedUnary(op, _, goal) => formula.bounded_unary(op.over_a_range(), capped, goal),
        _ => unreachable!("it has bounds"),
    }
}

/// The formula with each long chain of `Y` or `Z` as one bounded operator, if it has any.
///
/// A search that runs forwards must remember every step that such a chain spans.
pub fn fold_past_chains(
    formula: &Formula,
    roots: &[NodeId],
    budget: &Budget,
) -> Result<Option<(Formula, Vec<NodeId>)>, Reason> {
    const LONG: u64 = 64;
    let looks_back = |node: &Node| matches!(node, Node::Unary(Unary::Previous | Unary::WeakPrevious, _));
    if (formula.iter().map(|(_, node)| node).filter(looks_back).count() as u64) < LONG {
        return Ok(None);
    }
    let (mut folded, mut roots) = (formula.clone(), roots.to_vec());
    folded.rebuild(&mut roots, budget, |formula, node| {
        let (Node::Unary(op, operand), true) = (node, looks_back(&node)) else { return Ok(formula.add(node)) };
        Ok(match formula.node(operand) {
            Node::BoundedUnary(inner, bounds, goal) if inner == op && formula.bounds(bounds).first < Bounds::MAX => {
                formula.bounded_unary(op, Bounds::exactly(formula.bounds(bounds).first + 1), goal)
            }
            _ => formula.bounded_unary(op, Bounds::exactly(1), operand),
        })
    })?;
    Ok((Reach::of(&folded, &roots).largest >= LONG).then_some((folded, roots)))
}
