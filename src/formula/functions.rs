//! The functions that the engines know nothing of, and that have a value on a given run all the same.

use super::{INFINITY, Rational, parse_number};

#[derive(Clone, Copy)]
pub enum MathFunction {
    OfOne(fn(f64) -> f64),
    OfTwo(fn(f64, f64) -> f64),
}

impl MathFunction {
    /// The function of this name that takes at least so many arguments.
    pub fn named(name: &str, arguments: usize) -> Option<Self> {
        Some(match (name, arguments) {
            ("sqrt", 1) => Self::OfOne(f64::sqrt),
            ("exp", 1) => Self::OfOne(f64::exp),
            ("ln" | "log", 1) => Self::OfOne(f64::ln),
            ("log10", 1) => Self::OfOne(f64::log10),
            ("sin", 1) => Self::OfOne(f64::sin),
            ("cos", 1) => Self::OfOne(f64::cos),
            ("tan", 1) => Self::OfOne(f64::tan),
            ("asin", 1) => Self::OfOne(f64::asin),
            ("acos", 1) => Self::OfOne(f64::acos),
            ("atan", 1) => Self::OfOne(f64::atan),
            ("log", 2) => Self::OfTwo(f64::log),
            ("pow", 1 | 2) => Self::OfTwo(f64::powf),
            ("atan2", 1 | 2) => Self::OfTwo(f64::atan2),
            _ => return None,
        })
    }

    /// It computes in double precision, and gives the shortest decimal that stands for the result.
    ///
    /// There is none outside the function's domain, or while an argument is still to come.
    pub fn apply(self, arguments: &[&Rational]) -> Option<Rational> {
        let result = match (self, arguments) {
            (Self::OfOne(function), [only]) => function(only.to_f64().value()),
            (Self::OfTwo(function), [first, second]) => function(first.to_f64().value(), second.to_f64().value()),
            _ => return None,
        };
        parse_number(&format!("{result:e}").replace("inf", INFINITY)).ok()
    }
}
