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

type Traced<K> = (Constraint<K>, OriginId);

pub struct Eliminations<K> {
    /// What each eliminated unknown equals, in terms of those not eliminated before it.
    solved: BTreeMap<K, (Linear<K>, OriginId)>,
    order: Vec<K>,
}

impl<K> Default for Eliminations<K> {
    fn default() -> Self {
        Self { solved: BTreeMap::new(), order: Vec::new() }
    }
}

impl<K: Ord + Copy> Eliminations<K> {
    /// The constraints that remain, or the origin of one that has become false.
    pub fn run(
        &mut self,
        constraints: Vec<Constraint<K>>,
        is_integer: &impl Fn(K) -> bool,
        origins: &mut Origins,
        budget: &Budget,
    ) -> Result<Result<Vec<Traced<K>>, OriginId>, Reason> {
        let (mut equalities, mut others) = pair_up(constraints, origins);
        equalities.sort_by_key(|(constraint, _)| constraint.sum.terms.keys().next_back().copied());
        let mut rest = Vec::new();
        for (count, traced) in equalities.into_iter().enumerate() {
            budget.check_at(count * 64 + 63)?;
            let (mut constraint, origin) = self.reduce(traced, is_integer, origins, budget)?;
            // An integer may be solved for only where the rest then makes it whole.
            let is_whole = constraint.sum.terms.keys().all(|&key| is_integer(key));
            let can_solve = |(key, coefficient): &(&K, &Rational)| {
                !is_integer(**key) || is_whole && (*coefficient).clone().abs().is_one()
            };
            match (constraint.truth(), constraint.sum.terms.iter().rfind(can_solve).map(|(&key, _)| key)) {
                (Some(false), _) => return Ok(Err(origin)),
                (_, Some(key)) => {
                    let coefficient = constraint.sum.terms.remove(&key).expect("it was just found");
                    self.solved.insert(key, (constraint.sum.times(&(Rational::NEG_ONE / coefficient)), origin));
                    self.order.push(key);
                }
                _ => others.push((constraint, origin)),
            }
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
        (mut constraint, mut origin): Traced<K>,
        is_integer: &impl Fn(K) -> bool,
        origins: &mut Origins,
        budget: &Budget,
    ) -> Result<Traced<K>, Reason> {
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
    pub fn complete(&self, mut values: BTreeMap<K, Rational>) -> BTreeMap<K, Rational> {
        for key in self.order.iter().rev() {
            values.insert(*key, self.solved[key].0.value(&values));
        }
        values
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
