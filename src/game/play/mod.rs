//! Plays: what a lost game looks like, and whether its inputs need to depend on the controller.

mod blind;
mod player;
mod stretches;

use std::collections::BTreeMap;

use stretches::merged;
pub use stretches::{Held, Stretch};

use super::arena::Arena;
use super::attractor::{self, Solution, Until};
use super::board::{Board, ConjunctId, Rule, conjuncts_of};
use super::logic::{Effort, Expr, Function, Kind, Sum, Valuation};
use super::monitor::{Meaning, Memory, Timing};
use super::referee::Loss;
use crate::arithmetic::Number;
use crate::budget::Reason;
use crate::specification::Name;
use player::{Played, Player};

/// A play with more stretches than this would explain nothing.
const MOST_STRETCHES: usize = 2000;

/// The play of a game that lacked some assumptions, up to the step at which it breaks any.
pub struct Observed {
    pub stretches: Vec<Stretch>,
    pub broken: Vec<ConjunctId>,
}

impl Board<'_> {
    /// Where the strategy leaves an input free, it keeps its value, and starts with that in `preferred`.
    pub fn play_out(
        &mut self,
        loss: &Loss,
        preferred: &BTreeMap<Name, Held>,
        effort: Effort,
    ) -> Result<Vec<Stretch>, Reason> {
        let (solution, before) = (&loss.solution, self.valuation(preferred));
        let played = self.played(
            solution,
            &solution.arena,
            &[],
            before,
            loss.entry.as_ref().and_then(|entry| entry.step.clone()),
            effort,
        )?;
        self.stretches(&solution.arena, played)
    }

    fn played(
        &mut self,
        solution: &Solution,
        arena: &Arena,
        observed: &[Expr],
        before: Valuation,
        entry: Option<Valuation>,
        effort: Effort,
    ) -> Result<Played, Reason> {
        let signals = self.monitor.signals.iter().map(|signal| signal.variables.clone()).collect();
        Player { arena, lemmas: &solution.lemmas, observed, signals, logic: &mut self.logic, effort }
            .play(before, entry)
    }

    /// Plays the lost game beside assumptions that are about inputs alone.
    pub(super) fn observe(&mut self, solution: &Solution, rules: &[Rule], effort: Effort) -> Result<Observed, Reason> {
        let (mut arena, observed) = (solution.arena.clone(), Vec::from_iter(rules.iter().map(|rule| rule.holds)));
        let (names, places) = self.monitor.influence(observed.iter().copied(), &self.logic);
        for memory in places.into_iter().map(|place| &self.monitor.memories[place]) {
            arena.state.extend((!arena.is_state(memory.variable)).then(|| memory.clone()));
        }
        for signal in names.into_iter().map(|name| &self.monitor.signals[name]) {
            if !arena.inputs.contains(&signal.variables[0]) {
                arena.inputs.extend(&signal.variables);
                arena.legal = self.logic.and([arena.legal, signal.domain]);
            }
        }
        let mut played = self.played(solution, &arena, &observed, Valuation::default(), None, effort)?;
        let broken: Vec<Rule> =
            rules.iter().filter(|rule| !played.last.holds(&self.logic, rule.holds)).cloned().collect();
        Ok(Observed { stretches: self.stretches(&arena, played)?, broken: conjuncts_of(&broken) })
    }

    pub fn inputs_of(&self, stretches: &[Stretch]) -> Vec<Stretch> {
        let mut stretches = stretches.to_vec();
        stretches.iter_mut().for_each(|stretch| stretch.values.retain(|&name, _| self.contract.is_input[name]));
        merged(stretches)
    }

    /// Whether the inputs of the stretches are legal against every controller, and beat each within their steps.
    pub fn beats_all(&mut self, loss: &Loss, stretches: &[Stretch], effort: Effort) -> Result<bool, Reason> {
        let (mut arena, variable) = (loss.solution.arena.clone(), self.logic.variable(Kind::Integer));
        let (step, timing) = (Sum::of(variable), Timing::UntilRestart(Expr::FALSE));
        let next = Function::sum(step.plus(&Sum::steps(1)));
        arena.state.push(Memory { variable, meaning: Meaning::Steps, start: Number::ZERO, next, timing });
        let (mut start, mut ways) = (0, Vec::new());
        for Stretch { steps, values } in &self.inputs_of(stretches) {
            let elapsed = step.minus(&Sum::steps(start));
            let mut facts =
                vec![self.logic.at_most(&Sum::default(), &elapsed), !self.logic.at_most(&Sum::steps(*steps), &elapsed)];
            for (&name, held) in values {
                facts.push(self.is_held(name, held, &elapsed));
            }
            ways.push(self.logic.and(facts));
            start += steps;
        }
        let follows = self.logic.or(ways);
        arena.legal = self.logic.and([arena.legal, follows]);
        Ok(attractor::solve(arena, Until::Decided, &mut self.logic, effort)?.is_lost)
    }
}
