//! Conjunctions and disjunctions in any spelling.

use super::{Binary, Formula, Node, NodeId, Unary};

/// A formula, and whether it must be true.
pub type Signed = (NodeId, bool);

/// The operands of nested `&`, with `wants_all`, or else of nested `|`, looking through negations and `->`.
pub fn junction(formula: &Formula, root: Signed, wants_all: bool) -> Vec<Signed> {
    let (mut parts, mut pending, mut seen) = (Vec::new(), vec![root], rustc_hash::FxHashSet::default());
    while let Some((id, holds)) = pending.pop() {
        match formula.node(id) {
            _ if !seen.insert((id, holds)) => {}
            Node::Unary(Unary::Not, f) => pending.push((f, !holds)),
            Node::Binary(Binary::And, f, g) if holds == wants_all => pending.extend([(g, holds), (f, holds)]),
            Node::Binary(Binary::Or, f, g) if holds != wants_all => pending.extend([(g, holds), (f, holds)]),
            Node::Binary(Binary::Implies, f, g) if holds != wants_all => pending.extend([(g, holds), (f, !holds)]),
            _ => parts.push((id, holds)),
        }
    }
    parts
}
