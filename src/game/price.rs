//! What it costs a controller to let something happen, in a game that it wins.
//!
//! The event is that a probe `G !p` breaks. It is affordable if some play that never leaves the winning states has it.

use std::rc::Rc;

use super::arena::Stakes;
use super::attractor::{Solution, Until};
use super::board::{Board, ConjunctId, Rule, conjuncts_of};
use super::environment::Assuming;
use super::logic::{Effort, Expr, Logic, Solver, Substitution, Valuation, Var};
use super::monitor::{Memory, Monitor, Watch};
use super::parts::SMALL_GAME;
use super::referee::Loss;
use super::refinement::{Own, Refined};
use super::unrolling::Unrolling;
use crate::budget::Reason;

/// In a large game, an event counts as affordable if so many steps from any winning state lead to it.
const STEPS_BEFORE_AN_EVENT: usize = 2;

pub(super) struct Entry {
    pub event: Expr,
    /// One that has it and loses, if there is any.
    pub step: Option<Valuation>,
}

pub enum Price {
    Nothing,
    /// In a small game: it is affordable, though at some steps it loses.
    Care,
    /// Each way to it loses.
    Loss(Loss),
}

impl Board<'_> {
    pub fn price(&mut self, probe: ConjunctId, guarantees: &[ConjunctId], effort: Effort) -> Result<Price, Reason> {
        let &Watch { kept, doubt, .. } = self.watch(probe);
        let event = self.logic.or([!kept, doubt]);
        // It asks nothing, and only keeps the event's outputs in one game.
        let tie = Rule { holds: Expr::TRUE, ..self.rule(probe, event, false) };
        let (spared, mut rules) = (self.outputs([&tie]), self.rules(guarantees));
        rules.push(tie);
        rules = self.component_with(probe, rules);
        let is_small = conjuncts_of(&rules).len() <= SMALL_GAME + 1;
        self.peel(&mut rules, &spared, effort)?;
        rules = self.component_with(probe, rules);
        rules.retain(|rule| rule.conjunct != probe);
        // With fewer assumptions the game is cheaper, and what it affords is affordable.
        if !is_small
            && let Refined::Won(solution) = self.refine(&rules, Own::AllOutputs, effort)?
            && self.has_way_to(event, &solution, effort)?
        {
            return Ok(Price::Nothing);
        }
        let stakes = self.stakes(&rules, Assuming::Viably);
        let solution = self.play_for(stakes, effort)?;
        let is_affordable = !solution.is_lost
            && self.has_way_to(event, &solution, effort)?
            && (!is_small || self.reaches(event, &solution, effort)?);
        if is_affordable && !is_small {
            return Ok(Price::Nothing);
        }
        let loss = self.loss_after(event, &rules, solution, effort)?;
        Ok(match (is_affordable, &loss.entry) {
            (true, Some(Entry { step: Some(_), .. })) => Price::Care,
            (true, _) => Price::Nothing,
            (false, _) => Price::Loss(loss),
        })
    }

    fn component_with(&self, conjunct: ConjunctId, rules: Vec<Rule>) -> Vec<Rule> {
        let has_it = |component: &Vec<Rule>| component.iter().any(|rule| rule.conjunct == conjunct);
        self.components(rules).into_iter().find(has_it).unwrap_or_default()
    }

    /// Of a step: both sides keep their rules, and the event's names have values of their types.
    fn is_played(&mut self, event: Expr, solution: &Solution) -> Expr {
        let (names, _) = self.monitor.influence([event], &self.logic);
        let domains = names.into_iter().map(|name| self.monitor.signals[name].domain);
        let arena = &solution.arena;
        self.logic.and(domains.chain([solution.invariant, arena.legal, arena.safe, !arena.excused]))
    }

    /// Of a step: it is played from a winning state into one.
    fn stays_winning(&mut self, event: Expr, solution: &Solution) -> Expr {
        let (is_played, loses) = (self.is_played(event, solution), self.monitor.after(solution.lost, &mut self.logic));
        self.logic.and([is_played, !solution.lost, !loses])
    }

    fn has_way_to(&mut self, event: Expr, solution: &Solution, effort: Effort) -> Result<bool, Reason> {
        let stays = self.stays_winning(event, solution);
        Ok(core_against(event, stays, &[], &self.monitor, &mut self.logic, effort)?.is_none())
    }

    /// Whether a play from the start has the event, and stays winning.
    fn reaches(&mut self, event: Expr, solution: &Solution, effort: Effort) -> Result<bool, Reason> {
        let stakes = Stakes { assumed: self.stays_winning(event, solution), guaranteed: !event, known: Expr::TRUE };
        Ok(self.solve(stakes, |_| false, Until::Decided, effort)?.is_lost)
    }

    /// Its play begins with a step that has the event and loses, if there is one. As far as can be, that is the first
    /// step of all, or else one from a winning state in which nothing is pending.
    fn loss_after(
        &mut self,
        event: Expr,
        rules: &[Rule],
        solution: Rc<Solution>,
        effort: Effort,
    ) -> Result<Loss, Reason> {
        let (is_played, loses) = (self.is_played(event, &solution), self.monitor.after(solution.lost, &mut self.logic));
        let is_quiet = conjuncts_of(rules).into_iter().map(|conjunct| !self.watch(conjunct).is_pending);
        let mut solver = Solver::new(&self.logic, [is_played, event, loses], effort);
        for wish in [!self.monitor.started, !solution.lost].into_iter().chain(is_quiet) {
            if solver.solve(&self.logic, &[wish])? {
                solver.assert(&self.logic, wish);
            }
        }
        Ok(Loss { entry: Some(Entry { event, step: solver.find(&self.logic, &[])? }), ..Loss::of(rules, solution) })
    }
}

/// The premises that keep the event from first happening within a few steps of the start, or a few steps after any state.
/// There are none such if it can. They and `is_played` hold of each step.
pub(super) fn core_against(
    event: Expr,
    is_played: Expr,
    premises: &[Expr],
    monitor: &Monitor,
    logic: &mut Logic,
    effort: Effort,
) -> Result<Option<Vec<Expr>>, Reason> {
    let (names, places) = monitor.influence(premises.iter().copied().chain([is_played, event]), logic);
    let state: Vec<Memory> = places.into_iter().map(|place| monitor.memories[place].clone()).collect();
    let signals: Vec<Var> = names.into_iter().flat_map(|name| monitor.signals[name].variables.clone()).collect();
    let (mut steps, mut solver) =
        (Unrolling::new(&state, &signals, Substitution::default()), Solver::new(logic, [], effort));
    let (mut throughout, mut core) = (vec![Expr::TRUE; premises.len()], Vec::new());
    for step in 0..=STEPS_BEFORE_AN_EVENT {
        let [is_played, happens] = [is_played, event].map(|condition| steps.now(condition, logic));
        solver.assert(logic, is_played);
        for (so_far, &premise) in throughout.iter_mut().zip(premises) {
            let now = steps.now(premise, logic);
            *so_far = logic.and([*so_far, now]);
        }
        let is_from_the_start = if step < STEPS_BEFORE_AN_EVENT { !monitor.started } else { Expr::TRUE };
        if solver.solve(logic, &[&[happens, is_from_the_start], &throughout[..]].concat())? {
            return Ok(None);
        }
        core.extend(
            premises.iter().zip(&throughout).filter(|&(_, &so_far)| solver.blames(so_far)).map(|(&premise, _)| premise),
        );
        solver.assert(logic, !happens);
        steps.add_step(logic);
    }
    Ok(Some(core))
}
