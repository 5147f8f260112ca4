//! A formula as one transition system, whose state holds bits, clocks and the last values of variables.
//!
//! A transition is one step, or a leap: any number of steps in which no atom changes and each number
//! keeps one slope. A leap stands for steps that exist anyway, so it changes no verdict. It makes the
//! depth of a search independent of the bounds, and of the length of a ramp.
//!
//! Stored certificates of version 2 name bits and numbers by their places in [`Encoding::plain`]. So that
//! encoding stays as it is, and whatever is new is a further choice in [`Encoding`], or is added afterwards.

mod builder;
mod clocks;
mod companions;
mod instance;
mod numbers;
mod parts;
mod products;
mod queues;
mod rewrite;
mod temporal;

pub use instance::Instance;
pub use products::{Product, Tangent};

use rustc_hash::FxHashMap;

use crate::arithmetic::{Inequality, UnknownId};
use crate::budget::{Budget, Reason};
use crate::formula::{AtomId, NnfId, Op, ToNnf, VariableId, Window, simplify};
use crate::lower::Lowered;
use crate::sat::{Lit, Var};
use builder::Builder;
use companions::Companions;

/// How far one transition may go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stride {
    Steps,
    Leaps,
}

/// Which way an approximation errs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    /// It follows from the formula.
    Weaker,
    /// The formula follows from it.
    Stronger,
}

/// How a formula becomes a system.
#[derive(Clone, Copy)]
pub struct Encoding {
    stride: Stride,
    side: Side,
    /// How many stretches of its operand a long delay remembers. With none, it has no queue.
    slots: usize,
}

impl Encoding {
    pub fn plain(stride: Stride, side: Side) -> Self {
        Self { stride, side, slots: 0 }
    }

    /// The weaker system with leaps, in which each long delay that can overlap itself has a queue.
    pub fn with_queues(slots: usize) -> Self {
        Self { stride: Stride::Leaps, side: Side::Weaker, slots }
    }
}

/// What a variable of the clauses stands for.
#[derive(Clone, Debug)]
pub enum Role {
    /// The constant `true`, or a choice within the transition.
    Free,
    /// A choice that asks nothing of the rest while it has this value.
    Idle(bool),
    /// A bit of the state before. The variable given is that bit afterwards.
    Bit(Var),
    /// It implies the inequality, and is never negated.
    Bound(Inequality),
}

/// A number of the state, before the transition and after it.
#[derive(Clone, Debug)]
pub struct Register {
    pub before: UnknownId,
    pub after: UnknownId,
    pub kind: RegisterKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RegisterKind {
    /// The last value of a variable.
    Value,
    /// The remainder of such a value, by the common divisor of its changes.
    Remainder,
    /// A clock that is at least 1 while its operand is kept up, for a single demand of up to this many steps.
    Stretch(i64),
    /// A clock for which all values above this one are alike.
    Age(i64),
    OtherClock,
}

/// A literal about the state before a transition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    Bit(Lit),
    Bound(Inequality),
}

/// The states that meet all of some conditions.
pub type Cube = Vec<Condition>;

impl Condition {
    pub fn bound(&self) -> Option<&Inequality> {
        if let Condition::Bound(bound) = self { Some(bound) } else { None }
    }

    pub fn negation(&self) -> Condition {
        match self {
            Condition::Bit(bit) => Condition::Bit(!*bit),
            Condition::Bound(bound) => Condition::Bound(bound.negation()),
        }
    }

    pub fn implies(&self, other: &Condition) -> bool {
        match (self, other) {
            (Condition::Bound(one), Condition::Bound(other)) => one.implies(other),
            _ => self == other,
        }
    }
}

/// A trace is a path from a state that has not started to an accepting one.
#[derive(Clone)]
pub struct System {
    /// By variable. The first is the constant `true`.
    pub roles: Vec<Role>,
    /// By unknown.
    pub is_integer: Vec<bool>,
    pub registers: Vec<Register>,
    pub clauses: Vec<Vec<Lit>>,
    /// The clauses that assert a root of the formula, each with the place of that root.
    pub owners: Vec<(usize, usize)>,
    /// The bit that is false only before the first step.
    pub started: Lit,
    /// Whether the transition is a leap, and its number of steps.
    pub leap: Option<(Lit, UnknownId)>,
    /// The started states in which nothing is owed.
    pub accepting: Cube,
    /// Whether its traces are those of the formula. If not, it errs to the side that was asked for.
    pub is_exact: bool,
    /// Whether a long delay can overlap itself, so that more slots would bring the system nearer to the formula.
    pub has_overlaps: bool,
    /// Each is a free number, but for its tangents.
    pub products: Vec<Product>,
    atoms: Vec<(AtomId, Var)>,
    /// For each variable that is read: its value before the transition if that is kept, and at the last step.
    values: Vec<(VariableId, Option<UnknownId>, UnknownId)>,
    bounds: FxHashMap<Inequality, Lit>,
}

impl System {
    /// A long delay that is demanded again and again needs a queue, which no fixed state holds.
    /// There the system is weaker than the formula or stronger, as its side says. A product is a free number.
    pub fn new(
        lowered: &Lowered,
        max_length: Option<u64>,
        encoding: Encoding,
        budget: &Budget,
    ) -> Result<Self, Reason> {
        let enumerations = &lowered.rules[..lowered.enumerations];
        let (mut conversion, written) =
            (ToNnf::new(&lowered.formula), [&lowered.roots, enumerations, &lowered.congruences].concat());
        let mut roots: Vec<NnfId> =
            written.iter().map(|&root| conversion.convert(root, budget)).collect::<Result<_, _>>()?;
        let mut nnf = conversion.nnf;
        if let Some(length) = max_length {
            let beyond = nnf.window_id(Window { first: length as i64, last: length as i64 });
            roots.push(nnf.make(Op::Throughout(beyond), &[NnfId::FALSE]));
        }
        simplify(&mut nnf, &mut roots, budget)?;
        let mut companions =
            if encoding.slots > 0 { Companions::of(&mut nnf, &roots, budget)? } else { Companions::default() };
        let conjuncts = rewrite::looking_back(&mut nnf, &roots, &mut companions, &lowered.theory, budget)?;
        Builder::new(&nnf, &lowered.theory, encoding).build(&conjuncts, &companions, budget)
    }

    /// The literals in all clauses.
    pub fn size(&self) -> usize {
        self.clauses.iter().map(Vec::len).sum()
    }

    /// The same bit after the transition.
    pub fn later_bit(&self, bit: Lit) -> Lit {
        let Role::Bit(after) = self.roles[bit.index()] else { unreachable!("a condition is about the state") };
        after.lit(bit.is_positive())
    }

    /// The same bound on the registers after the transition.
    pub fn later_bound(&self, bound: &Inequality) -> Inequality {
        let place = |before| self.registers.partition_point(|register| register.before < before);
        bound.renamed(|before| self.registers[place(before)].after)
    }

    pub fn bits(&self) -> impl Iterator<Item = Lit> {
        let is_bit = |&index: &usize| matches!(self.roles[index], Role::Bit(_));
        (0..self.roles.len()).filter(is_bit).map(|index| Var::from_index(index).positive())
    }
}
