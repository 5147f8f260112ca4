//! Tells what the environment promises from what the controller must do.

use std::collections::BTreeSet;

use super::{Role, Specification};
use crate::formula::{Formula, Node, NodeId, Term, Unary, junction};

/// An atom by its index, or a variable by its index after all atoms.
pub type Name = usize;

/// A top-level conjunct, which one of the two sides must keep.
#[derive(Clone, Copy)]
pub struct Conjunct {
    /// The limits on traces, and the definitions that refer to their own past, belong to no requirement.
    pub requirement: Option<usize>,
    pub node: NodeId,
    pub is_assumed: bool,
}

#[derive(Clone)]
pub struct Contract {
    pub formula: Formula,
    /// For each name.
    pub is_input: Vec<bool>,
    pub conjuncts: Vec<Conjunct>,
    /// Formulas that are followed like conjuncts, and numbered after them, though neither side has to keep them.
    pub probes: Vec<NodeId>,
}

impl Contract {
    pub fn of(spec: &Specification) -> Self {
        Self::within(spec.formula.clone(), spec)
    }

    /// The formula is the specification's own, perhaps with more nodes.
    pub fn within(mut formula: Formula, spec: &Specification) -> Self {
        let is_input: Vec<bool> = spec.all_names().map(|name| spec.is_input(name)).collect();
        let mut all = Vec::new();
        let stated = spec.stated.iter().enumerate().map(|(index, stated)| (Some(index), stated.node, stated.role));
        for (requirement, root, role) in stated.chain([(None, spec.assumptions, Role::Unmarked)]) {
            for node in conjuncts(&mut formula, root) {
                let is_assumed = match role {
                    Role::Unmarked if spec.inputs.is_empty() => false,
                    Role::Unmarked => {
                        let names = names(&formula, &[node]);
                        !names.is_empty() && names.into_iter().all(|name| is_input[name])
                    }
                    role => role == Role::Assumption,
                };
                all.push(Conjunct { requirement, node, is_assumed });
            }
        }
        Self { formula, is_input, conjuncts: all, probes: Vec::new() }
    }
}

/// The names that the formulas speak of.
pub fn names(formula: &Formula, roots: &[NodeId]) -> BTreeSet<Name> {
    let mut names = BTreeSet::new();
    for id in formula.reachable(roots) {
        match formula.node(id) {
            Node::Atom(atom) => _ = names.insert(atom.index()),
            Node::Comparison(comparison) => {
                for (term, _) in formula.data.plan(formula.data.comparison(comparison)).terms {
                    if let Term::Variable(variable) = formula.data.term(term) {
                        names.insert(formula.atoms.len() + variable.0);
                    }
                }
            }
            _ => {}
        }
    }
    names
}

/// The top-level conjuncts, where `G(a & b)` is `G a & G b`.
pub fn conjuncts(formula: &mut Formula, requirement: NodeId) -> Vec<NodeId> {
    let signed = |formula: &mut Formula, (node, holds)| if holds { node } else { formula.not(node) };
    let mut found = Vec::new();
    for (node, holds) in junction(formula, (requirement, true), true) {
        let (Node::Unary(Unary::Always, body), true) = (formula.node(node), holds) else {
            found.push(signed(formula, (node, holds)));
            continue;
        };
        for part in junction(formula, (body, true), true) {
            let part = signed(formula, part);
            found.push(formula.unary(Unary::Always, part));
        }
    }
    found
}
