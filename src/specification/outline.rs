//! Where in the text each subformula stands. The shared graph cannot tell.

use crate::formula::{Binary, Copies, Formula, Node, NodeId};
use crate::syntax::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PhraseId(u32);

/// A formula and its text, less any brackets around it.
#[derive(Clone, Copy, Debug)]
pub struct Phrase {
    pub node: NodeId,
    pub text: Span,
    /// The phrases of the node's operands, if they are written out.
    parts: [Option<PhraseId>; 2],
}

impl Phrase {
    pub fn parts(self) -> impl DoubleEndedIterator<Item = PhraseId> {
        self.parts.into_iter().flatten()
    }
}

#[derive(Clone, Debug, Default)]
pub struct Outline(Vec<Phrase>);

impl Outline {
    /// The parts are kept only if they are the node's operands, which in a shorthand they are not.
    pub fn add(&mut self, node: NodeId, text: Span, parts: [Option<PhraseId>; 2], formula: &Formula) -> PhraseId {
        let are_operands =
            formula.node(node).operands().eq(parts.into_iter().flatten().map(|part| self.get(part).node));
        self.0.push(Phrase { node, text, parts: if are_operands { parts } else { [None; 2] } });
        PhraseId(self.0.len() as u32 - 1)
    }

    pub fn get(&self, id: PhraseId) -> Phrase {
        self.0[id.0 as usize]
    }

    pub fn phrases(&self) -> impl DoubleEndedIterator<Item = Phrase> {
        self.0.iter().copied()
    }

    /// The top-level conjuncts, from left to right.
    pub fn conjuncts(&self, whole: PhraseId, formula: &Formula) -> Vec<PhraseId> {
        let (mut conjuncts, mut pending) = (Vec::new(), vec![whole]);
        while let Some(id) = pending.pop() {
            match self.get(id) {
                Phrase { node, parts: [Some(left), Some(right)], .. }
                    if matches!(formula.node(node), Node::Binary(Binary::And, ..)) =>
                {
                    pending.extend([right, left])
                }
                _ => conjuncts.push(id),
            }
        }
        conjuncts
    }

    /// Copies `other` in, whose nodes and text have moved, and gives the new ids.
    pub fn append(&mut self, other: &Outline, copies: &Copies, shift: u32) -> impl Fn(PhraseId) -> PhraseId + use<> {
        let before = self.0.len() as u32;
        let moved = move |id: PhraseId| PhraseId(id.0 + before);
        let copy = |phrase: &Phrase| Phrase {
            node: copies.node(phrase.node),
            text: phrase.text.shifted(shift),
            parts: phrase.parts.map(|part| part.map(moved)),
        };
        self.0.extend(other.0.iter().map(copy));
        moved
    }
}
