//! Settles many steps with one search, where later steps are at hand.
//!
//! If a trace can still be completed at some step, it could be at every step before. The same goes for breaking it.

use std::sync::Arc;

use super::automaton::{Automaton, Goal, Known};
use super::letters::Letter;
use crate::budget::{Budget, Reason};
use crate::trace::Step;

/// How far to look ahead, in steps and in parts of states. Further saves searches, and costs memory.
const MOST_STEPS: usize = 8192;
const MOST_PARTS: usize = 400_000;
/// A search about a later step may take this long. One that takes longer would keep earlier answers waiting.
const QUANTA: u64 = 20_000;

/// A step, and the state after it.
pub struct Move {
    pub step: Step,
    pub letter: Letter,
    pub known: Arc<Known>,
    /// Whether the state before it was the same, so that the same step changes nothing again.
    pub is_idle: bool,
}

impl Move {
    pub fn new(automaton: &Automaton, from: &Arc<Known>, step: &Step) -> Result<Arc<Self>, Reason> {
        let letter = automaton.letter(&from.state, &step.atoms, &step.values)?;
        let known = automaton.successor(from, &letter, &step.values);
        Ok(Arc::new(Self { step: step.clone(), letter, is_idle: Arc::ptr_eq(from, &known), known }))
    }

    pub fn changes_nothing_by(&self, step: &Step) -> bool {
        self.is_idle && self.step == *step
    }
}

/// The moves that are expected next.
#[derive(Clone, Default)]
pub struct Foresight {
    moves: Option<Arc<[Arc<Move>]>>,
    taken: usize,
}

impl Foresight {
    /// Follows the steps from a state, which `last` led to. It also says how many of them it has seen to.
    pub fn of<'s>(
        automaton: &Automaton,
        (from, last): (&Arc<Known>, Option<&Arc<Move>>),
        upcoming: impl IntoIterator<Item = (usize, &'s Step)>,
        budget: &Budget,
    ) -> (Self, usize) {
        let mut walk = Walk { automaton, at: from.clone(), last: last.cloned(), moves: Vec::new(), parts: 0, budget };
        let covered = upcoming.into_iter().take_while(|&(waited, step)| walk.wait(waited) && walk.take(step)).count();
        let states: Vec<&Known> = walk.moves.iter().map(|each| &*each.known).collect();
        for goal in [Goal::Complete, Goal::Break] {
            // Where this fails, each step asks for itself.
            let _ = settle(automaton, &states, goal, budget);
        }
        (Self { moves: (!states.is_empty()).then(|| walk.moves.into()), taken: 0 }, covered)
    }

    /// The next move, if that is by this step. Otherwise all are forgotten.
    pub fn take(&mut self, step: &Step) -> Option<Arc<Move>> {
        let moves = self.moves.take()?;
        let next = moves[self.taken].clone();
        self.taken += 1;
        if next.step != *step {
            return None;
        } else if self.taken < moves.len() {
            self.moves = Some(moves);
        }
        Some(next)
    }
}

struct Walk<'w> {
    automaton: &'w Automaton,
    at: Arc<Known>,
    last: Option<Arc<Move>>,
    moves: Vec<Arc<Move>>,
    parts: usize,
    budget: &'w Budget,
}

impl Walk<'_> {
    /// It is false if the walk ends before the step.
    fn take(&mut self, step: &Step) -> bool {
        if self.last.as_ref().is_some_and(|last| last.changes_nothing_by(step)) {
            return true;
        }
        let is_far_enough = self.moves.len() == MOST_STEPS || self.parts > MOST_PARTS;
        let is_settled = self.at.state.is_broken || self.at.state.is_too_large;
        if is_far_enough || is_settled || self.budget.check_at(self.moves.len() * 64).is_err() {
            return false;
        }
        let Ok(next) = Move::new(self.automaton, &self.at, step) else { return false };
        self.parts += next.known.parts;
        self.moves.push(next.clone());
        (self.at, self.last) = (next.known.clone(), Some(next));
        true
    }

    fn wait(&mut self, steps: usize) -> bool {
        for _ in 0..steps {
            match self.last.clone() {
                Some(last) if !last.is_idle => {
                    if !self.take(&last.step) {
                        return false;
                    }
                }
                _ => break,
            }
        }
        true
    }
}

/// Marks the states from which the goal can be reached because it can from a later one.
fn settle(automaton: &Automaton, states: &[&Known], goal: Goal, budget: &Budget) -> Result<(), Reason> {
    let mut open = Vec::new();
    let mut reaching = 0;
    for (place, &known) in states.iter().enumerate().rev() {
        let is_asked = Goal::in_question(&known.state) == goal;
        let can = if is_asked { automaton.plainly_can(known, goal, budget)? } else { None };
        if can == Some(true) || goal.is_reached_in(&known.state) {
            reaching = place;
            break;
        } else if is_asked && can.is_none() {
            open.push(place);
        }
    }
    open.reverse();
    // The last state nearly always can. If it cannot, a bisection finds the last that can.
    let (mut able, mut unable) = (0, open.len());
    while open.len() > 1 && able < unable {
        let tried = if unable == open.len() { unable - 1 } else { (able + unable) / 2 };
        if automaton.can_within(states[open[tried]], goal, QUANTA, budget) == Ok(true) {
            (able, reaching) = (tried + 1, open[tried]);
        } else {
            unable = tried;
        }
    }
    states[..reaching].iter().for_each(|known| known.note_reachable(goal));
    Ok(())
}
