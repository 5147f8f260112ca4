//! What names stand for, and the typing of what is built from them. Its errors have no place yet.

mod doubts;
mod foreign;
mod fret_functions;
mod functions;
mod operations;
mod rtamt;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use foreign::FretScope;
pub use foreign::Sampling;
pub use functions::Function;

use super::value::{Name, Value, parse_number};
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{
    BadNumber, Binary, Formula, MAX_DIGITS, NodeId, Numbering, Rational, Relation, Sort, Term, TermId, VariableId,
    parse_duration,
};
use crate::specification::{Cases, Definition, Definitions, Outline, PhraseId, Specification, Stated};
use crate::syntax::dialect::Dialect;
use crate::syntax::{NameKind, Span, mistakes};

const MOST_CASES: usize = 4096;

pub type Typed<T> = Result<T, Diagnostic>;

#[derive(Clone)]
pub struct Scope {
    pub dialect: &'static Dialect,
    pub formula: Formula,
    pub outline: Outline,
    pub definitions: Definitions,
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
    /// Whether the text's `step` has an error, which each duration need not repeat.
    pub has_faulty_step: bool,
    pub sampling: Sampling,
    /// The values of all enumerations and sets.
    pub listed: FxHashSet<Arc<str>>,
    /// Whether a name at hand may have come through a parameter or an index.
    pub is_expanding: bool,
    /// Whether comparisons of numbers are settled at once. That starts with the first expansion.
    pub folds_constants: bool,
    /// The disjunctions that an `if` was written out to: each condition, with what holds under it.
    pub case_splits: FxHashMap<NodeId, Vec<(NodeId, NodeId)>>,
    /// The inputs of the specification that this is read beside.
    pub known_inputs: Vec<String>,
}

impl Scope {
    pub fn new(dialect: &'static Dialect, usual_sort: Sort) -> Self {
        Self {
            dialect,
            formula: Formula::default(),
            outline: Outline::default(),
            definitions: Definitions::default(),
            usual_sort,
            undeclared: Vec::new(),
            unsure: FxHashSet::default(),
            doubts: Vec::new(),
            misjudged: None,
            here: Span::default(),
            fret: FretScope::default(),
            functions: Numbering::default(),
            is_step_given: false,
            has_faulty_step: false,
            sampling: Sampling::of(1),
            listed: FxHashSet::default(),
            is_expanding: false,
            folds_constants: false,
            case_splits: FxHashMap::default(),
            known_inputs: Vec::new(),
        }
    }

    /// Takes over the atoms, variables and definitions of another input.
    pub fn beside(mut self, other: &Specification) -> Self {
        (self.formula, self.definitions) = (other.formula.clone(), other.definitions.clone());
        self.known_inputs.clone_from(&other.inputs);
        self.listed.extend(self.formula.data.variables().iter().flat_map(|variable| variable.names()).cloned());
        for (_, definition) in self.definitions.iter() {
            if let Definition::Array(indices) | Definition::Set(indices) = definition {
                self.listed.extend(indices.listed().iter().cloned());
            }
        }
        self
    }

    /// Whether it is a variable or is defined.
    #[inline]
    pub fn knows(&self, name: &str) -> bool {
        self.definitions.get(name).is_some() || !self.formula.data.is_empty() && self.formula.data.find(name).is_some()
    }

    /// What the parser of another text must know of a name.
    pub fn kind_of(&self, name: &str) -> Option<NameKind> {
        match self.definitions.get(name) {
            Some(Definition::Formula(_)) => Some(NameKind::Formula),
            Some(Definition::Template(_)) => Some(NameKind::Template),
            Some(Definition::Set(_)) => Some(NameKind::Set),
            _ if self.knows(name) => Some(NameKind::Other),
            _ if self.listed.contains(name) => Some(NameKind::Listed),
            _ => self.formula.atoms.find(name).map(|_| NameKind::Atom),
        }
    }

    /// A phrase as a requirement.
    pub fn stated(&self, phrase: PhraseId, name: Option<Span>) -> Stated {
        let whole = self.outline.get(phrase);
        Stated { phrase: Some(phrase), ..Stated::new(whole.node, name, whole.text) }
    }

    pub fn declare(&mut self, name: &str, sort: Sort) -> Typed<()> {
        if self.formula.atoms.find(name).is_some() || self.definitions.get(name).is_some() {
            return Err(taken(name));
        }
        let variable = self.formula.data.declare(name, sort).ok_or_else(|| taken(name))?;
        self.undeclared.retain(|&(other, _)| other != variable);
        Ok(())
    }

    pub fn define(&mut self, name: &str, value: Value) -> Typed<()> {
        let definition = self.definition_of(value)?;
        self.add_definition(name, definition)
    }

    pub fn definition_of(&mut self, value: Value) -> Typed<Definition> {
        Ok(match self.resolve(value) {
            Value::Formula(node) => Definition::Formula(node),
            Value::Name(name) if name.is_quoted || !self.is_literal(&name.text) => {
                Definition::Name(name.text.into_owned())
            }
            term => Definition::Term(self.term(term)?),
        })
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
        if self.formula.atoms.find(name).is_some() || self.formula.data.find(name).is_some() {
            return Err(taken(name));
        }
        self.definitions.add(name, definition);
        Ok(())
    }

    /// A name that is defined or is a variable, as what it stands for.
    #[inline]
    pub fn resolve<'a>(&mut self, value: Value<'a>) -> Value<'a> {
        let name = match &value {
            Value::Name(name) if self.knows(&name.text) => name,
            _ => return value,
        };
        match self.definitions.find(&name.text, name.written) {
            Some((_, Definition::Formula(node))) => Value::Formula(*node),
            Some((_, Definition::Term(cases))) => Value::Term(cases.clone()),
            Some((_, Definition::Name(other))) => match self.formula.data.find(other) {
                Some(variable) => Value::Term(self.variable(variable)),
                None => Value::quoted(other.clone()),
            },
            Some(_) => value,
            None => Value::Term(self.variable(self.formula.data.find(&name.text).expect("it is known"))),
        }
    }

    /// [`Self::resolve`] for a name that is about to become an atom or a variable, if it stays one.
    #[inline]
    fn resolve_for_use<'a>(&mut self, value: Value<'a>) -> Typed<Value<'a>> {
        match self.resolve(value) {
            Value::Name(name) if self.knows(&name.text) => Err(self.unusable(&name)),
            value => Ok(value),
        }
    }

    /// The error for a defined name that is neither a formula nor a term.
    fn unusable(&self, name: &Name) -> Diagnostic {
        let short = shorten(&name.text);
        let (message, hint) = match self.definitions.find(&name.text, name.written) {
            Some((_, Definition::Array(indices))) => {
                (format!("`{short}` is an array"), format!("give an index, as in `{short}[{}]`", indices.label(0)))
            }
            Some((_, Definition::Set(_))) => {
                (format!("`{short}` is a set"), format!("write `x in {short}` or `forall v in {short}: …`"))
            }
            Some((_, Definition::Template(template))) if !template.parameters.is_empty() => {
                let parameters = shorten(&template.parameters.join(", "));
                (format!("`{short}` takes arguments"), format!("write `{short}({parameters})`"))
            }
            _ => (format!("a `let` uses `{short}` before its definition"), "define a name before its first use".into()),
        };
        Diagnostic::new(message).with_hint(hint)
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
            Value::Name(Name { text, is_quoted: false, .. }) if matches!(&text[..], "0" | "1") => {
                Ok(self.formula.constant(text == "1"))
            }
            Value::Name(Name { text, .. }) => Ok(self.formula.atom(&text)),
            Value::Choice(branches) => self.by_branch(branches, Self::formula),
            Value::Term(term) if self.formula.data.function_of(term.cases[0].1).is_some() => {
                let zero = self.literal(Rational::ZERO);
                self.compare(Relation::Greater, Value::Term(term), zero)
            }
            Value::Term(term) => {
                if let (None, Some(variable)) = (&self.misjudged, term.undeclared) {
                    self.misjudged = Some(self.formula.data.variable(variable).name.clone());
                }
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
        let mut cases = Vec::new();
        for (condition, branch) in branches {
            cases.push((condition, holds(self, branch)?));
        }
        Ok(self.by_cases(cases))
    }

    /// That the formula of the one condition that holds is true.
    fn by_cases(&mut self, cases: Vec<(NodeId, NodeId)>) -> NodeId {
        let way = |&(condition, holds): &(NodeId, NodeId)| self.formula.binary(Binary::And, condition, holds);
        let ways: Vec<NodeId> = cases.iter().map(way).collect();
        let whole = self.formula.disjunction(ways);
        self.case_splits.insert(whole, cases);
        whole
    }

    /// The branches of a value that is not known to be a formula or a number, each under `condition`.
    pub fn branches(&mut self, condition: NodeId, value: &Value) -> Option<Vec<(NodeId, Value<'static>)>> {
        match self.resolve(value.clone()) {
            Value::Choice(branches) if branches.len() < MOST_CASES => {
                let under = |(inner, branch)| (self.formula.binary(Binary::And, condition, inner), branch);
                Some(branches.into_iter().map(under).collect())
            }
            Value::Name(Name { text, .. }) if parse_number(&text).is_ok() => None,
            Value::Term(term) if self.names_of(&term).is_none() => None,
            Value::Formula(_) | Value::Choice(_) => None,
            _ => Some(vec![(condition, value.clone().into_owned())]),
        }
    }

    /// A number or a value of an enumeration. A new name is a variable.
    pub fn term(&mut self, value: Value) -> Typed<Cases> {
        let (text, is_quoted) = match self.resolve_for_use(value)? {
            Value::Term(term) => return Ok(term),
            Value::Name(Name { text, is_quoted, .. }) => (text, is_quoted),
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
                let usual = "write numbers as `12`, `2.5` or `1e-3`, and a product as `2 * x`".to_owned();
                let unit = if self.formula.step.is_some() { mistakes::unknown_unit(&text) } else { None };
                Err(Diagnostic::new(format!("`{}` is not a number", shorten(&text))).with_hint(unit.unwrap_or(usual)))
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
        self.make_sure(term.undeclared);
        Ok(Cases { undeclared: None, ..term })
    }

    pub fn literal(&mut self, number: Rational) -> Value<'static> {
        let is_integer = number.is_int();
        Value::Term(self.only(Term::Number(number), is_integer))
    }

    /// The variables that a side of a comparison reads, unless it reads one at another step.
    pub fn names_read_now(&mut self, value: &Value) -> Option<Vec<String>> {
        let mut pending: Vec<TermId> = match self.resolve(value.clone()) {
            Value::Name(Name { text, .. }) => {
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

    fn names_of(&self, term: &Cases) -> Option<&[Arc<str>]> {
        let Term::Variable(variable) = self.formula.data.unshifted(term.cases[0].1) else { return None };
        if let Sort::Enumeration(names) = &self.formula.data.variable(*variable).sort { Some(names) } else { None }
    }
}

fn taken(name: &str) -> Diagnostic {
    Diagnostic::new(format!("`{}` has another meaning already", shorten(name)))
        .with_hint("declare or define a name once, before its first use")
}
