//! Walks backward from a cube until all that leads into it is known, with no regard for frames.
//!
//! Where a number needs many steps to grow, a frame excludes a cube just for being too far from the start, and IC3 learns
//! nothing that lasts. The walk meets the same cube again and again with its limits moved: `sum > 990` with one step left,
//! `sum > 980` with two. It then takes all of those at once, which relates the number to the clock.

use super::predecessor::Predecessors;
use super::step_solver::{INVARIANT, Reply, StepSolver};
use crate::arithmetic::{Inequality, Number, UnknownId, conjoin};
use crate::system::{Condition, Cube, System};

/// A cube that bounds the same sums as the one before it costs this much of the walk's allowance, and any other costs more.
/// A long row of them is a number that settles as a clock runs, and ends when the clock does.
const COST_OF_A_LIKE_CUBE: usize = 1;
const COST_OF_A_CUBE: usize = 64;

/// A limit that gains digits with each step is rounded to a multiple of one over this.
const FINEST: i64 = 1 << 36;

/// How far back along the walk a like cube is sought, which is the longest cycle that is noticed.
const LONGEST_CYCLE: usize = 24;

#[derive(Default)]
pub struct Findings {
    /// With the solver's invariant, no transition leads from outside these cubes into one.
    pub closed: Vec<Cube>,
    /// The rows that a walk took at once before its allowance ran out.
    pub guesses: Vec<Cube>,
}

/// Walks from each target in turn, until the allowance runs out. That is in cubes. A walk that comes to the start proves nothing.
pub async fn walk(
    mut solver: StepSolver<'_>,
    predecessors: &Predecessors<'_>,
    targets: [Cube; 2],
    allowance: usize,
) -> Option<Findings> {
    let (known, mut left, mut findings) =
        (solver.frames[INVARIANT].len(), allowance * COST_OF_A_CUBE, Findings::default());
    'targets: for target in targets {
        solver.exclude(target.clone(), INVARIANT);
        // Each leads into the one before it.
        let (mut trail, mut rows) = (vec![target], Vec::new());
        while let Some(cube) = trail.last() {
            match solver.enters(cube, INVARIANT).await? {
                Reply::Blocked(_) => drop(trail.pop()),
                Reply::Reached if solver.is_at_start() => {
                    solver.keep_first(known + findings.closed.len());
                    continue 'targets;
                }
                Reply::Reached => {
                    let mut earlier = predecessors.of(cube, &mut solver);
                    earlier.iter_mut().for_each(round_outward);
                    let cost = if bound_the_same_sums(cube, &earlier) { COST_OF_A_LIKE_CUBE } else { COST_OF_A_CUBE };
                    let Some(rest) = left.checked_sub(cost) else {
                        return Some(Findings { guesses: rows, ..findings });
                    };
                    left = rest;
                    if let Some(shifts) = steady_shifts(&trail, &earlier) {
                        earlier = whole_row(&earlier, &shifts, solver.system());
                        rows.push(earlier.clone());
                    }
                    solver.exclude(earlier.clone(), INVARIANT);
                    trail.push(earlier);
                }
            }
        }
        findings.closed = solver.frames[INVARIANT][known..].to_vec();
    }
    Some(findings)
}

fn round_outward(condition: &mut Condition) {
    if let Condition::Bound(Inequality { limit: limit @ Number::Big(_), .. }) = condition {
        *limit = &(&*limit * &FINEST.into()).ceil() / &FINEST.into();
    }
}

fn bounds(cube: &Cube) -> impl Iterator<Item = &Inequality> {
    cube.iter().filter_map(Condition::bound)
}

fn bound_the_same_sums(old: &Cube, new: &Cube) -> bool {
    bounds(old).count() == bounds(new).count() && bounds(new).all(|new| bounds(old).any(|old| old.terms == new.terms))
}

/// By how much each limit of `new` is above that of `old`, if the cubes differ in nothing else.
fn shifts(old: &Cube, new: &Cube) -> Option<Vec<Number>> {
    if old.len() != new.len() || new.iter().any(|part| part.bound().is_none() && !old.contains(part)) {
        return None;
    }
    bounds(new).map(|bound| Some(&bound.limit - &bounds(old).find(|other| other.terms == bound.terms)?.limit)).collect()
}

/// The shifts, if `new` is the third of a row on the trail whose limits move evenly.
fn steady_shifts(trail: &[Cube], new: &Cube) -> Option<Vec<Number>> {
    let mut alike = trail.iter().rev().take(2 * LONGEST_CYCLE).filter_map(|old| shifts(old, new));
    let once = alike.next()?;
    let twice: Vec<Number> = once.iter().map(|shift| shift + shift).collect();
    alike.any(|other| other == twice).then_some(once)
}

/// The cube with its limits shifted any number of times, even a fraction of times.
fn whole_row(cube: &Cube, shifts: &[Number], system: &System) -> Cube {
    let is_integer = |unknown: UnknownId| system.is_integer[unknown.index()];
    let (loosening, others): (Vec<_>, Vec<_>) = bounds(cube).zip(shifts).partition(|(_, shift)| shift.is_positive());
    let mut row = Vec::new();
    for &(bound, shift) in &others {
        conjoin(&mut row, bound.clone());
        for &(looser, rise) in loosening.iter().filter(|_| !shift.is_zero()) {
            let sum = bound.combined(rise, looser, &-shift).normalised(is_integer);
            if !sum.terms.is_empty() {
                conjoin(&mut row, sum);
            }
        }
    }
    cube.iter().filter(|part| part.bound().is_none()).cloned().chain(row.into_iter().map(Condition::Bound)).collect()
}
