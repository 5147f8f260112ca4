//! Which engines race for each choice of [`Engine`].

use std::num::NonZeroUsize;

use super::{Problem, abstraction, breadth, counting, greedy, learning, nf, unrolling};
use crate::answer::{Claim, Method};
use crate::budget::turns::{Runner, race};
use crate::budget::{Budget, Reason};
use crate::formula::{Nnf, NnfId, simplify};

/// Only the greedy search finds very long traces, and a quantum of its work takes half the time of the others'.
const GREEDY_LATE_SHARE: u64 = 4;

/// How to search when the shortcuts do not decide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Race all the tuned engines.
    Auto,
    /// Depth-first over the normal form as defined: slow, and the reference for the others.
    Nf,
    /// Depth-first with edges from SAT calls, both greedily and learning from dead ends.
    Dfs,
    /// Unrolling. It finds traces, but seldom proves that there is none unless their length is bounded.
    Bmc,
}

pub fn decide(
    nnf: &mut Nnf,
    root: NnfId,
    engine: Engine,
    max_length: usize,
    threads: Option<NonZeroUsize>,
    budget: &Budget,
) -> Result<(Claim, Method), Reason> {
    if engine == Engine::Nf {
        // The reference runs alone and on the formula as it is, so that it can judge the rewrites too.
        return Ok((nf::search(nnf, root, max_length, budget)?, Method::Nf));
    }
    let mut roots = [root];
    simplify(nnf, &mut roots, budget)?;
    let problem = Problem::new(nnf, &roots, max_length, budget)?;
    race(runners(&problem, engine), threads, budget)
}

/// In the order of their first turns.
fn runners<'a>(problem: &'a Problem, engine: Engine) -> Vec<Runner<'a, (Claim, Method)>> {
    let learning = || runner(Method::Learning, learning::search(problem));
    let greedy = || runner(Method::Greedy, greedy::search(problem)).with_late_share(GREEDY_LATE_SHARE);
    let unrolling = || runner(Method::Bmc, unrolling::search(problem));
    match engine {
        Engine::Dfs => vec![learning(), greedy()],
        Engine::Bmc => vec![unrolling()],
        Engine::Auto | Engine::Nf => vec![
            runner(Method::Counting, counting::search(problem)),
            learning(),
            greedy(),
            unrolling(),
            runner(Method::Breadth, breadth::search(problem)),
            runner(Method::Abstraction, abstraction::search(problem)),
        ],
    }
}

fn runner<'a>(method: Method, search: impl Future<Output = Option<Claim>> + Send + 'a) -> Runner<'a, (Claim, Method)> {
    Runner::new(1, async move { Some((search.await?, method)) })
}
