//! How far a formula's bounds reach.

use super::{Formula, Node, NodeId, Tense, Unary};

/// Measures of the bounds under some roots.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reach {
    /// The greatest sum of nested upper bounds into the future, a next counting as 1.
    pub horizon: u64,
    /// The same, with the bounds into the past.
    pub span: u64,
    /// Whether an operator looks ahead without a bound, other than `G` of a propositional formula.
    pub is_open: bool,
    pub largest: u64,
    /// The steps that all bounds unfold to.
    pub total: u64,
}

impl Reach {
    /// Whether unfolding is plainly the best way.
    pub fn is_small(self) -> bool {
        self.largest <= 8 && self.total <= 100_000
    }

    pub fn of(formula: &Formula, roots: &[NodeId]) -> Self {
        let mut reach = Reach::default();
        let mut is_temporal = vec![false; formula.len()];
        let mut depths = vec![(0u64, 0u64); formula.len()];
        for id in formula.reachable(roots) {
            let node = formula.node(id);
            let bounds = node.bounds().map(|bounds| formula.bounds(bounds));
            let is_step =
                matches!(node, Node::Unary(Unary::Next | Unary::WeakNext | Unary::Previous | Unary::WeakPrevious, _));
            let own = bounds.map_or(u64::from(is_step), |bounds| bounds.reach());
            let looks_ahead = node.tense() == Some(Tense::Future);
            let deepest = |(horizon, span): (u64, u64), operand: NodeId| {
                (horizon.max(depths[operand.index()].0), span.max(depths[operand.index()].1))
            };
            let (horizon, span) = node.operands().fold((0, 0), deepest);
            depths[id.index()] = (horizon.saturating_add(if looks_ahead { own } else { 0 }), span.saturating_add(own));
            reach.horizon = reach.horizon.max(depths[id.index()].0);
            reach.span = reach.span.max(depths[id.index()].1);
            let has_temporal_operand = node.operands().any(|operand| is_temporal[operand.index()]);
            is_temporal[id.index()] = has_temporal_operand || node.tense().is_some();
            let is_invariant = matches!(node, Node::Unary(Unary::Always, _)) && !has_temporal_operand;
            reach.is_open |=
                looks_ahead && !is_step && !is_invariant && bounds.is_none_or(|bounds| bounds.last.is_none());
            if bounds.is_some() {
                (reach.largest, reach.total) = (reach.largest.max(own), reach.total.saturating_add(own));
            }
        }
        reach
    }
}
