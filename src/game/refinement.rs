//! Plays with only some of the assumptions, since each one that has state multiplies the lemmas.
//!
//! A controller that needs fewer assumptions is still a controller, and an environment that holds some inputs still is
//! still an environment. The play of each lost game says which assumptions to add, or which inputs to hold.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::arena::Stakes;
use super::attractor::{Solution, Until};
use super::board::{Board, ConjunctId, Reading, Rule};
use super::environment::Assuming;
use super::logic::{Effort, Expr, Solver, Sum};
use super::play::{Observed, Stretch};
use super::referee::Loss;
use crate::budget::Reason;
use crate::specification::Name;

pub enum Refined {
    Won(Rc<Solution>),
    Lost(Loss),
    /// Neither fewer assumptions nor still inputs settle it.
    Open,
}

/// A game in which some groups of inputs are held still.
#[derive(Clone, Copy)]
pub struct Holding {
    stakes: Stakes,
    /// Of the state of their assumptions, which the game does without: holding them keeps it, and is legal in it.
    pub invariant: Expr,
}

/// Which names the controller has.
#[derive(Clone, Copy)]
pub enum Own<'a> {
    AllOutputs,
    /// The other outputs are played against it, so a loss shows nothing.
    Only(&'a BTreeSet<Name>),
}

impl Board<'_> {
    /// Starts with the assumptions about the inputs of one step, and adds those about inputs that a play breaks.
    pub(super) fn refine(&mut self, rules: &[Rule], own: Own, effort: Effort) -> Result<Refined, Reason> {
        let groups = self.concerned(rules).into_iter().filter(|group| !group.reads_outputs);
        let all = groups.flat_map(|group| group.rules).filter(|rule| !rule.is_doubt);
        let (mut assumed, mut left_out): (Vec<Rule>, Vec<Rule>) = all.partition(|rule| self.is_stateless(rule));
        let (contract, guaranteed) = (self.contract, self.logic.and(rules.iter().map(|rule| rule.holds)));
        let is_own = |name| if let Own::Only(names) = own { names.contains(&name) } else { !contract.is_input[name] };
        let (may_hold, mut is_first) = (matches!(own, Own::AllOutputs) && self.timed_groups(rules) > 1, true);
        loop {
            let stakes = Stakes {
                assumed: self.logic.and(assumed.iter().map(|rule| rule.holds)),
                guaranteed,
                known: Expr::TRUE,
            };
            let solution = self.solve(stakes, is_own, Until::Decided, effort)?;
            if !solution.is_lost {
                return Ok(Refined::Won(solution));
            } else if left_out.is_empty() && !may_hold {
                return Ok(Refined::Open);
            }
            let Observed { stretches, broken } = self.observe(&solution, &left_out, effort)?;
            if may_hold
                && (std::mem::take(&mut is_first) || broken.is_empty())
                && let Some(holding) = self.holding(rules, &stretches, effort)?
                && let Some(held) = effort
                    .attempt(effort.left() / 2, |effort| self.solve(holding.stakes, is_own, Until::Decided, effort))?
                && held.is_lost
            {
                return Ok(Refined::Lost(Loss { held: Some(holding), ..Loss::of(rules, held) }));
            } else if broken.is_empty() {
                return Ok(Refined::Open);
            }
            assumed.extend(left_out.extract_if(.., |rule| broken.contains(&rule.conjunct)));
        }
    }

    /// Where inputs are held still, also rules out each value of the others that the environment can win without.
    /// That makes [`Self::lost_likewise`] cheaper, and the play plainer.
    pub fn narrow(&mut self, loss: &mut Loss, effort: Effort) -> Result<(), Reason> {
        let enumerations = self
            .monitor
            .signals
            .iter()
            .filter(|signal| signal.variables.len() > 2)
            .flat_map(|signal| signal.variables.clone());
        for value in enumerations.filter(|value| loss.solution.arena.inputs.contains(value)).collect::<Vec<_>>() {
            let (Some(mut held), is_taken) = (loss.held, self.logic.bit(value)) else { break };
            let mut moves = Solver::new(&self.logic, [loss.solution.arena.legal], effort);
            if moves.solve(&self.logic, &[is_taken])? && moves.solve(&self.logic, &[!is_taken])? {
                held.stakes.assumed = self.logic.and([held.stakes.assumed, !is_taken]);
                let solution = self.play_for(held.stakes, effort)?;
                if solution.is_lost {
                    (loss.solution, loss.held) = (solution, Some(held));
                }
            }
        }
        Ok(())
    }

    /// A loss of these guarantees with the same inputs held still, if `loss` has any, and if there is one.
    pub fn lost_likewise(
        &mut self,
        loss: &Loss,
        guarantees: &[ConjunctId],
        effort: Effort,
    ) -> Result<Option<Loss>, Reason> {
        let Some(held) = loss.held else { return Ok(None) };
        let mut rules = self.rules(guarantees);
        self.peel(&mut rules, &BTreeSet::new(), effort)?;
        let stakes = Stakes { guaranteed: self.kept(&rules, Reading::Lax), ..held.stakes };
        let solution = self.play_for(stakes, effort)?;
        Ok(solution.is_lost.then(|| Loss { held: Some(Holding { stakes, ..held }), ..Loss::of(&rules, solution) }))
    }

    /// Whether the rule is about one step, or about the first.
    fn is_stateless(&self, rule: &Rule) -> bool {
        let (_, memories) = self.monitor.influence([rule.holds, self.monitor.started], &self.logic);
        memories.len() == 1
    }

    fn timed_groups(&self, rules: &[Rule]) -> usize {
        self.concerned(rules).iter().filter(|group| !group.rules.iter().all(|rule| self.is_stateless(rule))).count()
    }

    /// The game for refuting the rules, where each group of inputs that the play holds still has to be, if it can be for ever.
    /// There is none if there is no such group.
    fn holding(&mut self, rules: &[Rule], stretches: &[Stretch], effort: Effort) -> Result<Option<Holding>, Reason> {
        let (first, mut invariants, mut groups) = (&stretches[0].values, Vec::new(), self.concerned(rules));
        let is_still = |name: &Name| {
            first.contains_key(name) && stretches.iter().all(|stretch| stretch.values.get(name) == first.get(name))
        };
        for group in groups.iter_mut().filter(|group| group.viable.is_some() && group.names.iter().all(is_still)) {
            if group.rules.iter().all(|rule| self.is_stateless(rule)) {
                continue;
            }
            let facts: Vec<Expr> =
                group.names.iter().map(|&name| self.is_held(name, &first[&name], &Sum::default())).collect();
            let (is_held, kept) = (self.logic.and(facts), self.kept(&group.rules, Reading::Strict));
            let guaranteed = self.logic.and([is_held, kept, group.avoids_traps]);
            let alone = self.solve(
                Stakes { assumed: Expr::TRUE, guaranteed, known: Expr::TRUE },
                |_| true,
                Until::Decided,
                effort,
            )?;
            if !alone.is_lost {
                invariants.push(alone.winning(&mut self.logic));
                // The game needs nothing of the group but its values.
                (group.rules, group.viable, group.avoids_traps) = (Vec::new(), None, is_held);
            }
        }
        let stakes = self.stakes_under(groups, rules, Assuming::Viably);
        Ok((!invariants.is_empty()).then(|| Holding { stakes, invariant: self.logic.and(invariants) }))
    }
}
