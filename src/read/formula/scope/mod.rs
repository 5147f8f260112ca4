//! What names stand for, and the typing of what is built from them. Its errors have no place yet.

mod operations;

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fret_functions::FretScope;
use super::parser::Expansion;
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{
    BadNumber, Binary, Formula, MAX_DIGITS, NodeId, Numbering, Rational, Relation, Sort, Term, TermId, VariableId,
    parse_duration,
};
use crate::specification::{Cases, Definition, Outline};
use crate::syntax::Span;
use crate::syntax::dialect::Dialect;

const MOST_CASES: usize = 4096;

/// Part of a formula. What a name is depends on what is done with it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value<'a> {
    Formula(NodeId),
    Term(Cases),
    Name {
        text: Cow<'a, str>,
        is_quoted: bool,
    },
    /// The branches of an `if` that have yet to show whether they are atoms or values, each with its condition.
    Choice(Vec<(NodeId, Value<'static>)>),
}

impl Value<'_> {
    pub fn into_owned(self) -> Value<'static> {
        match self {
            Value::Formula(node) => Value::Formula(node),
            Value::Term(term) => Value::Term(term),
            Value::Choice(branches) => Value::Choice(branches),
            Value::Name { text, is_quoted } => Value::Name { text: text.into_owned().into(), is_quoted },
        }
    }
}

/// A number, in which `_` may stand between digits.
pub fn parse_number(text: &str) -> Result<Rational, BadNumber> {
    let is_between_digits = |(at, _): (usize, &str)| {
        text[..at].ends_with(|c: char| c.is_ascii_digit()) && text[at + 1..].starts_with(|c: char| c.is_ascii_digit())
    };
    match text.contains('_') && text.match_indices('_').all(is_between_digits) {
        true => crate::formula::parse_number(&text.replace('_', "")),
        false => crate::formula::parse_number(text),
    }
}

pub type Typed<T> = Result<T, Diagnostic>;

#[derive(Clone)]
pub struct Scope {
    pub dialect: &'static Dialect,
    pub formula: Formula,
    pub outline: Outline,
    pub definitions: FxHashMap<String, Definition>,
    /// The sort of a variable that is not declared.
    pub usual_sort: Sort,
    /// Those variables, each with the comparison that it first stood in.
    pub undeclared: Vec<(VariableId, Span)>,
    /// Those of them that nothing but `=` has shown to be numbers.
    unsure: FxHashSet<VariableId>,
    /// Each `=` between two such.
    doubts: Vec<([VariableId; 2], Span)>,
    /// An unsure variable that turned out to be an atom.
    pub misjudged: Option<String>,
    /// The operator being applied.
    pub here: Span,
    /// What FRET's functions need to know of the requirement being read.
    pub fret: FretScope,
    /// The names of the unknown functions.
    pub functions: Numbering<Arc<str>>,
    /// Whether the length of a step was given from outside, and so overrides the text's.
    pub is_step_given: bool,
    pub expansion: Expansion,
}

impl Scope {
    pub fn new(dialect: &'static Dialect, usual_sort: Sort) -> Self {
        let (formula, outline, definitions, undeclared, unsure, doubts, misjudged, here) = Default::default();
        let (fret, functions, is_step_given, expansion) = Default::default();
        Self {
            dialect,
            formula,
            outline,
            definitions,
            usual_sort,
            undeclared,
            unsure,
            doubts,
            misjudged,
            here,
            fret,
            functions,
            is_step_given,
            expansion,
        }
    }

    /// Whether it is a variable or is defined.
    #[inline]
    pub fn knows(&self, name: &str) -> bool {
        !self.definitions.is_empty() && self.definitions.contains_key(name)
            || !self.formula.data.is_empty() && self.formula.data.find(name).is_some()
    }

    pub fn declare(&mut self, name: &str, sort: Sort) -> Typed<()> {
        let is_free = self.formula.atoms.find(name).is_none() && !self.definitions.contains_key(name);
        match is_free.then(|| self.formula.data.declare(name, sort)).flatten() {
            Some(variable) => self.undeclared.retain(|&(other, _)| other != variable),
            None => return Err(taken(name)),
        }
        Ok(())
    }

    pub fn define(&mut self, name: &str, value: Value) -> Typed<()> {
        let definition = match self.resolve(value) {
            Value::Formula(node) => Definition::Formula(node),
            Value::Name { text, is_quoted } if is_quoted || !self.is_literal(&text) => {
                Definition::Name(text.into_owned())
            }
            term => Definition::Term(self.term(term)?),
        };
        self.add_definition(name, definition)
    }

    /// Whether it is written as a number, or as a duration where steps have a length.
    pub fn is_literal(&self, text: &str) -> bool {
        parse_number(text) != Err(BadNumber::Malformed) || self.formula.step.is_some() && parse_duration(text).is_some()
    }

    /// A duration as its number of steps.
    pub fn duration(&mut self, nanoseconds: &Rational, written: &str) -> Typed<Cases> {
        let written = shorten(written);
        let step = self.formula.step.ok_or_else(|| {
            Diagnostic::new(format!("`{written}` is a duration, and the length of a step is not declared"))
                .with_hint("begin with a line such as `step 10 ms;`, or pass `--step 10ms`")
        })?;
        let steps = step.steps_in(nanoseconds);
        if !steps.is_int() {
            let message = format!("`{written}` is no whole number of steps of {step}");
            return Err(Diagnostic::new(message).with_hint("round it, or declare a shorter step"));
        }
        self.formula.has_durations = true;
        Ok(self.only(Term::Number(steps), true))
    }

    pub fn add_definition(&mut self, name: &str, definition: Definition) -> Typed<()> {
        self.expansion.forget_uses();
        if self.formula.atoms.find(name).is_some() || self.formula.data.find(name).is_some() {
            return Err(taken(name));
        }
        self.definitions.insert(name.to_owned(), definition);
        Ok(())
    }

    /// A name that is defined or is a variable, as what it stands for.
    #[inline]
    pub fn resolve<'a>(&mut self, value: Value<'a>) -> Value<'a> {
        let text = match &value {
            Value::Name { text, .. } if self.knows(text) => text,
            _ => return value,
        };
        match (self.definitions.get(&text[..]).cloned(), self.formula.data.find(text)) {
            (Some(Definition::Formula(node)), _) => Value::Formula(node),
            (Some(Definition::Term(cases)), _) => Value::Term(cases),
            (Some(Definition::Name(name)), _) => match self.formula.data.find(&name) {
                Some(variable) => Value::Term(self.variable(variable)),
                None => Value::Name { text: name.into(), is_quoted: true },
            },
            (Some(Definition::Template(_) | Definition::Array(_)), _) => value,
            (None, variable) => Value::Term(self.variable(variable.expect("it is known"))),
        }
    }

    /// [`Self::resolve`] for a name that is about to become an atom or a variable, if it stays one.
    #[inline]
    fn resolve_for_use<'a>(&mut self, value: Value<'a>) -> Typed<Value<'a>> {
        match self.resolve(value) {
            Value::Name { text, .. } if self.knows(&text) => {
                let name = shorten(&text);
                Err(match self.definitions.get(&text[..]) {
                    Some(Definition::Array([first, _])) => Diagnostic::new(format!("`{name}` is an array"))
                        .with_hint(format!("give an index, as in `{name}[{first}]`")),
                    Some(Definition::Template(template)) if !template.parameters.is_empty() => {
                        Diagnostic::new(format!("`{name}` takes arguments"))
                            .with_hint(format!("write `{name}({})`", shorten(&template.parameters.join(", "))))
                    }
                    _ => Diagnostic::new(format!("a `let` uses `{name}` before its definition"))
                        .with_hint("define a name before its first use"),
                })
            }
            value => Ok(value),
        }
    }

    fn variable(&mut self, variable: VariableId) -> Cases {
        let is_integer = matches!(self.formula.data.variable(variable).sort, Sort::Number { is_integer: true, .. });
        Cases {
            undeclared: self.unsure.contains(&variable).then_some(variable),
            ..self.only(Term::Variable(variable), is_integer)
        }
    }

    pub fn only(&mut self, term: Term, is_integer: bool) -> Cases {
        Cases { cases: vec![(None, self.formula.data.add(term))], is_integer, undeclared: None }
    }

    fn describe(&self, term: &Cases) -> String {
        shorten(&self.formula.data.term_text(term.cases[0].1, 40, str::to_owned))
    }

    pub fn formula(&mut self, value: Value) -> Typed<NodeId> {
        match self.resolve_for_use(value)? {
            Value::Formula(node) => Ok(node),
            Value::Name { text, is_quoted: false } if matches!(&text[..], "0" | "1") => {
                Ok(self.formula.constant(text == "1"))
            }
            Value::Name { text, .. } => Ok(self.formula.atom(&text)),
            Value::Choice(branches) => self.by_branch(branches, Self::formula),
            Value::Term(term) if self.formula.data.function_of(term.cases[0].1).is_some() => {
                let zero = self.literal(Rational::ZERO);
                self.compare(Relation::Greater, Value::Term(term), zero)
            }
            Value::Term(term) => {
                self.misjudged = term.undeclared.map(|variable| self.formula.data.variable(variable).name.clone());
                let (text, example) = (
                    self.describe(&term),
                    self.names_of(&term).map_or("> 0".into(), |names| format!("= {}", shorten(&names[0]))),
                );
                Err(Diagnostic::new(format!("`{text}` is a value, and is used here as a formula"))
                    .with_hint(format!("compare it, as in `{text} {example}`")))
            }
        }
    }

    /// That `holds` is true of the branch that is taken.
    fn by_branch(
        &mut self,
        branches: Vec<(NodeId, Value<'static>)>,
        mut holds: impl FnMut(&mut Self, Value<'static>) -> Typed<NodeId>,
    ) -> Typed<NodeId> {
        let mut ways = Vec::new();
        for (condition, branch) in branches {
            let holds = holds(self, branch)?;
            ways.push(self.formula.binary(Binary::And, condition, holds));
        }
        Ok(self.formula.disjunction(ways))
    }

    /// The branches of a value that is not known to be a formula or a number, each under `condition`.
    pub fn branches(&mut self, condition: NodeId, value: &Value) -> Option<Vec<(NodeId, Value<'static>)>> {
        match self.resolve(value.clone()) {
            Value::Choice(branches) if branches.len() < MOST_CASES => {
                let under = |(inner, branch)| (self.formula.binary(Binary::And, condition, inner), branch);
                Some(branches.into_iter().map(under).collect())
            }
            Value::Name { text, .. } if parse_number(&text).is_ok() => None,
            Value::Term(term) if self.names_of(&term).is_none() => None,
            Value::Formula(_) | Value::Choice(_) => None,
            _ => Some(vec![(condition, value.clone().into_owned())]),
        }
    }

    /// A number or a value of an enumeration. A new name is a variable.
    pub fn term(&mut self, value: Value) -> Typed<Cases> {
        let (text, is_quoted) = match self.resolve_for_use(value)? {
            Value::Term(term) => return Ok(term),
            Value::Name { text, is_quoted } => (text, is_quoted),
            Value::Choice(branches) => return self.number_by_branch(branches),
            Value::Formula(_) => {
                return Err(Diagnostic::new("a formula is used here as a value")
                    .with_hint("write `a <-> b` for equal truth, and `0 < x & x < 5` for a chain"));
            }
        };
        match parse_number(&text) {
            Ok(number) if !is_quoted => Ok(self.only(Term::Number(number), !text.contains(['.', 'e', 'E']))),
            Err(BadNumber::TooLong) if !is_quoted => {
                Err(Diagnostic::new(format!("a number may have {MAX_DIGITS} digits, and this has more")))
            }
            _ if !is_quoted && self.dialect.is_own && parse_duration(&text).is_some() => {
                self.duration(&parse_duration(&text).expect("it was just read"), &text)
            }
            _ if !is_quoted && text.starts_with(|c: char| c.is_ascii_digit()) => {
                Err(Diagnostic::new(format!("`{}` is not a number", shorten(&text)))
                    .with_hint("write numbers as `12`, `2.5` or `1e-3`, and a product as `2 * x`"))
            }
            _ if self.formula.atoms.find(&text).is_some() => {
                Err(Diagnostic::new(format!("`{}` is used both as an atom and as a number", shorten(&text)))
                    .with_hint("give them different names, or write `<->` to say that two atoms are equal"))
            }
            _ => {
                let variable = self.formula.data.declare(&text, self.usual_sort.clone()).expect("the name is new");
                self.undeclared.push((variable, self.here));
                self.unsure.insert(variable);
                Ok(self.variable(variable))
            }
        }
    }

    pub fn number_by_branch(&mut self, branches: Vec<(NodeId, Value)>) -> Typed<Cases> {
        let mut all = Cases { cases: Vec::new(), is_integer: true, undeclared: None };
        for (condition, branch) in branches {
            let branch = self.number(branch)?;
            all.is_integer &= branch.is_integer;
            all.cases.extend(branch.cases.iter().map(|&(inner, term)| (self.both(Some(condition), inner), term)));
        }
        Ok(all)
    }

    pub fn number(&mut self, value: Value) -> Typed<Cases> {
        let term = self.term(value)?;
        if self.names_of(&term).is_some() {
            let message =
                format!("`{}` is of an enumeration, which has no order and no arithmetic", self.describe(&term));
            return Err(Diagnostic::new(message).with_hint("compare it with `=`, `!=` or `in {…}`"));
        }
        term.undeclared.iter().for_each(|variable| _ = self.unsure.remove(variable));
        Ok(Cases { undeclared: None, ..term })
    }

    pub fn literal(&mut self, number: Rational) -> Value<'static> {
        let is_integer = number.is_int();
        Value::Term(self.only(Term::Number(number), is_integer))
    }

    /// The variables that a side of a comparison reads, unless it reads one at another step.
    pub fn names_read_now(&mut self, value: &Value) -> Option<Vec<String>> {
        let mut pending: Vec<TermId> = match self.resolve(value.clone()) {
            Value::Name { text, .. } => {
                return Some(parse_number(&text).is_err().then(|| text.into_owned()).into_iter().collect());
            }
            Value::Term(term) => term.cases.iter().map(|&(_, id)| id).collect(),
            Value::Formula(_) | Value::Choice(_) => return None,
        };
        let (mut names, mut seen) = (Vec::new(), FxHashSet::default());
        while let Some(id) = pending.pop() {
            match self.formula.data.term(id) {
                Term::Shift(..) => return None,
                Term::Variable(variable) => names.push(self.formula.data.variable(*variable).name.clone()),
                term => {
                    pending.extend(term.operands().map(|(operand, _)| operand).filter(|&operand| seen.insert(operand)))
                }
            }
        }
        Some(names)
    }

    /// The number that the term is, if it has no variable.
    pub fn constant(&self, term: &Cases) -> Option<&Rational> {
        let &[(None, only)] = &term.cases[..] else { return None };
        if let Term::Number(number) = self.formula.data.term(only) { Some(number) } else { None }
    }

    /// The value of a constant that can be a bound.
    pub fn steps(&self, name: &str) -> Option<u64> {
        let Definition::Term(term) = self.definitions.get(name)? else { return None };
        self.constant(term).filter(|number| number.is_int())?.numerator().try_into().ok()
    }

    fn names_of(&self, term: &Cases) -> Option<&[Arc<str>]> {
        let Term::Variable(variable) = self.formula.data.unshifted(term.cases[0].1) else { return None };
        if let Sort::Enumeration(names) = &self.formula.data.variable(*variable).sort { Some(names) } else { None }
    }

    /// The text of a `let` with parameters may be another input's, so a doubt from there is placed at its use.
    pub fn forget_places_of_doubts(&mut self, since: usize, place: Span) {
        self.doubts.iter_mut().skip(since).for_each(|(_, span)| *span = place);
    }

    pub fn doubt_count(&self) -> usize {
        self.doubts.len()
    }

    /// An `=` between names that nothing shows to be numbers, and its error.
    pub fn doubt(&mut self) -> Option<(Diagnostic, Span)> {
        while let Some(index) =
            self.doubts.iter().position(|(pair, _)| pair.iter().any(|variable| !self.unsure.contains(variable)))
        {
            self.doubts.remove(index).0.iter().for_each(|variable| _ = self.unsure.remove(variable));
        }
        // In NuSMV's `a = b` alone it does not matter. With `a = c` beside it, b and c differ only if they are constants.
        let has_rival = |(pair, _): &&([VariableId; 2], Span)| {
            let is_rival =
                |other: &[VariableId; 2]| pair.iter().filter(|variable| other.contains(variable)).count() == 1;
            !self.dialect.is_smv || self.doubts.iter().any(|(other, _)| is_rival(other))
        };
        let (pair, span) = self.doubts.iter().find(has_rival)?;
        let [left, right] = pair.map(|variable| shorten(&self.formula.data.variable(variable).name));
        let (message, hint) = if pair[0] == pair[1] {
            (
                format!("`{left}` is not declared, so its values are unknown"),
                format!("declare it first, as in `var {left}: int;` or `var {left}: {{on, off}};`"),
            )
        } else {
            (
                format!("neither `{left}` nor `{right}` is declared, so `{right}` could be a constant or a variable"),
                format!(
                    "add `var {left}: {{{right}, …}};` for a mode, or `var {left}, {right}: real;` for two numbers"
                ),
            )
        };
        Some((Diagnostic::new(message).with_hint(hint), *span))
    }
}

fn taken(name: &str) -> Diagnostic {
    Diagnostic::new(format!("`{}` has another meaning already", shorten(name)))
        .with_hint("declare or define a name once, before its first use")
}
