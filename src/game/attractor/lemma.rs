//! What the search learns.

use crate::arithmetic::Number;
use crate::game::arena::Arena;
use crate::game::logic::{Expr, Logic, Substitution, Sum};

/// A bound that comes at least `gain` nearer at each step, until it holds.
#[derive(Clone)]
pub struct Progress {
    pub goal: Expr,
    pub gain: Number,
}

/// The environment wins from the cube.
///
/// In each of its states that no earlier lemma has, some legal inputs satisfy `inputs`. After any such, each safe answer
/// leads into an earlier lemma, or else into this one with all of its progress.
#[derive(Clone)]
pub struct Lemma {
    pub cube: Vec<Expr>,
    pub inputs: Vec<Expr>,
    pub progress: Vec<Progress>,
    /// If it was learnt with the lemmas beside it, all of their cubes. Progress may then lead into any.
    pub shares: Option<Expr>,
}

impl Progress {
    /// That `test` holds of how far the goal is after this step, and how far it would be after just the gain.
    fn compared(&self, step: &mut Substitution, logic: &mut Logic, test: fn(&mut Logic, &Sum, &Sum) -> Expr) -> Expr {
        let excess = Sum::excess(logic.inequality(self.goal).expect("a goal is a bound"));
        let (promised, mut ways) = (excess.minus(&Sum::number(self.gain.clone())), Vec::new());
        for (condition, later) in step.sum(logic, &excess) {
            let holds = test(logic, &later, &promised);
            ways.push(logic.and([condition, holds]));
        }
        logic.or(ways)
    }

    /// That the goal comes nearer by no more than the gain.
    pub fn is_slowest(&self, step: &mut Substitution, logic: &mut Logic) -> Expr {
        self.compared(step, logic, |logic, later, promised| logic.at_most(promised, later))
    }

    /// That the goal holds after this step, or does not yet and has come nearer by the gain.
    fn is_made(&self, step: &mut Substitution, logic: &mut Logic) -> Expr {
        let gains = self.compared(step, logic, Logic::at_most);
        let ways = [step.expr(logic, self.goal), logic.and([!self.goal, gains])];
        logic.or(ways)
    }
}

impl Lemma {
    /// That the step stays in the cube and makes all of its progress, of which some is left to make.
    pub fn advances(&self, arena: &Arena, step: &mut Substitution, logic: &mut Logic) -> Expr {
        let mut parts = vec![!arena.excused, logic.or(self.progress.iter().map(|progress| !progress.goal))];
        let region = self.shares.as_ref().map_or(&self.cube[..], std::slice::from_ref);
        parts.extend(region.iter().map(|&condition| step.expr(logic, condition)));
        parts.extend(self.progress.iter().map(|progress| progress.is_made(step, logic)));
        logic.and(parts)
    }
}
