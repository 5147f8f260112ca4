//! What a variable holds at one step.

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
}

/// The value of a variable: an exact number, or a name from its enumeration.
///
/// It displays as `3`, `5/2` or `idle`, and with `{:#}` as a decimal where that is exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value<'a>(pub(super) &'a Datum);

impl Value<'_> {
    /// The number, if it is whole and fits.
    pub fn to_i64(self) -> Option<i64> {
        match self.0 {
            Datum::Number(number) if number.is_int() => number.numerator().try_into().ok(),
            _ => None,
        }
    }

    /// The nearest floating-point number, if it is a number.
    pub fn to_f64(self) -> Option<f64> {
        if let Datum::Number(number) = self.0 { Some(number.to_f64().value()) } else { None }
    }

    /// Whether it is a number, and no name.
    pub fn is_number(self) -> bool {
        matches!(self.0, Datum::Number(_))
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Datum::Missing => Ok(()),
            Datum::Number(number) => {
                f.write_str(&f.alternate().then(|| as_decimal(number)).flatten().unwrap_or_else(|| number.to_string()))
            }
            Datum::Name(name) => f.write_str(name),
        }
    }
}
