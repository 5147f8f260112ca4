//! Interval invariants: the bound that a number, such as the output of a filter, only ever comes near.
//!
//! IC3 would learn a bound for each frame, and never their limit. But the highest value at which a step upward can end
//! is an invariant as it stands, since any step that ends higher goes down.

use std::collections::BTreeSet;

use super::predecessor::Predecessors;
use super::step_solver::{INVARIANT, Reply, StepSolver};
use crate::arithmetic::{Inequality, Linear, Number, UnknownId, project};
use crate::system::{Condition, Cube, Register, System};

/// Each kind of step has a highest value of its own, and takes a solver call.
const MOST_KINDS_OF_STEP: usize = 8;

/// One number's ceiling may give another one, as in a row of filters.
const MOST_ROUNDS: usize = 6;

const MOST_GUESSES: usize = 200;

enum Ceiling {
    /// No reachable state is in this cube.
    Below(Cube),
    Unknown,
}

/// Cubes to try as they are: each real register beyond each constant that one of them is compared with.
/// Numbers that feed each other have no ceilings one by one, but may keep such a bound together.
pub fn guesses(system: &System, registers: &[&Register]) -> Vec<Cube> {
    let reals: Vec<_> = registers.iter().filter(|register| !system.is_integer[register.before.index()]).collect();
    let levels = reals.iter().flat_map(|register| system.levels(&Linear::unknown(register.after)));
    let levels: BTreeSet<Number> = levels.flat_map(|level| [(&level).into(), (&-level).into()]).collect();
    let mut cubes = Vec::new();
    for register in reals {
        for (sign, level) in levels.iter().flat_map(|level| [(Number::ONE, level), (Number::MINUS_ONE, level)]) {
            cubes.push(vec![Condition::Bound(Inequality::new([(register.before, sign)], level.clone(), true))]);
        }
    }
    if cubes.len() > MOST_GUESSES { Vec::new() } else { cubes }
}

/// Adds the ceilings and floors of the registers to the solver's invariant.
pub async fn add(solver: &mut StepSolver<'_>, predecessors: &Predecessors<'_>, registers: &[&Register]) -> Option<()> {
    let mut open: Vec<(&Register, i64)> =
        registers.iter().flat_map(|&register| [(register, 1), (register, -1)]).collect();
    for _ in 0..MOST_ROUNDS {
        let unknown = open.len();
        for (register, sign) in std::mem::take(&mut open) {
            match ceiling(solver, predecessors, register, sign).await? {
                Ceiling::Below(cube) => solver.exclude(cube, INVARIANT),
                Ceiling::Unknown => open.push((register, sign)),
            }
        }
        if open.len() == unknown {
            break;
        }
    }
    Some(())
}

/// The ceiling of the register times `sign`.
async fn ceiling(
    solver: &mut StepSolver<'_>,
    predecessors: &Predecessors<'_>,
    register: &Register,
    sign: i64,
) -> Option<Ceiling> {
    let system = solver.system();
    let is_integer = |unknown: UnknownId| system.is_integer[unknown.index()];
    let rises =
        Inequality::at_most(&[(register.after, sign), (register.before, -sign)], 0).negation().normalised(is_integer);
    let mut above = Cube::new();
    for _ in 0..MOST_KINDS_OF_STEP {
        if let Reply::Blocked(_) = solver.enters_by(&rises, &above, INVARIANT).await? {
            return Some(Ceiling::Below(above));
        }
        let (_, mut bounds) = predecessors.conditions(&above, solver);
        if !solver.is_at_start() {
            bounds.push(rises.clone());
            for cube in &solver.frames[INVARIANT] {
                let unmet = cube.iter().find(|&condition| !solver.met(condition));
                bounds.extend(unmet.and_then(Condition::bound).map(|bound| bound.negation().normalised(is_integer)));
            }
        }
        solver.smt.sat.pace.add(2 * system.clauses.len() + bounds.len() * (40 + system.is_integer.len() / 2));
        let others = (0..system.is_integer.len() as u32).rev().map(UnknownId).filter(|&other| other != register.after);
        let is_upper = |bound: &&Inequality| bound.terms[0].1.is_positive() == (sign > 0);
        let range = project(bounds, others, &solver.smt.values, is_integer);
        let Some(top) = range.iter().filter(is_upper).min_by_key(|bound| &bound.limit) else { break };
        above = vec![Condition::Bound(top.renamed(|_| register.before).negation().normalised(is_integer))];
    }
    Some(Ceiling::Unknown)
}
