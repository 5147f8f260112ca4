//! Upper bounds on linear sums, in the form that the incremental solver works with.

use smallvec::SmallVec;

use super::Number;

/// A number that a solver is to find.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct UnknownId(pub u32);

impl UnknownId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Sorted by unknown, and no coefficient is zero.
pub type Terms = SmallVec<[(UnknownId, Number); 3]>;

/// The sum of the terms is at most the limit, or below it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Inequality {
    pub terms: Terms,
    pub limit: Number,
    pub is_strict: bool,
}

impl Inequality {
    /// The terms may come in any order, and may repeat.
    pub fn new(terms: impl IntoIterator<Item = (UnknownId, Number)>, limit: Number, is_strict: bool) -> Self {
        let mut terms: Terms = terms.into_iter().collect();
        terms.sort_by_key(|&(unknown, _)| unknown);
        terms.dedup_by(|later, earlier| {
            let repeats = later.0 == earlier.0;
            if repeats {
                earlier.1 = &earlier.1 + &later.1;
            }
            repeats
        });
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Self { terms, limit, is_strict }
    }

    pub fn at_most(terms: &[(UnknownId, i64)], limit: i64) -> Self {
        Self::new(terms.iter().map(|&(unknown, coefficient)| (unknown, coefficient.into())), limit.into(), false)
    }

    /// The two halves of an equation.
    pub fn equal(terms: impl IntoIterator<Item = (UnknownId, Number)>, value: Number) -> [Self; 2] {
        let at_most = Self::new(terms, value, false);
        [Self { is_strict: false, ..at_most.negation() }, at_most]
    }

    pub fn negation(&self) -> Self {
        let terms = self.terms.iter().map(|(unknown, coefficient)| (*unknown, -coefficient)).collect();
        Self { terms, limit: -&self.limit, is_strict: !self.is_strict }
    }

    pub fn renamed(&self, rename: impl Fn(UnknownId) -> UnknownId) -> Self {
        let terms = self.terms.iter().map(|(unknown, coefficient)| (rename(*unknown), coefficient.clone()));
        Self::new(terms, self.limit.clone(), self.is_strict)
    }

    pub fn coefficient(&self, unknown: UnknownId) -> Option<&Number> {
        self.terms.iter().find(|term| term.0 == unknown).map(|(_, coefficient)| coefficient)
    }

    /// `own` times this one plus `factor` times the other. It follows from the two if both factors are positive.
    pub fn combined(&self, own: &Number, other: &Self, factor: &Number) -> Self {
        let parts = [(self, own), (other, factor)].map(|(part, factor)| {
            part.terms.iter().map(move |(unknown, coefficient)| (*unknown, coefficient * factor))
        });
        let limit = &(&self.limit * own) + &(&other.limit * factor);
        Self::new(parts.into_iter().flatten(), limit, self.is_strict || other.is_strict)
    }

    /// The same inequality with whole, coprime coefficients. Over integers it is not strict, and its limit is whole.
    pub fn normalised(mut self, is_integer: impl Fn(UnknownId) -> bool) -> Self {
        let unit = self.terms.iter().fold(Number::ZERO, |unit, (_, coefficient)| unit.gcd(coefficient));
        if unit.is_zero() {
            return self;
        } else if unit != Number::ONE {
            self.terms.iter_mut().for_each(|(_, coefficient)| *coefficient = &*coefficient / &unit);
            self.limit = &self.limit / &unit;
        }
        if self.terms.iter().all(|&(unknown, _)| is_integer(unknown)) {
            self.limit = if self.is_strict { &self.limit.ceil() - &Number::ONE } else { self.limit.floor() };
            self.is_strict = false;
        }
        self
    }

    pub fn sum(&self, values: &[Number]) -> Number {
        self.terms
            .iter()
            .fold(Number::ZERO, |sum, (unknown, coefficient)| &sum + &(coefficient * &values[unknown.index()]))
    }

    pub fn holds(&self, values: &[Number]) -> bool {
        if self.is_strict { self.sum(values) < self.limit } else { self.sum(values) <= self.limit }
    }

    /// Whether it holds, if it has no unknown.
    pub fn truth(&self) -> Option<bool> {
        self.terms.is_empty().then(|| self.holds(&[]))
    }

    /// Whether it bounds the same sum at least as tightly.
    pub fn implies(&self, other: &Self) -> bool {
        self.terms == other.terms && (&self.limit, !self.is_strict) <= (&other.limit, !other.is_strict)
    }
}
