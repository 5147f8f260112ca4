//! `let`, `var` and `step`.

use super::{Fallible, Interpreter, Operand};
use crate::budget::Reason;
use crate::diagnostic::shorten;
use crate::formula::{Rational, Sort, StepLength, parse_duration};
use crate::read::formula::scope::Typed;
use crate::read::formula::value::{Value, parse_number};
use crate::specification::{Definition, Indices, Template};
use crate::syntax::mistakes::TYPES;
use crate::syntax::surprises::Surprise;
use crate::syntax::tree::{Declared, Domain, Expression, Values, WrittenSort};
use crate::syntax::{Flaw, Span};

/// What a `var` declares.
enum Type {
    Atom,
    Variable(Sort),
}

fn has_another_meaning(name: Span) -> Flaw {
    Flaw::new(name, "this name has another meaning already", "declare a name once")
}

fn empty_range(place: Span) -> Flaw {
    Flaw::new(place, "this range is empty", "put the lower bound first")
}

impl Interpreter<'_> {
    pub(super) fn definition(&mut self, name: Span, parameters: &[Span], body: Expression) -> Result<(), Reason> {
        let value = if parameters.is_empty() { self.evaluate(body, self.now())?.map(|body| body.value) } else { None };
        let definition = match value {
            None if parameters.is_empty() => Ok(Definition::Faulty),
            // Whether the branches of an `if` are atoms or values shows only at each use.
            Some(value) if !matches!(value, Value::Choice(_)) || !self.scope.dialect.is_own => {
                self.scope.definition_of(value)
            }
            _ => {
                let parameters = parameters.iter().map(|parameter| parameter.of(self.text).to_owned()).collect();
                Ok(Definition::Template(Template { parameters, source: self.source(), body }))
            }
        };
        self.define(name, definition);
        Ok(())
    }

    pub(super) fn set(&mut self, name: Span, values: Values) -> Result<(), Reason> {
        let indices = self.with_values(values.operands, |this| this.indices(values.domain, values.text))?;
        self.define(name, Ok(indices.map_or(Definition::Faulty, Definition::Set)));
        Ok(())
    }

    fn define(&mut self, name: Span, definition: Typed<Definition>) {
        if !self.defined.insert(name.of(self.text)) {
            self.note(Surprise::Redefined, name);
        }
        // A name that meant nothing in a body may have this meaning from now on.
        self.known_uses.clear();
        if let Err(error) = definition.and_then(|definition| self.scope.add_definition(name.of(self.text), definition))
        {
            self.note_failure(Flaw::of(name, error).into());
            self.scope.definitions.add(name.of(self.text), Definition::Faulty);
        }
    }

    pub(super) fn step_length(&mut self, keyword: Span, length: StepLength) {
        let known = *self.scope.formula.step.get_or_insert(length);
        if known != length && !self.scope.is_step_given {
            let hint = "declare it once, or override it with `--step`";
            self.note_failure(Flaw::new(keyword, format!("a step lasts {known} already"), hint).into());
        }
    }

    pub(super) fn variables(&mut self, names: &[Declared], sort: WrittenSort) -> Result<(), Reason> {
        let declared = match sort {
            WrittenSort::Bool => Some(Type::Atom),
            WrittenSort::Int => Some(Type::Variable(Sort::INTEGER)),
            WrittenSort::Real => Some(Type::Variable(Sort::REAL)),
            WrittenSort::Of(values) => {
                let name = names.last().map_or(values.text, |last| last.name);
                self.with_values(values.operands, |this| this.sort(name, values))?.map(Type::Variable)
            }
        };
        for variable @ &Declared { name, indices, .. } in names {
            let elements = match indices {
                Some(indices) => self.with_values(indices.operands, |this| this.array(name, indices))?,
                None => Some(vec![name.of(self.text).to_owned()]),
            };
            let declaration = elements.zip(declared.as_ref()).map(|(elements, declared)| {
                elements.into_iter().try_for_each(|element| self.declare(element, variable, declared))
            });
            if declaration.and_then(|declaration| self.noting(declaration)).is_none() {
                self.scope.definitions.add(name.of(self.text), Definition::Faulty);
            }
        }
        Ok(())
    }

    fn declare(&mut self, name: String, variable: &Declared, declared: &Type) -> Fallible {
        let span = variable.name;
        // `convert` writes a Declare model's attribute `9x` in quotes.
        let is_like_number = !variable.is_quoted || parse_number(&name).is_ok() || parse_duration(&name).is_some();
        if name.is_empty() || name.starts_with(|c: char| c.is_ascii_digit()) && is_like_number {
            return Err(Flaw::new(span, "a variable's name must start with a letter", TYPES).into());
        }
        match declared {
            Type::Variable(sort) => self.scope.declare(&name, sort.clone()).map_err(|error| Flaw::of(span, error))?,
            Type::Atom if self.scope.knows(&name) => return Err(has_another_meaning(span).into()),
            Type::Atom => {
                self.scope.formula.atoms.intern(&name);
                self.said.declared_atoms.push(name);
            }
        }
        Ok(())
    }

    /// Declares an array, and gives the names of its elements. Two inputs may both declare it.
    fn array(&mut self, name: Span, values: Values) -> Fallible<Vec<String>> {
        let (array, indices) = (name.of(self.text), self.indices(values.domain, values.text)?);
        if indices.count() == 0 {
            return Err(empty_range(values.text).into());
        }
        self.grow(indices.count(), array.len(), name)?;
        match self.scope.definitions.get(array) {
            Some(Definition::Array(known)) if known.has_same_values(&indices) => {}
            Some(Definition::Array(known)) => {
                let message = format!("`{}` has the indices {} already", shorten(array), known.describe());
                return Err(Flaw::new(name, message, "declare it with the same indices, or only once").into());
            }
            _ if self.scope.knows(array) || self.scope.dialect.meaning(array).is_some() => {
                return Err(has_another_meaning(name).into());
            }
            _ => {
                self.known_uses.clear();
                let added = self.scope.add_definition(array, Definition::Array(indices.clone()));
                added.map_err(|error| Flaw::of(name, error))?;
            }
        }
        Ok(indices.elements(array).collect())
    }

    fn sort(&mut self, name: Span, values: Values) -> Fallible<Sort> {
        let no_type = || Flaw::new(values.text, "expected a type", TYPES);
        let indices = match values.domain {
            Domain::Range => {
                let (greatest, least) = (self.pop(), self.pop());
                let ends = self.range_end(least).zip(self.range_end(greatest));
                let ((least, is_whole), (greatest, is_whole_too)) = ends.ok_or_else(no_type)?;
                if least > greatest {
                    return Err(empty_range(name).spanning(values.text).into());
                }
                return Ok(Sort::Number { is_integer: is_whole && is_whole_too, range: Some([least, greatest]) });
            }
            Domain::Listed(_) => Some(self.indices(values.domain, values.text)?),
            Domain::Named => {
                let [name] = self.pop_values();
                self.named(&name)
            }
        };
        match indices {
            Some(Indices::Listed(values)) => Ok(Sort::Enumeration(values.to_vec())),
            _ => Err(no_type().into()),
        }
    }

    /// A constant, and whether it is written as an integer.
    fn range_end(&mut self, end: Operand) -> Option<(Rational, bool)> {
        let term = self.scope.number(end.value).ok()?;
        Some((self.scope.constant(&term)?.clone(), term.is_integer))
    }
}
