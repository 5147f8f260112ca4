//! Depth-first search that pays off as much as it can at each step. It finds very long traces.

use super::Problem;
use super::explored::{Expansion, Explored, StateId};
use crate::answer::Claim;

pub async fn search(problem: &Problem<'_>) -> Option<Claim> {
    let mut explored = Explored::new(&problem.step, problem.max_length, problem.budget).await;
    // Each state on the path, with where its successors start in `tried`.
    let mut path = vec![(StateId::INITIAL, 0)];
    let mut tried: Vec<StateId> = Vec::new();
    let mut met_bound = false;
    while let Some(&(state, first_tried)) = path.last() {
        met_bound |= explored.is_at_bound(state);
        explored.favour_if_going_straight(path.len());
        match explored.expand(state).await {
            Expansion::Finished(steps) => return Some(Claim::Sat(steps.into())),
            Expansion::Known(successor) => {
                tried.push(successor);
                explored.pass_over(successor);
            }
            Expansion::New(successor) => {
                tried.push(successor);
                path.push((successor, tried.len()));
                explored.pass_over_none();
            }
            Expansion::Exhausted => {
                tried.truncate(first_tried);
                path.pop();
                explored.pass_over_none();
                let siblings = path.last().map_or(&[][..], |&(_, first)| &tried[first..]);
                siblings.iter().for_each(|&sibling| explored.pass_over(sibling));
            }
        }
    }
    // A state cut off by the bound may have been reachable sooner by another path.
    (!met_bound).then_some(Claim::Unsat)
}
