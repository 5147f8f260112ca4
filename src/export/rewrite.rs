//! Rewrites of the written formula that targets need before printing.

use crate::budget::{Budget, Reason};
use crate::formula::{Binary, Formula, Nnf, NnfId, Node, NodeId, Op, Table, Unary};

/// Rebuilds `root` from the bottom up; `rule` gets each node with its operands rebuilt.
fn rebuild(
    formula: &mut Formula,
    root: NodeId,
    budget: &Budget,
    rule: impl Fn(&mut Formula, Node) -> NodeId,
) -> Result<NodeId, Reason> {
    let nodes: Vec<Node> = formula.iter().take(root.index() + 1).map(|(_, node)| node).collect();
    let mut images: Vec<NodeId> = Vec::with_capacity(nodes.len());
    for node in nodes {
        budget.check_at(images.len())?;
        images.push(rule(formula, node.map_operands(|operand| images[operand.index()])));
    }
    Ok(images[root.index()])
}

/// Writes out `xor` and `M` where they are among `lacking`.
pub fn without_operators(
    formula: &mut Formula,
    root: NodeId,
    lacking: &[Binary],
    budget: &Budget,
) -> Result<NodeId, Reason> {
    rebuild(formula, root, budget, |f, node| match node {
        Node::Binary(op @ Binary::Xor, left, right) if lacking.contains(&op) => {
            let equal = f.binary(Binary::Iff, left, right);
            f.not(equal)
        }
        Node::Binary(op @ Binary::StrongRelease, left, right) if lacking.contains(&op) => {
            let both = f.binary(Binary::And, left, right);
            f.binary(Binary::Until, right, both)
        }
        _ => f.add(node),
    })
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
    let body = rebuild(formula, root, budget, |f, node| {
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
        f.add(relative)
    })?;
    let stays_dead = formula.unary(Unary::Always, dead);
    let ends = formula.binary(Binary::Until, alive, stays_dead);
    Ok(formula.conjunction([alive, ends, body]))
}

/// Adds the NNF nodes under `roots` to the formula that they came from, with `F`, `G`, `O` and `H` restored.
pub fn from_nnf(formula: &mut Formula, nnf: &Nnf, roots: &[NnfId]) -> Table<NodeId> {
    let mut nodes = nnf.table(formula.constant(true));
    for id in nnf.reachable(roots) {
        let prefix = |f: &mut Formula, op| f.unary(op, nodes[nnf.right(id)]);
        let infix = |f: &mut Formula, op| {
            let operands = nnf.operands(id).iter().map(|&operand| nodes[operand]);
            operands.reduce(|left, right| f.binary(op, left, right)).expect("an infix operator has operands")
        };
        let either = |f: &mut Formula, constant, short, long| {
            if nnf.left(id) == constant { prefix(f, short) } else { infix(f, long) }
        };
        nodes[id] = match nnf.op(id) {
            Op::Constant(value) => formula.constant(value),
            Op::Literal(atom, positive) => {
                let atom = formula.add(Node::Atom(atom));
                if positive { atom } else { formula.not(atom) }
            }
            Op::And => infix(formula, Binary::And),
            Op::Or => infix(formula, Binary::Or),
            Op::Next => prefix(formula, Unary::Next),
            Op::WeakNext => prefix(formula, Unary::WeakNext),
            Op::Previous => prefix(formula, Unary::Previous),
            Op::WeakPrevious => prefix(formula, Unary::WeakPrevious),
            Op::Until => either(formula, NnfId::TRUE, Unary::Eventually, Binary::Until),
            Op::Release => either(formula, NnfId::FALSE, Unary::Always, Binary::Release),
            Op::Since => either(formula, NnfId::TRUE, Unary::Once, Binary::Since),
            Op::Trigger => either(formula, NnfId::FALSE, Unary::Historically, Binary::Trigger),
        };
    }
    nodes
}
