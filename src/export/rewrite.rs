//! Rewrites of the written formula that targets need before printing.

use super::notation::{BoundsStyle, Notation};
use crate::budget::{Budget, Reason};
use crate::formula::{Binary, Bounds, Formula, Node, NodeId, Tense, Unary};
use crate::lower::{unfold, unfold_node};

/// Writes out the operators and bounds that the notation lacks.
pub fn for_notation(
    formula: &mut Formula,
    root: NodeId,
    notation: &Notation,
    budget: &Budget,
) -> Result<NodeId, Reason> {
    let mut roots = [root];
    if notation.bounds == BoundsStyle::None {
        unfold(formula, &mut roots, budget)?;
    }
    formula.rebuild(&mut roots, budget, |f, node| {
        Ok(match (node, notation.bounds) {
            (Node::Binary(op @ Binary::Xor, left, right), _) if notation.lacks.contains(&op) => {
                let equal = f.binary(Binary::Iff, left, right);
                f.not(equal)
            }
            (Node::Binary(op @ Binary::StrongRelease, left, right), _) if notation.lacks.contains(&op) => {
                let both = f.binary(Binary::And, left, right);
                f.binary(Binary::Until, right, both)
            }
            (Node::BoundedUnary(op, bounds, operand), BoundsStyle::Spot)
                if f.bounds(bounds).last.is_none() && op.tense() == Some(Tense::Future) =>
            {
                let rest = f.unary(op, operand);
                f.bounded_unary(
                    if op == Unary::Always { Unary::WeakNext } else { Unary::Next },
                    Bounds::exactly(f.bounds(bounds).first),
                    rest,
                )
            }
            (Node::BoundedBinary(..), BoundsStyle::Spot) => unfold_node(f, node, budget)?,
            (Node::Unary(op @ (Unary::Next | Unary::WeakNext), operand), BoundsStyle::Mltl) => {
                f.bounded_unary(op, Bounds::exactly(1), operand)
            }
            (Node::BoundedBinary(op @ (Binary::Until | Binary::Release), bounds, left, right), BoundsStyle::Mltl)
                if f.bounds(bounds).first > 0 =>
            {
                let bounds = f.bounds(bounds);
                let (wait, shift, join) = match op {
                    Binary::Until => (Unary::Always, Unary::Next, Binary::And),
                    _ => (Unary::Eventually, Unary::WeakNext, Binary::Or),
                };
                let (before, rest) = (
                    f.bounded_unary(wait, Bounds::between(0, bounds.first - 1), left),
                    f.bounded_binary(op, bounds.rebased(), left, right),
                );
                let later = f.bounded_unary(shift, Bounds::exactly(bounds.first), rest);
                f.binary(join, before, later)
            }
            _ => f.add(node),
        })
    })?;
    Ok(roots[0])
}

/// The reduction to infinite traces: a fresh atom holds on the finite trace and never after it.
pub fn to_infinite_traces(formula: &mut Formula, root: NodeId, budget: &Budget) -> Result<NodeId, Reason> {
    let mut name = String::from("alive");
    while formula.atoms.find(&name).is_some() {
        name.push('_');
    }
    let alive = formula.atom(&name);
    let dead = formula.not(alive);
    let within = |f: &mut Formula, id| f.binary(Binary::And, alive, id);
    let or_beyond = |f: &mut Formula, id| f.binary(Binary::Or, dead, id);
    let mut body = [root];
    unfold(formula, &mut body, budget)?;
    formula.rebuild(&mut body, budget, |f, node| {
        let relative = match node {
            Node::Unary(op @ (Unary::Next | Unary::Eventually), g) => Node::Unary(op, within(f, g)),
            Node::Unary(Unary::WeakNext, g) => Node::Unary(Unary::Next, or_beyond(f, g)),
            Node::Unary(op @ Unary::Always, g) => Node::Unary(op, or_beyond(f, g)),
            Node::Binary(op @ Binary::Until, g, h) => Node::Binary(op, g, within(f, h)),
            Node::Binary(op @ Binary::Release, g, h) => Node::Binary(op, g, or_beyond(f, h)),
            Node::Binary(op @ Binary::WeakUntil, g, h) => Node::Binary(op, or_beyond(f, g), h),
            Node::Binary(op @ Binary::StrongRelease, g, h) => Node::Binary(op, within(f, g), h),
            _ => node,
        };
        Ok(f.add(relative))
    })?;
    let stays_dead = formula.unary(Unary::Always, dead);
    let ends = formula.binary(Binary::Until, alive, stays_dead);
    Ok(formula.conjunction([alive, ends, body[0]]))
}
