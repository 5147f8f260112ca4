//! One step of the transition system as clauses: a state is a set of assumptions, and a model is an edge.
//!
//! A state is a set of bits, and each bit is a burden: a formula that is owed, or a
//! fact about the past that is not available. So a subset of a state is never harder
//! to finish from, which lets the engines shrink states and block their supersets.

use crate::formula::{AtomId, NnfId};
use crate::sat::{CnfFormula, Lit, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BitId(u32);

impl BitId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A formula that can be switched on for one question, by its place among such formulas.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SelectorId(pub usize);

impl SelectorId {
    /// Selectors are the first variables.
    pub fn literal(self) -> Lit {
        Lit::from_index(self.0, true)
    }

    /// Selectors are also the first bits, which each step passes on unchanged.
    pub fn bit(self) -> BitId {
        BitId(self.0 as u32)
    }
}

/// What a bit says of the step that bears it.
#[derive(Clone, Copy)]
pub enum Burden {
    Owed(NnfId),
    /// This past operator does not find what it seeks in the step before.
    NotFound(NnfId),
}

#[derive(Clone, Copy)]
pub struct Bit {
    /// Assumed in a step that bears the burden.
    pub now: Lit,
    /// True in a step that passes the burden on. It means nothing in the last step.
    pub next: Lit,
    /// Whether `next` implies that there is a next step.
    pub strong: bool,
}

pub struct Step {
    pub cnf: CnfFormula,
    /// Assumed in the first step.
    pub first: Lit,
    /// True if the trace ends with this step.
    pub last: Lit,
    /// In order of the atoms' ids.
    pub atoms: Vec<(AtomId, Var)>,
    /// Selectors, then the other bits in the order that a search should try to be rid of them.
    pub bits: Vec<Bit>,
    /// For each bit after the selectors.
    pub burdens: Vec<Burden>,
    pub selector_count: usize,
    /// The `U` formulas that are asserted, each with the literal that can be made true at some step of any model.
    pub goals: Vec<(NnfId, Lit)>,
    pub probes: Vec<Lit>,
    /// The literals in `cnf`.
    pub size: usize,
}

impl Step {
    pub fn bit(&self, id: BitId) -> Bit {
        self.bits[id.index()]
    }

    pub fn bit_ids(&self) -> impl Iterator<Item = BitId> + use<> {
        (0..self.bits.len() as u32).map(BitId)
    }

    pub fn is_selector(&self, id: BitId) -> bool {
        id.index() < self.selector_count
    }
}
