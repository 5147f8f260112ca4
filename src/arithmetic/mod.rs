//! Exact linear arithmetic over reals and integers: does a set of constraints have a solution, and if not, why?

mod equalities;
mod linear;
mod simplex;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use linear::{Constraint, Linear, Sense};

use crate::budget::{Budget, Reason};
use crate::formula::Rational;
use equalities::{Eliminations, Origins};
use simplex::Simplex;

pub enum Outcome<K> {
    /// An unknown that is not listed may be 0.
    Solution(BTreeMap<K, Rational>),
    /// The indices of constraints that cannot hold together.
    Conflict(Vec<usize>),
}

/// It is [`Reason::Arithmetic`] if the search for integers does not end.
pub fn solve<K: Ord + Copy>(
    constraints: Vec<Constraint<K>>,
    is_integer: &impl Fn(K) -> bool,
    budget: &Budget,
) -> Result<Outcome<K>, Reason> {
    let mut origins = Origins::new(constraints.len());
    let mut eliminations = Eliminations::default();
    let rest = match eliminations.run(constraints, is_integer, &mut origins, budget)? {
        Ok(rest) => rest,
        Err(origin) => return Ok(Outcome::Conflict(origins.given(vec![origin]))),
    };
    let mut columns: BTreeMap<K, usize> =
        rest.iter().flat_map(|(constraint, _)| constraint.sum.terms.keys()).map(|&key| (key, 0)).collect();
    columns.values_mut().zip(0..).for_each(|(column, index)| *column = index);
    let mut simplex = Simplex::new(columns.keys().map(|&key| is_integer(key)).collect());
    for (index, (constraint, _)) in rest.iter().enumerate() {
        simplex.add(Constraint { sum: constraint.sum.renamed(|key| columns[&key]), sense: constraint.sense }, index);
    }
    Ok(match simplex.solve(budget)? {
        Ok(values) => Outcome::Solution(eliminations.complete(columns.into_keys().zip(values).collect())),
        Err(blamed) => Outcome::Conflict(origins.given(blamed.into_iter().map(|index| rest[index].1).collect())),
    })
}
