//! Counting: n goals that exclude each other need n steps. Clause learning takes exponential time to see that.

use std::cmp::Reverse;

use super::Problem;
use crate::answer::Claim;
use crate::formula::NnfId;
use crate::sat::{Lit, Solver};
use crate::transition::Stepper;

pub async fn search(problem: &Problem<'_>) -> Option<Claim> {
    too_many_goals(problem).await.map(|_| Claim::Unsat)
}

/// One more goal than there are steps, of which no two can share a step.
pub async fn too_many_goals(problem: &Problem<'_>) -> Option<Vec<NnfId>> {
    let goals = &problem.step.goals.iter().map(|&(_, goal)| goal).collect::<Vec<Lit>>();
    if goals.len() <= problem.max_length {
        return None;
    }
    let mut solver = Stepper::new(&problem.step, problem.budget).await.solver;
    let mut ranked = Vec::new();
    for &goal in goals {
        ranked.push((Reverse(excluded_by(goal, goals, &mut solver).await.len()), goal));
    }
    ranked.sort_unstable();
    // Grow a clique greedily, from the goals that exclude the most.
    let mut candidates: Vec<Lit> = ranked.into_iter().map(|(_, goal)| goal).collect();
    let mut clique = Vec::new();
    for _ in 0..=problem.max_length {
        let (&goal, rest) = candidates.split_first()?;
        clique.push(problem.step.goals.iter().find(|&&(_, other)| other == goal)?.0);
        candidates = excluded_by(goal, rest, &mut solver).await;
    }
    Some(clique)
}

/// Those of `others` that plainly cannot share a step with `goal`.
async fn excluded_by(goal: Lit, others: &[Lit], solver: &mut Solver<'_>) -> Vec<Lit> {
    solver.pace.spend(others.len()).await;
    let is_possible = solver.probe(goal);
    others.iter().copied().filter(|&other| !is_possible || solver.holds(!other)).collect()
}
