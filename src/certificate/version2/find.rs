//! Has IC3 find an invariant, and gathers the arithmetic that its check needs.

use rustc_hash::FxHashSet;

use super::{Assertion, CertificateError, Farkas, Invariant, system_of};
use crate::budget::turns::{finish, within};
use crate::budget::{Budget, Reason};
use crate::check::Options;
use crate::sat::Smt;
use crate::search::state::ic3::{self, Outcome};
use crate::system::{Cube, Instance, System};

/// It is [`Reason::Incomplete`] if IC3 finds none within `quanta`.
pub fn prove(
    assertion: Assertion,
    quanta: u64,
    options: &Options,
    budget: &Budget,
) -> Result<String, CertificateError> {
    let (_, system) = &system_of(assertion, options, budget)?;
    let Outcome::Invariant(cubes) =
        finish(within(quanta, ic3::solve(system, budget)), budget)?.flatten().ok_or(Reason::Incomplete)?
    else {
        return Err(CertificateError::False);
    };
    let sums = finish(sums_for(&cubes, system, budget), budget)?.ok_or(Reason::Incomplete)?;
    let only = if let Assertion::Conflict(_, indices) = assertion { Some((0, indices.to_vec())) } else { None };
    let cubes = cubes.into_iter().map(|cube| (0, cube)).collect();
    Ok(Invariant { only, cubes, sums: sums.into_iter().map(|sum| (0, sum)).collect() }.to_string())
}

/// Asks what the checker will ask, and keeps each conflict of the simplex.
async fn sums_for(cubes: &[Cube], system: &System, budget: &Budget) -> Option<Vec<Farkas>> {
    let mut smt = Smt::proving(budget);
    let step = Instance::new(system, &mut smt);
    system.leap.iter().for_each(|&(leap, _)| smt.sat.add_clause([!step.literal(leap)]));
    for cube in cubes {
        let outside: Vec<_> = cube.iter().map(|condition| step.before(&mut smt, &condition.negation())).collect();
        smt.sat.add_clause(outside.into_iter().chain([!step.literal(system.started)]));
    }
    let (mut sums, mut seen) = (Vec::new(), FxHashSet::default());
    for cube in cubes.iter().chain([&system.accepting]) {
        let enters: Vec<_> = cube.iter().map(|condition| step.after(&mut smt, condition)).collect();
        (!smt.solve(&enters, u64::MAX).await?).then_some(())?;
        for conflict in smt.conflicts().iter().filter(|&conflict| seen.insert(conflict.clone())) {
            sums.push(
                conflict.iter().map(|(literal, factor)| (factor.clone(), smt.inequality(*literal).clone())).collect(),
            );
        }
    }
    Some(sums)
}
