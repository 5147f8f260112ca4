//! What a variable holds at one step, or along a ramp.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use crate::formula::{Rational, as_decimal};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Datum {
    /// An event lacks the attribute, or a term divides by zero. Any comparison with it is false.
    #[default]
    Missing,
    Number(Rational),
    Name(Arc<str>),
    /// A number that changes at every step of its run.
    Ramp(Box<Line>),
}

/// The slope is not zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Line {
    /// Where the line is at step 0, so that a run can be cut without a change to it.
    intercept: Rational,
    slope: Datum,
}

impl Datum {
    /// The numbers that have `value` at `step`, and grow by `slope` with each step.
    pub fn on_line(step: u64, value: Rational, slope: Rational) -> Datum {
        if slope.is_zero() {
            return Datum::Number(value);
        }
        Datum::Ramp(Box::new(Line { intercept: value - &slope * Rational::from(step), slope: Datum::Number(slope) }))
    }

    pub fn slope(&self) -> Option<&Rational> {
        let Datum::Ramp(line) = self else { return None };
        if let Datum::Number(slope) = &line.slope { Some(slope) } else { None }
    }

    /// The datum of one step, which is no ramp.
    pub fn at(&self, step: u64) -> Cow<'_, Datum> {
        match (self, self.slope()) {
            (Datum::Ramp(line), Some(slope)) => {
                Cow::Owned(Datum::Number(&line.intercept + slope * Rational::from(step)))
            }
            _ => Cow::Borrowed(self),
        }
    }
}

/// The value of a variable: an exact number, or a name from its enumeration.
///
/// It displays as `3`, `5/2` or `idle`, and with `{:#}` as a decimal where that is exact.
#[derive(Clone, Copy, Debug)]
pub struct Value<'a> {
    pub(super) datum: &'a Datum,
    pub(super) step: u64,
}

impl<'a> Value<'a> {
    fn held(self) -> Cow<'a, Datum> {
        self.datum.at(self.step)
    }

    /// The number, if it is whole and fits.
    pub fn to_i64(self) -> Option<i64> {
        match &*self.held() {
            Datum::Number(number) if number.is_int() => number.numerator().try_into().ok(),
            _ => None,
        }
    }

    /// The nearest floating-point number, if it is a number.
    pub fn to_f64(self) -> Option<f64> {
        if let Datum::Number(number) = &*self.held() { Some(number.to_f64().value()) } else { None }
    }

    /// Whether it is a number, and no name.
    pub fn is_number(self) -> bool {
        matches!(self.datum, Datum::Number(_) | Datum::Ramp(_))
    }

    /// What the number gains with each step of its [segment](crate::Trace::segments), if it changes there.
    pub fn slope(self) -> Option<Value<'a>> {
        if let Datum::Ramp(line) = self.datum { Some(Value { datum: &line.slope, ..self }) } else { None }
    }
}

impl PartialEq for Value<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.held() == other.held()
    }
}

impl Eq for Value<'_> {}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.held() {
            Datum::Missing | Datum::Ramp(_) => Ok(()),
            Datum::Number(number) => {
                f.write_str(&f.alternate().then(|| as_decimal(number)).flatten().unwrap_or_else(|| number.to_string()))
            }
            Datum::Name(name) => f.write_str(name),
        }
    }
}
