//! Guesses how the numbers of the state move on the way into a dead end.

use rustc_hash::FxHashMap;

use super::{Lemma, Search};
use crate::arithmetic::{Inequality, Number};
use crate::game::logic::{Expr, Function, Kind, Logic, Substitution, Sum, Valuation, Var};
use crate::game::monitor::Timing;

/// What each number gains at a step. One that is not listed stays as it is.
#[derive(Clone, Default, PartialEq)]
pub struct Velocity(FxHashMap<Var, Number>);

impl Velocity {
    pub fn of(&self, variable: Var) -> Number {
        self.0.get(&variable).cloned().unwrap_or_default()
    }

    /// How much nearer the literal comes to holding at each step. It is negative for one that will cease to hold.
    pub fn gain(&self, literal: Expr, logic: &Logic) -> Number {
        let terms = logic.inequality(literal).into_iter().flat_map(|bound| &bound.terms);
        terms.fold(Number::ZERO, |gain, (variable, factor)| &gain - &(factor * &self.of(*variable)))
    }
}

impl Search<'_, '_> {
    /// The clocks that run in the lemma gain 1.
    pub(super) fn velocity_of_time(&mut self, lemma: &Lemma, seed: &mut Valuation) -> Velocity {
        let atoms = lemma.inputs.iter().chain(&lemma.cube).copied();
        let bits = self.logic.support(atoms).into_iter().filter(|&variable| self.logic.kind(variable) == Kind::Bit);
        let mut given = Substitution::constants(self.logic, bits, seed);
        let mut velocity = Velocity::default();
        for memory in &self.arena.state {
            let runs = match memory.timing {
                Timing::Untimed => false,
                Timing::WhileOpen(is_open) => seed.holds(self.logic, is_open),
                Timing::UntilRestart(restarts) => given.expr(self.logic, restarts) != Expr::TRUE,
            };
            if runs {
                velocity.0.insert(memory.variable, Number::ONE);
            }
        }
        velocity
    }

    /// If an earlier dead end bounded the same sums, the velocity that leads from this one to that in a step.
    pub(super) fn velocity_of_recurrence(&self, lemma: &Lemma, time: &Velocity) -> Option<Velocity> {
        let bounds_of = |cube: &[Expr]| {
            let mut bounds: Vec<_> = cube.iter().filter_map(|&literal| self.logic.inequality(literal)).collect();
            bounds.sort_by_key(|bound| (bound.terms.len(), &bound.terms));
            bounds
        };
        let own = bounds_of(&lemma.cube);
        let is_alike = |other: &Vec<&Inequality>| {
            *other != own
                && own.len() == other.len()
                && own.iter().zip(other).all(|(own, other)| own.terms == other.terms)
        };
        let earlier = self.dead_ends.iter().rev().map(|cube| bounds_of(cube)).find(is_alike)?;
        let is_clock =
            |variable| self.arena.state.iter().any(|memory| memory.variable == variable && memory.timing.is_clock());
        // What accumulates is likelier to move than an input that feeds it.
        let keeps_input = |variable| {
            let own = self.arena.state.iter().filter(|memory| memory.variable == variable);
            own.flat_map(|memory| memory.next.support(self.logic)).any(|source| self.arena.inputs.contains(&source))
        };
        let mut found = Velocity::default();
        for (own, earlier) in own.iter().zip(earlier) {
            let unknown = own.terms.iter().filter(|term| !found.0.contains_key(&term.0));
            let Some((variable, factor)) = unknown.min_by_key(|term| (is_clock(term.0), keeps_input(term.0))) else {
                continue;
            };
            let mut change = &earlier.limit - &own.limit;
            for (other, factor) in own.terms.iter().filter(|term| term.0 != *variable) {
                change = &change - &(factor * found.0.entry(*other).or_insert_with(|| time.of(*other)));
            }
            found.0.insert(*variable, &change / factor);
        }
        Some(Velocity(time.0.clone().into_iter().chain(found.0).collect()))
    }

    /// Where an input has to ramp towards a bound: that it has reached the bound, or is as near as the state is to a goal.
    ///
    /// For the bound `t >= 6` and the goal `prev(t) >= 5`, that is `t >= 6 | t - prev(t) >= 1`.
    pub(super) fn ramping(&mut self, condition: Expr, goals: &[Expr], velocity: &Velocity) -> Expr {
        let Some(bound) = self.logic.inequality(condition) else { return condition };
        let (excess, mut with_inputs, mut registers) = (Sum::excess(bound), velocity.clone(), Vec::new());
        registers.extend(excess.variables().filter(|&variable| self.arena.is_state(variable)));
        for input in excess.variables().filter(|variable| self.arena.inputs.contains(variable)) {
            let keeps_it = Function::sum(Sum::of(input));
            for register in self.arena.state.iter().filter(|memory| memory.next == keeps_it) {
                with_inputs.0.insert(input, velocity.of(register.variable));
                registers.push(register.variable);
            }
        }
        let gain = with_inputs.gain(condition, self.logic);
        let goal = goals.iter().find(|&&goal| self.logic.mentions(goal, |variable| registers.contains(&variable)));
        let (Some(&goal), true) = (goal, gain.is_positive()) else { return condition };
        let distance = Sum::excess(self.logic.inequality(goal).expect("a goal is a bound"));
        let allowed = distance.times(&(&gain / &velocity.gain(goal, self.logic)));
        let keeps_pace = self.logic.at_most(&excess, &allowed);
        self.logic.or([condition, keeps_pace])
    }
}
