//! Solves equalities for an unknown and substitutes it. Along a trace most constraints are such, and the simplex is spared them.

use std::collections::BTreeMap;

use dashu_base::Abs;

use super::{Constraint, Linear, Sense};
use crate::budget::{Budget, Reason};
use crate::formula::{Rational, is_too_large};

/// A given constraint by its index, or else two origins together.
#[derive(Clone, Copy)]
pub struct OriginId(usize);

pub struct Origins {
    given: usize,
    pairs: Vec<[OriginId; 2]>,
}

impl Origins {
    pub fn new(given: usize) -> Self {
        Self { given, pairs: Vec::new() }
    }

    fn join(&mut self, one: OriginId, other: OriginId) -> OriginId {
        self.pairs.push([one, other]);
        OriginId(self.given + self.pairs.len() - 1)
    }

    /// The given constraints behind these origins.
    pub fn given(&self, mut pending: Vec<OriginId>) -> Vec<usize> {
        let mut is_behind = vec![false; self.given + self.pairs.len()];
        while let Some(OriginId(index)) = pending.pop() {
            if !std::mem::replace(&mut is_behind[index], true) && index >= self.given {
                pending.extend(self.pairs[index - self.given]);
            }
        }
        (0..self.given).filter(|&index| is_behind[index]).collect()
    }
}

/// An unknown of the problem, or a whole number that the solving of an equation brought in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key<K> {
    Given(K),
    Fresh(usize),
}

type Traced<K> = (Constraint<K>, OriginId);

/// The inequalities that remain, or the origin of a constraint that has become false.
type Remaining<K> = Result<Vec<Traced<Key<K>>>, OriginId>;

pub struct Eliminations<K> {
    /// What each eliminated unknown equals, in terms of those not eliminated before it.
    solved: BTreeMap<Key<K>, (Linear<Key<K>>, OriginId)>,
    order: Vec<Key<K>>,
}

impl<K> Default for Eliminations<K> {
    fn default() -> Self {
        Self { solved: BTreeMap::new(), order: Vec::new() }
    }
}

impl<K: Ord + Copy> Eliminations<K> {
    pub fn run(
        &mut self,
        constraints: Vec<Constraint<Key<K>>>,
        is_integer: &impl Fn(Key<K>) -> bool,
        origins: &mut Origins,
        budget: &Budget,
    ) -> Result<Remaining<K>, Reason> {
        let (mut equalities, others) = pair_up(constraints, origins);
        equalities.sort_by_key(|(constraint, _)| std::cmp::Reverse(constraint.sum.terms.keys().next_back().copied()));
        let mut rest = Vec::new();
        while let Some(traced) = equalities.pop() {
            budget.check_at(self.order.len() * 64 + 63)?;
            let (constraint, origin) = self.reduce(traced, is_integer, origins, budget)?;
            // A real takes up any value, and of the integers the least coefficient is nearest to being solved for.
            let rank = |&(&key, coefficient): &(&Key<K>, &Rational)| is_integer(key).then(|| coefficient.clone().abs());
            let Some((&key, coefficient)) = constraint.sum.terms.iter().rev().min_by_key(rank) else {
                if constraint.truth() == Some(false) {
                    return Ok(Err(origin));
                }
                continue;
            };
            let mut equal = constraint.sum.times(&(Rational::NEG_ONE / coefficient));
            equal.terms.remove(&key);
            if is_integer(key) && !coefficient.clone().abs().is_one() {
                // As in Euclid's algorithm: the whole parts and a new unknown leave an equation of the remainders.
                equal
                    .terms
                    .values_mut()
                    .chain([&mut equal.constant])
                    .for_each(|number| *number = number.round().into());
                equal.terms.retain(|_, coefficient| !coefficient.is_zero());
                equal.add_term(Key::Fresh(self.order.len()), Rational::ONE);
                equalities.push((constraint, origin));
            }
            self.solved.insert(key, (equal, origin));
            self.order.push(key);
        }
        for (count, traced) in others.into_iter().enumerate() {
            budget.check_at(count * 64 + 63)?;
            let (constraint, origin) = self.reduce(traced, is_integer, origins, budget)?;
            match constraint.truth() {
                Some(false) => return Ok(Err(origin)),
                Some(true) => {}
                None => rest.push((constraint, origin)),
            }
        }
        Ok(Ok(rest))
    }

    fn reduce(
        &self,
        (mut constraint, mut origin): Traced<Key<K>>,
        is_integer: &impl Fn(Key<K>) -> bool,
        origins: &mut Origins,
        budget: &Budget,
    ) -> Result<Traced<Key<K>>, Reason> {
        while let Some((key, (equal, cause))) =
            constraint.sum.terms.keys().rev().find_map(|key| self.solved.get_key_value(key))
        {
            let coefficient = constraint.sum.terms.remove(key).expect("it was just found");
            constraint.sum.add(equal, &coefficient);
            origin = origins.join(origin, *cause);
            budget.check_at(origin.0)?;
        }
        if constraint.sum.numbers().any(is_too_large) {
            return Err(budget.out_of_reach("the numbers grow too large"));
        }
        Ok((constraint.normalised(is_integer), origin))
    }

    /// Adds the values of the eliminated unknowns.
    pub fn complete(&self, mut values: BTreeMap<Key<K>, Rational>) -> BTreeMap<K, Rational> {
        for key in self.order.iter().rev() {
            values.insert(*key, self.solved[key].0.value(&values));
        }
        values
            .into_iter()
            .filter_map(|(key, value)| if let Key::Given(key) = key { Some((key, value)) } else { None })
            .collect()
    }
}

/// The equalities, counting a sum that is at most and at least zero, and the other constraints.
fn pair_up<K: Ord + Copy>(constraints: Vec<Constraint<K>>, origins: &mut Origins) -> (Vec<Traced<K>>, Vec<Traced<K>>) {
    let (mut equalities, mut others, mut unpaired) = (Vec::new(), Vec::new(), BTreeMap::new());
    for (constraint, origin) in constraints.into_iter().zip((0..).map(OriginId)) {
        match constraint.sense {
            Sense::Equal => equalities.push((constraint, origin)),
            Sense::Below => others.push((constraint, origin)),
            Sense::AtMost => match unpaired.remove(&constraint.sum.times(&Rational::NEG_ONE)) {
                Some(other) => {
                    equalities.push((Constraint { sense: Sense::Equal, ..constraint }, origins.join(origin, other)))
                }
                None => drop(unpaired.insert(constraint.sum, origin)),
            },
        }
    }
    others.extend(unpaired.into_iter().map(|(sum, origin)| (Constraint { sum, sense: Sense::AtMost }, origin)));
    (equalities, others)
}
