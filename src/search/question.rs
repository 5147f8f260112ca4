//! What the search is asked, and with which engines.

use std::num::NonZeroUsize;
use std::sync::OnceLock;

use super::UNBOUNDED;
use crate::budget::{Budget, Reason};
use crate::formula::{Formula, NodeId};
use crate::trace::{Runs, evaluate};

/// How to search when the shortcuts do not decide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Race all the tuned engines.
    Auto,
    /// Depth-first over the normal form as defined: slow, and the reference for the others.
    Nf,
    /// Depth-first with edges from SAT calls, both greedily and learning from dead ends.
    Dfs,
    /// Unrolling. It finds traces, but seldom proves that there is none unless their length is bounded.
    Bmc,
    /// For bounded operators: time in blocks, ever finer.
    Coarse,
    /// For bounded operators: instants and the lengths of runs as unknowns.
    Symbolic,
    /// For requirements with state: unrolling and IC3 over clocks and numbers, with leaps.
    State,
}

impl Engine {
    /// Whether it needs every bound unfolded.
    pub(crate) fn is_plain(self) -> bool {
        matches!(self, Engine::Nf | Engine::Dfs | Engine::Bmc)
    }
}

/// Does a trace of at most `max_length` steps satisfy all `roots`?
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub formula: &'a Formula,
    pub roots: &'a [NodeId],
    pub max_length: usize,
    pub engine: Engine,
    pub threads: Option<NonZeroUsize>,
    /// The work after which an engine gives up.
    pub quanta: u64,
    /// Whether an engine asks it, in place of its own question.
    pub is_abstraction: bool,
    /// Where an engine that can tell leaves the places of some roots that conflict.
    pub core: Option<&'a OnceLock<Vec<usize>>>,
    pub budget: &'a Budget,
}

impl Question<'_> {
    pub fn length_limit(&self) -> Option<u64> {
        (self.max_length != UNBOUNDED).then_some(self.max_length as u64)
    }

    /// No trace is reported, or relied on, before it passes here.
    pub fn confirm(&self, runs: &Runs) -> Result<(), Reason> {
        let fits = (1..=self.max_length as u64).contains(&runs.length());
        if fits && !evaluate(self.formula, self.roots, runs, self.budget)?.contains(&false) {
            Ok(())
        } else {
            Err(Reason::BadWitness)
        }
    }
}
