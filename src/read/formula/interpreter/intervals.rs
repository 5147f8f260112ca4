//! The numbers of steps in the `[…]` after an operator.

use super::{Failure, Fallible, Interpreter};
use crate::diagnostic::Diagnostic;
use crate::formula::{Bounds, Rational, nanoseconds_in, parse_duration};
use crate::read::formula::bounds::Bounded;
use crate::read::formula::value::Value;
use crate::syntax::surprises::Surprise;
use crate::syntax::tree::{End, Interval, IntervalIndex, Node, Shape};
use crate::syntax::{Flaw, Span, mistakes};

impl<'a> Interpreter<'a> {
    /// Takes the computed ends from the stack.
    pub(super) fn bounded(&mut self, node: Node, index: IntervalIndex) -> Fallible<Bounded> {
        let interval @ Interval { shape, is_strong } = self.tree().interval(index);
        let mut computed = self.pop_many_values(interval.operand_count()).into_iter();
        let mut steps = |end| match end {
            End::Steps(steps) => within_limits(steps.into(), node.mark),
            _ => self.steps(end, computed.next().expect("it has an operand"), node.mark),
        };
        let empty = |range: String| {
            Failure::OutOfRange(Flaw::new(
                node.mark,
                format!("the range {range} is empty"),
                "put the lower bound first",
            ))
        };
        let bounds = match shape {
            Shape::Single(only) | Shape::Exactly(only) => Bounds::exactly(steps(only)?),
            Shape::From(first) => Bounds { first: steps(first)?, last: None },
            Shape::Above(before) => Bounds { first: steps(before)? + 1, last: None },
            Shape::Below(end) => Bounds::between(0, steps(end)?.checked_sub(1).ok_or_else(|| empty("`<0`".into()))?),
            Shape::Between(first, last) => match (steps(first)?, steps(last)?) {
                (first, last) if first > last => return Err(empty(format!("{first}..{last}"))),
                (first, last) => Bounds::between(first, last),
            },
        };
        if let Shape::Between(End::Steps(1..), End::Computed(time))
        | Shape::Between(End::Computed(time), End::Steps(1..)) = shape
            && self.has_unit_unlike_step(time)
        {
            self.note(Surprise::MixedUnits, node.mark);
        }
        Ok(Bounded { bounds, is_single: matches!(shape, Shape::Single(_)), is_strong })
    }

    /// Whether it ends in a unit, and a bare number would mean something else with that unit.
    fn has_unit_unlike_step(&self, end: Span) -> bool {
        let written = self.written(end);
        let count = written.trim_end_matches(char::is_alphabetic);
        let has_count = count.trim_end().ends_with(|c: char| c.is_alphanumeric() || c == ')');
        match (nanoseconds_in(&written[count.len()..]), self.scope.formula.step) {
            (Some(unit), Some(step)) => has_count && step.duration().as_nanos() != unit.into(),
            _ => false,
        }
    }

    fn steps(&mut self, end: End, value: Value<'a>, operator: Span) -> Fallible<u64> {
        let span = match end {
            End::Computed(span) => span,
            End::Time { per_second } => {
                let samples = self.scope.samples(value, per_second);
                return Ok(samples.map_err(|error| Flaw::of(operator, error))?);
            }
            End::Steps(_) => unreachable!("it has no operand"),
        };
        let value = self.scope.resolve(value);
        let name = value.name().map(str::to_owned);
        match self.whole_number(value, span)? {
            Some(steps) => within_limits(steps, operator),
            None => {
                let written = self.written(span);
                let meant = name.as_deref().unwrap_or(&written);
                let names = self.scope.definitions.iter().map(|(name, _)| name);
                Err(Flaw::of(operator, mistakes::no_steps(&written, meant).suggesting(&written, names)).into())
            }
        }
    }

    /// The whole number that a value is, if it is one. A name does not become a variable here.
    pub(super) fn whole_number(&mut self, value: Value, span: Span) -> Fallible<Option<i128>> {
        let value = self.scope.resolve(value);
        let is_duration = value.name().is_some_and(|name| parse_duration(name).is_some());
        if value.name().is_some_and(|name| !is_duration && !self.scope.is_literal(name)) {
            return Ok(None);
        }
        match self.scope.number(value) {
            Ok(term) => Ok(self.scope.constant(&term).and_then(saturated)),
            Err(_) if is_duration && self.scope.has_faulty_step => Err(Failure::Known),
            Err(error) if is_duration && self.scope.dialect.is_own => Err(Flaw::of(span, error).into()),
            Err(_) => Ok(None),
        }
    }
}

/// A whole number, or the greatest one if it does not fit.
fn saturated(number: &Rational) -> Option<i128> {
    number.is_int().then(|| number.numerator().try_into().unwrap_or(i128::MAX))
}

fn within_limits(steps: i128, operator: Span) -> Fallible<u64> {
    u64::try_from(steps).ok().filter(|&steps| steps <= Bounds::MAX).ok_or_else(|| {
        let error = Diagnostic::new(format!("a bound may be from 0 to {} steps", Bounds::MAX));
        Failure::OutOfRange(Flaw::of(
            operator,
            error.with_hint("use a coarser unit of time, or an open range such as `[5..]`"),
        ))
    })
}
