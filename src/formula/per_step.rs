//! The rule on how many atoms a step may hold, as a formula.

use super::{Binary, Formula, Node, NodeId, Unary};

/// How many atoms a step may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum PerStep {
    /// Any number.
    Any,
    /// One or none, as in a Declare model.
    AtMostOne,
    /// Exactly one.
    ExactlyOne,
}

impl PerStep {
    /// The rule over all atoms of `formula`, in a number of nodes linear in theirs.
    pub(crate) fn rule(self, formula: &mut Formula) -> NodeId {
        self.rule_over(formula.atoms.len(), formula)
    }

    /// The rule over only the first atoms.
    pub(crate) fn rule_over(self, count: usize, formula: &mut Formula) -> NodeId {
        if self == PerStep::Any {
            return formula.constant(true);
        }
        let atoms = formula.atoms.ids().take(count).map(|atom| formula.add(Node::Atom(atom))).collect();
        exclusive(formula, atoms, self == PerStep::ExactlyOne)
    }
}

/// At each step at most one of `groups` holds, and with `is_exact` one does.
pub fn exclusive(formula: &mut Formula, mut groups: Vec<NodeId>, is_exact: bool) -> NodeId {
    // In a balanced tree of disjunctions, no two siblings may both hold.

    let mut conditions = Vec::new();
    while groups.len() > 1 {
        let merge = |siblings: &[NodeId]| match *siblings {
            [left, right] => {
                let both = formula.binary(Binary::And, left, right);
                conditions.push(formula.not(both));
                formula.binary(Binary::Or, left, right)
            }
            _ => siblings[0],
        };
        groups = groups.chunks(2).map(merge).collect();
    }
    if is_exact {
        conditions.push(groups.pop().unwrap_or_else(|| formula.constant(false)));
    }
    let step = formula.conjunction(conditions);
    formula.unary(Unary::Always, step)
}
