//! Writes the formulas and the definitions of a certificate of version 3. The checker trusts none of this.

use rustc_hash::FxHashMap;

use super::laws::document::Claim;
use super::laws::{HEADER, comparison_text};
use super::parse::{BINARY, UNARY};
use crate::formula::{Formula, Node, NodeId, Signed, VariableId};

pub struct Writer<'a> {
    pub formula: &'a Formula,
    formulas: FxHashMap<NodeId, usize>,
    /// How many bits and numbers have a name.
    count: usize,
    pub lines: Vec<String>,
}

pub fn quoted(name: &str) -> String {
    serde_json::Value::from(name).to_string()
}

impl<'a> Writer<'a> {
    pub fn new(formula: &'a Formula, claim: Claim) -> Self {
        Self { formula, formulas: FxHashMap::default(), count: 0, lines: vec![HEADER.into(), claim.word().into()] }
    }

    pub fn text(self) -> String {
        self.lines.join("\n") + "\n"
    }

    /// Gives the new name.
    pub fn define(&mut self, letter: char, definition: &str) -> String {
        self.count += 1;
        let name = format!("{letter}{}", self.count);
        self.lines.push(format!("{name} {definition}").trim_end().into());
        name
    }

    /// Gives its number, and defines it first if it has none.
    pub fn formula(&mut self, (root, holds): Signed) -> String {
        let formula = self.formula;
        let new = if self.formulas.contains_key(&root) { Vec::new() } else { formula.reachable(&[root]) };
        for id in new {
            if self.formulas.contains_key(&id) {
                continue;
            }
            let node = formula.node(id);
            let mut line = match node {
                Node::Constant(value) => value.to_string(),
                Node::Atom(atom) => format!("atom {}", quoted(formula.atoms.name(atom))),
                Node::Comparison(comparison) => format!("compare {}", quoted(&comparison_text(formula, comparison))),
                Node::Unary(op, _) | Node::BoundedUnary(op, ..) => spelling(&UNARY, op),
                Node::Binary(op, ..) | Node::BoundedBinary(op, ..) => spelling(&BINARY, op),
            };
            if let Some(bounds) = node.bounds().map(|bounds| formula.bounds(bounds)) {
                line += &format!("[{}..{}]", bounds.first, bounds.last.map_or(String::new(), |last| last.to_string()));
            }
            node.operands().for_each(|operand| line += &format!(" {}", self.formulas[&operand]));
            self.formulas.insert(id, self.formulas.len() + 1);
            self.lines.push(format!("{} {line}", self.formulas.len()));
        }
        format!("{}{}", if holds { "" } else { "-" }, self.formulas[&root])
    }

    /// Its name, and for an enumeration the value with this index.
    pub fn signal(&self, variable: VariableId, value: Option<usize>) -> String {
        let variable = self.formula.data.variable(variable);
        let value = value.and_then(|index| variable.names().get(index));
        quoted(&variable.name) + &value.map_or(String::new(), |value| format!(" {}", quoted(value)))
    }
}

fn spelling<Op: PartialEq>(table: &[(&str, Op)], op: Op) -> String {
    table.iter().find(|(_, other)| *other == op).expect("each operator has a spelling").0.into()
}
