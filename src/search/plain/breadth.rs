//! Breadth-first search. It reaches each state as early as possible, so it can show that no trace is short enough.

use super::explored::{Expansion, Explored, StateId};
use super::{Problem, UNBOUNDED};
use crate::answer::Claim;

pub async fn search(problem: &Problem<'_>) -> Option<Claim> {
    if problem.max_length == UNBOUNDED {
        return None;
    }
    Some(explore(&mut Explored::new(&problem.step, problem.max_length, problem.budget).await).await)
}

pub async fn explore(explored: &mut Explored<'_>) -> Claim {
    // States are numbered in the order reached, so the numbers are the queue.
    let mut state = StateId::INITIAL;
    while explored.contains(state) {
        match explored.expand(state).await {
            Expansion::Finished(steps) => return Claim::Sat(steps.into()),
            Expansion::New(successor) | Expansion::Known(successor) => explored.pass_over(successor),
            Expansion::Exhausted => {
                explored.pass_over_none();
                state = state.following();
            }
        }
    }
    Claim::Unsat
}
