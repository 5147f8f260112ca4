//! Which atoms a trace relies on to satisfy a formula. Only their comparisons need values.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Lowered;
use crate::budget::{Budget, Reason};
use crate::formula::{AtomId, Binary, Formula, Node, NodeId, Tense, Unary, from_nnf, to_nnf};
use crate::trace::{Intervals, Runs, Time, offsets, truth};

/// For an atom and a truth value, the steps.
pub type Relied = BTreeMap<(AtomId, bool), Intervals>;

/// The formula in NNF, where making an operand true never makes its parent false.
pub struct Justifier {
    formula: Formula,
    nodes: Vec<NodeId>,
    /// By node, whether it has an atom that stands for arithmetic.
    has_threshold: Vec<bool>,
    root: NodeId,
}

impl Justifier {
    pub fn new(lowered: &Lowered, roots: &[NodeId], budget: &Budget) -> Result<Self, Reason> {
        let roots = [roots, &lowered.congruences].concat();
        let (mut formula, (nnf, root)) = (Formula::default(), to_nnf(&lowered.formula, &roots, budget)?);
        formula.atoms = lowered.formula.atoms.clone();
        let root = from_nnf(&mut formula, &nnf, &[root])[root];
        let mut has_threshold = vec![false; formula.len()];
        for (id, node) in formula.iter() {
            let is_threshold = matches!(node, Node::Atom(atom) if lowered.theory.thresholds.contains_key(&atom));
            has_threshold[id.index()] = is_threshold || node.operands().any(|operand| has_threshold[operand.index()]);
        }
        Ok(Self { nodes: formula.iter().map(|(id, _)| id).collect(), formula, has_threshold, root })
    }

    /// The atoms with the values that the formula could rely on.
    pub fn literals(&self) -> Vec<(AtomId, bool)> {
        let operands = self
            .formula
            .iter()
            .filter(|(_, node)| !matches!(node, Node::Unary(Unary::Not, _)))
            .flat_map(|(_, node)| node.operands());
        let mut literals: Vec<_> = operands
            .chain([self.root])
            .filter(|id| self.has_threshold[id.index()])
            .filter_map(|id| self.literal(id))
            .collect();
        literals.sort_unstable();
        literals.dedup();
        literals
    }

    fn literal(&self, id: NodeId) -> Option<(AtomId, bool)> {
        match self.formula.node(id) {
            Node::Atom(atom) => Some((atom, true)),
            Node::Unary(Unary::Not, operand) => Some((self.literal(operand)?.0, false)),
            _ => None,
        }
    }

    pub fn relied(&self, runs: &Runs, budget: &Budget) -> Result<Relied, Reason> {
        let whole = 0..runs.length() as Time;
        let holds = truth(&self.formula, &self.nodes, runs, whole.clone(), budget)?;
        let (mut needed, mut relied) = (vec![Intervals::default(); self.nodes.len()], Relied::new());
        needed[self.root.index()] = Intervals::of(0..1);
        for (id, node) in self.formula.iter().rev().filter(|(id, _)| self.has_threshold[id.index()]) {
            budget.check_at(id.index())?;
            let own = std::mem::take(&mut needed[id.index()]);
            let mut need = |operand: NodeId, steps: &Intervals| {
                let steps = steps.combine(&holds[operand.index()], &whole, |wanted, holds| wanted && holds);
                needed[operand.index()] = needed[operand.index()].combine(&steps, &whole, |before, now| before || now);
            };
            match (self.literal(id), node) {
                _ if own.len() == 0 => {}
                (Some(literal), _) => drop(relied.insert(literal, own)),
                (_, Node::Binary(Binary::Or, f, g)) => {
                    let [first, second] = if self.has_threshold[g.index()] { [f, g] } else { [g, f] };
                    need(first, &own);
                    need(second, &own.combine(&holds[first.index()], &whole, |wanted, is_met| wanted && !is_met));
                }
                _ => {
                    let ending = ending(node).map(|ending| &holds[ending.index()]);
                    let read: Intervals = own.iter().map(|steps| self.steps_read(node, steps, ending)).collect();
                    node.operands().for_each(|operand| need(operand, &read));
                }
            }
        }
        Ok(relied)
    }

    /// The steps that the node looks at from these, up to the first at which `ending` holds.
    fn steps_read(&self, node: Node, steps: Range<Time>, ending: Option<&Intervals>) -> Range<Time> {
        let (first, last) = offsets(&self.formula, node);
        let read = steps.start.saturating_add(first)..steps.end.saturating_add(last);
        match node.tense() {
            Some(Tense::Past) => {
                ending
                    .and_then(|ending| ending.last_until(steps.start + last))
                    .map_or(read.start, |end| end.max(read.start))..read.end
            }
            _ => {
                read.start
                    ..ending
                        .and_then(|ending| ending.first_from(steps.end - 1 + first))
                        .map_or(read.end, |end| read.end.min(end + 1))
            }
        }
    }
}

/// The operand after which the operator looks no further.
fn ending(node: Node) -> Option<NodeId> {
    match node {
        Node::Unary(Unary::Eventually | Unary::Once, goal)
        | Node::BoundedUnary(Unary::Eventually | Unary::Once, _, goal)
        | Node::Binary(Binary::Until | Binary::Since, _, goal) => Some(goal),
        Node::Binary(Binary::Release | Binary::Trigger, release, _) => Some(release),
        _ => None,
    }
}
