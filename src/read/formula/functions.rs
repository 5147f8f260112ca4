//! The functions of terms, and those of FRET.

use super::scope::{Scope, Typed, Value};
use crate::diagnostic::Diagnostic;
use crate::formula::{Binary, Bounds, NodeId, Operation, Term, Unary};
use crate::specification::Cases;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Shift(Unary),
    Abs,
    /// `min` or `max`.
    Extreme(Operation),
    /// The first argument at step 0, and otherwise the second one step back.
    Pre {
        is_formula: bool,
    },
    /// `H[0..n] f` from step n on.
    Persisted,
    /// `O[0..n] f`
    Occurred,
}

impl Function {
    pub fn named(name: &str, has_frets: bool) -> Option<Function> {
        Some(match (name, has_frets) {
            ("next", _) => Function::Shift(Unary::Next),
            ("wnext", _) => Function::Shift(Unary::WeakNext),
            ("prev", _) => Function::Shift(Unary::Previous),
            ("wprev", _) => Function::Shift(Unary::WeakPrevious),
            ("abs", _) | ("absReal" | "absInt", true) => Function::Abs,
            ("min", _) | ("minReal" | "minInt", true) => Function::Extreme(Operation::Min),
            ("max", _) | ("maxReal" | "maxInt", true) => Function::Extreme(Operation::Max),
            ("preBool" | "preInt" | "preReal", true) => Function::Pre { is_formula: name == "preBool" },
            ("persisted", true) => Function::Persisted,
            ("occurred", true) => Function::Occurred,
            _ => return None,
        })
    }
}

impl Scope {
    pub fn call<'a>(&mut self, function: Function, mut arguments: Vec<Value<'a>>) -> Typed<Value<'a>> {
        let wanted = if matches!(function, Function::Shift(_) | Function::Abs) { 1 } else { 2 };
        if arguments.len() != wanted && !(arguments.len() > wanted && matches!(function, Function::Extreme(_))) {
            return Err(Diagnostic::new(format!(
                "this function takes {}",
                ["one argument", "two arguments"][wanted - 1]
            )));
        }
        let (first, last) = (arguments[0].clone(), arguments.pop().expect("it has an argument"));
        Ok(match function {
            Function::Shift(_) if self.is_formula(&last) && !self.dialect.is_smv => {
                return Err(Diagnostic::new("this function takes a value, and is given a formula")
                    .with_hint("write `X`, `wX`, `Y` or `Z` before a formula"));
            }
            Function::Shift(op) => self.shift(op, last)?,
            Function::Abs => {
                let term = self.number(last)?;
                Value::Term(self.wrapped(term, Term::Abs))
            }
            Function::Extreme(op) => arguments
                .into_iter()
                .try_rfold(last, |right, left| self.arithmetic(op, left, right).map(Value::Term))?,
            Function::Pre { is_formula } => {
                let mut typed = |value| {
                    if is_formula {
                        self.formula(value).map(Value::Formula)
                    } else {
                        self.number(value).map(Value::Term)
                    }
                };
                let (initial, operand) = (typed(first)?, typed(last)?);
                let (at_start, earlier) = (self.formula.first(), self.shift(Unary::Previous, operand)?);
                self.choose(at_start, initial, earlier)?
            }
            Function::Persisted | Function::Occurred => {
                let steps = self.number(first)?;
                let steps = self
                    .constant(&steps)
                    .filter(|steps| steps.is_int())
                    .and_then(|steps| u64::try_from(steps.numerator()).ok());
                let steps = steps
                    .filter(|&steps| steps <= Bounds::MAX)
                    .ok_or_else(|| Diagnostic::new("the first argument is no whole number of steps"))?;
                let (operand, recently) = (self.formula(last)?, Bounds::between(0, steps));
                Value::Formula(if function == Function::Occurred {
                    self.formula.bounded_unary(Unary::Once, recently, operand)
                } else {
                    let halves = [(Unary::Historically, recently), (Unary::Previous, Bounds::exactly(steps))];
                    let halves = halves.map(|(op, bounds)| self.formula.bounded_unary(op, bounds, operand));
                    self.formula.conjunction(halves)
                })
            }
        })
    }

    /// The value one step away.
    pub fn shift<'a>(&mut self, op: Unary, value: Value<'a>) -> Typed<Value<'a>> {
        if self.is_formula(&value) {
            let operand = self.formula(value)?;
            return Ok(Value::Formula(self.formula.unary(op, operand)));
        }
        let mut term = self.term(value)?;
        term.cases
            .iter_mut()
            .for_each(|(condition, _)| *condition = condition.map(|condition| self.formula.unary(op, condition)));
        Ok(Value::Term(self.wrapped(term, |operand| Term::Shift(op, operand))))
    }

    /// `then` where the condition holds, and `otherwise` elsewhere.
    pub fn choose<'a>(&mut self, condition: NodeId, then: Value<'a>, otherwise: Value<'a>) -> Typed<Value<'a>> {
        let conditions = [condition, self.formula.not(condition)];
        if self.is_formula(&then) || self.is_formula(&otherwise) {
            let branches = [self.formula(then)?, self.formula(otherwise)?];
            let ways = [0, 1].map(|side| self.formula.binary(Binary::And, conditions[side], branches[side]));
            return Ok(Value::Formula(self.formula.disjunction(ways)));
        }
        let (branches, mut cases) = ([self.number(then)?, self.number(otherwise)?], Vec::new());
        for (branch, condition) in branches.iter().zip(conditions) {
            cases.extend(branch.cases.iter().map(|&(inner, term)| (self.both(Some(condition), inner), term)));
        }
        Ok(Value::Term(Cases { cases, is_integer: branches.iter().all(|branch| branch.is_integer), undeclared: None }))
    }
}
