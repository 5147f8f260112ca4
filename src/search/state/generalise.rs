//! Makes a blocked cube larger, so that its lemma says more.

use super::step_solver::{Reply, StepSolver};
use crate::arithmetic::{Inequality, Number};
use crate::system::{Condition, Cube};

/// Each try at a wider bound is a solver call, and the first few gain the most.
const MOST_WIDENINGS: usize = 6;
const MOST_SUMS: usize = 3;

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
    Some(cube)
}

/// Replaces bounds with their sum, which relates their unknowns where they only fixed them.
async fn with_sums(
    solver: &mut StepSolver<'_>,
    mut cube: Cube,
    sums: Vec<(Inequality, Vec<Condition>)>,
    frame: usize,
) -> Option<Cube> {
    let mut tries = 0;
    for (sum, parts) in sums {
        if tries < MOST_SUMS && parts.iter().all(|part| cube.contains(part)) {
            let mut wider: Cube = cube.iter().filter(|condition| !parts.contains(condition)).cloned().collect();
            wider.push(Condition::Bound(sum));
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
    let system = solver.system();
    let (later, mut wider) = (system.later_bound(&bound), cube.clone());
    let short_of = |limit: Number| {
        Inequality { limit, is_strict: true, ..bound.clone() }.normalised(|unknown| system.is_integer[unknown.index()])
    };
    wider.remove(place);
    let mut reply = solver.enters(&wider, frame).await?;
    wider = cube.clone();
    for _ in 0..MOST_WIDENINGS {
        let Reply::Reached = reply else { break };
        let candidate = short_of(later.sum(&solver.smt.values));
        if candidate.implies(&bound) {
            break;
        }
        wider[place] = Condition::Bound(candidate);
        reply = solver.enters(&wider, frame).await?;
        if let Reply::Blocked(_) = reply {
            cube.clone_from(&wider);
        }
    }
    Some(())
}
