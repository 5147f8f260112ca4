//! From an invariant, the roots of the question that it rests on.

use super::Reachability;
use crate::sat::{Lit, Smt};
use crate::system::{Cube, Instance, Role};

/// The places of those roots, in order. Only the lemmas that are needed count.
pub async fn roots_behind(
    invariant: &[Cube],
    Reachability { system, question, .. }: Reachability<'_>,
) -> Option<Vec<usize>> {
    let (mut smt, mut guarded) = (Smt::new(question.budget), system.clone());
    let guards: Vec<Lit> = question.roots.iter().map(|_| guarded.variable(Role::Free)).collect();
    for &(clause, root) in system.owners.iter().filter(|&&(_, root)| root < guards.len()) {
        guarded.clauses[clause].push(!guards[root]);
    }
    let step = Instance::new(&guarded, &mut smt);
    let mut selectors: Vec<Lit> = guards.iter().map(|&guard| step.literal(guard)).collect();
    for cube in invariant {
        let (selector, outside) =
            (smt.fresh(), cube.iter().map(|part| step.before(&mut smt, &part.negation())).collect::<Vec<_>>());
        smt.sat.add_clause(outside.into_iter().chain([!step.literal(system.started), !selector]));
        selectors.push(selector);
    }
    let (mut is_needed, mut goals) = (vec![false; selectors.len()], vec![&system.accepting]);
    while let Some(goal) = goals.pop() {
        // What is needed already comes first, so that a proof uses that if it can.
        let mut order: Vec<usize> = (0..selectors.len()).collect();
        order.sort_by_key(|&place| !is_needed[place]);
        let enters: Vec<Lit> = goal
            .iter()
            .map(|part| step.after(&mut smt, part))
            .chain(order.iter().map(|&place| selectors[place]))
            .collect();
        (!smt.solve(&enters, u64::MAX).await?).then_some(())?;
        for place in order.into_iter().filter(|&place| smt.sat.has_failed(selectors[place])) {
            if !std::mem::replace(&mut is_needed[place], true) {
                goals.extend(place.checked_sub(guards.len()).map(|lemma| &invariant[lemma]));
            }
        }
    }
    Some((0..guards.len()).filter(|&root| is_needed[root]).collect())
}
