//! What an operator with bounds means in a dialect.

use crate::formula::{Binary, Bounds, Formula, NodeId, Tense, Unary};
use crate::syntax::dialect::{Dialect, LeftSide};

#[derive(Clone, Copy)]
pub struct Bounded {
    pub bounds: Bounds,
    /// Whether it is one number, and no range.
    pub is_single: bool,
    /// Whether it ends in Spot's `!`.
    pub is_strong: bool,
}

/// `left op right` without bounds.
pub fn unbounded_infix(op: Binary, [left, right]: [NodeId; 2], dialect: &Dialect, formula: &mut Formula) -> NodeId {
    let goal = match op {
        _ if dialect.left_side != LeftSide::ThroughGoal => right,
        Binary::Until | Binary::Since => formula.binary(Binary::And, left, right),
        Binary::Release | Binary::Trigger => formula.binary(Binary::Or, left, right),
        _ => right,
    };
    formula.binary(op, left, goal)
}

impl Bounded {
    fn range(self, dialect: &Dialect) -> Bounds {
        if self.is_single && dialect.single_bound_is_upper { Bounds { first: 0, ..self.bounds } } else { self.bounds }
    }

    pub fn prefix(self, op: Unary, operand: NodeId, dialect: &Dialect, formula: &mut Formula) -> NodeId {
        let steps_weakly = dialect.unmarked_next == Unary::WeakNext && !self.is_strong;
        let op = if op == Unary::Next && steps_weakly { Unary::WeakNext } else { op };
        let bounds = if op == op.over_a_range() { self.range(dialect) } else { self.bounds };
        let node = formula.bounded_unary(op, bounds, operand);
        match op {
            // Spot's `F[1..2]` is content with a trace that ends first, and its `G[1..2!]` is not.
            Unary::Eventually if steps_weakly => {
                let never = formula.constant(false);
                let ends = formula.bounded_unary(Unary::WeakNext, Bounds::exactly(bounds.reach()), never);
                formula.binary(Binary::Or, node, ends)
            }
            Unary::Always if self.is_strong => {
                let lasts = formula.goes_on_for(bounds.reach());
                formula.binary(Binary::And, node, lasts)
            }
            _ => node,
        }
    }

    pub fn infix(self, op: Binary, [left, right]: [NodeId; 2], dialect: &Dialect, formula: &mut Formula) -> NodeId {
        let bounds = self.range(dialect);
        let derived = match op {
            Binary::WeakUntil => Some((Binary::Until, Binary::Or, Unary::Always)),
            Binary::StrongRelease => Some((Binary::Release, Binary::And, Unary::Eventually)),
            _ => None,
        };
        if let Some((plain, join, unary)) = derived {
            // `f W[m..n] g` is `f U[m..n] g | G[0..n] f`, and `M` is its dual.
            let binary = formula.bounded_binary(plain, bounds, left, right);
            let unary = formula.bounded_unary(unary, Bounds { first: 0, ..bounds }, left);
            return formula.binary(join, binary, unary);
        }
        let is_existential = matches!(op, Binary::Until | Binary::Since);
        match dialect.left_side {
            LeftSide::FromFirstBound if bounds.first > 0 => {
                let rest = formula.bounded_binary(op, bounds.rebased(), left, right);
                let shift = match (op.tense(), is_existential) {
                    (Some(Tense::Past), true) => Unary::Previous,
                    (Some(Tense::Past), false) => Unary::WeakPrevious,
                    (_, true) => Unary::Next,
                    (_, false) => Unary::WeakNext,
                };
                formula.bounded_unary(shift, Bounds::exactly(bounds.first), rest)
            }
            LeftSide::ThroughGoal => {
                let goal = formula.binary(if is_existential { Binary::And } else { Binary::Or }, left, right);
                formula.bounded_binary(op, bounds, left, goal)
            }
            _ => formula.bounded_binary(op, bounds, left, right),
        }
    }
}
