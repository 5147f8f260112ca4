//! Linear sums, and constraints on them.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use dashu_base::{Abs, Gcd};
use dashu_int::UBig;

use crate::formula::Rational;

/// No coefficient is zero.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Linear<K> {
    pub terms: BTreeMap<K, Rational>,
    pub constant: Rational,
}

impl<K: Ord + Copy> Linear<K> {
    pub fn number(constant: Rational) -> Self {
        Self { terms: BTreeMap::new(), constant }
    }

    pub fn unknown(key: K) -> Self {
        Self { terms: BTreeMap::from([(key, Rational::ONE)]), constant: Rational::ZERO }
    }

    pub fn add_term(&mut self, key: K, coefficient: Rational) {
        match self.terms.entry(key) {
            _ if coefficient.is_zero() => {}
            Entry::Vacant(slot) => drop(slot.insert(coefficient)),
            Entry::Occupied(mut slot) => {
                *slot.get_mut() += coefficient;
                if slot.get().is_zero() {
                    slot.remove();
                }
            }
        }
    }

    pub fn add(&mut self, other: &Self, factor: &Rational) {
        other.terms.iter().for_each(|(&key, coefficient)| self.add_term(key, coefficient * factor));
        self.constant += &other.constant * factor;
    }

    pub fn minus(mut self, other: &Self) -> Self {
        self.add(other, &Rational::NEG_ONE);
        self
    }

    pub fn times(&self, factor: &Rational) -> Self {
        let mut product = Self::number(Rational::ZERO);
        product.add(self, factor);
        product
    }

    pub fn renamed<L: Ord + Copy>(&self, rename: impl Fn(K) -> L) -> Linear<L> {
        let mut renamed = Linear::number(self.constant.clone());
        self.terms.iter().for_each(|(&key, coefficient)| renamed.add_term(rename(key), coefficient.clone()));
        renamed
    }

    /// An unknown without a value is 0.
    pub fn value(&self, values: &BTreeMap<K, Rational>) -> Rational {
        let known = self.terms.iter().filter_map(|(key, coefficient)| Some(coefficient * values.get(key)?));
        known.fold(self.constant.clone(), |sum, term| sum + term)
    }

    pub fn numbers(&self) -> impl Iterator<Item = &Rational> {
        self.terms.values().chain([&self.constant])
    }
}

/// How a sum compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Sense {
    Below,
    AtMost,
    Equal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constraint<K> {
    pub sum: Linear<K>,
    pub sense: Sense,
}

impl<K: Ord + Copy> Constraint<K> {
    /// The negation of an inequality.
    pub fn negation(&self) -> Self {
        Self {
            sum: self.sum.times(&Rational::NEG_ONE),
            sense: if self.sense == Sense::Below { Sense::AtMost } else { Sense::Below },
        }
    }

    /// Whether it holds, if it has no unknown.
    pub fn truth(&self) -> Option<bool> {
        self.sum.terms.is_empty().then(|| match self.sense {
            Sense::Below => self.sum.constant < Rational::ZERO,
            Sense::AtMost => self.sum.constant <= Rational::ZERO,
            Sense::Equal => self.sum.constant.is_zero(),
        })
    }

    /// The same constraint with whole, coprime coefficients. Over integers, its constant is whole too.
    pub fn normalised(self, is_integer: impl Fn(K) -> bool) -> Self {
        let Some(first) = self.sum.terms.values().next() else { return self };
        let unit = self.sum.terms.values().fold(first.clone().abs(), |unit, coefficient| {
            let common: UBig =
                (unit.numerator() * coefficient.denominator()).gcd(coefficient.numerator() * unit.denominator());
            Rational::from_parts(common.into(), unit.denominator() * coefficient.denominator())
        });
        let (mut sum, mut sense) =
            (if unit.is_one() { self.sum } else { self.sum.times(&(Rational::ONE / unit)) }, self.sense);
        if sum.terms.keys().all(|&key| is_integer(key)) {
            match sense {
                Sense::Below => {
                    (sum.constant, sense) = (Rational::from(sum.constant.floor()) + Rational::ONE, Sense::AtMost)
                }
                Sense::AtMost => sum.constant = sum.constant.ceil().into(),
                Sense::Equal if sum.constant.is_int() => {}
                Sense::Equal => sum = Linear::number(Rational::ONE),
            }
        }
        Self { sum, sense }
    }
}
