//! The states that an explicit search has reached, and the edge by which it reached each.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::UNBOUNDED;
use crate::budget::{Budget, Tally};
use crate::trace::Steps;
use crate::transition::{BitId, Step, Stepper};

/// The other engines seldom find a trace of this many steps.
const FAR_OUT: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct StateId(u32);

impl StateId {
    /// The state before the first step. Its burden is not a set of bits, so no other equals it.
    pub const INITIAL: StateId = StateId(0);

    /// The state that was reached next after this one.
    pub fn following(self) -> StateId {
        StateId(self.0 + 1)
    }
}

/// What asking a state for one more edge gave.
pub enum Expansion {
    Finished(Steps),
    New(StateId),
    Known(StateId),
    Exhausted,
}

struct Reached {
    bits_end: usize,
    parent: StateId,
    depth: u32,
}

pub struct Explored<'a> {
    stepper: Stepper<'a>,
    max_length: usize,
    states: Vec<Reached>,
    bits: Vec<BitId>,
    /// For each state, the step that led to it.
    arrivals: Steps,
    /// Each id with part of its hash, so that growing the table reads no state.
    ids: HashTable<(StateId, u32)>,
    /// Sets of bits from which no edge leads anywhere, but into those before them.
    dead_ends: Vec<Vec<BitId>>,
    count: Tally<'a>,
}

impl<'a> Explored<'a> {
    pub async fn new(step: &'a Step, max_length: usize, budget: &'a Budget) -> Self {
        Self {
            stepper: Stepper::new(step, budget).await,
            max_length,
            states: vec![Reached { bits_end: 0, parent: StateId::INITIAL, depth: 0 }],
            bits: Vec::new(),
            arrivals: Steps::from_iter([[]]),
            ids: HashTable::new(),
            dead_ends: Vec::new(),
            count: Tally::new(&budget.states),
        }
    }

    pub fn contains(&self, state: StateId) -> bool {
        (state.0 as usize) < self.states.len()
    }

    /// Whether a step from this state must be the last.
    pub fn is_at_bound(&self, state: StateId) -> bool {
        self.states[state.0 as usize].depth as usize + 1 >= self.max_length
    }

    /// Gives the search a larger part of the race while it is far out and has seldom turned back.
    pub fn favour_if_going_straight(&mut self, depth: usize) {
        self.stepper.solver.pace.favour(depth >= FAR_OUT && 2 * depth > self.states.len());
    }

    /// Makes [`Self::expand`] pass over this successor, and any that owes more.
    pub fn pass_over(&mut self, successor: StateId) {
        self.stepper.block_for_now(bits_of(&self.states, &self.bits, successor));
    }

    /// Undoes every [`Self::pass_over`].
    pub fn pass_over_none(&mut self) {
        self.stepper.unblock();
    }

    pub async fn expand(&mut self, state: StateId) -> Expansion {
        let Step { first, last, .. } = *self.stepper.step;
        let extra = [(state == StateId::INITIAL).then_some(first), self.is_at_bound(state).then_some(last)];
        let bits = bits_of(&self.states, &self.bits, state);
        if !self.stepper.find_edge(bits, extra.into_iter().flatten()).await {
            if extra == [None, None] && !self.stepper.solver.failed_on_temporary() {
                let dead_end = self.stepper.blamed(bits);
                self.stepper.block(&dead_end, None);
                self.dead_ends.push(dead_end);
            }
            return Expansion::Exhausted;
        }
        if self.stepper.ends_trace() {
            Expansion::Finished(self.trace_through(state))
        } else {
            self.record_successor(state)
        }
    }

    /// After an exhaustive search: each state, and within how many steps it cannot finish, if not any.
    pub fn dead_ends(&self) -> impl Iterator<Item = (&[BitId], Option<usize>)> {
        let steps_left =
            |reached: &Reached| (self.max_length != UNBOUNDED).then(|| self.max_length - reached.depth as usize);
        let states = (0..)
            .zip(&self.states)
            .skip(1)
            .map(move |(id, reached)| (bits_of(&self.states, &self.bits, StateId(id)), steps_left(reached)));
        self.dead_ends.iter().map(|bits| (&bits[..], None)).chain(states)
    }

    fn record_successor(&mut self, parent: StateId) -> Expansion {
        let start = self.bits.len();
        self.bits.extend(self.stepper.successor());
        let successor = &self.bits[start..];
        self.stepper.solver.pace.add(32 + 2 * successor.len());
        let hash = FxBuildHasher.hash_one(successor) as u32;
        let widen = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        let is_equal =
            |&(id, other): &(StateId, u32)| other == hash && bits_of(&self.states, &self.bits, id) == successor;
        if let Some(&(known, _)) = self.ids.find(widen(hash), is_equal) {
            self.bits.truncate(start);
            return Expansion::Known(known);
        }
        let id = StateId(self.states.len() as u32);
        self.states.push(Reached {
            bits_end: self.bits.len(),
            parent,
            depth: self.states[parent.0 as usize].depth + 1,
        });
        self.arrivals.push(self.stepper.true_atoms());
        self.ids.insert_unique(widen(hash), (id, hash), |&(_, hash)| widen(hash));
        self.count.add_one();
        Expansion::New(id)
    }

    /// The steps to `state`, and then the edge just found.
    fn trace_through(&self, state: StateId) -> Steps {
        let ancestors = std::iter::successors(Some(state), |id| Some(self.states[id.0 as usize].parent));
        let path: Vec<StateId> = ancestors.take_while(|&id| id != StateId::INITIAL).collect();
        let mut steps: Steps = path.iter().rev().map(|id| self.arrivals.get(id.0 as usize).iter().copied()).collect();
        steps.push(self.stepper.true_atoms());
        steps
    }
}

fn bits_of<'a>(states: &[Reached], bits: &'a [BitId], StateId(index): StateId) -> &'a [BitId] {
    &bits[states[index.saturating_sub(1) as usize].bits_end..states[index as usize].bits_end]
}
