//! Makes a blocked cube larger, so that its lemma says more.

use super::step_solver::{Reply, StepSolver};
use crate::arithmetic::{Inequality, Number};
use crate::system::{Condition, Cube};

// Each try is a solver call, and the first few gain the most.
const MOST_SUMS: usize = 3;
const MOST_WIDENINGS: usize = 4;
const MOST_BISECTIONS: usize = 40;

/// Bounds that may stand for a greater number of others, and those.
pub type Sum = (Vec<Inequality>, Vec<Condition>);

/// `cube` has just been blocked from `frame`, and `core` is the part of it that was needed.
pub async fn generalise(solver: &mut StepSolver<'_>, cube: &Cube, core: Cube, frame: usize) -> Option<Cube> {
    let sums = solver.used_sums(cube);
    let mut cube = with_sums(solver, core, sums, frame).await?;
    let mut needed = Vec::new();
    // Bounds go first, since a lemma about bits alone is the more likely to be an invariant.
    while let Some(place) = cube.iter().rposition(|condition| !needed.contains(condition)) {
        let mut fewer = cube.clone();
        let dropped = fewer.remove(place);
        match solver.enters(&fewer, frame).await? {
            Reply::Blocked(core) => {
                let sums = solver.used_sums(&fewer);
                cube = with_sums(solver, core, sums, frame).await?;
            }
            Reply::Reached => needed.push(dropped),
        }
    }
    for place in 0..cube.len() {
        widen(solver, &mut cube, place, frame).await?;
    }
    let (lines, before) = (lines_through_earlier_lemmas(solver, &cube), cube.len());
    let mut cube = with_sums(solver, cube, lines, frame).await?;
    if let Some(last) = cube.len().checked_sub(1).filter(|_| cube.len() < before) {
        widen(solver, &mut cube, last, frame).await?;
    }
    Some(cube)
}

/// Lemmas that differ only in their limits are steps of a staircase. The line through their corners may stand for all of it.
fn lines_through_earlier_lemmas(solver: &StepSolver, cube: &Cube) -> Vec<Sum> {
    fn bounds(cube: &Cube) -> impl Iterator<Item = &Inequality> {
        cube.iter().filter_map(Condition::bound)
    }
    let line = |earlier: &Cube| {
        let shift = |bound: &Inequality| {
            bounds(earlier).find(|other| other.terms == bound.terms).map(|other| &other.limit - &bound.limit)
        };
        let shifts: Vec<(&Inequality, Number)> =
            bounds(cube).map(|bound| Some((bound, shift(bound)?))).collect::<Option<_>>()?;
        let (rising, falling): (Vec<_>, Vec<_>) =
            shifts.iter().filter(|(_, shift)| !shift.is_zero()).partition(|(_, shift)| shift.is_positive());
        let (first_rise, first_fall) = (rising.first()?, falling.first()?);
        let pairs =
            rising.iter().map(|rise| (rise, first_fall)).chain(falling[1..].iter().map(|fall| (first_rise, fall)));
        let sums = pairs.map(|((rises, rise), (falls, fall))| rises.combined(&-fall, falls, rise));
        let sums = sums
            .map(|sum| sum.normalised(|unknown| solver.system().is_integer[unknown.index()]))
            .filter(|sum| !sum.terms.is_empty());
        Some((
            sums.collect(),
            rising.iter().chain(&falling).map(|(part, _)| Condition::Bound((*part).clone())).collect(),
        ))
    };
    let is_alike = |earlier: &&Cube| {
        earlier.len() == cube.len()
            && cube.iter().all(|part| matches!(part, Condition::Bound(_)) || earlier.contains(part))
    };
    let mut lines: Vec<Sum> =
        solver.frames.iter().flat_map(|cubes| cubes.iter().rev()).filter(is_alike).filter_map(line).collect();
    lines.dedup();
    lines
}

/// Replaces bounds with their sum, which relates their unknowns where they only fixed them.
async fn with_sums(solver: &mut StepSolver<'_>, mut cube: Cube, sums: Vec<Sum>, frame: usize) -> Option<Cube> {
    let mut tries = 0;
    for (sum, parts) in sums {
        if tries < MOST_SUMS && parts.iter().all(|part| cube.contains(part)) {
            let mut wider: Cube = cube.iter().filter(|condition| !parts.contains(condition)).cloned().collect();
            wider.extend(sum.into_iter().map(Condition::Bound));
            tries += 1;
            if let Reply::Blocked(core) = solver.enters(&wider, frame).await? {
                cube = core;
            }
        }
    }
    Some(cube)
}

/// Moves a bound out to just short of the nearest state that can be entered.
async fn widen(solver: &mut StepSolver<'_>, cube: &mut Cube, place: usize, frame: usize) -> Option<()> {
    let Condition::Bound(bound) = cube[place].clone() else { return Some(()) };
    let (system, later) = (solver.system(), solver.system().later_bound(&bound));
    let is_whole = bound.terms.iter().all(|term| system.is_integer[term.0.index()]);
    // The cube is blocked with the sum below `blocked`, and a state with the sum at `reached` can be entered.
    let (mut blocked, mut reached) = (if is_whole { &bound.limit + &Number::ONE } else { bound.limit.clone() }, None);
    for tries in 0..if is_whole { MOST_BISECTIONS } else { MOST_WIDENINGS } {
        let limit = match &reached {
            // Most bounds are tight already, which one call shows.
            None if is_whole && tries == 0 => Some(&blocked + &Number::ONE),
            None => None,
            Some(reached) if *reached <= blocked => break,
            Some(reached) if is_whole && tries % 2 == 1 => Some((&(&blocked + reached) / &2.into()).ceil()),
            Some(reached) => Some(reached.clone()),
        };
        let mut wider = cube.clone();
        match limit.clone() {
            Some(limit) => {
                wider[place] =
                    Condition::Bound(Inequality { limit, is_strict: true, ..bound.clone() }.normalised(|_| is_whole))
            }
            None => drop(wider.remove(place)),
        }
        match (solver.enters(&wider, frame).await?, limit) {
            (Reply::Reached, _) => reached = Some(later.sum(&solver.smt.values)),
            (Reply::Blocked(_), Some(limit)) => (blocked, *cube) = (limit, wider),
            (Reply::Blocked(_), None) => break,
        }
    }
    Some(())
}
