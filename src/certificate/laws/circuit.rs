//! Clauses in which some variables stand for inequalities.

use std::collections::{BTreeMap, HashMap};

use varisat::{CnfFormula, ExtendFormula, Lit};

use super::products::Nonlinear;
use crate::arithmetic::{Inequality, Linear, Number, Terms, UnknownId};
use crate::formula::Rational;

pub type Sum = Linear<UnknownId>;

/// A number, as a sum for each of some conditions. At most one of those holds, and none does only after a division by zero.
pub type Cases = Vec<(Lit, Sum)>;

pub struct Circuit {
    pub clauses: CnfFormula,
    truth: Lit,
    /// Each is the conjunction of its key.
    pub gates: HashMap<Vec<Lit>, Lit>,
    /// By sum, limit and whether the limit itself is allowed, so that the bounds on a sum come tightest first.
    pub bounds: BTreeMap<(Terms, Number, bool), Lit>,
    /// For each unknown.
    pub is_integer: Vec<bool>,
    /// What is known of the unknowns that stand for terms. Each is among the clauses.
    pub axioms: Vec<Lit>,
    floors: HashMap<Sum, Sum>,
    pub nonlinear: Nonlinear,
}

impl Default for Circuit {
    fn default() -> Self {
        let (mut clauses, gates, bounds, is_integer, floors): (CnfFormula, _, _, _, _) = Default::default();
        let truth = clauses.new_lit();
        clauses.add_clause(&[truth]);
        Self { clauses, truth, gates, bounds, is_integer, axioms: Vec::new(), floors, nonlinear: Nonlinear::default() }
    }
}

impl Circuit {
    pub fn constant(&self, value: bool) -> Lit {
        self.truth ^ !value
    }

    pub fn bit(&mut self) -> Lit {
        self.clauses.new_lit()
    }

    pub fn number(&mut self, is_integer: bool) -> Sum {
        self.is_integer.push(is_integer);
        Sum::unknown(UnknownId(self.is_integer.len() as u32 - 1))
    }

    pub fn add_axiom(&mut self, axiom: Lit) {
        self.clauses.add_clause(&[axiom]);
        self.axioms.push(axiom);
    }

    pub fn only(&self, sum: Sum) -> Cases {
        vec![(self.truth, sum)]
    }

    pub fn and(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        let mut operands: Vec<Lit> = operands.into_iter().filter(|&operand| operand != self.truth).collect();
        operands.sort_unstable();
        operands.dedup();
        match operands[..] {
            [] => self.truth,
            [only] => only,
            _ if operands.contains(&!self.truth) || operands.windows(2).any(|pair| pair[0] == !pair[1]) => !self.truth,
            _ => *self.gates.entry(operands).or_insert_with_key(|operands| {
                let gate = self.clauses.new_lit();
                operands.iter().for_each(|&operand| self.clauses.add_clause(&[!gate, operand]));
                self.clauses.add_clause(&operands.iter().map(|&operand| !operand).chain([gate]).collect::<Vec<_>>());
                gate
            }),
        }
    }

    pub fn or(&mut self, operands: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(operands.into_iter().map(|operand| !operand))
    }

    pub fn iff(&mut self, left: Lit, right: Lit) -> Lit {
        let ways = [self.or([!left, right]), self.or([left, !right])];
        self.and(ways)
    }

    pub fn inequality(&mut self, bound: &Inequality) -> Lit {
        if let Some(holds) = bound.truth() {
            return self.constant(holds);
        }
        let is_negated = !bound.terms[0].1.is_positive();
        let upper = if is_negated { bound.negation() } else { bound.clone() };
        let Inequality { terms, limit, is_strict } = upper.normalised(|unknown| self.is_integer[unknown.index()]);
        *self.bounds.entry((terms, limit, !is_strict)).or_insert_with(|| self.clauses.new_lit()) ^ is_negated
    }

    /// `left < right` if it is strict, and otherwise `left <= right`.
    pub fn below(&mut self, left: &Sum, right: &Sum, is_strict: bool) -> Lit {
        let Sum { terms, constant } = left.clone().minus(right);
        let terms = terms.iter().map(|(&unknown, factor)| (unknown, factor.into()));
        self.inequality(&Inequality::new(terms, (&-constant).into(), is_strict))
    }

    pub fn equal(&mut self, left: &Sum, right: &Sum) -> Lit {
        let halves = [self.below(left, right, false), self.below(right, left, false)];
        self.and(halves)
    }

    /// That `test` holds of the two numbers.
    pub fn compare(&mut self, left: &Cases, right: &Cases, mut test: impl FnMut(&mut Self, &Sum, &Sum) -> Lit) -> Lit {
        let mut ways = Vec::new();
        for (one, left) in left {
            for (other, right) in right {
                let holds = test(self, left, right);
                ways.push(self.and([*one, *other, holds]));
            }
        }
        self.or(ways)
    }

    /// The number that `combine` makes of the two. There is none if it makes none of some pair of their cases.
    pub fn combine(
        &mut self,
        left: &Cases,
        right: &Cases,
        mut combine: impl FnMut(&mut Self, &Sum, &Sum) -> Option<Cases>,
    ) -> Option<Cases> {
        let mut by_sum: BTreeMap<Sum, Vec<Lit>> = BTreeMap::new();
        for (one, left) in left {
            for (other, right) in right {
                for (condition, sum) in combine(self, left, right)? {
                    let condition = self.and([*one, *other, condition]);
                    if condition != !self.truth {
                        by_sum.entry(sum).or_default().push(condition);
                    }
                }
            }
        }
        Some(by_sum.into_iter().map(|(sum, conditions)| (self.or(conditions), sum)).collect())
    }

    pub fn is_whole(&self, sum: &Sum) -> bool {
        sum.numbers().all(Rational::is_int) && sum.terms.keys().all(|unknown| self.is_integer[unknown.index()])
    }

    /// Only what is not whole needs a new unknown.
    pub fn floor(&mut self, sum: &Sum) -> Sum {
        let mut whole = Sum { constant: sum.constant.floor().into(), ..sum.clone() };
        whole.terms.retain(|unknown, factor| self.is_integer[unknown.index()] && factor.is_int());
        let rest = sum.clone().minus(&whole);
        if !rest.terms.is_empty() && !self.floors.contains_key(&rest) {
            let floor = self.number(true);
            for fact in [self.below(&floor, &rest, false), self.below(&rest, &plus_one(&floor), true)] {
                self.add_axiom(fact);
            }
            self.floors.insert(rest.clone(), floor);
        }
        self.floors.get(&rest).into_iter().for_each(|floor| whole.add(floor, &Rational::ONE));
        whole
    }
}

pub fn count(steps: u64) -> Sum {
    Sum::number(steps.into())
}

pub fn plus_one(sum: &Sum) -> Sum {
    Sum { constant: &sum.constant + Rational::ONE, ..sum.clone() }
}
