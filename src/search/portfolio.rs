//! Which engines race for each choice of [`Engine`].

use std::num::NonZeroUsize;

use super::timed::{self, Timed};
use super::{Problem, abstraction, breadth, counting, greedy, learning, local, lowering, nf, unrolling};
use crate::answer::{Claim, Method};
use crate::budget::turns::{Runner, race};
use crate::budget::{Budget, Reason};
use crate::formula::{Formula, Nnf, NnfId, NodeId, Reach, simplify};
use crate::lower::Side;
use crate::trace::{Runs, evaluate};

/// Only the greedy search finds very long traces, and a quantum of its work takes half the time of the others'.
const GREEDY_LATE_SHARE: u64 = 4;

/// The unfolding stands for all the plain engines, and is the only runner that is sure to end.
const UNFOLDED_LATE_SHARE: u64 = 3;

/// The symbolic engines answer soon or seldom, but finer blocks go on paying.
const COARSE_LATE_SHARE: u64 = 4;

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
    /// For bounded operators: time in blocks, ever finer.
    Coarse,
    /// For bounded operators: instants and the lengths of runs as unknowns.
    Symbolic,
}

impl Engine {
    /// Whether it needs every bound unfolded.
    pub(crate) fn is_plain(self) -> bool {
        matches!(self, Engine::Nf | Engine::Dfs | Engine::Bmc)
    }
}

/// Does a trace of at most `max_length` steps satisfy all `roots`?
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub formula: &'a Formula,
    pub roots: &'a [NodeId],
    pub max_length: usize,
    pub engine: Engine,
    pub threads: Option<NonZeroUsize>,
    /// The work after which an engine gives up.
    pub quanta: u64,
    pub budget: &'a Budget,
}

impl Question<'_> {
    /// No trace is reported, or relied on, before it passes here.
    pub fn confirm(&self, runs: &Runs) -> Result<(), Reason> {
        let fits = (1..=self.max_length as u64).contains(&runs.length());
        if fits && !evaluate(self.formula, self.roots, runs, self.budget)?.contains(&false) {
            Ok(())
        } else {
            Err(Reason::BadWitness)
        }
    }
}

/// `root` is the question in NNF. It has windows unless the engine is a plain one.
pub fn decide(question: &Question, nnf: &mut Nnf, root: NnfId) -> Result<(Claim, Method), Reason> {
    let Question { formula, max_length, engine, threads, quanta, budget, .. } = *question;
    if engine == Engine::Nf {
        // The reference runs alone and on the formula as it is, so that it can judge the rewrites too.
        return Ok((nf::search(nnf, root, max_length, budget)?, Method::Nf));
    }
    let mut roots = [root];
    simplify(nnf, &mut roots, budget)?;
    let run = |runners: Vec<Runner<'_, _>>| {
        race(runners.into_iter().map(|runner| runner.limited(quanta)).collect(), threads, budget)
    };
    if nnf.has_windows() || matches!(engine, Engine::Coarse | Engine::Symbolic) {
        let reach = Reach::of(formula, question.roots);
        let is_model = |runs: &Runs| question.confirm(runs).is_ok();
        let problem = Timed::new(nnf, roots[0], reach, max_length, &is_model, budget).ok_or(Reason::Incomplete)?;
        run(timed_runners(question, &problem, reach))
    } else {
        run(plain_runners(&Problem::new(nnf, &roots, max_length, budget)?, engine))
    }
}

fn timed_runners<'a>(question: &'a Question, problem: &'a Timed, reach: Reach) -> Vec<Runner<'a, (Claim, Method)>> {
    let coarse = || {
        vec![
            runner(Method::Coarse, timed::finding::search(problem)).with_late_share(COARSE_LATE_SHARE),
            runner(Method::Coarse, timed::refuting::search(problem)).with_late_share(COARSE_LATE_SHARE),
        ]
    };
    let symbolic = || {
        vec![
            runner(Method::Instants, timed::instants::search(problem)),
            runner(Method::Segments, timed::segments::search(problem)),
        ]
    };
    let lowering = || {
        [
            Runner::new(1, lowering::unfolded(question, reach)).with_late_share(UNFOLDED_LATE_SHARE),
            Runner::new(1, lowering::capped(question, reach, Side::Weaker)),
            Runner::new(1, lowering::capped(question, reach, Side::Stronger)),
        ]
    };
    match question.engine {
        Engine::Coarse => coarse(),
        Engine::Symbolic => symbolic(),
        _ => coarse().into_iter().chain(symbolic()).chain(lowering()).collect(),
    }
}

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

fn runner<'a>(method: Method, search: impl Future<Output = Option<Claim>> + Send + 'a) -> Runner<'a, (Claim, Method)> {
    Runner::new(1, async move { Some((search.await?, method)) })
}
