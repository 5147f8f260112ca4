//! The functions of terms, by name.

use super::{Scope, Typed};
use crate::diagnostic::Diagnostic;
use crate::formula::{Binary, Node, NodeId, Operation, Rational, Relation, Term, Unary};
use crate::read::formula::value::{Name, Value};
use crate::specification::Cases;
use crate::syntax::dialect::Dialect;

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
    Persisted,
    Occurred,
    PreviousOccurrence,
    /// With a constant exponent.
    Power,
    Div,
    Mod,
    /// Lustre's `real`.
    ToReal,
    /// RTAMT's `rise` and `fall`, with the truth that begins.
    Edge(bool),
    /// One that lfsat does not know, by its place in the scope.
    Unknown(u32),
}

/// The greatest exponent that is multiplied out.
const HIGHEST_POWER: u32 = 64;

impl Function {
    pub fn named(name: &str, dialect: &Dialect) -> Option<Function> {
        if dialect.is_rtamt {
            return match name {
                "abs" => Some(Function::Abs),
                "pow" => Some(Function::Power),
                "rise" | "fall" => Some(Function::Edge(name == "rise")),
                _ => None,
            };
        }
        Some(match (name, dialect.is_smv) {
            ("real", _) if dialect.is_lustre => Function::ToReal,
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
            ("prevOcc", true) => Function::PreviousOccurrence,
            ("div", _) => Function::Div,
            ("mod", _) => Function::Mod,
            _ => return None,
        })
    }

    fn arity(self) -> (std::ops::RangeInclusive<usize>, &'static str) {
        match self {
            Function::Shift(_) | Function::Abs | Function::ToReal | Function::Edge(_) => (1..=1, "one argument"),
            Function::Extreme(_) => (2..=usize::MAX, "two arguments"),
            Function::Persisted | Function::Occurred => (2..=3, "two or three arguments"),
            Function::Unknown(_) => (1..=usize::MAX, "an argument"),
            _ => (2..=2, "two arguments"),
        }
    }
}

impl Scope {
    /// A function that the dialect may call, though lfsat does not know its values.
    pub fn foreign_function(&mut self, name: &str) -> Option<Function> {
        let is_allowed = self.dialect.is_fret || self.dialect.is_rtamt && matches!(name, "sqrt" | "exp" | "ln" | "log");
        is_allowed.then(|| self.unknown_function(name))
    }

    fn unknown_function(&mut self, name: &str) -> Function {
        Function::Unknown(self.functions.number(name.into()))
    }

    pub fn call<'a>(&mut self, function: Function, mut arguments: Vec<Value<'a>>) -> Typed<Value<'a>> {
        let (counts, wanted) = function.arity();
        if !counts.contains(&arguments.len()) {
            return Err(Diagnostic::new(format!("this function takes {wanted}")));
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
            Function::Persisted => {
                Value::Formula(self.formula(last).and_then(|operand| self.persisted(arguments, operand))?)
            }
            Function::Occurred => {
                Value::Formula(self.formula(last).and_then(|operand| self.occurred(arguments, operand))?)
            }
            Function::PreviousOccurrence => {
                let (event, condition) = (self.formula(first)?, self.formula(last)?);
                Value::Formula(self.previous_occurrence(event, condition))
            }
            Function::ToReal => Value::Term(Cases { is_integer: false, ..self.number(last)? }),
            Function::Edge(holds) => Value::Formula(self.edge(last, holds)?),
            Function::Power => self.power(first, last)?,
            Function::Div => self.quotient(first, last)?,
            Function::Mod => {
                let quotient = self.quotient(first.clone(), last.clone())?;
                let multiple = self.arithmetic(Operation::Multiply, last, quotient)?;
                Value::Term(self.arithmetic(Operation::Subtract, first, Value::Term(multiple))?)
            }
            Function::Unknown(index) => {
                let name = self.only(Term::Name(self.functions.values()[index as usize].clone()), false);
                Value::Term(
                    arguments
                        .into_iter()
                        .chain([last])
                        .try_fold(name, |function, argument| self.apply(&function, argument))?,
                )
            }
        })
    }

    fn apply(&mut self, function: &Cases, mut argument: Value) -> Typed<Cases> {
        if self.is_formula(&argument) {
            let (condition, one, zero) =
                (self.formula(argument)?, self.literal(Rational::ONE), self.literal(Rational::ZERO));
            argument = self.choose(condition, one, zero)?;
        }
        let pairs = self.number(argument).and_then(|argument| self.pairs(function, &argument))?;
        let call = |(condition, function, argument)| {
            (condition, self.formula.data.add(Term::Binary(Operation::Apply, function, argument)))
        };
        Ok(Cases { cases: pairs.into_iter().map(call).collect(), is_integer: false, undeclared: None })
    }

    /// Any exponent but a small whole number makes it an unknown function.
    fn power<'a>(&mut self, base: Value<'a>, exponent: Value<'a>) -> Typed<Value<'a>> {
        let whole = self.number(exponent.clone())?;
        let whole = self
            .constant(&whole)
            .filter(|number| number.is_int())
            .and_then(|number| u32::try_from(number.numerator()).ok());
        match whole.filter(|&count| count <= HIGHEST_POWER) {
            Some(0) => Ok(self.literal(Rational::ONE)),
            Some(count) => (1..count).try_fold(Value::Term(self.number(base.clone())?), |product, _| {
                self.arithmetic(Operation::Multiply, product, base.clone()).map(Value::Term)
            }),
            None => {
                let function = self.unknown_function("pow");
                self.call(function, vec![base, exponent])
            }
        }
    }

    /// The remainder is never negative, as in Lustre and SMT-LIB. Only NuSMV rounds towards zero.
    fn quotient<'a>(&mut self, dividend: Value<'a>, divisor: Value<'a>) -> Typed<Value<'a>> {
        let divisor = self.number(divisor)?;
        let divisor = self.constant(&divisor).filter(|number| !number.is_zero()).cloned();
        let divisor =
            divisor.ok_or_else(|| Diagnostic::new("`div` and `mod` need a constant other than zero on their right"))?;
        let (size, zero) = (self.literal(divisor.clone().max(-&divisor)), self.literal(Rational::ZERO));
        let rounded = if self.dialect.is_smv && !self.dialect.is_fret {
            let opposite = Value::Term(self.arithmetic(Operation::Subtract, zero.clone(), dividend.clone())?);
            let [above, below] = [dividend, opposite].map(|part| {
                let part = self.arithmetic(Operation::Max, part, zero.clone())?;
                self.arithmetic(Operation::Div, Value::Term(part), size.clone()).map(Value::Term)
            });
            self.arithmetic(Operation::Subtract, above?, below?)?
        } else {
            self.arithmetic(Operation::Div, dividend, size)?
        };
        Ok(Value::Term(if divisor < Rational::ZERO { self.wrapped(rounded, Term::Negation) } else { rounded }))
    }

    /// Of conditions and values in turn, the value after the first condition that holds. NuSMV demands that one does.
    pub fn first_case<'a>(&mut self, mut parts: Vec<Value<'a>>) -> Typed<Value<'a>> {
        let (Some(mut chosen), Some(_last_condition), true) = (parts.pop(), parts.pop(), parts.len().is_multiple_of(2))
        else {
            return Err(Diagnostic::new("each case is written `condition : value;`"));
        };
        while let Some((value, condition)) = parts.pop().zip(parts.pop()) {
            chosen = self.formula(condition).and_then(|condition| self.choose(condition, value, chosen))?;
        }
        Ok(chosen)
    }

    /// The value one step away.
    pub fn shift<'a>(&mut self, op: Unary, value: Value<'a>) -> Typed<Value<'a>> {
        if self.is_formula(&value) {
            let operand = self.formula(value)?;
            return Ok(Value::Formula(self.formula.unary(op, operand)));
        }
        let mut term = self.term(value)?;
        for (condition, _) in &mut term.cases {
            *condition = condition.map(|condition| self.formula.unary(op, condition));
        }
        Ok(Value::Term(self.wrapped(term, |operand| Term::Shift(op, operand))))
    }

    /// `x in least..greatest`
    pub fn within<'a>(&mut self, [value, least, greatest]: [Value<'a>; 3]) -> Typed<Value<'a>> {
        let halves =
            [self.compare(Relation::AtLeast, value.clone(), least)?, self.compare(Relation::AtMost, value, greatest)?];
        Ok(Value::Formula(self.formula.conjunction(halves)))
    }

    /// `if … then … else …`
    pub fn conditional<'a>(&mut self, [condition, then, otherwise]: [Value<'a>; 3]) -> Typed<Value<'a>> {
        let is_number =
            |value: &Value| matches!(value, Value::Name(Name { text, is_quoted: false, .. }) if self.is_literal(text));
        if (is_number(&then) || is_number(&otherwise)) && (self.is_formula(&then) || self.is_formula(&otherwise)) {
            return Err(Diagnostic::new("one branch of this `if` is a number, and the other a formula")
                .with_hint("an `else` reaches as far as it can, so put brackets around the `if`"));
        }
        let condition = self.formula(condition)?;
        match self.formula.node(condition) {
            Node::Constant(holds) => Ok(if holds { then } else { otherwise }),
            _ => self.choose(condition, then, otherwise),
        }
    }

    /// How many of the formulas hold, with a case for each number.
    pub fn count(&mut self, formulas: &[NodeId]) -> Value<'static> {
        let mut exactly = vec![self.formula.constant(true)];
        for &holds in formulas {
            let fails = self.formula.not(holds);
            let with = |count: usize| {
                let ways = [(exactly.get(count), fails), (exactly.get(count.wrapping_sub(1)), holds)];
                let ways = ways.map(|(before, now)| Some(self.formula.binary(Binary::And, *before?, now)));
                self.formula.disjunction(ways.into_iter().flatten())
            };
            exactly = (0..=exactly.len()).map(with).collect();
        }
        let case =
            |(count, condition): (usize, NodeId)| (Some(condition), self.formula.data.add(Term::Number(count.into())));
        Value::Term(Cases {
            cases: exactly.into_iter().enumerate().map(case).collect(),
            is_integer: true,
            undeclared: None,
        })
    }

    /// `then` where the condition holds, and `otherwise` elsewhere.
    pub fn choose<'a>(&mut self, condition: NodeId, then: Value<'a>, otherwise: Value<'a>) -> Typed<Value<'a>> {
        let conditions = [condition, self.formula.not(condition)];
        if self.is_formula(&then) || self.is_formula(&otherwise) {
            let cases = vec![(conditions[0], self.formula(then)?), (conditions[1], self.formula(otherwise)?)];
            return Ok(Value::Formula(self.by_cases(cases)));
        }
        Ok(match (self.branches(conditions[0], &then), self.branches(conditions[1], &otherwise)) {
            (Some(one), Some(other)) => Value::Choice([one, other].concat()),
            _ => Value::Term(self.number_by_branch(conditions.into_iter().zip([then, otherwise]).collect())?),
        })
    }
}
