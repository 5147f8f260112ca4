//! A deterministic monitor: state that the steps so far fix, and for each conjunct what a step must do to keep it.
//!
//! The transition system of the engines lets a search guess its demands. A player may not guess for the other.
//! The manual gives the law of each kind of state, and the checker of certificates has those laws again, apart.

mod clause;
mod demands;
mod expansion;
mod past;
mod terms;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

pub use clause::{Age, Clause, Ending};

use super::logic::{Effort, Expr, Function, Gate, Kind, Logic, Substitution, Sum, Var};
use crate::arithmetic::Number;
use crate::budget::Reason;
use crate::formula::{Formula, NodeId, Signed, Sort, VariableId};
use crate::specification::{Contract, Name};

/// The variables that stand for an atom or a variable of the specification at this step.
#[derive(Clone)]
pub struct Signal {
    /// A bit, a number, or a bit for each value of an enumeration.
    pub variables: Vec<Var>,
    /// That it has a value of its type.
    pub domain: Expr,
    /// If the state remembers some values of an enumeration, the places of registers for them all.
    pub registers: Vec<usize>,
}

/// What a bit or a number of the state stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// There has been a step.
    Started,
    /// How many steps there have been.
    Steps,
    /// The formula held so many steps ago.
    Earlier { node: NodeId, steps: u64 },
    /// `kept S goal` held a step ago.
    Since { kept: Signed, goal: Signed },
    /// How long ago the goal last held, if `kept` has ever since.
    Elapsed { kept: Signed, goal: Signed },
    /// What the variable was so many steps ago, or for an enumeration, whether it had the value with this index.
    Register { variable: VariableId, value: Option<usize>, steps: u64 },
    /// The conjunct demands the clause of this step. If a member is timed, it is the demand's age.
    Owed { conjunct: NodeId, clause: Clause },
}

/// How a number of the state goes with time.
#[derive(Clone, Copy)]
pub enum Timing {
    Untimed,
    /// It gains 1 at each step while this holds of it.
    WhileOpen(Expr),
    /// It gains 1 at each step at which this does not start it again.
    UntilRestart(Expr),
}

impl Timing {
    pub fn is_clock(self) -> bool {
        !matches!(self, Timing::Untimed)
    }

    pub fn map(self, map: impl FnOnce(Expr) -> Expr) -> Self {
        match self {
            Timing::Untimed => self,
            Timing::WhileOpen(is_open) => Timing::WhileOpen(map(is_open)),
            Timing::UntilRestart(restarts) => Timing::UntilRestart(map(restarts)),
        }
    }
}

#[derive(Clone)]
pub struct Memory {
    pub variable: Var,
    pub meaning: Meaning,
    pub start: Number,
    pub next: Function,
    pub timing: Timing,
}

impl Memory {
    /// Whether it is only whether one of the bits held at the last step, or did not.
    pub fn copies_one_of(&self, bits: &[Var], logic: &Logic) -> bool {
        matches!(self.next, Function::Bit(next) if matches!(logic.gate(next), Gate::Bit(bit) if bits.contains(bit)))
    }
}

/// Why a formula is not followed exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, thiserror::Error)]
pub enum Obstacle {
    #[error("a product of variables or an unknown function")]
    Nonlinear,
    #[error("a past operator over a formula that looks ahead")]
    PastOfFuture,
    #[error("a long delay")]
    LongDelay,
    #[error("long demands that can overlap")]
    Overlap,
    #[error("too many cases")]
    TooManyCases,
}

/// What the monitor makes of one conjunct.
#[derive(Clone)]
pub struct Watch {
    /// This step does not break it, as far as it is followed.
    pub kept: Expr,
    /// This step makes a demand that is not followed. Whoever must keep the conjunct cannot be sure to after that.
    pub doubt: Expr,
    pub obstacle: Option<Obstacle>,
    /// The formulas whose bounds would have to be unfolded to settle the doubt, if they are short, each after its steps.
    pub worth_unfolding: BTreeSet<(u64, NodeId)>,
    /// Of the state: a trace that ended here would fail it.
    pub is_pending: Expr,
    /// Of the state: a promise without a deadline is open.
    pub has_promise: Expr,
}

/// What a variable belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Signal(Name),
    /// By its place.
    Memory(usize),
}

pub struct Monitor {
    pub formula: Formula,
    /// By name.
    pub signals: Vec<Signal>,
    pub memories: Vec<Memory>,
    /// For each conjunct of the contract, and then each probe.
    pub watches: Vec<Watch>,
    pub started: Expr,
    owners: FxHashMap<Var, Owner>,
    /// For each memory, the variables that its next value depends on.
    sources: Vec<Vec<Var>>,
}

impl Monitor {
    /// The bounded formulas in `unfolded` get a bit for each step, and the others a clock.
    pub fn new(
        contract: &Contract,
        unfolded: &BTreeSet<NodeId>,
        logic: &mut Logic,
        effort: Effort,
    ) -> Result<Self, Reason> {
        let monitor = Monitor {
            formula: contract.formula.clone(),
            signals: signals(contract, logic),
            memories: Vec::new(),
            watches: Vec::new(),
            started: Expr::TRUE,
            owners: FxHashMap::default(),
            sources: Vec::new(),
        };
        let (places, present, expansions, offered) = Default::default();
        let mut builder = Builder { monitor, logic, unfolded, effort, places, present, expansions, offered };
        builder.monitor.started = builder.remembered_bit(Meaning::Started, |_, _| Expr::TRUE);
        let mut watches: FxHashMap<NodeId, Watch> = FxHashMap::default();
        for node in contract.conjuncts.iter().map(|conjunct| conjunct.node).chain(contract.probes.iter().copied()) {
            effort.check()?;
            let watch = match watches.get(&node) {
                Some(watch) => watch.clone(),
                None => builder.watch(node)?,
            };
            watches.insert(node, watch.clone());
            builder.monitor.watches.push(watch);
        }
        builder.remember_enumerations();
        let mut monitor = builder.monitor;
        for (name, signal) in monitor.signals.iter().enumerate() {
            monitor.owners.extend(signal.variables.iter().map(|&variable| (variable, Owner::Signal(name))));
        }
        let memories = monitor.memories.iter().enumerate();
        monitor.owners.extend(memories.map(|(place, memory)| (memory.variable, Owner::Memory(place))));
        for memory in &monitor.memories {
            effort.check()?;
            monitor.sources.push(memory.next.support(logic).collect());
        }
        Ok(monitor)
    }

    pub fn owner(&self, variable: Var) -> Owner {
        self.owners[&variable]
    }

    /// The names and the memories that the conditions depend on, at this step or through the state.
    pub fn influence(&self, roots: impl IntoIterator<Item = Expr>, logic: &Logic) -> (BTreeSet<Name>, BTreeSet<usize>) {
        let (mut names, mut places) = (BTreeSet::new(), BTreeSet::new());
        let mut pending = Vec::from_iter(logic.support(roots));
        while let Some(variable) = pending.pop() {
            match self.owner(variable) {
                Owner::Signal(name) => _ = names.insert(name),
                Owner::Memory(place) if places.insert(place) => pending.extend(&self.sources[place]),
                Owner::Memory(_) => {}
            }
        }
        (names, places)
    }

    /// That a condition on the state holds after this step.
    pub fn after(&self, condition: Expr, logic: &mut Logic) -> Expr {
        step(&self.memories).expr(logic, condition)
    }
}

/// Puts the state after a step in the place of that before it.
pub fn step(memories: &[Memory]) -> Substitution {
    memories.iter().map(|memory| (memory.variable, memory.next.clone())).collect()
}

fn signals(contract: &Contract, logic: &mut Logic) -> Vec<Signal> {
    let formula = &contract.formula;
    let sorts = std::iter::repeat_n(None, formula.atoms.len())
        .chain(formula.data.variables().iter().map(|variable| Some(&variable.sort)));
    let signal = |sort: Option<&Sort>| {
        let (variables, domain) = match sort {
            None => (vec![logic.variable(Kind::Bit)], Expr::TRUE),
            Some(Sort::Enumeration(names)) => {
                let bits: Vec<Var> = names.iter().map(|_| logic.variable(Kind::Bit)).collect();
                let domain = exactly_one(&bits, logic);
                (bits, domain)
            }
            Some(Sort::Number { is_integer, range }) => {
                let number = logic.variable(if *is_integer { Kind::Integer } else { Kind::Real });
                let mut limits = Vec::new();
                if let Some([least, greatest]) = range {
                    limits.push(logic.at_most(&Sum::number(least.into()), &Sum::of(number)));
                    limits.push(logic.at_most(&Sum::of(number), &Sum::number(greatest.into())));
                }
                (vec![number], logic.and(limits))
            }
        };
        Signal { variables, domain, registers: Vec::new() }
    };
    sorts.map(signal).collect()
}

fn exactly_one(bits: &[Var], logic: &mut Logic) -> Expr {
    let (mut any, mut rules) = (Expr::FALSE, Vec::new());
    for &bit in bits {
        let bit = logic.bit(bit);
        rules.push(logic.or([!any, !bit]));
        any = logic.or([any, bit]);
    }
    logic.and(rules.into_iter().chain([any]))
}

/// Why the steps so far do not settle a formula.
#[derive(Clone, Copy)]
enum Unsettled {
    LooksAhead,
    Unfollowed(Obstacle),
}

struct Builder<'a> {
    monitor: Monitor,
    logic: &'a mut Logic,
    unfolded: &'a BTreeSet<NodeId>,
    effort: Effort<'a>,
    /// Where each is among the memories.
    places: FxHashMap<Meaning, usize>,
    /// The truth of each formula at this step.
    present: FxHashMap<NodeId, Result<Expr, Unsettled>>,
    expansions: FxHashMap<Signed, expansion::Expansion>,
    /// For each formula that should be unfolded, its steps.
    offered: FxHashMap<NodeId, u64>,
}

impl Builder<'_> {
    /// The memory's place, and whether it is new. A new one starts at 0, and the caller says how it goes on.
    fn memory(&mut self, meaning: Meaning, kind: Kind) -> (usize, bool) {
        if let Some(&place) = self.places.get(&meaning) {
            return (place, false);
        }
        let (place, variable) = (self.monitor.memories.len(), self.logic.variable(kind));
        self.places.insert(meaning.clone(), place);
        let next = Function::Bit(Expr::FALSE);
        self.monitor.memories.push(Memory { variable, meaning, start: Number::ZERO, next, timing: Timing::Untimed });
        (place, true)
    }

    /// A bit that starts false. `next` makes its next value from its present one.
    fn remembered_bit(&mut self, meaning: Meaning, next: impl FnOnce(&mut Logic, Expr) -> Expr) -> Expr {
        let (place, is_new) = self.memory(meaning, Kind::Bit);
        let bit = self.logic.bit(self.monitor.memories[place].variable);
        if is_new {
            self.monitor.memories[place].next = Function::Bit(next(self.logic, bit));
        }
        bit
    }

    /// Whether so many steps of the formula's bounds may each get a bit. If not, a later monitor may be told to.
    fn may_unfold(&mut self, node: NodeId, steps: u64) -> bool {
        if steps <= MOST_UNFOLDED_STEPS && !self.unfolded.contains(&node) {
            self.offered.insert(node, steps);
        }
        self.unfolded.contains(&node)
    }
}

/// A bit for each step is exact, but makes the cost depend on the bound.
const MOST_UNFOLDED_STEPS: u64 = 1000;
