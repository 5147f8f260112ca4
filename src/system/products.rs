//! Products of numbers, bounded by their tangents.
//!
//! For any point (α, β), the sign of `(a − α)(b − β)` follows from those of its factors, and it is linear in `a`, `b` and `ab`.
//! The point (0, 0) gives the rule of signs, and the corners of two ranges give the bounds of the product.

use super::{Role, System};
use crate::arithmetic::{Inequality, Linear, Number, UnknownId};
use crate::formula::Rational;
use crate::sat::Lit;

type Sum = Linear<UnknownId>;

/// A quotient `a / b` is the product of `b` and itself, whose value is `a`.
#[derive(Clone)]
pub struct Product {
    pub factors: [Sum; 2],
    pub value: Sum,
    /// Whether it says nothing while its first factor is zero.
    pub is_quotient: bool,
    /// Whether it reads the step before, and so says nothing at the first.
    pub looks_back: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Tangent {
    /// The place of its product.
    pub product: usize,
    pub point: [Rational; 2],
}

impl Product {
    /// A point with few digits whose tangents rule out these values, unless they are right.
    pub fn point_against(&self, value_of: impl Fn(UnknownId) -> Rational) -> Option<[Rational; 2]> {
        let value =
            |sum: &Sum| sum.terms.iter().fold(sum.constant.clone(), |total, (&id, by)| total + value_of(id) * by);
        let ([a, b], product) = (self.factors.each_ref().map(value), value(&self.value));
        if &a * &b == product || self.is_quotient && a.is_zero() {
            return None;
        }
        let rules_out = |[alpha, beta]: &[Rational; 2]| {
            let claimed = &product - beta * &a - alpha * &b + alpha * beta;
            claimed.cmp(&Rational::ZERO) != ((&a - alpha) * (&b - beta)).cmp(&Rational::ZERO)
        };
        let scales = std::iter::successors(Some(Rational::ONE), |scale| Some(scale * Rational::from(2))).take(40);
        let mut points = scales.map(|scale| [&a, &b].map(|factor| Rational::from((factor * &scale).round()) / &scale));
        Some(points.find(rules_out).unwrap_or_else(|| [a.clone(), b.clone()]))
    }
}

fn at_most_zero(sum: &Sum, is_strict: bool) -> Inequality {
    let terms = sum.terms.iter().map(|(&unknown, factor)| (unknown, factor.into()));
    Inequality::new(terms, (&-&sum.constant).into(), is_strict)
}

impl System {
    /// The points that most proofs need: those at which both factors are at one of their levels.
    pub fn first_tangents(&self) -> Vec<Tangent> {
        let mut tangents = Vec::new();
        for (product, Product { factors, .. }) in self.products.iter().enumerate() {
            let [alphas, betas] = factors.each_ref().map(|factor| self.levels(factor));
            for alpha in &alphas {
                tangents.extend(betas.iter().map(|beta| Tangent { product, point: [alpha.clone(), beta.clone()] }));
            }
        }
        tangents
    }

    /// Zero, and the least and the greatest constant that the sum is compared with.
    pub fn levels(&self, factor: &Sum) -> Vec<Rational> {
        let after =
            |unknown| self.registers.iter().find(|kept| kept.before == unknown).map_or(unknown, |kept| kept.after);
        let factor = factor.renamed(after);
        let level = |role: &Role| {
            let Role::Bound(bound) = role else { return None };
            let scale = factor.terms.get(&bound.terms[0].0)? / bound.terms[0].1.to_rational();
            let is_alike = |(id, by): &(UnknownId, Number)| factor.terms.get(id) == Some(&(by.to_rational() * &scale));
            (bound.terms.len() == factor.terms.len() && bound.terms.iter().all(is_alike))
                .then(|| bound.limit.to_rational() * &scale + &factor.constant)
        };
        let all: Vec<Rational> = self.roles.iter().filter_map(level).collect();
        let mut levels: Vec<Rational> =
            all.iter().min().into_iter().chain(all.iter().max()).cloned().chain([Rational::ZERO]).collect();
        levels.sort();
        levels.dedup();
        levels
    }

    /// They speak of the last step of a transition. So in a leap, all that a product reads stays as it is.
    pub fn add_tangents(&mut self, tangents: &[Tangent]) {
        let products = self.products.clone();
        for (place, product) in products.iter().enumerate() {
            let mut points = tangents.iter().filter(|tangent| tangent.product == place).peekable();
            if points.peek().is_some() {
                self.hold_still_in_leaps(product);
                let excuses = self.excuses(product);
                points.for_each(|tangent| self.add_tangent(product, &tangent.point, &excuses));
            }
        }
    }

    /// Keeps a factor of each product at one of its levels, where the tangents are exact. That makes the system stronger.
    pub fn pin_products(&mut self) {
        let (products, mut pins) = (self.products.clone(), Vec::new());
        for product in &products {
            let at_level = |factor: &Sum| {
                self.levels(factor)
                    .into_iter()
                    .map(|level| factor.clone().minus(&Sum::number(level)))
                    .collect::<Vec<_>>()
            };
            pins.push(product.factors.iter().flat_map(at_level).collect::<Vec<Sum>>());
        }
        self.add_tangents(&self.first_tangents());
        for (product, sums) in products.iter().zip(pins) {
            let mut ways = self.excuses(product);
            ways.extend(sums.iter().map(|sum| self.is_zero(sum)));
            self.clause(ways);
        }
    }

    fn is_zero(&mut self, sum: &Sum) -> Lit {
        let halves = [1, -1].map(|sign| self.bound(at_most_zero(&sum.times(&sign.into()), false)));
        self.all_of(&halves)
    }

    fn hold_still_in_leaps(&mut self, Product { factors: [a, b], value, .. }: &Product) {
        let is_read = |unknown| [a, b, value].iter().any(|sum| sum.terms.contains_key(&unknown));
        for register in self.registers.clone().iter().filter(|kept| is_read(kept.before) || is_read(kept.after)) {
            for half in self.exactly(&[(register.after, 1), (register.before, -1)], 0, 0) {
                self.clause([!self.leaps(), half]);
            }
        }
    }

    /// The cases in which the product says nothing.
    fn excuses(&mut self, product: &Product) -> Vec<Lit> {
        let mut excuses = Vec::from_iter(product.looks_back.then_some(!self.started));
        if product.is_quotient {
            excuses.push(self.is_zero(&product.factors[0]));
        }
        excuses
    }

    fn add_tangent(
        &mut self,
        Product { factors: [a, b], value, .. }: &Product,
        point: &[Rational; 2],
        excuses: &[Lit],
    ) {
        let [alpha, beta] = point;
        let mut spread = value.clone().minus(&a.times(beta)).minus(&b.times(alpha));
        spread.constant += alpha * beta;
        let [a, b] = [(a, alpha), (b, beta)].map(|(factor, level)| factor.clone().minus(&Sum::number(level.clone())));
        for (a_sign, b_sign) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
            for is_strict in [false, true] {
                let a_is_not = self.bound(at_most_zero(&a.times(&a_sign.into()), !is_strict));
                let b_is_not = self.bound(at_most_zero(&b.times(&b_sign.into()), !is_strict));
                let follows = self.bound(at_most_zero(&spread.times(&(-a_sign * b_sign).into()), is_strict));
                self.clause([excuses, &[a_is_not, b_is_not, follows]].concat());
            }
        }
    }
}
