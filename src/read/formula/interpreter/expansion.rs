//! What is walked once for each use or index: a `let` with parameters, `forall`, `exists` and `count`.

use std::sync::Arc;

use super::{Cursor, Failure, Fallible, Fault, Frame, Interpreter, Operand, Use, at};
use crate::diagnostic::shorten;
use crate::formula::NodeId;
use crate::read::formula::scope::Function;
use crate::read::formula::value::{Name, Value};
use crate::specification::{Definition, Epoch, Indices, Template};
use crate::syntax::tree::{Node, Quantified, Quantifier, QuantifierIndex, Walk};
use crate::syntax::{Flaw, Span, mistakes};

/// The most characters that all expansions may add to one input. It trades large ranges against time and memory.
const MOST_GROWTH: u64 = 4_000_000;
/// What each copy adds besides its text.
const GROWTH_OF_ONE: u64 = 8;
/// How often a `let` may be within itself, as it can be where a range gets empty in the end.
const MOST_RECURSIONS: usize = 48;

impl<'a> Interpreter<'a> {
    /// Counts so many copies of so many characters against the limit.
    pub(super) fn grow(&mut self, copies: usize, characters: usize, place: Span) -> Fallible {
        if self.growth > MOST_GROWTH {
            return Err(Failure::Known);
        }
        self.scope.folds_constants = true;
        self.growth = self.growth.saturating_add((copies as u64).saturating_mul(GROWTH_OF_ONE + characters as u64));
        if self.growth > MOST_GROWTH {
            let message =
                format!("written out, the input would grow by more than the limit of {MOST_GROWTH} characters");
            return Err(Flaw::new(place, message, "use smaller ranges, or name repeated parts with `let`").into());
        }
        Ok(())
    }

    /// A function or a `let`, with its arguments.
    pub(super) fn call(&mut self, node: Node, count: usize) -> Fallible<Option<Operand<'a>>> {
        let (arguments, callee, spelled) = (self.pop_many(count), self.pop().value, self.written(node.mark));
        let named = |name: &str| Function::named(name, self.scope.dialect);
        // A parameter may stand for a function. One that is merely named `max` leaves `max(…)` what it is.
        let function = match callee {
            Value::Name(name) if self.template(&name).is_some() => return self.begin_use(node, name, arguments),
            _ => named(&spelled).or_else(|| named(callee.name()?)),
        };
        let function = function.or_else(|| self.scope.foreign_function(&spelled));
        let Some(function) = function else { return Err(self.no_function(node, &callee).into()) };
        self.place_scope(node);
        let value = self.scope.call(function, arguments.into_iter().map(|argument| argument.value).collect());
        Ok(Some(Operand::new(at(node, value)?, node.text)))
    }

    fn no_function(&self, node: Node, callee: &Value) -> Flaw {
        let spelled = self.written(node.mark);
        if callee.name() != Some(&spelled) {
            let message = format!("`{}` takes no arguments here", shorten(&spelled));
            return Flaw::new(node.mark, message, "only a `let` with parameters does").spanning(node.text);
        }
        let templates = self.scope.definitions.iter().filter(|(_, meaning)| matches!(meaning, Definition::Template(_)));
        let error = mistakes::unknown_function(&spelled, self.scope.dialect);
        Flaw::of(node.mark, error.suggesting(&spelled, templates.map(|(name, _)| name))).spanning(node.text)
    }

    fn template(&self, name: &Name) -> Option<(Epoch, &Template)> {
        match self.scope.definitions.find(&name.text, name.written)? {
            (defined, Definition::Template(template)) => Some((defined, template)),
            _ => None,
        }
    }

    /// Goes into the body of a `let`, unless its value for these arguments is known.
    pub(super) fn begin_use(
        &mut self,
        node: Node,
        name: Name<'a>,
        arguments: Vec<Operand<'a>>,
    ) -> Fallible<Option<Operand<'a>>> {
        let (defined, Template { parameters, source, body }) = self.template(&name).expect("it was just found");
        if parameters.len() != arguments.len() {
            let short = shorten(&name.text);
            let message = format!("`{short}` is given {} arguments, and takes {}", arguments.len(), parameters.len());
            let hint = format!("write `{short}({})`", shorten(&parameters.join(", ")));
            return Err(Flaw::new(node.mark, message, hint).spanning(node.text).into());
        }
        let key = (defined, arguments.iter().map(|argument| argument.value.clone()).collect());
        if let Some(known) = self.known_uses.get(&key) {
            return Ok(Some(Operand::new(known.clone(), node.text)));
        }
        let foreign = (!Arc::ptr_eq(&source.tree, self.tree)).then(|| source.clone());
        let body = *body;
        let inner = Cursor { nodes: body.nodes, foreign, written: defined, first_binding: self.bindings.len() };
        self.grow(1, body.text.range().len(), node.mark)?;
        if self.uses.len() >= self.scope.definitions.count() + MOST_RECURSIONS {
            // No other use would end either.
            self.growth = u64::MAX;
            let message = format!("`{}` is used within itself without end", shorten(&name.text));
            return Err(Flaw::new(node.mark, message, "a `let` may not use itself").into());
        }
        self.bindings.extend(key.1);
        self.uses.push(Use { node, name: name.text, defined, atoms: self.scope.formula.atoms.len() });
        let caller = self.move_to(inner);
        self.frames.push(Frame::Use { caller, arguments });
        Ok(None)
    }

    /// Each text is read in its own dialect. This gives where the walk was.
    fn move_to(&mut self, cursor: Cursor) -> Cursor {
        let left = std::mem::replace(&mut self.cursor, cursor);
        self.scope.dialect = self.tree().dialect;
        left
    }

    fn end_use(&mut self, caller: Cursor, arguments: Vec<Operand<'a>>) {
        let Use { node, defined, atoms, .. } = self.uses.pop().expect("each has its frame");
        let first_binding = self.move_to(caller).first_binding;
        let values = self.bindings.split_off(first_binding);
        let outcome = self.operands.pop().expect("a body has a value").map(|body| body.value);
        if let Ok(value) = &outcome {
            self.known_uses.insert((defined, values), value.clone());
        }
        if self.cursor.foreign.is_none() {
            // What the body made of a new name is reported where the name was written.
            let find = |span: &Span| self.scope.formula.atoms.find(span.of(self.text));
            let spans = arguments.iter().map(|argument| argument.text);
            self.said.bare_atoms.extend(spans.filter(|span| find(span).is_some_and(|atom| atom.index() >= atoms)));
        }
        self.deliver(node, outcome.map(|value| Operand::new(value, node.text)));
    }

    /// Takes the indices of a quantifier from the stack, and counts the copies of its body.
    pub(super) fn instances(&mut self, node: Node, quantified: Quantified) -> Fallible<Indices> {
        let indices = self.indices(quantified.indices.domain, quantified.indices.text)?;
        let (count, length) = (indices.count(), quantified.body.text.range().len());
        // A count has a case for each number, and each index adds to every case.
        let cases =
            if quantified.quantifier == Quantifier::Count { count.saturating_mul(GROWTH_OF_ONE as usize) } else { 0 };
        self.grow(count.saturating_sub(1), length.saturating_add(cases), node.mark)?;
        Ok(indices)
    }

    pub(super) fn quantifier(&mut self, node: Node, index: QuantifierIndex) -> Fallible<Option<Operand<'a>>> {
        let quantified = self.tree().quantified(index);
        let indices = self.instances(node, quantified)?;
        self.next_instance(node, self.cursor.nodes, quantified, indices, Vec::new());
        Ok(None)
    }

    /// `parts` has the instances so far, and `rest` is what follows the quantifier.
    fn next_instance(&mut self, node: Node, rest: Walk, quantified: Quantified, indices: Indices, parts: Vec<NodeId>) {
        if parts.len() < indices.count() {
            let index = self.index_value(&indices, parts.len());
            self.bindings.push(index);
            self.cursor.nodes = quantified.body.nodes;
            self.frames.push(Frame::Instances { node, rest, quantified, indices, parts });
            return;
        }
        let value = match quantified.quantifier {
            Quantifier::Forall => Value::Formula(self.scope.formula.conjunction(parts)),
            Quantifier::Exists => Value::Formula(self.scope.formula.disjunction(parts)),
            Quantifier::Count => self.scope.count(&parts),
        };
        self.end_instances(node, rest, Ok(Operand::new(value, node.text)));
    }

    fn end_instances(&mut self, node: Node, rest: Walk, outcome: Result<Operand<'a>, Fault>) {
        self.cursor.nodes = rest;
        self.deliver(node, outcome);
    }

    /// Goes on after the body of a `let` or of a quantifier.
    pub(super) fn resume(&mut self, frame: Frame<'a>) {
        match frame {
            Frame::Use { caller, arguments } => self.end_use(caller, arguments),
            Frame::Instances { node, rest, quantified, indices, mut parts } => {
                self.bindings.pop();
                match self.operands.pop().expect("a body has a value") {
                    Ok(Operand { value: Value::Formula(part), .. }) => {
                        parts.push(part);
                        self.next_instance(node, rest, quantified, indices, parts);
                    }
                    Ok(_) => unreachable!("the parser marks a body as a formula"),
                    // The other instances would mostly repeat its error.
                    Err(fault) => self.end_instances(node, rest, Err(fault)),
                }
            }
        }
    }
}
