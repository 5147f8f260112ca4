//! A race of the engines whose refutations can be stated as lemmas.

use std::num::NonZeroUsize;

use super::explored::Explored;
use super::learning::Learner;
use super::{Finding, Problem, UNBOUNDED, abstraction, breadth, counting};
use crate::answer::Claim;
use crate::budget::turns::{Pace, Runner, race};
use crate::budget::{Budget, Reason};
use crate::formula::{Nnf, NnfId};
use crate::transition::{BitId, Burden};

/// The lookahead makes a longer certificate, so the others first get about this much work per literal.
const HEAD_START: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Prover {
    Counting,
    Learning,
    LearningWithLookahead,
    /// The abstraction finds a core, and the learning search refutes that.
    LearningOnCore,
    Exhaustive,
}

impl Prover {
    pub const ALL: [Prover; 5] =
        [Prover::Counting, Prover::Learning, Prover::LearningWithLookahead, Prover::LearningOnCore, Prover::Exhaustive];
}

pub enum Argument {
    /// No trace bears all of one set, or none of at most so many steps.
    DeadEnds(Vec<(Vec<Burden>, Option<usize>)>),
    /// More goals that exclude each other than there are steps.
    Goals(Vec<NnfId>),
}

pub struct Refutation {
    pub conjuncts: Vec<NnfId>,
    /// Whether it rests on their lookahead.
    pub looks_ahead: bool,
    pub argument: Argument,
}

/// There is none if the formula has a model.
pub fn find(
    nnf: &Nnf,
    root: NnfId,
    provers: &[Prover],
    quanta: u64,
    threads: Option<NonZeroUsize>,
    budget: &Budget,
) -> Result<Option<Refutation>, Reason> {
    let problem = Problem::new(nnf, &[root], UNBOUNDED, budget)?;
    let plain = problem.without_lookahead()?;
    race(
        provers.iter().map(|&prover| Runner::new(1, run(prover, &problem, &plain)).limited(quanta)).collect(),
        threads,
        budget,
    )
}

async fn run(prover: Prover, problem: &Problem<'_>, plain: &Problem<'_>) -> Option<Option<Refutation>> {
    let refutation = |of: &Problem, argument| Refutation {
        conjuncts: of.conjuncts.clone(),
        looks_ahead: !std::ptr::eq(of, plain),
        argument,
    };
    if !matches!(prover, Prover::Counting | Prover::Learning) {
        Pace::default().spend(HEAD_START * problem.step.size).await;
    }
    Some(match prover {
        Prover::Counting => Some(refutation(plain, Argument::Goals(counting::too_many_goals(plain).await?))),
        Prover::Learning => learn(plain).await.map(|argument| refutation(plain, argument)),
        Prover::LearningWithLookahead => learn(problem).await.map(|argument| refutation(problem, argument)),
        Prover::LearningOnCore => {
            let Ok(core) = abstraction::core_or_model(problem).await? else { return Some(None) };
            let core = Problem::new(problem.nnf, &core, problem.max_length, problem.budget).ok()?;
            Some(refutation(&core, learn(&core).await?))
        }
        Prover::Exhaustive => {
            let mut explored = Explored::new(&problem.step, problem.max_length, problem.budget).await;
            matches!(breadth::explore(&mut explored).await, Claim::Unsat)
                .then(|| refutation(problem, dead_ends(problem, explored.dead_ends())))
        }
    })
}

async fn learn(problem: &Problem<'_>) -> Option<Argument> {
    let mut learner = Learner::new(&problem.step, problem.budget).await;
    matches!(learner.solve(&[], problem.max_length).await, Finding::Core(_))
        .then(|| dead_ends(problem, learner.dead_ends(problem.max_length)))
}

fn dead_ends<'a>(problem: &Problem, states: impl Iterator<Item = (&'a [BitId], Option<usize>)>) -> Argument {
    Argument::DeadEnds(
        states
            .map(|(bits, steps)| (bits.iter().map(|bit| problem.step.burdens[bit.index()]).collect(), steps))
            .collect(),
    )
}
