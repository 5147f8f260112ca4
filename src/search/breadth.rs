//! Breadth-first search. It reaches each state as early as possible, so it can show that no trace is short enough.

use super::explored::{Expansion, Explored, StateId};
use super::{Problem, UNBOUNDED};
use crate::answer::Claim;

pub async fn search(problem: &Problem<'_>) -> Option<Claim> {
    if problem.max_length == UNBOUNDED {
        return None;
    }
    let mut explored = Explored::new(&problem.step, problem.max_length, problem.budget).await;
    // States are numbered in the order reached, so the numbers are the queue.
    let mut state = StateId::INITIAL;
    while explored.contains(state) {
        match explored.expand(state).await {
            Expansion::Finished(steps) => return Some(Claim::Sat(steps.into())),
            Expansion::New(successor) | Expansion::Known(successor) => explored.pass_over(successor),
            Expansion::Exhausted => {
                explored.pass_over_none();
                state = state.following();
            }
        }
    }
    Some(Claim::Unsat)
}
