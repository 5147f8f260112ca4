//! Chooses what to branch on when integers are wanted: a whole combination of unknowns whose value is a fraction.
//!
//! Branching on single unknowns never ends in a thin, endless strip such as `1 <= 60 x - 60 y <= 59`.
//! So the unknowns are traded, as for a Hermite normal form, for others that run across the strips.

use std::collections::BTreeMap;

use super::{Inequality, Number, Terms, UnknownId};

type Sum = BTreeMap<UnknownId, Number>;

fn add(sum: &mut Sum, more: &Sum, factor: &Number) {
    for (unknown, coefficient) in more {
        let total = &sum.remove(unknown).unwrap_or_default() + &(coefficient * factor);
        sum.extend((!total.is_zero()).then_some((*unknown, total)));
    }
}

/// `rows` are sums of integers with whole coefficients, the most confined first. The result is `None` if all their unknowns are whole.
pub fn fractional_direction(rows: impl Iterator<Item = Terms>, values: &[Number], work: &mut usize) -> Option<Terms> {
    // Each new unknown takes over the id of an old one. This holds it in terms of the original unknowns.
    let mut basis: BTreeMap<UnknownId, Sum> = BTreeMap::new();
    // In order: an id, and what its new unknown exceeds the old one by.
    let mut trades: Vec<(UnknownId, Sum)> = Vec::new();
    let mut settled = vec![false; values.len()];
    let if_fraction = |sum: &Sum| {
        let direction = Inequality::new(sum.clone(), Number::ZERO, false);
        (!direction.sum(values).is_integer()).then_some(direction.terms)
    };
    for row in rows {
        let mut row: Sum = row.into_iter().collect();
        for &unknown in row.keys() {
            basis.entry(unknown).or_insert_with(|| Sum::from([(unknown, Number::ONE)]));
        }
        *work += 100 + trades.len();
        for (unknown, excess) in &trades {
            if let Some(coefficient) = row.get(unknown).cloned() {
                add(&mut row, excess, &-&coefficient);
            }
        }
        row.retain(|unknown, _| !settled[unknown.index()]);
        // Euclid's algorithm leaves one unknown in the row.
        while let Some((&least, unit)) = row.iter().min_by_key(|(_, coefficient)| coefficient.abs()) {
            if row.len() == 1 {
                settled[least.index()] = true;
                if let Some(direction) = if_fraction(&basis[&least]) {
                    return Some(direction);
                }
                break;
            }
            let others = row.iter().filter(|(unknown, _)| **unknown != least);
            let excess: Sum = others.map(|(unknown, coefficient)| (*unknown, (coefficient / unit).floor())).collect();
            let (unit, mut traded) = (unit.clone(), basis[&least].clone());
            excess.iter().for_each(|(unknown, times)| add(&mut traded, &basis[unknown], times));
            add(&mut row, &excess, &-&unit);
            basis.insert(least, traded);
            trades.push((least, excess));
        }
    }
    basis.values().find_map(if_fraction)
}
