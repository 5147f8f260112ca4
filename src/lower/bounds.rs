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
