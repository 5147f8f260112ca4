//! Gives tokens their meaning in a dialect, and says what is wrong when they do not fit.

mod declarations;
mod expansion;
mod foreign;
mod statements;
mod symbols;
mod words;

use rustc_hash::FxHashSet;

pub use expansion::Expansion;

use super::bounds::Bounded;
use super::precedence::{Operand, Pending, Stacks};
use super::scope::{Scope, Value};
use super::surprises::Surprises;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError, shorten};
use crate::formula::Binary;
use crate::specification::{Definition, Expect, PhraseId, Stated};
use crate::syntax::Span;
use crate::syntax::dialect::{Dialect, Meaning};
use crate::syntax::lexer::{Lexer, Rule, Token};
use crate::syntax::mistakes;
use crate::syntax::surprises::Surprise;
use crate::syntax::words::unescape;

/// What a text says, beyond what it adds to the scope.
#[derive(Default)]
pub struct Said {
    pub requirements: Vec<Stated>,
    pub expects: Vec<Expect>,
    /// The names after `input`.
    pub inputs: Vec<(String, Span)>,
    pub declared_atoms: Vec<String>,
    pub surprises: Surprises,
    /// Whether it is one formula, without a name or a `;`.
    pub is_one_formula: bool,
}

/// Reads the requirements and declarations in `part` of the text.
pub fn parse(text: &str, part: Span, scope: &mut Scope, budget: &Budget) -> Result<Said, ReadError> {
    let mut parser = Parser::new(text, part, scope, budget);
    parser.read_tokens()?;
    let is_one_formula =
        parser.place != Place::Start && parser.said.requirements.is_empty() && matches!(parser.heading, Heading::None);
    parser.end_statement(Span { start: parser.previous.end, ..parser.previous })?;
    Ok(Said { surprises: parser.stacks.surprises, is_one_formula, ..parser.said })
}

/// Reads a text that is one formula or one term.
pub fn parse_value(text: &str, scope: &mut Scope, budget: &Budget) -> Result<Value<'static>, ReadError> {
    let text = text.trim_end().trim_end_matches(';');
    let mut parser = Parser::new(text, Span::new(0, text.len()), scope, budget);
    parser.read_tokens()?;
    if !parser.said.requirements.is_empty() {
        return Err(Diagnostic::new("expected one expression").into());
    }
    parser.complete(Span { start: parser.previous.end, ..parser.previous })?;
    Ok(parser.stacks.pop().value.into_owned())
}

pub fn stated(phrase: PhraseId, name: Option<Span>, scope: &Scope) -> Stated {
    let whole = scope.outline.get(phrase);
    Stated { phrase: Some(phrase), ..Stated::new(whole.node, name, whole.text) }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// Before a requirement or a declaration.
    Start,
    BeforeOperand,
    AfterOperand,
}

/// What stands before the formula being read.
#[derive(Clone, Copy)]
enum Heading {
    None,
    Name(Span),
    /// `let name =`
    Definition(Span),
}

struct Parser<'a> {
    text: &'a str,
    dialect: &'static Dialect,
    lexer: Lexer<'a>,
    stacks: Stacks<'a>,
    place: Place,
    previous: Span,
    heading: Heading,
    /// The names that this text defines. Another input's may be defined anew without remark.
    defined: FxHashSet<&'a str>,
    said: Said,
    budget: &'a Budget,
    bindings: expansion::Bindings,
    /// Whether a `forall` that is all of a statement makes a requirement of each instance.
    splits_instances: bool,
    /// Whether its text is the input's own, and not that of a template from another input.
    is_home: bool,
    /// An offset, and its line.
    counted: (u32, usize),
}

type Fallible = Result<(), ReadError>;

impl<'a> Parser<'a> {
    fn new(text: &'a str, part: Span, scope: &'a mut Scope, budget: &'a Budget) -> Self {
        let dialect = scope.dialect;
        Parser {
            text,
            dialect,
            lexer: Lexer::within(text, part, dialect.tokens),
            stacks: Stacks::new(text, scope, budget),
            place: Place::Start,
            previous: Span { end: part.start, ..part },
            heading: Heading::None,
            defined: FxHashSet::default(),
            said: Said::default(),
            budget,
            bindings: Vec::new(),
            splits_instances: true,
            is_home: true,
            counted: (0, 1),
        }
    }

    fn knows_template(&self, name: &str) -> bool {
        let definitions = &self.stacks.scope.definitions;
        !definitions.is_empty() && matches!(definitions.get(name), Some(Definition::Template(_)))
    }

    fn read_tokens(&mut self) -> Fallible {
        for count in 0.. {
            self.budget.check_at(count)?;
            let Some(token) = self.lexer.next_token()? else { break };
            self.token(token)?;
        }
        Ok(())
    }
    fn token(&mut self, token @ Token { rule, span, suffix }: Token) -> Fallible {
        if self.dialect.splits_lines && self.starts_a_line_of_its_own(token) {
            self.end_statement(span)?;
        }
        if self.dialect.is_smv && self.smv_token(token)? || self.dialect.has_west_forms && self.west_token(token)? {
            return Ok(());
        }
        match (rule, suffix) {
            (_, Some((Rule::label, rest))) => self.label(token, rest),
            (Rule::opening | Rule::closing, _) => self.brackets(span),
            (Rule::symbol, _) => self.symbol(span),
            (Rule::word, None) if self.keyword(span)? => Ok(()),
            (Rule::word, _) => self.word(span, suffix.map(|(_, bounds)| bounds)),
            (Rule::quoted | Rule::escaped | Rule::braced, _) => {
                let name = self.inside(span).of(self.text);
                if name.is_empty() {
                    return Err(self.error(span, "this atom has no name", "write one between the quotes"));
                }
                self.operand(
                    Value::Name {
                        text: if rule == Rule::quoted { name.into() } else { unescape(name).into() },
                        is_quoted: true,
                    },
                    span,
                )
            }
            (Rule::separator, _) => self.end_statement(span),
            _ => {
                self.stacks.surprises.note_comment(span, self.text);
                Ok(())
            }
        }
    }

    fn starts_a_line_of_its_own(&self, token: Token) -> bool {
        self.place == Place::AfterOperand
            && token.rule != Rule::comment
            && self.text[self.previous.end as usize..token.span.start as usize].contains('\n')
            && self.starts_operand(token)
            && self.stacks.innermost_bracket().is_none()
    }

    fn starts_operand(&self, token: Token) -> bool {
        let meaning = self.dialect.meaning(token.span.of(self.text));
        !matches!(
            (token.rule, meaning),
            (Rule::closing | Rule::separator, _) | (_, Some(Meaning::Infix(_))) | (Rule::symbol, None)
        )
    }

    /// The text of the token that follows after `skipped` others.
    fn ahead(&mut self, skipped: usize) -> &'a str {
        self.lexer.peek(skipped).map_or("", |token| token.span.of(self.text))
    }

    /// Takes the next token that is no comment. At the end of the text there is an empty one.
    fn take(&mut self) -> Result<Token, Diagnostic> {
        loop {
            match self.lexer.next_token()? {
                Some(Token { rule: Rule::comment, .. }) => {}
                token => {
                    let token = token.unwrap_or(Token {
                        rule: Rule::separator,
                        span: Span { start: self.previous.end, ..self.previous },
                        suffix: None,
                    });
                    self.previous = token.whole();
                    return Ok(token);
                }
            }
        }
    }

    /// The span less its first and last character.
    fn inside(&self, span: Span) -> Span {
        let mut widths = span.of(self.text).chars().map(|c| c.len_utf8() as u32);
        Span { start: span.start + widths.next().unwrap_or(0), end: span.end - widths.next_back().unwrap_or(0) }
    }

    /// A word or quoted text, without the quotes and any colon.
    fn name_in(&self, token: Token) -> Span {
        let length = token.whole().of(self.text).trim_end_matches([':', '=', ' ']).len() as u32;
        if token.rule == Rule::word {
            Span { end: token.span.start + length, ..token.span }
        } else {
            self.inside(token.span)
        }
    }

    fn label(&mut self, token: Token, rest: Span) -> Fallible {
        if self.place != Place::Start {
            return Err(self.error(
                token.span,
                "a name can only begin a requirement",
                "end the requirement before it with `;`",
            ));
        }
        self.heading = Heading::Name(self.name_in(token));
        if rest.of(self.text).ends_with('=') {
            self.stacks.surprises.assigned.push(self.name_in(token));
        }
        self.moved(Place::BeforeOperand, token.whole())
    }

    fn operand(&mut self, value: Value<'a>, span: Span) -> Fallible {
        self.expect_no_operand_before(span)?;
        self.stacks.push_operand(value, span);
        self.moved(Place::AfterOperand, span)
    }

    fn prefix(&mut self, prefix: Pending, span: Span) -> Fallible {
        self.expect_no_operand_before(span)?;
        self.stacks.push_prefix(prefix, span);
        self.moved(Place::BeforeOperand, span)
    }

    fn infix(&mut self, op: Binary, bounded: Option<Bounded>, span: Span, with_bounds: Span) -> Fallible {
        self.expect_operand_before(span)?;
        self.stacks.push_infix(op, bounded, span)?;
        self.moved(Place::BeforeOperand, with_bounds)
    }

    fn moved(&mut self, place: Place, span: Span) -> Fallible {
        (self.place, self.previous) = (place, span);
        Ok(())
    }

    /// Checks that what was read is whole, and applies its operators.
    fn complete(&mut self, end: Span) -> Fallible {
        self.expect_operand_before(end)?;
        match self.stacks.reduce_to_bracket()? {
            Some((bracket, span)) => {
                let [open, close] = symbols::marks(bracket);
                let fault = if [")", "}", "|", "esac"].contains(&close) {
                    "is never closed".into()
                } else {
                    format!("has no `{close}`")
                };
                Err(self.error(span, format!("this `{open}` {fault}"), format!("add the missing `{close}`")))
            }
            None => Ok(()),
        }
    }

    fn end_statement(&mut self, end: Span) -> Fallible {
        if self.place != Place::Start {
            self.complete(end)?;
            match std::mem::replace(&mut self.heading, Heading::None) {
                Heading::Definition(name) => {
                    if !self.defined.insert(name.of(self.text)) {
                        self.stacks.surprises.note(Surprise::Redefined, name);
                    }
                    match self.stacks.pop() {
                        // Whether the branches are atoms or values shows only at each use.
                        Operand { value: Value::Choice(_), text, .. } if self.dialect.is_own => {
                            self.define_template(name, Vec::new(), text)?
                        }
                        Operand { value, .. } => {
                            let defined = self.stacks.scope.define(name.of(self.text), value);
                            defined.map_err(|error| error.at(self.text, name.start as usize))?
                        }
                    }
                }
                heading => {
                    let name = if let Heading::Name(name) = heading { Some(name) } else { None };
                    self.said.requirements.push(stated(self.stacks.pop_requirement()?, name, self.stacks.scope));
                }
            }
        }
        self.moved(Place::Start, end)
    }

    fn expect_operand_before(&self, span: Span) -> Fallible {
        if self.place == Place::AfterOperand { Ok(()) } else { Err(self.missing_operand(span)) }
    }

    #[cold]
    fn missing_operand(&self, span: Span) -> ReadError {
        let (previous, found) = (shorten(self.previous.of(self.text)), span.of(self.text));
        let message = match self.place {
            Place::Start => format!("expected a formula before `{found}`"),
            _ => format!("expected a formula after `{previous}`"),
        };
        let is_word = |text: &&str| text.starts_with(char::is_alphabetic) && text.chars().all(char::is_alphabetic);
        let hint = match [found, &previous].into_iter().find(is_word) {
            Some(word) => format!("`{word}` is an operator: give it its operand, or write `\"{word}\"` for an atom"),
            None => "add the missing formula".into(),
        };
        self.error(span, message, hint)
    }

    fn expect_no_operand_before(&self, span: Span) -> Fallible {
        if self.place == Place::AfterOperand { Err(self.missing_operator(span)) } else { Ok(()) }
    }

    #[cold]
    fn missing_operator(&self, span: Span) -> ReadError {
        let (previous, found) = (self.previous.of(self.text), span.of(self.text));
        let hint =
            mistakes::missing_operator(previous, &self.text[self.previous.end as usize..span.start as usize], found);
        self.error(span, format!("expected an operator before `{}`", shorten(found)), hint)
    }

    fn error(&self, span: Span, message: impl Into<String>, hint: impl Into<String>) -> ReadError {
        Diagnostic::new(message).with_hint(hint).at(self.text, span.start as usize).into()
    }
}
