//! The engines for requirements with state. They search the transition system with clocks and numbers.

mod ceilings;
pub mod cone;
mod core;
pub mod gaining;
mod generalise;
pub mod ic3;
pub mod leaps;
pub mod path;
pub mod periodic;
pub mod precision;
mod predecessor;
#[cfg(test)]
pub mod random;
mod regression;
mod step_solver;
#[cfg(test)]
mod tests;

use super::Question;
use crate::answer::Claim;
use crate::budget::turns::Pace;
use crate::lower::Lowered;
use crate::system::{Encoding, Side, Stride, System};
use crate::trace::Runs;

/// What it takes to build a system, for each of its literals.
const WORK_PER_LITERAL: usize = 100;

/// Does the system have a path to an accepting state?
#[derive(Clone, Copy)]
pub struct Reachability<'a> {
    pub system: &'a System,
    pub lowered: &'a Lowered,
    /// Its evaluator judges each path, since that of an inexact system may be no trace of the formula.
    pub question: Question<'a>,
}

impl Reachability<'_> {
    /// The weaker system for the same question, with queues of so many slots.
    async fn with_slots(self, slots: usize) -> Option<System> {
        Pace::default().spend(self.system.size() * WORK_PER_LITERAL).await;
        let encoding = Encoding::with_queues(slots);
        System::new(self.lowered, self.question.length_limit(), encoding, self.question.budget).ok()
    }

    /// The steps as an answer, if the evaluator accepts them.
    fn witness(self, runs: Runs) -> Option<Claim> {
        self.question.confirm(&runs).is_ok().then_some(Claim::Sat(runs))
    }
}

/// Runs IC3 alone.
pub async fn refute(question: Question<'_>) -> Option<Claim> {
    let lowered = &Lowered::with_whole_bounds(question.formula, question.roots, question.budget).ok()?;
    let encoding = Encoding::plain(Stride::Leaps, Side::Weaker);
    let system = &System::new(lowered, question.length_limit(), encoding, question.budget).ok()?;
    ic3::search(Reachability { system, lowered, question }).await
}
