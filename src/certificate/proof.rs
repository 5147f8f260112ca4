//! A certificate in the making.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

use super::parse::{BINARY, HEADER, Lemma, UNARY};
use crate::budget::{Budget, Reason};
use crate::formula::{Formula, Nnf, NnfId, Node, NodeId, Tense, written_node};

pub struct Proof {
    pub formula: Formula,
    pub nnf: Nnf,
    written: FxHashMap<NnfId, NodeId>,
    /// In order. Neighbours of one tense are a group.
    lemmas: Vec<(Tense, Lemma)>,
}

impl Proof {
    pub fn new(formula: Formula, nnf: Nnf) -> Self {
        Self { formula, nnf, written: FxHashMap::default(), lemmas: Vec::new() }
    }

    /// The node as a formula of the certificate.
    pub fn written(&mut self, root: NnfId) -> NodeId {
        write_out(&self.nnf, root, &mut self.written, &mut self.formula, |_, node| node)
    }

    /// `Tense::Future` is for a backward group.
    pub fn lemma(&mut self, tense: Tense, lemma: Lemma) {
        self.lemmas.push((tense, lemma));
    }

    pub fn implication(&mut self, tense: Tense, premise: NodeId, any: &[NodeId]) {
        if !any.contains(&premise) {
            self.lemma(tense, [(premise, false)].into_iter().chain(any.iter().map(|&node| (node, true))).collect());
        }
    }

    pub fn text(&self, budget: &Budget) -> Result<String, Reason> {
        let used: Vec<NodeId> = self.lemmas.iter().flat_map(|(_, lemma)| lemma).map(|&(node, _)| node).collect();
        let (mut text, mut numbers) = (format!("{HEADER}\n"), vec![0; self.formula.len()]);
        for (number, id) in (1..).zip(self.formula.reachable(&used)) {
            budget.check_at(number)?;
            numbers[id.index()] = number;
            let _ = match self.formula.node(id) {
                Node::Constant(value) => write!(text, "{number} {value}"),
                Node::Atom(atom) => {
                    write!(text, "{number} atom {}", serde_json::Value::from(self.formula.atoms.name(atom)))
                }
                Node::Unary(op, _) => write!(text, "{number} {}", name_of(&UNARY, op)),
                Node::Binary(op, ..) => write!(text, "{number} {}", name_of(&BINARY, op)),
                _ => unreachable!("bounds and comparisons are lowered first"),
            };
            self.formula.node(id).operands().for_each(|operand| _ = write!(text, " {}", numbers[operand.index()]));
            text.push('\n');
        }
        let mut seen = FxHashSet::default();
        for group in self.lemmas.chunk_by(|one, other| one.0 == other.0) {
            text += if group[0].0 == Tense::Future { "backward\n" } else { "forward\n" };
            for (_, lemma) in group.iter().filter(|(_, lemma)| seen.insert(lemma)) {
                budget.check_at(text.len())?;
                text += "lemma";
                lemma.iter().for_each(|&(node, holds)| {
                    _ = write!(text, " {}{}", if holds { "" } else { "-" }, numbers[node.index()])
                });
                text.push('\n');
            }
        }
        Ok(text)
    }
}

fn name_of<Op: PartialEq>(names: &[(&'static str, Op)], op: Op) -> &'static str {
    names.iter().find(|(_, known)| *known == op).expect("every operator has a name").0
}

/// Adds `root` to the formula, with `atom` around each atom. `known` keeps what has been added.
pub fn write_out(
    nnf: &Nnf,
    root: NnfId,
    known: &mut FxHashMap<NnfId, NodeId>,
    formula: &mut Formula,
    atom: impl Fn(&mut Formula, NodeId) -> NodeId,
) -> NodeId {
    let mut pending = vec![root];
    while let Some(&id) = pending.last() {
        let waiting = pending.len();
        if !known.contains_key(&id) {
            pending.extend(nnf.operands(id).iter().filter(|operand| !known.contains_key(operand)));
        }
        if pending.len() == waiting {
            if !known.contains_key(&id) {
                known.insert(id, written_node(formula, nnf, id, |operand| known[&operand], &atom));
            }
            pending.pop();
        }
    }
    known[&root]
}
