//! Transitions in a row from the start, in one solver.

use super::Reachability;
use crate::answer::Claim;
use crate::arithmetic::Number;
use crate::budget::Budget;
use crate::sat::{Lit, Smt};
use crate::system::{Cube, Instance, System};
use crate::trace::Runs;

/// Showing that a depth is just too small is the hardest, so a depth gets only this many conflicts for each transition.
const CONFLICTS_PER_TRANSITION: u64 = 500;

/// The most literals in all transitions together, which bounds the memory.
pub const MOST_LITERALS: usize = 1_000_000;

pub struct Path<'a> {
    pub system: &'a System,
    pub smt: Smt<'a>,
    pub transitions: Vec<Instance<'a>>,
}

impl<'a> Path<'a> {
    /// It has one transition.
    pub fn new(system: &'a System, budget: &'a Budget) -> Self {
        let mut smt = Smt::new(budget);
        let first = Instance::new(system, &mut smt);
        smt.sat.add_clause([!first.literal(system.started)]);
        Self { system, smt, transitions: vec![first] }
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

    /// Whether the last state can be accepting, given the assumptions. It is `None` if that is hard to say.
    pub async fn accepts(&mut self, assumptions: &[Lit]) -> Option<bool> {
        let depth = self.transitions.len();
        let accepts = self.reaches(depth, &self.system.accepting);
        self.smt.solve(&[assumptions, &accepts].concat(), CONFLICTS_PER_TRANSITION * depth as u64).await
    }

    /// The steps that the model gives these transitions, if the evaluator accepts them.
    pub fn witness(&self, problem: Reachability, transitions: impl Iterator<Item = usize>) -> Option<Claim> {
        let mut runs = Runs::default();
        for transition in transitions {
            self.transitions[transition].push_steps(&self.smt, |_| Number::ZERO, problem.lowered, &mut runs)?;
        }
        problem.witness(runs)
    }
}
