//! Errors: noting them, going on past them, and excusing those that a guard keeps from mattering.

use super::{Error, Failure, Fault, Interpreter, Operand};
use crate::diagnostic::{MOST_ERRORS, shorten};
use crate::formula::{self, Binary, NodeId, Term, Unary};
use crate::read::formula::value::Value;
use crate::syntax::Flaw;
use crate::syntax::tree::{Kind, Node};

impl<'a> Interpreter<'a> {
    #[cold]
    pub(super) fn note_failure(&mut self, failure: Failure) -> Fault {
        let fault = Fault { first_error: self.errors.len(), is_excusable: matches!(failure, Failure::OutOfRange(_)) };
        let (Failure::Wrong(flaw) | Failure::OutOfRange(flaw)) = failure else { return fault };
        // An error in a `let` is reported where the text uses one.
        self.errors.push(match self.uses.first().zip(self.uses.last()) {
            Some((outermost, innermost)) => Error {
                within: Some((shorten(&innermost.name), self.cursor.foreign.clone(), flaw.place)),
                flaw: Flaw { place: outermost.node.mark, whole: outermost.node.text, ..flaw },
            },
            None => Error { flaw, within: None },
        });
        fault
    }

    /// Those of the meaning, and not of the tree.
    pub(super) fn own_errors(&mut self) -> Vec<Flaw> {
        let mut errors = std::mem::take(&mut self.errors);
        errors.sort_by_key(|error| error.flaw.place.start);
        errors.dedup_by_key(|error| error.flaw.place.start);
        let explained = |Error { mut flaw, within }| {
            if let Some((name, source, place)) = within {
                let (line, column) = place.line_and_column(source.as_ref().map_or(self.text, |source| &source.text));
                flaw.diagnostic.message += &format!(" (in `let {name}`, at line {line}, column {column})");
            }
            flaw
        };
        errors.into_iter().take(MOST_ERRORS + 1).map(explained).collect()
    }

    /// The outcome of a node with a faulty operand. In `i < 4 -> track[i + 1]`, the guard alone settles the last instance.
    #[cold]
    pub(super) fn excuse(&mut self, node: Node, height: usize) -> Result<Operand<'a>, Fault> {
        let operands = self.operands.split_off(height);
        let faults = operands.iter().filter_map(|operand| operand.as_ref().err().copied());
        let join = |first: Fault, next: Fault| Fault { is_excusable: first.is_excusable && next.is_excusable, ..first };
        let fault = faults.reduce(join).expect("an operand is faulty");
        let value = if fault.is_excusable { self.value_despite_fault(node.kind, &operands) } else { None };
        let value = value.ok_or(fault)?;
        self.errors.truncate(fault.first_error);
        Ok(Operand::new(value, node.text))
    }

    fn value_despite_fault(&mut self, kind: Kind, operands: &[Result<Operand<'a>, Fault>]) -> Option<Value<'a>> {
        let mut truth =
            |operand: &Result<Operand<'a>, Fault>| match self.scope.resolve(operand.as_ref().ok()?.value.clone()) {
                Value::Formula(node) => self.settled(node),
                _ => None,
            };
        match (kind, operands) {
            (Kind::Infix(op), [left, right]) => {
                let holds = combine(op, truth(left), truth(right))?;
                Some(Value::Formula(self.scope.formula.constant(holds)))
            }
            (Kind::If, [condition, then, otherwise]) => {
                let taken = if truth(condition)? { then } else { otherwise };
                Some(taken.as_ref().ok()?.value.clone())
            }
            _ => None,
        }
    }

    /// The truth of a formula, if its constants and its comparisons of numbers settle it.
    fn settled(&mut self, wanted: NodeId) -> Option<bool> {
        let (formula, settled) = (&self.scope.formula, &mut self.settled);
        for node in formula.nodes_from(settled.len()) {
            settled.push(match *node {
                formula::Node::Constant(holds) => Some(holds),
                formula::Node::Unary(Unary::Not, operand) => settled[operand.index()].map(|holds| !holds),
                formula::Node::Binary(op, left, right) => combine(op, settled[left.index()], settled[right.index()]),
                formula::Node::Comparison(id) => {
                    let comparison = formula.data.comparison(id);
                    match comparison.sides.map(|side| formula.data.term(side)) {
                        [Term::Number(left), Term::Number(right)] => Some(comparison.relation.accepts(left.cmp(right))),
                        _ => None,
                    }
                }
                _ => None,
            });
        }
        settled[wanted.index()]
    }
}

/// The truth of a connective, if what is known of its operands settles it.
fn combine(op: Binary, left: Option<bool>, right: Option<bool>) -> Option<bool> {
    match (op, left, right) {
        (Binary::And, Some(false), _) | (Binary::And, _, Some(false)) => Some(false),
        (Binary::Or, Some(true), _) | (Binary::Or | Binary::Implies, _, Some(true)) => Some(true),
        (Binary::Implies, Some(false), _) => Some(true),
        (Binary::And | Binary::Or | Binary::Implies, Some(_), Some(right)) => Some(right),
        (Binary::Iff, Some(left), Some(right)) => Some(left == right),
        (Binary::Xor, Some(left), Some(right)) => Some(left != right),
        _ => None,
    }
}
