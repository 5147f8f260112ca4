//! The portfolio for many questions about selections from one list of formulas.

use std::num::NonZeroUsize;
use std::sync::OnceLock;

use super::abstraction::Abstraction;
use super::learning::Learner;
use super::{Finding, Menu, breadth, counting, greedy};
use crate::answer::Claim;
use crate::budget::Reason;
use crate::budget::turns::{Pace, Runner, finish, race};
use crate::transition::SelectorId;

/// Engines that start from nothing wait for about this much work per literal of the encoding.
const HEAD_START: usize = 256;

/// Keeps the solvers and lemmas of the abstraction and the learning search from one question to the next.
pub struct Incremental<'a> {
    menu: &'a Menu<'a>,
    abstraction: Abstraction<'a>,
    learner: Learner<'a>,
}

impl<'a> Incremental<'a> {
    pub fn new(menu: &'a Menu) -> Result<Self, Reason> {
        let learner = finish(Learner::new(&menu.step, menu.budget), menu.budget)?;
        Ok(Self { menu, abstraction: Abstraction::new(menu), learner })
    }

    /// Decides the sorted selection. It is [`Reason::Incomplete`] if no engine does within `quanta`.
    pub fn solve(
        &mut self,
        selected: &[SelectorId],
        max_length: usize,
        quanta: u64,
        threads: Option<NonZeroUsize>,
    ) -> Result<Finding, Reason> {
        let Self { menu, abstraction, learner } = self;
        let problem = OnceLock::new();
        let fresh = || async {
            Pace::default().spend(HEAD_START * menu.step.size).await;
            problem.get_or_init(|| menu.problem(selected, max_length)).as_ref().ok()
        };
        let finding = |claim| match claim {
            Claim::Sat(steps) => Finding::Model(steps),
            Claim::Unsat => Finding::Core(selected.to_vec()),
        };
        let runners = vec![
            Runner::new(4, abstraction.solve(selected, max_length)),
            Runner::new(1, async { Some(learner.solve(selected, max_length).await) }),
            Runner::new(1, async { greedy::search(fresh().await?).await.map(finding) }),
            Runner::new(1, async { counting::search(fresh().await?).await.map(finding) }),
            Runner::new(1, async { breadth::search(fresh().await?).await.map(finding) }),
        ];
        race(runners.into_iter().map(|runner| runner.limited(quanta)).collect(), threads, menu.budget)
    }
}
