//! Which engines run, and the share of the work that each gets.

use super::{Problem, abstraction, breadth, counting, greedy, learning, nf, unrolling};
use crate::answer::{Claim, Method};
use crate::budget::turns::{Runner, race};
use crate::budget::{Budget, Reason};
use crate::formula::{Nnf, NnfId, simplify};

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
    threads: usize,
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

fn runners<'a>(problem: &'a Problem, engine: Engine) -> Vec<Runner<'a, (Claim, Method)>> {
    let all = engine == Engine::Auto;
    let mut runners = Vec::new();
    if all {
        runners.push(runner(Method::Counting, 1, counting::search(problem)));
    }
    if all || engine == Engine::Dfs {
        runners.push(runner(Method::Learning, 1, learning::search(problem)));
        runners.push(runner(Method::Greedy, 1, greedy::search(problem)));
    }
    if all || engine == Engine::Bmc {
        runners.push(runner(Method::Bmc, 1, unrolling::search(problem)));
    }
    if all {
        runners.push(runner(Method::Breadth, 1, breadth::search(problem)));
    }
    if all {
        runners.push(runner(Method::Abstraction, 1, abstraction::search(problem)));
    }
    if let Ok(only) = std::env::var("ONLY") {
        // EXPERIMENT
        runners = vec![match &only[..] {
            "g" => runner(Method::Greedy, 1, greedy::search(problem)),
            "l" => runner(Method::Learning, 1, learning::search(problem)),
            "b" => runner(Method::Bmc, 1, unrolling::search(problem)),
            "f" => runner(Method::Breadth, 1, breadth::search(problem)),
            _ => runner(Method::Abstraction, 1, abstraction::search(problem)),
        }]; // EXPERIMENT
    } // EXPERIMENT
    runners
}

fn runner<'a>(
    method: Method,
    share: u64,
    search: impl Future<Output = Option<Claim>> + Send + 'a,
) -> Runner<'a, (Claim, Method)> {
    Runner::new(share, async move { Some((search.await?, method)) })
}
