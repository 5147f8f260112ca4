//! Depth-first search that learns from dead ends (conflict-driven LTLf checking; IC3 run backwards).
//!
//! A state that cannot finish within k steps is shrunk to the bits that are to blame,
//! and no later search with k steps left enters a superset of those. When all lemmas
//! for some k also hold for k + 1, they hold for ever, and the formula is unsatisfiable.

mod frames;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Finding, Problem};
use crate::answer::Claim;
use crate::budget::{Budget, Tally};
use crate::formula::AtomId;
use crate::trace::Steps;
use crate::transition::{BitId, SelectorId, Step, Stepper};
use frames::{Cube, Frames};

pub async fn search(problem: &Problem<'_>) -> Option<Claim> {
    Some(Learner::new(&problem.step, problem.budget).await.solve(&[], problem.max_length).await.into())
}

/// Its lemmas name the selectors that they rest on, so they carry over from one selection to the next.
pub struct Learner<'a> {
    stepper: Stepper<'a>,
    frames: Frames,
    /// How many lemmas have held each bit.
    popularity: Vec<u32>,
    states: Tally<'a>,
}

/// A state that the search has reached, and how.
struct Visit {
    state: Cube,
    parent: Option<usize>,
    arrival: Vec<AtomId>,
    depth: usize,
}

impl<'a> Learner<'a> {
    pub async fn new(step: &'a Step, budget: &'a Budget) -> Self {
        let stepper = Stepper::new(step, budget).await;
        Self {
            stepper,
            frames: Frames::default(),
            popularity: vec![0; step.bits.len()],
            states: Tally::new(&budget.states),
        }
    }

    /// Decides the `selected` formulas, which are sorted.
    pub async fn solve(&mut self, selected: &[SelectorId], max_length: usize) -> Finding {
        let initial: Vec<BitId> = selected.iter().map(|selector| selector.bit()).collect();
        let mut length = 0;
        loop {
            length += 1;
            self.frames.extend_to(length, &mut self.stepper);
            while self.first_edge(&initial, length).await {
                if let Some(steps) = self.pursue_edge(length, max_length).await {
                    return Finding::Model(steps.into());
                }
            }
            let core = selected
                .iter()
                .copied()
                .filter(|selector| self.stepper.solver.has_failed(selector.literal()))
                .collect();
            if length >= max_length || self.reaches_fixpoint(&initial, length).await {
                return Finding::Core(core);
            }
        }
    }

    /// After one refutation under `max_length`: the states that cannot finish, and within how many steps, if not any.
    pub fn dead_ends(&self, max_length: usize) -> impl Iterator<Item = (&[BitId], Option<usize>)> {
        self.frames.dead_ends(self.frames.top() >= max_length)
    }

    async fn first_edge(&mut self, initial: &[BitId], length: usize) -> bool {
        self.stepper.unblock();
        self.stepper.find_edge(initial, [self.frames.switch(length - 1), self.stepper.step.first]).await
    }

    /// Whether `state` has an edge that may finish within `steps`, other than back into itself.
    async fn may_finish(&mut self, state: &[BitId], steps: usize) -> bool {
        self.stepper.unblock();
        self.stepper.block_for_now(state);
        self.stepper.find_edge(state, [self.frames.switch(steps - 1)]).await
    }

    /// Follows the first edge just found, to a trace or to a lemma that rules the edge out.
    async fn pursue_edge(&mut self, length: usize, max_length: usize) -> Option<Steps> {
        let mut visits: Vec<Visit> = Vec::new();
        // Fewest steps left first, and then the latest visit.
        let mut queue = BinaryHeap::new();
        let (mut from, mut steps_left) = (None, length);
        loop {
            if self.stepper.ends_trace() {
                return Some(self.trace_through(&visits, from));
            }
            self.states.add_one();
            queue.push((Reverse(steps_left - 1), visits.len()));
            let depth = from.map_or(1, |parent: usize| visits[parent].depth + 1);
            let state = Cube::new(self.stepper.successor().collect());
            visits.push(Visit { state, parent: from, arrival: self.stepper.true_atoms().collect(), depth });
            (from, steps_left) = loop {
                let &(Reverse(steps), index) = queue.peek()?;
                let Visit { state, depth, .. } = &visits[index];
                let ruled_out = match self.frames.covering_level(state, steps, &mut self.stepper) {
                    Some(level) => level,
                    None if self.may_finish(&state.bits, steps).await => break (Some(index), steps),
                    None => self.learn(&state.bits, steps, length).await,
                };
                queue.pop();
                // Asking again with more steps finds traces longer than `length`.
                if ruled_out + 1 < length && depth + ruled_out < max_length {
                    queue.push((Reverse(ruled_out + 1), index));
                }
            };
        }
    }

    /// Turns the failure just seen into a lemma, and gives the level at which that holds.
    async fn learn(&mut self, state: &[BitId], mut level: usize, top: usize) -> usize {
        let mut lemma = self.stepper.blamed(state);
        lemma.sort_by_key(|bit| Reverse(self.popularity[bit.index()]));
        for bit in lemma.clone().into_iter().rev() {
            let smaller: Vec<BitId> = lemma.iter().copied().filter(|&other| other != bit).collect();
            if smaller.len() < lemma.len() && !self.may_finish(&smaller, level).await {
                lemma = self.stepper.blamed(&smaller);
            }
        }
        while level < top && !self.may_finish(&lemma, level + 1).await {
            level += 1;
        }
        lemma.sort_unstable();
        lemma.iter().for_each(|bit| self.popularity[bit.index()] += 1);
        self.frames.add(Cube::new(lemma), level, &mut self.stepper);
        level
    }

    /// Moves each lemma up a level where it holds there too, until a level has none left.
    async fn reaches_fixpoint(&mut self, initial: &[BitId], top: usize) -> bool {
        let step = self.stepper.step;
        let applies =
            |lemma: &Cube| lemma.bits.iter().all(|bit| !step.is_selector(*bit) || initial.binary_search(bit).is_ok());
        for level in 1..top {
            self.stepper.solver.pace.spend(1 + self.frames.lemmas(level).len()).await;
            let lemmas: Vec<Cube> = self.frames.lemmas(level).iter().filter(|lemma| applies(lemma)).cloned().collect();
            for lemma in lemmas {
                let is_done = self.frames.covering_level(&lemma, level + 1, &mut self.stepper).is_some();
                if is_done || !self.may_finish(&lemma.bits, level + 1).await {
                    self.frames.add(lemma, level + 1, &mut self.stepper);
                }
            }
            if !self.frames.lemmas(level).iter().any(applies) {
                self.frames.make_permanent(level, applies, &mut self.stepper);
                return true;
            }
        }
        false
    }

    /// The steps to the visit `from`, and then the edge just found.
    fn trace_through(&self, visits: &[Visit], from: Option<usize>) -> Steps {
        let path: Vec<usize> = std::iter::successors(from, |&index| visits[index].parent).collect();
        let mut steps: Steps = path.iter().rev().map(|&index| visits[index].arrival.iter().copied()).collect();
        steps.push(self.stepper.true_atoms());
        steps
    }
}
