//! Gives tokens their meaning in a dialect, and says what is wrong when they do not fit.

use super::bounds::Bounded;
use super::dialect::{BLACK, Dialect, Meaning};
use super::lexer::{Lexer, Rule, Token};
use super::precedence::{Pending, Stacks};
use super::words;
use crate::budget::Budget;
use crate::diagnostic::shorten;
use crate::diagnostic::{Diagnostic, ReadError};
use crate::formula::{NodeId, Unary};
use crate::read::requirements::Parsed;
use crate::specification::{Span, Stated};

/// Reads requirements. With `may_be_black`, it warns where BLACK would group them differently.
pub fn parse(text: &str, dialect: &Dialect, may_be_black: bool, budget: &Budget) -> Result<Parsed, ReadError> {
    let mut parser = Parser {
        text,
        dialect,
        stacks: Stacks::new(dialect, budget),
        place: Place::Start,
        previous: Span::default(),
        name: None,
        requirements: Vec::new(),
        bare_atoms: Vec::new(),
        bounded_steps: 0,
    };
    let mut lexer = Lexer::new(text);
    loop {
        let tokens = lexer.next_tokens()?;
        if tokens.is_empty() {
            return parser.finish(may_be_black);
        }
        tokens.iter().try_for_each(|&token| parser.token(token))?;
        budget.check()?;
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    /// Before a requirement.
    Start,
    BeforeOperand,
    AfterOperand,
}

struct Parser<'a> {
    text: &'a str,
    dialect: &'a Dialect,
    stacks: Stacks<'a>,
    place: Place,
    previous: Span,
    name: Option<Span>,
    requirements: Vec<Stated>,
    /// The first use of each atom that came without quotes.
    bare_atoms: Vec<Span>,
    bounded_steps: u64,
}

type Fallible = Result<(), ReadError>;

impl Parser<'_> {
    fn token(&mut self, Token { rule, span, suffix }: Token) -> Fallible {
        match (rule, suffix) {
            (_, Some((Rule::label, rest))) => self.label(rule, span, rest),
            (Rule::opening | Rule::closing, _) => self.brackets(span),
            (Rule::symbol, _) => self.word_part(span, None),
            (Rule::word, _) => {
                let glued = words::glued_operators(span.of(self.text), self.dialect) as u32;
                (span.start..span.start + glued)
                    .try_for_each(|at| self.word_part(Span { start: at, end: at + 1 }, None))?;
                self.word_part(Span { start: span.start + glued, end: span.end }, suffix.map(|(_, bounds)| bounds))
            }
            (Rule::braced, _) if !self.dialect.braced_atoms => {
                let hint = "group with `(` and `)`; an atom in braces needs `--syntax black`";
                Err(self.error(span, "unexpected `{`", hint))
            }
            (Rule::quoted | Rule::braced, _) => {
                let name = self.inside(span).of(self.text);
                if name.is_empty() {
                    return Err(self.error(span, "this atom has no name", "write one between the quotes"));
                }
                let atom = self.stacks.formula.atom(name);
                self.operand(atom, span)
            }
            (Rule::separator, _) => self.end_requirement(span),
            _ => Ok(()),
        }
    }

    /// The span less its first and last character.
    fn inside(&self, span: Span) -> Span {
        let mut widths = span.of(self.text).chars().map(|c| c.len_utf8() as u32);
        Span { start: span.start + widths.next().unwrap_or(0), end: span.end - widths.next_back().unwrap_or(0) }
    }

    fn label(&mut self, rule: Rule, first: Span, rest: Span) -> Fallible {
        if self.place != Place::Start {
            return Err(self.error(
                first,
                "a name can only begin a requirement",
                "end the requirement before it with `;`",
            ));
        }
        let length = first.to(rest).of(self.text).trim_end_matches([':', ' ']).len() as u32;
        self.name =
            Some(if rule == Rule::quoted { self.inside(first) } else { Span { end: first.start + length, ..first } });
        self.moved(Place::BeforeOperand, first.to(rest))
    }

    fn brackets(&mut self, run: Span) -> Fallible {
        for (start, byte) in (run.start..).zip(run.of(self.text).bytes()) {
            let span = Span { start, end: start + 1 };
            if byte == b'(' {
                self.prefix(Pending::Bracket, span)?;
            } else if byte == b')' {
                self.expect_operand_before(span)?;
                if !self.stacks.close_bracket(span.end)? {
                    return Err(self.error(span, "this `)` closes nothing", "remove it, or add the `(` that it needs"));
                }
                self.previous = span;
            }
        }
        Ok(())
    }

    fn word_part(&mut self, span: Span, bounds: Option<Span>) -> Fallible {
        let spelling = span.of(self.text);
        let node = match (self.dialect.meaning(spelling), bounds) {
            (Some(Meaning::Prefix(op)), Some(bounds)) => {
                let bounded = Bounded::read(op, bounds.of(self.text), self.dialect, &mut self.bounded_steps);
                let bounded = bounded.map_err(|error| error.at(self.text, span.start as usize))?;
                return self.prefix(Pending::Bounded(bounded), span.to(bounds));
            }
            (_, Some(bounds)) => return Err(Bounded::misplaced().at(self.text, bounds.start as usize).into()),
            (Some(Meaning::Prefix(Unary::Next)), _) => {
                return self.prefix(Pending::Prefix(self.dialect.unmarked_next), span);
            }
            (Some(Meaning::Prefix(op)), _) => return self.prefix(Pending::Prefix(op), span),
            (Some(Meaning::Infix(op)), _) => {
                self.expect_operand_before(span)?;
                self.stacks.push_infix(op, span)?;
                return self.moved(Place::BeforeOperand, span);
            }
            (Some(Meaning::Constant(value)), _) => self.stacks.formula.constant(value),
            (Some(Meaning::Last), _) => self.stacks.formula.last(),
            (None, _) => {
                let known = self.stacks.formula.atoms.len();
                let atom = self.stacks.formula.atom(spelling);
                self.bare_atoms.extend((self.stacks.formula.atoms.len() > known).then_some(span));
                atom
            }
        };
        self.operand(node, span)
    }

    fn operand(&mut self, node: NodeId, span: Span) -> Fallible {
        self.expect_no_operand_before(span)?;
        self.stacks.push_operand(node, span);
        self.moved(Place::AfterOperand, span)
    }

    fn prefix(&mut self, prefix: Pending, span: Span) -> Fallible {
        self.expect_no_operand_before(span)?;
        self.stacks.push_prefix(prefix, span.start);
        self.moved(Place::BeforeOperand, span)
    }

    fn moved(&mut self, place: Place, span: Span) -> Fallible {
        (self.place, self.previous) = (place, span);
        Ok(())
    }

    /// Checks that the formula so far is whole, and applies its operators.
    fn complete(&mut self, end: Span) -> Fallible {
        self.expect_operand_before(end)?;
        match self.stacks.reduce_to_bracket()? {
            Some(start) => {
                Err(self.error(Span { start, end: start }, "this `(` is never closed", "add the missing `)`"))
            }
            None => Ok(()),
        }
    }

    fn end_requirement(&mut self, end: Span) -> Fallible {
        if self.place != Place::Start {
            self.complete(end)?;
            let phrase = self.stacks.pop();
            self.requirements.push(Stated { node: phrase.node, name: self.name.take(), text: phrase.text });
        }
        self.moved(Place::Start, end)
    }

    fn finish(mut self, may_be_black: bool) -> Result<Parsed, ReadError> {
        let end = Span { start: self.previous.end, ..self.previous };
        if self.place != Place::Start && self.requirements.is_empty() && self.name.is_none() {
            self.complete(end)?;
            let whole = self.stacks.pop();
            self.requirements = self.stacks.conjunctions.split(whole);
        } else {
            self.end_requirement(end)?;
        }
        if self.requirements.is_empty() {
            return Err(Diagnostic::new("the input holds no formula, only comments or `;`").into());
        }
        let grouping = self.stacks.unlike_black.filter(|_| may_be_black).map(|span| {
            Diagnostic::new(format!("BLACK would group this `{}` differently", span.of(self.text)))
                .with_hint("pass `--syntax black` if the file is for BLACK, or else `--syntax default`")
                .at(self.text, span.start as usize)
        });
        let warnings = grouping.into_iter().chain(self.glued_atom_warning()).collect();
        Ok(Parsed { formula: self.stacks.formula, requirements: self.requirements, warnings })
    }

    fn glued_atom_warning(&self) -> Option<Diagnostic> {
        self.bare_atoms.iter().find_map(|span| {
            let name = span.of(self.text);
            let mut readings = words::other_readings(name, self.dialect);
            let (op, atom) = readings.find(|(_, atom)| self.stacks.formula.atoms.find(atom).is_some())?;
            let (name, atom) = (shorten(name), shorten(atom));
            let warning = Diagnostic::new(format!("`{name}` is read as one atom, though `{atom}` is an atom too"))
                .with_hint(format!("write `{op} {atom}` for the operator, or `\"{name}\"` for the atom"));
            Some(warning.at(self.text, span.start as usize))
        })
    }

    fn expect_operand_before(&self, span: Span) -> Fallible {
        if self.place == Place::AfterOperand {
            return Ok(());
        }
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
        Err(self.error(span, message, hint))
    }

    fn expect_no_operand_before(&self, span: Span) -> Fallible {
        if self.place != Place::AfterOperand {
            return Ok(());
        }
        let (previous, found) = (self.previous.of(self.text), span.of(self.text));
        let hint = if self.previous.to(span).of(self.text).contains('\n') {
            "separate requirements with `;`, or pass `--lines` to check each line alone"
        } else if previous == "activity" {
            "a Declare model needs `--syntax declare`, or a name that ends in `.decl`"
        } else if [previous, found].iter().any(|word| word.len() > 1 && BLACK.meaning(&word.to_uppercase()).is_some()) {
            "the connectives are `!`, `&`, `|`, `->` and `<->`; `--syntax black` also reads NOT, AND, OR, THEN and IFF"
        } else {
            "join the two with an operator such as `&`; a name with spaces needs double quotes"
        };
        Err(self.error(span, format!("expected an operator before `{}`", shorten(found)), hint))
    }

    fn error(&self, span: Span, message: impl Into<String>, hint: impl Into<String>) -> ReadError {
        Diagnostic::new(message).with_hint(hint).at(self.text, span.start as usize).into()
    }
}
