//! Gives the clauses the arithmetic that their goals need.
//!
//! lfsat's own solver suggests which inequalities contradict each other, and by which multiples. It is not trusted:
//! each sum is added up here, and only then becomes a clause.

use std::collections::HashSet;

use varisat::{ExtendFormula, Lit};

use super::circuit::Circuit;
use crate::arithmetic::{Inequality, Number};
use crate::budget::turns::finish;
use crate::budget::{Budget, Reason};
use crate::sat::Smt;

pub fn add_arithmetic<'a>(
    circuit: &mut Circuit,
    goals: impl Iterator<Item = &'a [Lit]>,
    budget: &Budget,
) -> Result<(), Reason> {
    if circuit.bounds.is_empty() {
        return Ok(());
    }
    for sum in suggested(circuit, goals, budget)? {
        let add =
            |total: Inequality, (factor, bound): &(Number, Inequality)| total.combined(&Number::ONE, bound, factor);
        let total = sum.iter().fold(Inequality::at_most(&[], 0), add);
        if total.truth() == Some(false) && sum.iter().all(|(factor, _)| factor.is_positive()) {
            let clause: Vec<Lit> = sum.iter().map(|(_, bound)| !circuit.inequality(bound)).collect();
            circuit.clauses.add_clause(&clause);
        }
    }
    // A bound on a sum implies the next looser one.
    for ((tighter, &holds), (looser, &follows)) in circuit.bounds.iter().zip(circuit.bounds.iter().skip(1)) {
        if tighter.0 == looser.0 {
            circuit.clauses.add_clause(&[!holds, follows]);
        }
    }
    Ok(())
}

/// The conflicts that the simplex meets on its way to the goals, up to the first that does not follow.
fn suggested<'a>(
    circuit: &Circuit,
    goals: impl Iterator<Item = &'a [Lit]>,
    budget: &Budget,
) -> Result<Vec<Vec<(Number, Inequality)>>, Reason> {
    let mut smt = Smt::proving(budget);
    circuit.is_integer.iter().for_each(|&is_integer| _ = smt.add_unknown(is_integer));
    let mut images = vec![None; circuit.clauses.var_count()];
    for ((terms, limit, is_allowed), literal) in &circuit.bounds {
        let bound = Inequality { terms: terms.clone(), limit: limit.clone(), is_strict: !is_allowed };
        smt.literal(&bound.negation());
        images[literal.index()] = Some(smt.literal(&bound));
    }
    let images: Vec<Lit> = images.into_iter().map(|image| image.unwrap_or_else(|| smt.fresh())).collect();
    let image = |literal: &Lit| images[literal.index()] ^ literal.is_negative();
    circuit.clauses.iter().for_each(|clause| smt.sat.add_clause(clause.iter().map(image)));
    let (mut sums, mut seen) = (Vec::new(), HashSet::new());
    for goal in goals {
        let denied: Vec<Lit> = goal.iter().map(|literal| !image(literal)).collect();
        let fails = finish(smt.solve(&denied, u64::MAX), budget)?;
        budget.check()?;
        for conflict in smt.conflicts().iter().filter(|&conflict| seen.insert(conflict.clone())) {
            sums.push(
                conflict.iter().map(|(literal, factor)| (factor.clone(), smt.inequality(*literal).clone())).collect(),
            );
        }
        if fails.ok_or_else(|| budget.out_of_reach("the search for whole numbers does not end"))? {
            break;
        }
    }
    Ok(sums)
}
