//! Exact linear arithmetic over reals and integers: does a set of constraints have a solution, and if not, why?

mod branching;
mod equalities;
mod inequality;
mod lattice;
mod linear;
mod number;
mod projection;
mod simplex;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use branching::Branching;
pub use inequality::{Inequality, Terms, UnknownId};
pub use lattice::fractional_direction;
pub use linear::{Constraint, Linear, Sense};
pub use number::Number;
pub use projection::{conjoin, project};
pub use simplex::{CauseId, DeltaRational, Side, Simplex};

use crate::budget::{Budget, Reason};
use crate::formula::Rational;
use equalities::{Eliminations, Key, Origins};

const MOST_BRANCHES: usize = 5000;

/// The depth of branching is first this, and then doubles: an unbounded problem can be dived into for ever.
const FIRST_DEPTH: usize = 8;

pub enum Outcome<K> {
    /// An unknown that is not listed may be 0.
    Solution(BTreeMap<K, Rational>),
    /// The indices of constraints that cannot hold together.
    Conflict(Vec<usize>),
}

/// No limit on the work of the simplex.
pub const ANY_WORK: usize = usize::MAX;

/// It is [`Reason::Arithmetic`] if the search for integers does not end, and [`Reason::Incomplete`] if the simplex needs
/// more than `most_work`.
pub fn solve<K: Ord + Copy>(
    constraints: Vec<Constraint<K>>,
    is_integer: &impl Fn(K) -> bool,
    most_work: usize,
    budget: &Budget,
) -> Result<Outcome<K>, Reason> {
    let is_integer = |key| if let Key::Given(key) = key { is_integer(key) } else { true };
    let (mut origins, mut eliminations) = (Origins::new(constraints.len()), Eliminations::default());
    let keyed =
        constraints.into_iter().map(|Constraint { sum, sense }| Constraint { sum: sum.renamed(Key::Given), sense });
    let rest = match eliminations.run(keyed.collect(), &is_integer, &mut origins, budget)? {
        Ok(rest) => rest,
        Err(origin) => return Ok(Outcome::Conflict(origins.given(vec![origin]))),
    };
    Ok(match solve_inequalities(rest.iter().map(|(constraint, _)| constraint), is_integer, most_work, budget)? {
        Outcome::Solution(values) => Outcome::Solution(eliminations.complete(values)),
        Outcome::Conflict(blamed) => {
            Outcome::Conflict(origins.given(blamed.into_iter().map(|index| rest[index].1).collect()))
        }
    })
}

/// Each constraint has an unknown, and none is an equation.
fn solve_inequalities<'a, K: Ord + Copy + 'a>(
    constraints: impl Iterator<Item = &'a Constraint<K>>,
    is_integer: impl Fn(K) -> bool,
    most_work: usize,
    budget: &Budget,
) -> Result<Outcome<K>, Reason> {
    let (mut simplex, mut columns) = (Simplex::default(), BTreeMap::new());
    let indices = |causes: Vec<CauseId>| Outcome::Conflict(causes.into_iter().map(|cause| cause.0 as usize).collect());
    for (Constraint { sum, sense }, cause) in constraints.zip((0..).map(CauseId)) {
        budget.check_at(cause.0 as usize)?;
        let mut column = |key| *columns.entry(key).or_insert_with(|| simplex.add_unknown());
        let terms: Terms = sum.terms.iter().map(|(&key, coefficient)| (column(key), coefficient.into())).collect();
        let inward = if *sense == Sense::Below { Number::MINUS_ONE } else { Number::ZERO };
        let limit = -&Number::from(&sum.constant);
        let (column, side, limit) = match &terms[..] {
            [(only, factor)] => {
                let side = if factor.is_positive() { Side::Upper } else { Side::Lower };
                (*only, side, DeltaRational(&limit / factor, &inward / factor))
            }
            _ => (simplex.add_sum(terms), Side::Upper, DeltaRational(limit, inward)),
        };
        if let Err(conflict) = simplex.assert(column, side, &limit, cause) {
            return Ok(indices(conflict.into_iter().map(|(cause, _)| cause).collect()));
        }
    }
    let (is_integer, unknowns): (Vec<bool>, Vec<UnknownId>) =
        columns.iter().map(|(&key, &id)| (is_integer(key), id)).unzip();
    let mut branching = Branching {
        simplex: &mut simplex,
        unknowns: &unknowns,
        is_integer: &is_integer,
        branches_left: MOST_BRANCHES,
        stops: |work| work > most_work || budget.check().is_err(),
    };
    for depth in (0..7).map(|round| FIRST_DEPTH << round) {
        match branching.solve(depth) {
            Some(Ok(values)) => {
                return Ok(Outcome::Solution(
                    columns.into_keys().zip(values.iter().map(Number::to_rational)).collect(),
                ));
            }
            Some(Err(causes)) => return Ok(indices(causes)),
            None if branching.simplex.work > most_work => return Err(Reason::Incomplete),
            None => budget.check()?,
        }
    }
    Err(budget.out_of_reach("the search for whole numbers does not end"))
}
