//! The parts of a conflict's requirements that do not matter to it.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::check::{Options, ask};
use crate::formula::{Binary, Formula, Node, NodeId, Unary};
use crate::specification::{PhraseId, Specification};

/// A part stays if the question about it takes more work than this, or if this many have been asked.
const QUANTA_PER_PART: u64 = 300;
const MOST_QUESTIONS: usize = 400;
const MOST_PHRASES: usize = 10_000;

/// For each requirement, the ranges of its text that can all be made to hold trivially, and still no trace exists.
pub fn elided(spec: &Specification, core: &[usize], options: &Options, budget: &Budget) -> Vec<Vec<Range<usize>>> {
    let nodes: Vec<NodeId> = core.iter().map(|&index| spec.stated[index].node).chain([spec.assumptions]).collect();
    let (mut formula, copies) = spec.formula.extract(&nodes);
    let mut roots: Vec<NodeId> = nodes.iter().map(|node| copies[node]).collect();
    let mut questions = 0;
    let elide = |(member, &index): (usize, &usize)| {
        let (stated, mut ranges) = (&spec.stated[index], Vec::new());
        let Some(whole) = stated.phrase else { return ranges };
        let mut weakening = Weakening { spec, copies: &copies, whole, replaced: FxHashMap::default() };
        let mut pending = weakening.signed_parts(whole, true);
        while let Some((part, is_positive)) = pending.pop().filter(|_| questions < MOST_QUESTIONS) {
            let phrase = spec.outline.get(part);
            if matches!(spec.formula.node(phrase.node), Node::Constant(_)) {
                continue;
            }
            questions += 1;
            weakening.replaced.insert(part, is_positive);
            let Some(weaker) = weakening.node(&mut formula) else { break };
            let kept = std::mem::replace(&mut roots[member], weaker);
            if matches!(ask(&formula, &roots, QUANTA_PER_PART, options, budget), Ok(None)) {
                ranges.push(
                    (phrase.text.start - stated.text.start) as usize..(phrase.text.end - stated.text.start) as usize,
                );
            } else {
                roots[member] = kept;
                weakening.replaced.remove(&part);
                pending.extend(weakening.signed_parts(part, is_positive));
            }
        }
        ranges
    };
    core.iter().enumerate().map(elide).collect()
}

/// A requirement with some of its phrases as constants.
struct Weakening<'a> {
    spec: &'a Specification,
    copies: &'a FxHashMap<NodeId, NodeId>,
    whole: PhraseId,
    replaced: FxHashMap<PhraseId, bool>,
}

impl Weakening<'_> {
    /// The parts from right to left, each with the value that weakens the whole. Those of `<->` have none.
    fn signed_parts(&self, id: PhraseId, is_positive: bool) -> Vec<(PhraseId, bool)> {
        let phrase = self.spec.outline.get(id);
        let signs = match self.spec.formula.node(phrase.node) {
            Node::Binary(Binary::Iff | Binary::Xor, ..) => return Vec::new(),
            Node::Unary(Unary::Not, _) => [!is_positive; 2],
            Node::Binary(Binary::Implies, ..) => [is_positive, !is_positive],
            _ => [is_positive; 2],
        };
        phrase.parts().rev().zip(signs).collect()
    }

    /// `None` if the requirement is too long to be worth it.
    fn node(&self, formula: &mut Formula) -> Option<NodeId> {
        let mut order = vec![self.whole];
        for next in 0..MOST_PHRASES {
            let Some(&id) = order.get(next) else { break };
            order.extend(self.spec.outline.get(id).parts());
        }
        let mut nodes: FxHashMap<PhraseId, NodeId> = FxHashMap::default();
        for &id in order.get(..).filter(|order| order.len() <= MOST_PHRASES)?.iter().rev() {
            let phrase = self.spec.outline.get(id);
            let (own, parts) = (self.copies[&phrase.node], phrase.parts().map(|part| nodes[&part]).collect::<Vec<_>>());
            let node = match (self.replaced.get(&id), formula.node(own), &parts[..]) {
                (Some(&value), ..) => formula.constant(value),
                (_, Node::Binary(op, ..), &[f, g]) => formula.binary(op, f, g),
                (_, Node::BoundedBinary(op, bounds, ..), &[f, g]) => formula.add(Node::BoundedBinary(op, bounds, f, g)),
                (_, node, &[only]) => formula.add(node.map_operands(|_| only)),
                _ => own,
            };
            nodes.insert(id, node);
        }
        Some(nodes[&self.whole])
    }
}
