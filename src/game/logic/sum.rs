//! Linear terms.

use super::Var;
use crate::arithmetic::{Inequality, Number, Terms};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sum {
    pub terms: Terms,
    pub constant: Number,
}

impl Sum {
    pub fn of(variable: Var) -> Self {
        Self { terms: [(variable, Number::ONE)].into_iter().collect(), constant: Number::ZERO }
    }

    pub fn number(constant: Number) -> Self {
        Self { terms: Terms::new(), constant }
    }

    /// A count of steps, which is far from the greatest `i64`.
    pub fn steps(count: u64) -> Self {
        Self::number(Number::from(count as i64))
    }

    /// What the inequality says to be at most zero, or below it.
    pub fn excess(inequality: &Inequality) -> Self {
        Self { terms: inequality.terms.clone(), constant: -&inequality.limit }
    }

    pub fn at_most_zero(self) -> Inequality {
        Inequality { terms: self.terms, limit: -&self.constant, is_strict: false }
    }

    pub fn plus_times(&self, other: &Self, factor: &Number) -> Self {
        let scaled = other.terms.iter().map(|(variable, coefficient)| (*variable, coefficient * factor));
        let terms = Inequality::new(self.terms.iter().cloned().chain(scaled), Number::ZERO, false).terms;
        Self { terms, constant: &self.constant + &(&other.constant * factor) }
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.plus_times(other, &Number::ONE)
    }

    pub fn minus(&self, other: &Self) -> Self {
        self.plus_times(other, &Number::MINUS_ONE)
    }

    pub fn times(&self, factor: &Number) -> Self {
        Self::default().plus_times(self, factor)
    }

    pub fn as_number(&self) -> Option<&Number> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.terms.iter().map(|term| term.0)
    }
}
