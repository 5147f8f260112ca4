//! Unrolling with leaps: finds traces in which few things happen, however long they are.

use super::Reachability;
use crate::answer::Claim;
use crate::sat::{Lit, Smt};
use crate::system::{Cube, Instance};
use crate::trace::Runs;

/// Showing that a depth is just too small is the hardest, so a depth gets only this many conflicts for each transition.
const CONFLICTS_PER_TRANSITION: u64 = 500;

/// The most literals in all transitions together, which bounds the memory.
pub const MOST_LITERALS: usize = 1_000_000;

/// Transitions in a row, from the start.
pub struct Path<'a> {
    problem: Reachability<'a>,
    pub smt: Smt<'a>,
    pub transitions: Vec<Instance<'a>>,
}

impl<'a> Path<'a> {
    /// It has one transition.
    pub fn new(problem: Reachability<'a>) -> Self {
        let mut smt = Smt::new(problem.question.budget);

        let first = Instance::new(problem.system, &mut smt);
        smt.sat.add_clause([!first.literal(problem.system.started)]);
        Self { problem, smt, transitions: vec![first] }
    }

    pub async fn extend_to(&mut self, depth: usize) {
        while self.transitions.len() < depth {
            self.transitions.push(self.transitions[self.transitions.len() - 1].successor(&mut self.smt));
            self.smt.sat.pace.spend(0).await;
        }
    }

    /// Literals that put the state after this many transitions into the cube.
    pub fn reaches(&mut self, depth: usize, cube: &Cube) -> Vec<Lit> {
        cube.iter().map(|condition| self.transitions[depth - 1].after(&mut self.smt, condition)).collect()
    }

    /// Whether the last state can be accepting. It is `None` if that is hard to say.
    pub async fn accepts(&mut self) -> Option<bool> {
        let depth = self.transitions.len();

        let accepts = self.reaches(depth, &self.problem.system.accepting);
        self.smt.solve(&accepts, CONFLICTS_PER_TRANSITION * depth as u64).await
    }

    /// The steps that the model gives these transitions, if the evaluator accepts them.
    pub fn witness(&self, transitions: impl Iterator<Item = usize>) -> Option<Claim> {
        let mut runs = Runs::default();
        for transition in transitions {
            self.transitions[transition].push_steps(&self.smt, self.problem.lowered, &mut runs)?;
        }
        self.problem.question.confirm(&runs).is_ok().then_some(Claim::Sat(runs))
    }
}

/// A leap can be cut in two, so a depth that is too great seldom does harm, and depths may be skipped.
pub async fn search(problem: Reachability<'_>) -> Option<Claim> {
    let (mut path, mut depth) = (Path::new(problem), 1);
    while depth * problem.system.size() <= MOST_LITERALS {
        path.extend_to(depth).await;
        if path.accepts().await == Some(true) {
            return path.witness(0..depth);
        }
        depth += 1 + depth / 5;
    }
    None
}
