//! `var` and `let`. Each is a keyword only where it could not be an atom.

use super::{Fallible, Parser, Place, has_colon, is_name};
use crate::syntax::builder::Role;
use crate::syntax::lexer::Rule;
use crate::syntax::mistakes::TYPES;
use crate::syntax::names::NameKind;
use crate::syntax::tree::{Declared, Statement, Values, WrittenSort};
use crate::syntax::{Flaw, Span};

impl Parser<'_> {
    pub(super) fn is_variable_next(&mut self) -> Fallible<bool> {
        let Some(name) = self.lexer.peek(0).filter(is_name) else { return Ok(false) };
        if has_colon(&name) || self.ahead(1) == "," {
            Ok(true)
        } else if !self.starts_operand(name) {
            Ok(false)
        } else if self.dialect.is_own && name.suffix.is_some() {
            Ok(true)
        } else {
            self.declared.push(self.name_in(name));
            Err(Flaw::new(name.span, "this variable has no type", TYPES))
        }
    }

    pub(super) fn is_definition_next(&mut self) -> bool {
        let Some(name) = self.lexer.peek(0).filter(is_name) else { return false };
        has_colon(&name)
            || self.ahead(1) == "="
            || self.ahead(1) == "(" && self.dialect.is_own && self.starts_operand(name)
    }

    pub(super) fn definition(&mut self, keyword: Span) -> Fallible<Statement> {
        let token = self.take()?;
        let name = self.name_in(token);
        self.declared.push(name);
        if !has_colon(&token) && self.take()?.span.of(self.text) == "(" {
            return self.template(name);
        }
        self.moved(Place::BeforeOperand, keyword.to(self.previous));
        if self.dialect.is_own && self.ahead(0) == "{" {
            let values = self.listed()?;
            self.end_declaration()?;
            self.builder.names.declare(name.of(self.text), NameKind::Set);
            return Ok(Statement::Set { name, values });
        }
        let body = self.expression(Role::Either)?;
        let kind = if self.is_latest_formula() { NameKind::Formula } else { NameKind::Other };
        self.builder.names.declare(name.of(self.text), kind);
        Ok(Statement::Let { name, parameters: Vec::new(), body })
    }

    /// The rest of `let name(parameter, …) = body`.
    fn template(&mut self, name: Span) -> Fallible<Statement> {
        const HINT: &str = "write `let rises(p) = p & Y !p;`";
        if self.dialect.meaning(name.of(self.text)).is_some() {
            self.declared.clear();
            return Err(Flaw::new(name, "this word is an operator", "give the definition another name"));
        }
        let mut parameters = Vec::new();
        loop {
            let parameter = self.take()?;
            let written = parameter.span.of(self.text);
            if parameter.rule != Rule::word
                || parameter.suffix.is_some()
                || written.starts_with(|c: char| c.is_ascii_digit())
                || self.builder.names.slot(written).is_some()
            {
                return Err(Flaw::new(parameter.whole(), "expected the name of a new parameter", HINT));
            }
            self.builder.names.bind(written);
            parameters.push(parameter.span);
            match self.take()?.span.of(self.text) {
                "," => {}
                ")" if self.take()?.span.of(self.text) == "=" => break,
                _ => return Err(Flaw::new(self.previous, "expected `,`, or `)` and then `=`", HINT)),
            }
        }
        self.builder.names.declare(name.of(self.text), NameKind::Template);
        self.builder.names.defer();
        self.moved(Place::BeforeOperand, name.to(self.previous));
        Ok(Statement::Let { name, parameters, body: self.expression(Role::Either)? })
    }

    pub(super) fn variables(&mut self) -> Fallible<Statement> {
        let mut names = Vec::new();
        loop {
            let token = self.take()?;
            if !is_name(&token) {
                return Err(Flaw::new(token.span, "expected a variable's name, then `,` or `:`", TYPES));
            }
            let (name, square) = match token.suffix {
                Some((Rule::bounds, square)) if self.dialect.is_own => (token.span, Some(square)),
                _ => (self.name_in(token), None),
            };
            self.declared.push(name);
            let indices = square.map(|square| self.indices(square)).transpose()?;
            names.push(Declared { name, is_quoted: token.rule != Rule::word, indices });
            if has_colon(&token) {
                break;
            }
            match self.take()?.span.of(self.text) {
                "," => {}
                ":" if square.is_some() => break,
                _ => return Err(Flaw::new(self.previous, "expected a variable's name, then `,` or `:`", TYPES)),
            }
        }
        let sort = self.sort()?;
        self.end_declaration()?;
        for Declared { name, indices, .. } in &names {
            let is_atom = matches!(sort, WrittenSort::Bool) && indices.is_none();
            self.builder.names.declare(name.of(self.text), if is_atom { NameKind::Atom } else { NameKind::Other });
        }
        Ok(Statement::Variables { names, sort })
    }

    /// `[1..4]`, `[direction]`, `[{north, south}]` or `[north, south]`
    fn indices(&mut self, square: Span) -> Fallible<Values> {
        let inside = self.square_content(square);
        self.within(inside, |parser| {
            // After an operator `[1, 4]` is a range, so numbers are listed only in braces.
            let is_list = parser.ahead(1) == "," && !parser.ahead(0).starts_with(|c: char| c.is_ascii_digit());
            if is_list { parser.members(inside, "") } else { parser.values() }
        })
    }

    fn sort(&mut self) -> Fallible<WrittenSort> {
        let sort = match self.ahead(0) {
            "int" | "integer" => WrittenSort::Int,
            "real" => WrittenSort::Real,
            "bool" | "boolean" => WrittenSort::Bool,
            _ => return self.values().map(WrittenSort::Of),
        };
        self.take()?;
        Ok(sort)
    }

    fn end_declaration(&mut self) -> Fallible {
        self.place = Place::AfterOperand;
        match self.take()? {
            end if end.rule == Rule::separator => Ok(()),
            other => Err(Flaw::new(other.whole(), "expected `;` after the declaration", TYPES)),
        }
    }
}
