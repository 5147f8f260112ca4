//! Extends a dead end to all states from which the same inputs lead into it, however many steps that takes.
//!
//! The guess is the set of states that reach the cube after some steps at a constant velocity. One question checks it,
//! and its counterexamples shrink it. So the work does not depend on a bound, or on the length of a ramp.

use super::cycles::shape;
use super::dead_end::slack;
use super::velocity::Velocity;
use super::{Lemma, Progress, Search};
use crate::arithmetic::Number;
use crate::budget::Reason;
use crate::game::logic::{Expr, Logic, Valuation};
use crate::game::monitor::Timing;

/// A guess that still fails after so many conditions were added is given up.
const MOST_SHRINKINGS: usize = 10;

/// A bound that may be approached for fewer steps than this is not worth accelerating.
const FEWEST_STEPS: i64 = 2;

#[derive(Clone)]
pub struct Guess {
    /// Each with its gain at a step. It holds after the last of them, or with no gain, throughout.
    pub literals: Vec<(Expr, Number)>,
    pub inputs: Vec<Expr>,
}

/// Why a guess is no lemma.
pub enum Flaw {
    /// Its inputs cannot be played in this state.
    Unplayable(Valuation),
    /// This step neither loses nor makes progress, which is the condition beside it.
    Escape(Valuation, Expr),
}

#[derive(PartialEq, Eq)]
enum Accelerated {
    Wholly,
    InPartOrNot,
}

impl Guess {
    /// The states from which some number of steps reaches the literals: that number is eliminated.
    pub fn lemma(&self, logic: &mut Logic) -> Lemma {
        let (mut cube, mut progress) = (Vec::new(), Vec::new());
        for (literal, gain) in &self.literals {
            if gain.is_positive() {
                progress.push(Progress { goal: *literal, gain: gain.clone() });
            } else {
                cube.push(*literal);
            }
        }
        for (margin, loss) in self.literals.iter().filter(|(_, gain)| (-gain).is_positive()) {
            for Progress { goal, gain } in &progress {
                let [goal, margin] = [*goal, *margin].map(|literal| logic.inequality(literal).expect("it moves"));
                cube.push(logic.bound(goal.combined(&-loss, margin, gain)));
            }
        }
        Lemma { cube: logic.strongest(cube), inputs: self.inputs.clone(), progress, shares: None }
    }

    /// The other goals have to hold from the first step on.
    fn with_only(&self, goal: Expr) -> Self {
        let mut alone = self.clone();
        let is_other_goal = |(literal, gain): &&mut (Expr, Number)| gain.is_positive() && *literal != goal;
        alone.literals.iter_mut().filter(is_other_goal).for_each(|(_, gain)| *gain = Number::ZERO);
        alone
    }

    fn goals(&self) -> impl Iterator<Item = Expr> {
        self.literals.iter().filter(|(_, gain)| gain.is_positive()).map(|&(literal, _)| literal)
    }
}

impl Search<'_, '_> {
    /// The lemma has been learnt, for a dead end at the seed.
    pub(super) fn accelerate(&mut self, lemma: &Lemma, seed: &mut Valuation) -> Result<(), Reason> {
        let time = self.velocity_of_time(lemma, seed);
        let recurrence = self.velocity_of_recurrence(lemma, &time).filter(|velocity| *velocity != time);
        let times_seen = self.shapes.entry(shape(&lemma.cube, self.logic)).or_default();
        *times_seen += 1;
        // Ever more rarely, since a cycle that failed will mostly fail again.
        let is_creeping = *times_seen > 2 && times_seen.is_power_of_two();
        for velocity in [time].into_iter().chain(recurrence) {
            let guess = self.guess(lemma, &velocity, seed);
            let goals: Vec<Expr> = guess.goals().collect();
            if goals.is_empty()
                || self.establish(guess.clone(), &velocity, seed, MOST_SHRINKINGS)? == Accelerated::Wholly
            {
                continue;
            }
            for &goal in &goals {
                if goals.len() > 1 {
                    self.establish(guess.with_only(goal), &velocity, seed, 0)?;
                }
            }
            for goal in goals {
                if is_creeping && self.accelerate_cycle(goal, &velocity)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn guess(&mut self, lemma: &Lemma, velocity: &Velocity, seed: &mut Valuation) -> Guess {
        let literals = lemma.cube.iter().map(|&literal| (literal, velocity.gain(literal, self.logic))).collect();
        let mut guess = Guess { literals, inputs: Vec::new() };
        let goals: Vec<Expr> = guess.goals().collect();
        guess.inputs = lemma.inputs.iter().map(|&condition| self.ramping(condition, &goals, velocity)).collect();
        // The clock of a deadline runs only while it is open.
        let approaching = self.logic.support(goals);
        for memory in self.arena.state.iter().filter(|memory| approaching.contains(&memory.variable)) {
            if let Timing::WhileOpen(is_open) = memory.timing
                && seed.holds(self.logic, is_open)
            {
                guess.literals.retain(|&(literal, _)| literal != is_open);
                guess.literals.push((is_open, Number::ZERO));
            }
        }
        guess
    }

    /// Learns the guess, or what is left of it after some shrinking.
    fn establish(
        &mut self,
        mut guess: Guess,
        velocity: &Velocity,
        seed: &mut Valuation,
        most_shrinkings: usize,
    ) -> Result<Accelerated, Reason> {
        let mut shrinkings = 0;
        while let Some(flaw) = self.flaw_of(&guess)? {
            if shrinkings == most_shrinkings || !self.shrink(&mut guess, flaw, velocity, seed) {
                return Ok(Accelerated::InPartOrNot);
            }
            shrinkings += 1;
        }
        let lemma = guess.lemma(self.logic);
        if !self.has_new_state(&lemma)? {
            return Ok(Accelerated::InPartOrNot);
        }
        for place in (0..guess.literals.len()).rev() {
            let mut wider = guess.clone();
            let (dropped, _) = wider.literals.remove(place);
            if dropped != self.arena.started && wider.goals().next().is_some() && self.flaw_of(&wider)?.is_none() {
                guess = wider;
            }
        }
        let mut lemma = guess.lemma(self.logic);
        let mut suspects = lemma.cube.clone();
        suspects.retain(|&literal| self.logic.inequality(literal).is_some());
        suspects.sort_by_key(|&literal| std::cmp::Reverse(self.logic.support([literal]).len()));
        self.drop_implied(&mut lemma.cube, suspects)?;
        self.learn(lemma);
        Ok(if shrinkings == 0 { Accelerated::Wholly } else { Accelerated::InPartOrNot })
    }

    /// Whether the lemma has a state that is not known to be lost.
    fn has_new_state(&mut self, lemma: &Lemma) -> Result<bool, Reason> {
        let unknown: Vec<Expr> = self.live.iter().map(|live| !live.now).chain(lemma.cube.iter().copied()).collect();
        self.states.solve(self.logic, &unknown)
    }

    fn flaw_of(&mut self, guess: &Guess) -> Result<Option<Flaw>, Reason> {
        let lemma = guess.lemma(self.logic);
        self.flaw(&lemma)
    }

    pub(super) fn flaw(&mut self, lemma: &Lemma) -> Result<Option<Flaw>, Reason> {
        let advances = lemma.advances(&self.arena, &mut self.step, self.logic);
        if let Some(step) = self.answerer.find(self.logic, &[&lemma.cube[..], &lemma.inputs, &[!advances]].concat())? {
            return Ok(Some(Flaw::Escape(step, advances)));
        }
        Ok(self.unplayable(&lemma.cube, &lemma.inputs)?.map(Flaw::Unplayable))
    }

    /// Adds a literal that holds at the seed and rules out the flaw, if there is one that leaves something to gain.
    fn shrink(&mut self, guess: &mut Guess, flaw: Flaw, velocity: &Velocity, seed: &mut Valuation) -> bool {
        let candidates: Vec<Expr> = match flaw {
            Flaw::Escape(mut step, advances) => {
                let escape = self.escape(&mut step, seed, Some(!advances)).cube;
                escape.into_iter().filter(|&literal| !seed.holds(self.logic, literal)).map(|literal| !literal).collect()
            }
            Flaw::Unplayable(mut state) => {
                let wanted = self.playable(&guess.inputs);
                let playable = self.logic.project(wanted, &self.arena.inputs, seed).cube;
                playable.into_iter().filter(|&literal| !state.holds(self.logic, literal)).collect()
            }
        };
        let ranked =
            candidates.into_iter().filter_map(|literal| Some((self.cost(literal, guess, velocity, seed)?, literal)));
        let Some((_, literal)) = ranked.min() else { return false };
        if self.logic.mentions(literal, |variable| self.arena.inputs.contains(&variable)) {
            guess.inputs.push(literal);
        } else {
            guess.literals.push((literal, velocity.gain(literal, self.logic).min(Number::ZERO)));
        }
        true
    }

    /// How much the guess would lose by the literal. There is no cost for one that would leave nothing of it.
    fn cost(&self, literal: Expr, guess: &Guess, velocity: &Velocity, seed: &mut Valuation) -> Option<(u8, Number)> {
        let logic = &*self.logic;
        if logic.mentions(literal, |variable| self.arena.inputs.contains(&variable)) {
            return (!logic.mentions(literal, |variable| self.arena.is_state(variable))).then_some((1, Number::ZERO));
        }
        let gain = velocity.gain(literal, logic);
        if gain.is_zero() {
            return Some((2, Number::from(i64::from(logic.inequality(literal).is_some()))));
        }
        let steps = &slack(logic, literal, seed) / &gain;
        let sum_of = |literal| logic.inequality(literal).map(|bound| &bound.terms);
        let on_its_sum = guess.goals().filter(|&goal| sum_of(goal) == sum_of(literal)).count();
        if !gain.is_positive() {
            Some((3, steps))
        } else if steps < Number::from(FEWEST_STEPS) && on_its_sum == guess.goals().count() {
            None
        } else if on_its_sum > 0 && self.predicates.contains(&literal.positive()) {
            // A threshold of the rules is where their behaviour changes.
            Some((0, -&steps))
        } else {
            Some((4, -&steps))
        }
    }
}
