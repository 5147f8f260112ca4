//! The temporal operators, each as one of a few.

use crate::budget::{Budget, Reason};
use crate::formula::{Binary, Bounds, Formula, Node, NodeId, Signed, Tense, Unary};

/// `kept S[bounds] goal` in its tense, or if it does not hold, the negation of that. Its operands have no negation on top.
#[derive(Clone, Copy)]
pub struct Operator {
    pub tense: Tense,
    pub holds: bool,
    pub kept: Option<Signed>,
    pub goal: Signed,
    pub bounds: Bounds,
}

impl Operator {
    pub fn of(formula: &Formula, node: Node) -> Option<Self> {
        let (holds, kept, goal) = match node {
            Node::Unary(op, goal) | Node::BoundedUnary(op, _, goal) => {
                (matches!(op.over_a_range(), Unary::Once | Unary::Eventually), None, goal)
            }
            Node::Binary(op, kept, goal) | Node::BoundedBinary(op, _, kept, goal) => match op {
                Binary::Since | Binary::Until => (true, Some(kept), goal),
                Binary::Trigger | Binary::Release => (false, Some(kept), goal),
                _ => return None,
            },
            _ => return None,
        };
        let bounds = match (node, node.bounds()) {
            (_, Some(bounds)) => formula.bounds(bounds),
            (Node::Unary(op, _), _) if op.over_a_range() != op => Bounds::exactly(1),
            _ => Bounds { first: 0, last: None },
        };
        let operand = |operand| without_negations(formula, (operand, holds));
        Some(Self { tense: node.tense()?, holds, kept: kept.map(operand), goal: operand(goal), bounds })
    }

    /// Whether it reads its goal at one distance only. A constant goal is the same at all.
    pub fn is_delay(&self, formula: &Formula) -> bool {
        let is_constant = matches!(formula.node(self.goal.0), Node::Constant(_));
        self.kept.is_none() && (is_constant || self.bounds.last == Some(self.bounds.first))
    }

    /// The operator of a formula `X[n] f` or `Y[n] f`.
    pub fn of_strong_delay(formula: &Formula, id: NodeId) -> Option<Self> {
        Self::of(formula, formula.node(id)).filter(|op| op.holds && op.is_delay(formula) && op.bounds.first > 0)
    }
}

pub fn without_negations(formula: &Formula, (mut node, mut holds): Signed) -> Signed {
    while let Node::Unary(Unary::Not, operand) = formula.node(node) {
        (node, holds) = (operand, !holds);
    }
    (node, holds)
}

/// The signed formula as a formula, with one negation at most.
pub fn unsigned(formula: &mut Formula, signed: Signed) -> NodeId {
    let (node, holds) = without_negations(formula, signed);
    match formula.node(node) {
        _ if holds => node,
        Node::Constant(value) => formula.constant(!value),
        _ => formula.not(node),
    }
}

/// Rewrites the roots so that they have no `W` or `M`, and only `X[n]` and `Y[n]` begin more than a step away.
pub fn make_plain(formula: &mut Formula, roots: &mut [NodeId], budget: &Budget) -> Result<(), Reason> {
    formula.rebuild(roots, budget, |formula, node| {
        Ok(match (node, Operator::of(formula, node)) {
            (Node::Binary(Binary::WeakUntil, f, g), _) => {
                let either = formula.binary(Binary::Or, f, g);
                formula.binary(Binary::Release, g, either)
            }
            (Node::Binary(Binary::StrongRelease, f, g), _) => {
                let both = formula.binary(Binary::And, f, g);
                formula.binary(Binary::Until, g, both)
            }
            (_, Some(operator)) if operator.bounds.first > 1 => with_delay(formula, node, operator),
            _ => formula.add(node),
        })
    })
}

/// `f U[m..n] g` is `X[m](f U[0..n-m] g) & G[0..m-1] f`, and the other operators go likewise.
fn with_delay(formula: &mut Formula, node: Node, operator: Operator) -> NodeId {
    let Operator { tense, holds, kept, goal, bounds } = operator;
    let rest = if operator.is_delay(formula) || bounds.last == Some(bounds.first) {
        goal
    } else {
        let id = formula.add(node);
        (formula.rebased(id), holds)
    };
    let [step, throughout] =
        if tense == Tense::Past { [Unary::Previous, Unary::Historically] } else { [Unary::Next, Unary::Always] };
    let rest = unsigned(formula, rest);
    let mut strong = formula.bounded_unary(step, Bounds::exactly(bounds.first), rest);
    if let Some(kept) = kept.map(|kept| unsigned(formula, kept)) {
        let meanwhile = formula.bounded_unary(throughout, Bounds::between(0, bounds.first - 1), kept);
        strong = formula.binary(Binary::And, strong, meanwhile);
    }
    unsigned(formula, (strong, holds))
}
