//! The greedy search with values: each step settles its variables, and the next builds on them.
//!
//! It never turns back, but walks a counter to any height, where lemmas would take a round for each step.

use std::collections::BTreeMap;

use super::Question;
use super::prepared::{Prepared, WAIT_PER_UNFOLDED_STEP};
use crate::answer::Claim;
use crate::arithmetic::ANY_WORK;
use crate::budget::turns::Pace;
use crate::budget::{Budget, Tally};
use crate::formula::{AtomId, Reach, simplify, to_nnf};
use crate::lower::{Fact, Justifier, Lowered, Slot, Solved, unfold};
use crate::trace::Runs;
use crate::transition::{Step, Stepper};

const MOST_UNFOLDED_STEPS: u64 = 10_000;
const WORK_PER_FACT: usize = 200;
/// The facts are solved again for each guess at a factor.
const SOLVES_PER_PRODUCT: usize = 8;

/// The step, unless the bounds are large. It has no chains, which would force comparisons that nothing asks for.
fn encode(lowered: &Lowered, budget: &Budget) -> Option<Step> {
    let (mut formula, mut roots) =
        (lowered.formula.clone(), [&lowered.roots, &lowered.rules[..lowered.enumerations]].concat());
    (Reach::of(&formula, &roots).total <= MOST_UNFOLDED_STEPS)
        .then(|| unfold(&mut formula, &mut roots, budget))?
        .ok()?;
    let (mut nnf, root) = to_nnf(&formula, &roots, budget).ok()?;
    let mut roots = [root];
    simplify(&mut nnf, &mut roots, budget).ok()?;
    Step::encode(&nnf, &roots, &[], budget).ok()
}

pub async fn search(prepared: &Prepared<'_>) -> Option<Claim> {
    let (Question { max_length, budget, .. }, lowered) = (prepared.question, prepared.lowered().ok()?);
    lowered.theory.thresholds.values().find(|threshold| threshold.span() > 0)?;
    Pace::default().spend(lowered.formula.len() * WAIT_PER_UNFOLDED_STEP).await;
    let (step, justifier) = (&encode(lowered, budget)?, Justifier::new(lowered, &lowered.roots, budget).ok()?);
    let (mut stepper, mut states) = (Stepper::new(step, budget).await.without_cone(), Tally::new(&budget.states));
    let literal = |atom: AtomId, holds: bool| {
        Some(step.atoms[step.atoms.binary_search_by_key(&atom, |&(atom, _)| atom).ok()?].1.lit(holds))
    };
    let (literals, span) = (justifier.literals(), |fact: &Fact| lowered.theory.thresholds[&fact.atom].span());
    stepper.solver.prefer_also(literals.iter().filter_map(|&(atom, holds)| literal(atom, !holds)));
    let (mut runs, mut state, mut settled) = (Runs::default(), Vec::new(), BTreeMap::new());
    let solves = 1 + SOLVES_PER_PRODUCT * lowered.theory.opaque.values().len();
    // The facts of earlier steps that read this one or a later.
    let mut open: Vec<Fact> = Vec::new();
    for now in 0..max_length.min(Runs::MAX_LENGTH as usize) as i64 {
        // The walk may have no end, so it stops when the refinement does.
        prepared.obstacle.get().is_none().then_some(())?;
        states.add_one();
        stepper.unblock();
        let (atoms, values) = loop {
            stepper.find_edge(&state, (now == 0).then_some(step.first)).await.then_some(())?;
            let (atoms, ends): (Vec<AtomId>, bool) = (stepper.true_atoms().collect(), stepper.ends_trace());
            let here = literals.iter().filter(|&&(atom, holds)| {
                literal(atom, holds).is_some() && atoms.binary_search(&atom).is_ok() == holds
            });
            let here = here.map(|&(atom, holds)| Fact { step: now, atom, holds });
            let facts: Vec<Fact> =
                open.iter().copied().chain(here).filter(|fact| !ends || fact.step + span(fact) == now).collect();
            stepper.solver.pace.spend(WORK_PER_FACT * (1 + facts.len()) * solves).await;
            // A product stands at its first step, but may have a factor that is still to be chosen.
            let place = |slot: Slot| {
                if slot.step < now && slot.is_variable() {
                    Err(settled.get(&slot).cloned().unwrap_or_else(|| lowered.theory.idle_value(slot)))
                } else {
                    Ok(slot)
                }
            };
            let blamed = match lowered.theory.solve(&facts, place, ANY_WORK, budget).ok()? {
                Solved::Values(values) => {
                    open = facts.into_iter().filter(|fact| fact.step + span(fact) > now).collect();
                    break (atoms, values);
                }
                Solved::Conflict(blamed) => blamed,
                Solved::Stuck(_) => facts,
            };
            let changed =
                blamed.iter().filter(|fact| fact.step == now).filter_map(|fact| literal(fact.atom, !fact.holds));
            stepper.solver.add_temporary(
                changed.chain(blamed.iter().any(|fact| fact.step + span(fact) > now).then_some(step.last)),
            );
        };
        lowered.push_step(&mut runs, 1, &atoms, now, &values);
        if stepper.ends_trace() {
            return Some(Claim::Sat(runs));
        }
        state = stepper.successor().collect();
        settled.extend(values.into_iter().filter(|(slot, _)| slot.step == now));
        settled.retain(|slot, _| open.iter().any(|fact| fact.step <= slot.step));
    }
    None
}
