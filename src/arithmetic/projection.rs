//! Model-based projection: eliminates unknowns from inequalities, by the cases that a solution of them lies in.

use super::{Inequality, Number, UnknownId};

/// Eliminates `unknowns` in order. The result holds of `values`, which satisfy the inequalities.
///
/// Each of its solutions extends to one of theirs, though an integer with a coefficient other than 1 may be a fraction there.
pub fn project(
    mut inequalities: Vec<Inequality>,
    unknowns: impl IntoIterator<Item = UnknownId>,
    values: &[Number],
    is_integer: impl Fn(UnknownId) -> bool + Copy,
) -> Vec<Inequality> {
    for unknown in unknowns {
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        for bound in inequalities.extract_if(.., |bound| bound.coefficient(unknown).is_some()) {
            let coefficient = bound.coefficient(unknown).expect("it has the unknown").clone();
            let side = if coefficient.is_positive() { &mut upper } else { &mut lower };
            side.push((bound, &Number::ONE / &coefficient.abs()));
        }
        if lower.len() > upper.len() {
            std::mem::swap(&mut lower, &mut upper);
        }
        let (fewer, more) = (lower, upper);
        let room = |(bound, share): &&(Inequality, Number)| {
            (&(&bound.limit - &bound.sum(values)) * share, !bound.is_strict, bound.terms.len())
        };
        let is_equation = |(one, _): &&(Inequality, Number)| {
            let other_half = Inequality { is_strict: false, ..one.negation() };
            !one.is_strict && more.iter().any(|(other, _)| *other == other_half)
        };
        let Some(best @ (tightest, share)) = fewer.iter().find(is_equation).or_else(|| fewer.iter().min_by_key(room))
        else {
            continue;
        };
        let opposed = more.iter().map(|(other, factor)| tightest.combined(share, other, factor));
        let looser = fewer.iter().filter(|other| !std::ptr::eq(*other, best)).map(|(other, factor)| Inequality {
            is_strict: other.is_strict && !tightest.is_strict,
            ..tightest.combined(&-share, other, factor)
        });
        for derived in opposed.chain(looser).filter(|derived| !derived.terms.is_empty()) {
            conjoin(&mut inequalities, derived.normalised(is_integer));
        }
    }
    inequalities
}

/// Adds an inequality, and keeps only the tightest for each sum.
pub fn conjoin(inequalities: &mut Vec<Inequality>, new: Inequality) {
    match inequalities.iter_mut().find(|old| old.terms == new.terms) {
        Some(old) if old.implies(&new) => {}
        Some(old) => *old = new,
        None => inequalities.push(new),
    }
}
