//! Tells what the environment promises from what the controller must do, and which of the latter belong together.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::formula::{Binary, Formula, Node, NodeId, Unary};
use crate::groups::Groups;
use crate::specification::{Conjunct, Contract, Name, Specification, names};

/// A conjunct of a requirement that the controller must keep.
#[derive(Clone, Copy)]
pub struct Guarantee {
    pub requirement: usize,
    pub node: NodeId,
}

pub struct Roles {
    pub formula: Formula,
    pub is_input: Vec<bool>,
    /// All conjuncts that the environment keeps, and the limits on traces.
    pub assumed: NodeId,
    /// The same, one by one.
    pub assumptions: Vec<NodeId>,
    /// Guarantees in groups that share no output. A conflict lies within one.
    pub components: Vec<Vec<Guarantee>>,
}

impl Roles {
    pub fn of(spec: &Specification) -> Self {
        let Contract { formula, is_input, conjuncts, .. } = Contract::of(spec);
        let mut roles =
            Self { formula, is_input, assumed: spec.assumptions, assumptions: Vec::new(), components: Vec::new() };
        let (mut assumptions, mut guarantees) = (vec![spec.assumptions], Vec::new());
        for Conjunct { requirement, node, is_assumed } in conjuncts {
            match requirement {
                // What names nothing, such as a limit on the length, is for the inputs to keep to as well.
                Some(_) if is_assumed || roles.names(&[node]).is_empty() => assumptions.push(node),
                Some(requirement) => guarantees.push(Guarantee { requirement, node }),
                None => {}
            }
        }
        (roles.assumed, roles.assumptions) = (roles.formula.conjunction(assumptions.clone()), assumptions);
        let mut groups = Groups::new(guarantees.len() + roles.is_input.len());
        for (index, guarantee) in guarantees.iter().enumerate() {
            let outputs = roles.names(&[guarantee.node]).into_iter().filter(|&name| !roles.is_input[name]);
            outputs.for_each(|name| groups.join(index, guarantees.len() + name));
        }
        let members = |group: Vec<usize>| {
            group.into_iter().filter_map(|index| guarantees.get(index).copied()).collect::<Vec<_>>()
        };
        roles.components = groups.into_lists().into_iter().map(members).filter(|members| !members.is_empty()).collect();
        roles
    }

    pub fn names(&self, roots: &[NodeId]) -> BTreeSet<Name> {
        names(&self.formula, roots)
    }

    pub fn is_about_inputs(&self, node: NodeId) -> bool {
        self.names(&[node]).into_iter().all(|name| self.is_input[name])
    }

    /// A formula over the inputs that implies the assumptions whatever the controller does.
    pub fn assumed_against_any_controller(&mut self) -> NodeId {
        // For each node, one over the inputs that implies it, and one that it implies.
        let mut bounds: FxHashMap<NodeId, [NodeId; 2]> = FxHashMap::default();
        for id in self.formula.reachable(&[self.assumed]) {
            let node = self.formula.node(id);
            let is_output = node.operands().next().is_none() && !self.is_about_inputs(id);
            let formula = &mut self.formula;
            let bound = |side: usize| {
                let (same, opposite) = (|id: NodeId| bounds[&id][side], |id: NodeId| bounds[&id][1 - side]);
                match node {
                    _ if is_output => formula.constant(side == 1),
                    Node::Unary(Unary::Not, operand) => formula.not(opposite(operand)),
                    Node::Binary(Binary::Implies, left, right) => {
                        formula.binary(Binary::Implies, opposite(left), same(right))
                    }
                    Node::Binary(op @ (Binary::Iff | Binary::Xor), left, right) => {
                        let [mut holds, mut fails] = [same(right), formula.not(opposite(right))];
                        if op == Binary::Xor {
                            (holds, fails) = (fails, holds);
                        }
                        let otherwise = formula.not(opposite(left));
                        let ways =
                            [(same(left), holds), (otherwise, fails)].map(|(f, g)| formula.binary(Binary::And, f, g));
                        formula.disjunction(ways)
                    }
                    _ => formula.add(node.map_operands(same)),
                }
            };
            let both = [0, 1].map(bound);
            bounds.insert(id, both);
        }
        bounds[&self.assumed][0]
    }

    /// Whether it is an atom or a comparison that the inputs so far settle.
    pub fn is_observation(&self, id: NodeId) -> bool {
        let data = &self.formula.data;
        match self.formula.node(id) {
            Node::Atom(atom) => self.is_input[atom.index()],
            Node::Comparison(comparison) => {
                data.plan(data.comparison(comparison)).extent[1] == 0 && self.is_about_inputs(id)
            }
            _ => false,
        }
    }
}
