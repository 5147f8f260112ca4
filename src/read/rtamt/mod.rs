//! RTAMT's specifications, with the meaning that its offline monitor gives them in discrete time.

mod expressions;

use pest::Parser as _;
use rustc_hash::{FxHashMap, FxHashSet};

use super::formula::scope::{Scope, Value};
use super::requirements::Parsed;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError, offset_in, shorten};
use crate::formula::{NodeId, Sort, StepLength, Tense};
use crate::specification::Stated;
use crate::syntax::Span;
use crate::syntax::dialect;

#[derive(pest_derive::Parser)]
#[grammar = "read/rtamt/tokens.pest"]
struct Tokens;

struct Parser<'a> {
    text: &'a str,
    /// The next one last.
    tokens: Vec<&'a str>,
    previous: &'a str,
    scope: Scope,
    depth: usize,
    /// Where no step length is given: the steps in a second, and the least multiple of that which makes every bound whole.
    scale: [u64; 2],
    /// The token of each temporal operator.
    operators: FxHashMap<NodeId, &'a str>,
    warnings: Vec<Diagnostic>,
}

/// `name = formula;`
struct Assertion<'a> {
    name: Option<&'a str>,
    text: Span,
    value: Value<'a>,
}

/// `step` is RTAMT's sampling period.
pub fn parse(text: &str, step: Option<StepLength>, budget: &Budget) -> Result<Parsed, ReadError> {
    let pairs = Tokens::parse(Rule::tokens, text).expect("any character is a token");
    let tokens: Vec<&str> = pairs.rev().map(|pair| pair.as_str()).collect();
    let parser = |scale| {
        let mut scope = Scope::new(&dialect::RTAMT, Sort::REAL);
        scope.formula.step = step;
        Parser {
            text,
            tokens: tokens.clone(),
            previous: &text[..0],
            scope,
            depth: 0,
            scale: [scale; 2],
            operators: FxHashMap::default(),
            warnings: Vec::new(),
        }
    };
    let mut first = parser(1);
    let (assertions, scale) = (first.statements(budget)?, first.scale[1]);
    if scale == 1 {
        return first.finish(assertions);
    }
    let mut finer = parser(scale);
    finer.warnings.push(Diagnostic::new(format!(
        "a bound is no whole number of seconds, so a second is taken as {scale} samples"
    )));
    let assertions = finer.statements(budget)?;
    finer.finish(assertions)
}

impl<'a> Parser<'a> {
    fn peek(&self, skipped: usize) -> &'a str {
        self.tokens.iter().rev().nth(skipped).copied().unwrap_or(&self.text[self.text.len()..])
    }

    fn take(&mut self) -> &'a str {
        self.previous = self.peek(0);
        self.tokens.pop();
        self.previous
    }

    fn eat(&mut self, wanted: &[&str]) -> bool {
        wanted.contains(&self.peek(0)) && !self.take().is_empty()
    }

    fn expect(&mut self, wanted: &[&str]) -> Result<(), Diagnostic> {
        if self.eat(wanted) {
            Ok(())
        } else {
            Err(self.at(self.peek(0), Diagnostic::new(format!("expected `{}`", wanted[0]))))
        }
    }

    fn at(&self, token: &str, error: Diagnostic) -> Diagnostic {
        if error.position.is_some() { error } else { error.at(self.text, offset_in(self.text, token)) }
    }

    fn span(&self, first: &str, last: &str) -> Span {
        Span::new(offset_in(self.text, first), offset_in(self.text, last) + last.len())
    }

    fn statements(&mut self, budget: &Budget) -> Result<Vec<Assertion<'a>>, ReadError> {
        let mut assertions = Vec::new();
        while let Some(&first) = self.tokens.last() {
            budget.check()?;
            assertions.extend(self.statement().map_err(|error| self.at(first, error))?);
        }
        Ok(assertions)
    }

    fn statement(&mut self) -> Result<Option<Assertion<'a>>, Diagnostic> {
        match self.peek(0) {
            ";" => _ = self.take(),
            "specification" => (0..2).for_each(|_| _ = self.take()),
            "from" => (0..4).for_each(|_| _ = self.take()),
            // An annotation ties a variable to a topic of ROS.
            "@" => while ![")", ""].contains(&self.take()) {},
            "input" | "output" | "const" | "float" | "real" | "int" | "long" | "complex" => self.declaration()?,
            _ => return self.assertion().map(Some),
        }
        Ok(None)
    }

    fn declaration(&mut self) -> Result<(), Diagnostic> {
        let is_constant = self.eat(&["const"]);
        self.eat(&["input", "output"]);
        let (kind, name) = (self.take(), self.take());
        if self.eat(&["="]) {
            // The value of a variable is only what it holds before its first sample.
            let value = self.expression(0)?;
            if is_constant {
                return self.scope.define(name, value);
            }
        }
        let is_assigned = self.tokens.windows(2).any(|pair| pair == ["=", name]);
        match kind {
            "complex" => Err(Diagnostic::new("complex numbers are not supported")),
            "int" | "long" if !is_assigned => self.scope.declare(name, Sort::INTEGER),
            _ => Ok(()),
        }
    }

    fn assertion(&mut self) -> Result<Assertion<'a>, Diagnostic> {
        let name = (self.peek(1) == "=").then(|| [self.take(), self.take()][0]);
        let (first, value) = (self.peek(0), self.expression(0)?);
        let text = self.span(first, self.previous);
        if !["", ";"].contains(&self.peek(0)) && self.peek(1) != "=" {
            return Err(self.at(
                self.peek(0),
                Diagnostic::new(format!("expected an operator or `;` before `{}`", shorten(self.peek(0)))),
            ));
        }
        name.map(|name| self.scope.define(name, value.clone())).transpose()?;
        Ok(Assertion { name, text, value })
    }

    /// A past operator that no future operator encloses.
    fn past_at_start(&self, root: NodeId) -> Option<&'a str> {
        let (mut waiting, mut seen) = (vec![root], FxHashSet::default());
        while let Some(id) = waiting.pop() {
            let node = self.scope.formula.node(id);
            match (node.tense(), self.operators.get(&id)) {
                (Some(Tense::Past), Some(token)) => return Some(token),
                (None, _) => waiting.extend(node.operands().filter(|&operand| seen.insert(operand))),
                _ => {}
            }
        }
        None
    }

    /// The monitor's answer is that of the last assertion. The others count only through their names.
    fn finish(mut self, mut assertions: Vec<Assertion<'a>>) -> Result<Parsed, ReadError> {
        let last = assertions.pop().ok_or_else(|| Diagnostic::new("the input holds no formula, only declarations"))?;
        let is_used = |earlier: &Assertion| {
            let mut words =
                self.text[earlier.text.end as usize..].split(|c: char| !c.is_alphanumeric() && !"_.".contains(c));
            words.any(|word| Some(word) == earlier.name && last.name != earlier.name)
        };
        self.warnings.extend(assertions.iter().find(|earlier| !is_used(earlier)).map(|idle| {
            let warning = Diagnostic::new("RTAMT judges the last assertion alone, and that does not use this one");
            warning.with_hint("join them with `and`").at(self.text, idle.text.start as usize)
        }));
        let node = self.truth(last.value)?;
        if let Some(token) = self.past_at_start(node) {
            let warning = Diagnostic::new(format!("this `{token}` is judged at step 0, where there is no past"))
                .with_hint("RTAMT gives a value for each step; write `always(…)` to demand it of all");
            self.warnings.push(self.at(token, warning));
        }
        let requirements = vec![Stated::new(node, last.name.map(|name| self.span(name, name)), last.text)];
        let (Scope { formula, definitions, .. }, warnings) = (self.scope, self.warnings);
        Ok(Parsed { formula, definitions, requirements, warnings, ..Parsed::default() })
    }
}
