//! The engines for a formula without bounds.

pub mod abstraction;
pub mod breadth;
pub mod counting;
mod explored;
pub mod goals;
pub mod greedy;
mod incremental;
pub mod learning;
pub mod local;
pub mod nf;
mod problem;
pub mod refutation;
#[cfg(test)]
pub mod tests;
pub mod unrolling;

pub use incremental::Incremental;
pub use problem::{Finding, Menu, Problem, UNBOUNDED};
pub use unrolling::Unroller;

use super::Engine;
use crate::answer::{Claim, Method};
use crate::budget::turns::Runner;

/// Only the greedy search finds very long traces, and a quantum of its work takes half the time of the others'.
const GREEDY_LATE_SHARE: u64 = 4;

/// In the order of their first turns.
pub fn plain_runners<'a>(problem: &'a Problem, engine: Engine) -> Vec<Runner<'a, (Claim, Method)>> {
    let learning = || runner(Method::Learning, learning::search(problem));
    let greedy = || runner(Method::Greedy, greedy::search(problem)).with_late_share(GREEDY_LATE_SHARE);
    let unrolling = || runner(Method::Bmc, unrolling::search(problem));
    match engine {
        Engine::Dfs => vec![learning(), greedy()],
        Engine::Bmc => vec![unrolling()],
        _ => vec![
            runner(Method::Counting, counting::search(problem)),
            learning(),
            greedy(),
            unrolling(),
            runner(Method::Breadth, breadth::search(problem)),
            runner(Method::Abstraction, abstraction::search(problem)),
            runner(Method::Local, local::search(problem)).with_late_share(GREEDY_LATE_SHARE),
        ],
    }
}

pub fn runner<'a>(
    method: Method,
    search: impl Future<Output = Option<Claim>> + Send + 'a,
) -> Runner<'a, (Claim, Method)> {
    Runner::new(1, async move { Some((search.await?, method)) })
}
