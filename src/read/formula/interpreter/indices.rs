//! What arrays and quantifiers range over, and the elements of arrays.

use std::sync::Arc;

use super::{Failure, Fallible, Interpreter, Operand};
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::Sort;
use crate::read::formula::value::{Name, Value, parse_number};
use crate::specification::{Definition, Indices};
use crate::syntax::tree::{Domain, Node};
use crate::syntax::{Flaw, Span, mistakes};

impl<'a> Interpreter<'a> {
    /// Takes the operands of a domain from the stack.
    pub(super) fn indices(&mut self, domain: Domain, text: Span) -> Fallible<Indices> {
        let mut operands = self.pop_many(domain.operand_count());
        let found = match domain {
            Domain::Range => {
                let (last, first) = (operands.remove(1), operands.remove(0));
                let (first, last) = (self.small_number(first)?, self.small_number(last)?);
                first.zip(last).map(|(first, last)| Indices::Range { first, last })
            }
            Domain::Listed(_) => return self.listed(operands),
            Domain::Named => self.named(&operands[0].value),
        };
        found.ok_or_else(|| {
            let hint = "write one such as `1..4` or `0..N - 1`, values such as `{north, south}`, or the name of an enumeration";
            Flaw::new(text, "expected a range of whole constants", hint).into()
        })
    }

    fn small_number(&mut self, operand: Operand) -> Fallible<Option<i64>> {
        let number = self.whole_number(operand.value, operand.text)?;
        Ok(number.and_then(|number| i32::try_from(number).ok()).map(i64::from))
    }

    fn listed(&mut self, members: Vec<Operand>) -> Fallible<Indices> {
        let mut values: Vec<Arc<str>> = Vec::new();
        for Operand { value, text, .. } in members {
            let label = match value.name() {
                Some(name) => Some(name.to_owned()),
                None => self.whole_number(value, text)?.map(|number| number.to_string()),
            };
            let label = label.ok_or_else(|| Flaw::of(text, Diagnostic::new("expected the name of a value")))?;
            values.push(label.into());
        }
        self.scope.listed.extend(values.iter().cloned());
        Ok(Indices::Listed(values.into()))
    }

    /// Those of a set or an array, or the values of an enumeration.
    pub(super) fn named(&mut self, value: &Value) -> Option<Indices> {
        let Value::Name(name) = value else { return None };
        if let Some((_, Definition::Set(indices) | Definition::Array(indices))) =
            self.scope.definitions.find(&name.text, name.written)
        {
            return Some(indices.clone());
        }
        let data = &self.scope.formula.data;
        match &data.variable(data.find(&name.text)?).sort {
            Sort::Enumeration(values) => Some(Indices::Listed(values[..].into())),
            Sort::Number { .. } => None,
        }
    }

    /// What the index at this place stands for.
    pub(super) fn index_value(&mut self, indices: &Indices, place: usize) -> Value<'a> {
        match indices {
            Indices::Range { first, .. } => self.scope.literal((first + place as i64).into()),
            Indices::Listed(values) => {
                let (text, written) = (values[place].to_string(), self.cursor.written);
                let is_word = parse_number(&text).is_err();
                let is_index = is_word && (!self.scope.knows(&text) || self.is_enumerated(&text));
                Value::Name(Name { text: text.into(), is_quoted: is_word, is_index, written })
            }
        }
    }

    /// Whether it is a value of a variable or an index of an array, and not only one of a set such as `{x, y}`.
    fn is_enumerated(&self, name: &str) -> bool {
        let is_index = |(_, definition): (&str, &Definition)| matches!(definition, Definition::Array(indices) if indices.lists(name));
        self.scope.formula.data.variables().iter().any(|variable| variable.has_value(name))
            || self.scope.definitions.iter().any(is_index)
    }

    /// The name of the element that `array[index]` means.
    pub(super) fn element(&mut self, node: Node) -> Fallible<Value<'a>> {
        let (index, array) = (self.pop(), self.pop().value);
        let found = match &array {
            Value::Name(name) => self.scope.definitions.find(&name.text, name.written).zip(Some(&name.text)),
            _ => None,
        };
        let Some(((_, Definition::Array(indices)), array)) = found else { return Err(self.no_array(node).into()) };
        let indices = indices.clone();
        let flaw = |message: String| {
            Flaw::new(node.text, message, format!("`{}` has the indices {}", shorten(array), indices.describe()))
        };
        let resolved = self.scope.resolve(index.value.clone());
        if let Indices::Listed(values) = &indices {
            let mut names = [&index.value, &resolved].into_iter().filter_map(Value::name);
            if let Some(label) = names.find(|name| indices.lists(name)) {
                return Ok(Value::quoted(format!("{array}[{label}]")));
            } else if let Some(name) = resolved.name() {
                let mut flaw = flaw(format!("`{}` is no index of `{}`", shorten(name), shorten(array)));
                *flaw.diagnostic = flaw.diagnostic.suggesting(name, values.iter().map(|value| &**value));
                return Err(if self.scope.listed.contains(name) { Failure::OutOfRange(flaw) } else { flaw.into() });
            }
        }
        let Some(number) = self.whole_number(resolved, index.text)? else {
            let wanted = if matches!(indices, Indices::Listed(_)) { "one of its values" } else { "a whole constant" };
            return Err(flaw(format!("an index must be {wanted}")).into());
        };
        let is_index = match &indices {
            &Indices::Range { first, last } => (first.into()..=last.into()).contains(&number),
            Indices::Listed(_) => indices.lists(&number.to_string()),
        };
        if is_index {
            Ok(Value::quoted(format!("{array}[{number}]")))
        } else {
            Err(Failure::OutOfRange(flaw(format!("the index {number} is out of range"))))
        }
    }

    /// The error for a word with brackets that is no array and no operator.
    fn no_array(&self, node: Node) -> Flaw {
        let arrays = self.scope.definitions.iter().filter(|(_, definition)| matches!(definition, Definition::Array(_)));
        let error = mistakes::misplaced_bounds().suggesting(&self.written(node.mark), arrays.map(|(name, _)| name));
        Flaw::of(Span { start: node.mark.end, ..node.text }, error).spanning(node.text)
    }
}
