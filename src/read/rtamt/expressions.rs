//! RTAMT's expressions. Every binary operator has a level of its own and groups left, even `+` and `-`.

use super::Parser;
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{Binary, Bounds, NodeId, Operation, Rational, Relation, Term, Unary, number_text, parse_number};
use crate::read::formula::functions::Function;
use crate::read::formula::scope::{Typed, Value};

const DEEPEST: usize = 500;
/// How tightly the operators in front of a formula bind, and the minus sign.
const PREFIX: u8 = 9;
const MINUS: u8 = 15;

#[derive(Clone, Copy)]
enum Infix {
    Logic(Binary),
    Compare(Relation),
    Arithmetic(Operation),
}

fn infix(token: &str) -> Option<(Infix, u8)> {
    Some(match token {
        "xor" => (Infix::Logic(Binary::Xor), 1),
        "iff" | "<->" => (Infix::Logic(Binary::Iff), 2),
        "implies" | "->" => (Infix::Logic(Binary::Implies), 3),
        "or" | "|" => (Infix::Logic(Binary::Or), 4),
        "and" | "&" => (Infix::Logic(Binary::And), 5),
        "since" | "S" => (Infix::Logic(Binary::Since), 6),
        "unless" | "W" => (Infix::Logic(Binary::WeakUntil), 7),
        "until" | "U" => (Infix::Logic(Binary::Until), 8),
        "!==" => (Infix::Compare(Relation::Unequal), 10),
        "-" => (Infix::Arithmetic(Operation::Subtract), 11),
        "+" => (Infix::Arithmetic(Operation::Add), 12),
        "/" => (Infix::Arithmetic(Operation::Divide), 13),
        "*" => (Infix::Arithmetic(Operation::Multiply), 14),
        _ => (Infix::Compare(Relation::for_symbol(token).filter(|_| token != "=")?), 10),
    })
}

fn prefix(token: &str) -> Option<Unary> {
    Some(match token {
        "not" | "!" => Unary::Not,
        "always" | "G" => Unary::Always,
        "eventually" | "F" => Unary::Eventually,
        "historically" | "H" => Unary::Historically,
        "once" | "O" => Unary::Once,
        "next" | "X" => Unary::WeakNext,
        "prev" | "Y" => Unary::WeakPrevious,
        "s_next" | "sX" => Unary::Next,
        "s_prev" | "sY" => Unary::Previous,
        _ => return None,
    })
}

impl<'a> Parser<'a> {
    /// RTAMT computes with numbers throughout, and a positive one means true.
    pub(super) fn truth(&mut self, value: Value) -> Typed<NodeId> {
        if self.scope.is_formula(&value) {
            return self.scope.formula(value);
        }
        let zero = self.scope.literal(Rational::ZERO);
        self.scope.compare(Relation::Greater, value, zero)
    }

    pub(super) fn expression(&mut self, tightness: u8) -> Typed<Value<'a>> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(Diagnostic::new(format!("this nests deeper than {DEEPEST}")));
        }
        let (first, mut left) = (self.peek(0), self.operand());
        left = left.map_err(|error| self.at(first, error));
        while let Some((op, level)) = infix(self.peek(0)).filter(|&(_, level)| level >= tightness && left.is_ok()) {
            let token = self.take();
            if matches!(op, Infix::Arithmetic(Operation::Add | Operation::Multiply)) && tightness == level {
                let warning = Diagnostic::new(format!("RTAMT applies this `{token}` before the operator on its left"));
                self.warnings
                    .push(self.at(token, warning.with_hint("add brackets: it reads `a - b + c` as `a - (b + c)`")));
            }
            left = self.combine(op, level, left?).map_err(|error| self.at(token, error));
            if let (Ok(Value::Formula(node)), Infix::Logic(Binary::Since)) = (&left, op) {
                self.operators.insert(*node, token);
            }
        }
        self.depth -= 1;
        left
    }

    fn combine(&mut self, op: Infix, level: u8, left: Value<'a>) -> Typed<Value<'a>> {
        let is_temporal = matches!(op, Infix::Logic(op) if op.tense().is_some());
        let (bounds, right) = (self.bounds(is_temporal)?, self.expression(level + 1)?);
        let op = match op {
            Infix::Arithmetic(op) => return self.scope.arithmetic(op, left, right).map(Value::Term),
            Infix::Compare(relation) => return self.scope.compare(relation, left, right).map(Value::Formula),
            Infix::Logic(op) => op,
        };
        let (left, right, formula) = (self.truth(left)?, self.truth(right)?, &mut self.scope.formula);
        Ok(Value::Formula(match (op, bounds) {
            (Binary::WeakUntil, Some(bounds)) => {
                let ways = [
                    formula.bounded_unary(Unary::Always, Bounds { first: 0, ..bounds }, left),
                    formula.bounded_binary(Binary::Until, bounds, left, right),
                ];
                formula.disjunction(ways)
            }
            (_, Some(bounds)) => formula.bounded_binary(op, bounds, left, right),
            (_, None) => formula.binary(op, left, right),
        }))
    }

    fn bounds(&mut self, are_allowed: bool) -> Typed<Option<Bounds>> {
        if !are_allowed || !self.eat(&["["]) {
            return Ok(None);
        }
        let first = self.time(&[":", ","])?;
        let last = self.time(&["]"])?;
        // An end without a unit has that of the other.
        let seconds = [(first.0, first.1.or(last.1)), (last.0, last.1.or(first.1))]
            .map(|(time, unit)| time / Rational::from(unit.unwrap_or(1)));
        let [first, last] = seconds.map(|time| self.samples_in(time));
        let range = first?.zip(last?).filter(|(first, last)| first <= last);
        let (first, last) = range
            .ok_or_else(|| Diagnostic::new(format!("these bounds are no range of 0 to {} samples", Bounds::MAX)))?;
        Ok(Some(Bounds::between(first, last)))
    }

    /// The samples in so many seconds, unless that is out of range.
    fn samples_in(&mut self, seconds: Rational) -> Typed<Option<u64>> {
        let samples = if let Some(step) = self.scope.formula.step {
            let samples = step.steps_in(&(&seconds * Rational::from(1_000_000_000)));
            if !samples.is_int() {
                let message = format!("a bound of {} s is no whole number of steps of {step}", number_text(&seconds));
                return Err(Diagnostic::new(message).with_hint("round it, or pass a shorter `--step`"));
            }
            self.scope.formula.has_durations = true;
            samples
        } else {
            let finer = u64::try_from((&seconds * Rational::from(self.scale[1])).denominator()).unwrap_or(u64::MAX);
            self.scale[1] = self.scale[1].saturating_mul(finer);
            seconds * Rational::from(self.scale[0])
        };
        Ok(u64::try_from(samples.ceil()).ok().filter(|&steps| steps <= Bounds::MAX))
    }

    /// A constant, and how many of its unit make a second.
    fn time(&mut self, end: &[&str]) -> Typed<(Rational, Option<u64>)> {
        let term = self.operand().and_then(|value| self.scope.number(value))?;
        let time = self.scope.constant(&term).cloned().ok_or_else(|| Diagnostic::new("a bound must be a constant"))?;
        let unit = ["s", "ms", "us", "ns", "ps"].into_iter().zip(0..).find(|(unit, _)| self.eat(&[unit]));
        self.expect(end).map(|()| (time, unit.map(|(_, thousands)| 1000u64.pow(thousands))))
    }

    fn operand(&mut self) -> Typed<Value<'a>> {
        let token = self.take();
        if let Some(op) = prefix(token) {
            let (bounds, operand) =
                (self.bounds(op != Unary::Not && op == op.over_a_range())?, self.expression(PREFIX)?);
            let (operand, formula) = (self.truth(operand)?, &mut self.scope.formula);
            let node = match bounds {
                Some(bounds) => formula.bounded_unary(op, bounds, operand),
                None => formula.unary(op, operand),
            };
            self.operators.entry(node).or_insert(token);
            return Ok(Value::Formula(node));
        }
        match (token, parse_number(&token.replace('_', ""))) {
            (_, Ok(number)) => Ok(self.scope.literal(number)),
            ("(", _) => self.expression(0).and_then(|inside| self.expect(&[")"]).map(|()| inside)),
            ("-", _) => {
                let operand = self.expression(MINUS).and_then(|operand| self.scope.number(operand))?;
                Ok(Value::Term(self.scope.wrapped(operand, Term::Negation)))
            }
            ("true" | "TRUE" | "false" | "FALSE", _) => {
                Ok(Value::Formula(self.scope.formula.constant(token.len() == 4)))
            }
            _ if infix(token).is_some() || !token.starts_with(|c: char| c.is_alphabetic() || "_$".contains(c)) => {
                Err(Diagnostic::new(if token.is_empty() {
                    "the formula ends too soon".into()
                } else {
                    format!("expected an expression before `{}`", shorten(token))
                }))
            }
            _ if self.eat(&["("]) => self.call(token),
            _ => Ok(Value::Name { text: token.into(), is_quoted: false }),
        }
    }

    fn call(&mut self, name: &str) -> Typed<Value<'a>> {
        let mut arguments = vec![self.expression(0)?];
        while self.eat(&[","]) {
            arguments.push(self.expression(0)?);
        }
        self.expect(&[")"])?;
        let function = match (name, &arguments[..]) {
            ("rise" | "fall", [operand]) => {
                let (operand, formula) = (self.truth(operand.clone())?, &mut self.scope.formula);
                let now = if name == "rise" { operand } else { formula.not(operand) };
                let earlier = formula.unary(Unary::Previous, now);
                let is_new = formula.not(earlier);
                return Ok(Value::Formula(formula.binary(Binary::And, now, is_new)));
            }
            ("abs", _) => Function::Abs,
            ("pow", _) => Function::Power,
            ("sqrt" | "exp" | "ln" | "log", _) => self.scope.unknown_function(name),
            _ => return Err(Diagnostic::new(format!("RTAMT has no function `{}` of these arguments", shorten(name)))),
        };
        self.scope.call(function, arguments)
    }
}
