//! What RTAMT means by a number as a formula, by `rise` and `fall`, and by a bound in seconds.

use super::foreign::Sampling;
use super::{Scope, Typed};
use crate::diagnostic::Diagnostic;
use crate::formula::{Binary, Bounds, NodeId, Rational, Relation, Unary, number_text};
use crate::read::formula::value::Value;

impl Scope {
    /// [`Self::formula`], but RTAMT computes with numbers throughout, and a positive one means true.
    #[inline]
    pub fn truth(&mut self, value: Value) -> Typed<NodeId> {
        if !self.dialect.is_rtamt || self.is_formula(&value) {
            return self.formula(value);
        }
        let zero = self.literal(Rational::ZERO);
        self.compare(Relation::Greater, value, zero)
    }

    /// That it has this truth now, and did not a step ago.
    pub(super) fn edge(&mut self, value: Value, holds: bool) -> Typed<NodeId> {
        let (operand, formula) = (self.truth(value)?, &mut self.formula);
        let now = if holds { operand } else { formula.not(operand) };
        let earlier = formula.unary(Unary::Previous, now);
        let is_new = formula.not(earlier);
        Ok(formula.binary(Binary::And, now, is_new))
    }

    /// The samples in a time, whose unit fits so often into a second.
    pub fn samples(&mut self, time: Value, per_second: u64) -> Typed<u64> {
        let time = self.number(time)?;
        let time = self.constant(&time).ok_or_else(|| Diagnostic::new("a bound must be a constant"))?;
        let seconds = time / Rational::from(per_second);
        let samples = if let Some(step) = self.formula.step {
            let samples = step.steps_in(&(&seconds * Rational::from(1_000_000_000)));
            if !samples.is_int() {
                let message = format!("a bound of {} s is no whole number of steps of {step}", number_text(&seconds));
                return Err(Diagnostic::new(message).with_hint("round it, or pass a shorter `--step`"));
            }
            self.formula.has_durations = true;
            samples
        } else {
            let Sampling { per_second, needed } = self.sampling;
            let finer = u64::try_from((&seconds * Rational::from(needed)).denominator()).unwrap_or(u64::MAX);
            self.sampling.needed = needed.saturating_mul(finer);
            seconds * Rational::from(per_second)
        };
        let steps = u64::try_from(samples.ceil()).ok().filter(|&steps| steps <= Bounds::MAX);
        steps.ok_or_else(|| Diagnostic::new(format!("these bounds are no range of 0 to {} samples", Bounds::MAX)))
    }
}
