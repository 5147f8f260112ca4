//! Tries a few plain ways to go on, for functions such as `sqrt`, whose values the engines cannot choose.

use std::sync::Arc;

use super::automaton::{Automaton, Goal};
use super::state::State;
use crate::formula::{AtomId, Rational, Sort};
use crate::trace::{Datum, Step};

/// What is tried for a number, as a numerator and a denominator.
const NUMBERS: [(i64, u64); 9] =
    [(0, 1), (1, 1), (-1, 1), (1, 1000), (10, 1), (-10, 1), (100, 1), (1_000_000_000, 1), (-1_000_000_000, 1)];
/// Each step is tried for this long, which outlasts short delays.
const REPEATS: usize = 32;

/// Steps in which all numbers are alike, or all but one are zero, with no atom or with all.
fn plain_steps(automaton: &Automaton) -> Vec<Step> {
    let formula = &automaton.progression.formula;
    let variables = formula.data.variables();
    let value = |sort: &Sort, number: &Rational| match sort {
        Sort::Enumeration(names) => Datum::Name(Arc::clone(&names[0])),
        Sort::Number { is_integer, range } => {
            let number = if *is_integer { number.floor().into() } else { number.clone() };
            Datum::Number(range.clone().map_or(number.clone(), |[least, greatest]| number.clamp(least, greatest)))
        }
    };
    let mut steps = Vec::new();
    for number in NUMBERS.map(|(above, below)| Rational::from(above) / Rational::from(below)) {
        for alone in [None].into_iter().chain((0..variables.len()).map(Some)) {
            let of = |index| if alone.is_none_or(|alone| alone == index) { number.clone() } else { Rational::ZERO };
            let values: Vec<Datum> =
                variables.iter().enumerate().map(|(index, each)| value(&each.sort, &of(index))).collect();
            for atoms in [Vec::new(), formula.atoms.ids().collect::<Vec<AtomId>>()] {
                steps.push(Step { atoms: atoms.into(), values: values.clone(), is_gap: false });
            }
        }
    }
    steps
}

pub fn reach(automaton: &Automaton, from: &State, goal: Goal) -> bool {
    let progression = &automaton.progression;
    plain_steps(automaton).iter().any(|step| {
        let mut state = from.clone();
        for _ in 0..REPEATS {
            let Ok(letter) = automaton.letter(&state, &step.atoms, &step.values) else { return false };
            let next = progression.advance(&state, &letter, progression.recent_after(&state, &step.values));
            if goal.is_reached_in(&next) {
                return true;
            } else if next == state || next.is_too_large {
                return false;
            }
            state = next;
        }
        false
    })
}
