//! From NNF back to a formula as written.

use super::{Binary, Bounds, Formula, Nnf, NnfId, NodeId, Op, Table, Unary, Window};

/// Adds the NNF nodes under `roots` to the formula that they came from, with `F`, `G`, `O` and `H` restored.
pub fn from_nnf(formula: &mut Formula, nnf: &Nnf, roots: &[NnfId]) -> Table<NodeId> {
    let mut nodes = nnf.table(formula.constant(true));
    for id in nnf.reachable(roots) {
        nodes[id] = written_node(formula, nnf, id, |operand| nodes[operand], |_, atom| atom);
    }
    nodes
}

/// One node, over the `image` of each operand. An atom is given to `wrap`.
pub fn written_node(
    formula: &mut Formula,
    nnf: &Nnf,
    id: NnfId,
    image: impl Fn(NnfId) -> NodeId,
    wrap: impl Fn(&mut Formula, NodeId) -> NodeId,
) -> NodeId {
    let prefix = |f: &mut Formula, op| f.unary(op, image(nnf.right(id)));
    let infix = |f: &mut Formula, op| {
        let operands = nnf.operands(id).iter().map(|&operand| image(operand));
        operands.reduce(|left, right| f.binary(op, left, right)).expect("an infix operator has operands")
    };
    let either = |f: &mut Formula, constant, short, long| {
        if nnf.left(id) == constant { prefix(f, short) } else { infix(f, long) }
    };
    match nnf.op(id) {
        Op::Constant(value) => formula.constant(value),
        Op::Literal(atom, positive) => {
            let atom = formula.add(formula.leaf(atom));
            let atom = wrap(formula, atom);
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
        op @ (Op::Sometime(window) | Op::Throughout(window)) => {
            let window @ Window { first, last } = nnf.window(window);
            let (exact, bounds) = match (op, window.is_past()) {
                (Op::Sometime(_), false) => (Unary::Next, Bounds::between(first as u64, last as u64)),
                (_, false) => (Unary::WeakNext, Bounds::between(first as u64, last as u64)),
                (Op::Sometime(_), true) => {
                    (Unary::Previous, Bounds::between(last.unsigned_abs(), first.unsigned_abs()))
                }
                (_, true) => (Unary::WeakPrevious, Bounds::between(last.unsigned_abs(), first.unsigned_abs())),
            };
            formula.bounded_unary(
                if first == last { exact } else { exact.over_a_range() },
                bounds,
                image(nnf.right(id)),
            )
        }
    }
}
