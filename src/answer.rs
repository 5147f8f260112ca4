//! What a check finds out, and by which method.

use std::fmt;
use std::time::{Duration, Instant};

use crate::budget::Reason;
use crate::trace::{Runs, Trace};

/// Whether some trace satisfies a specification.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// This one does, and the evaluator has confirmed it.
    Sat(Trace),
    /// None does.
    Unsat,
    /// The question is open.
    Unknown(Reason),
}

/// A verdict, and how it was reached.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer<V = Verdict> {
    /// The verdict.
    pub verdict: V,
    /// The method that decided, unless the verdict is unknown.
    pub decided_by: Option<Method>,
    /// Where a shortest trace was asked for and a trace was found: whether none is shorter was proved.
    pub shortest: Option<bool>,
    /// With [`Reason::Arithmetic`], the term or the cause. Likewise with the reasons that only realizability has.
    pub obstacle: Option<String>,
    /// Sizes and times.
    pub stats: Stats,
}

/// A way to decide a formula. It displays as the name that the manual uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Method {
    /// One step, repeated, satisfies the formula.
    Off,
    /// One step satisfies the formula without relying on any next.
    Ofr,
    /// A one-step trace satisfies the formula, or would have to.
    Ofg,
    /// Some single step cannot be satisfied.
    Ofp,
    /// The search over the listed normal form.
    Nf,
    /// The depth-first search that learns from dead ends.
    Learning,
    /// The depth-first search that pays off all it can at each step.
    Greedy,
    /// The breadth-first search, under a bound on the length.
    Breadth,
    /// More goals exclude each other than there are steps.
    Counting,
    /// Unrolling.
    Bmc,
    /// A few conjuncts, found by unrolling, conflict.
    Abstraction,
    /// Time cut into blocks of equal length.
    Coarse,
    /// A trace of a few runs, whose lengths are unknowns.
    Segments,
    /// The instants that the operators speak of, as unknowns, cannot be put in order.
    Instants,
    /// A weaker or a stronger formula with small bounds.
    #[deprecated(note = "no engine gives it")]
    Capped,
    /// A step for each goal, in turn.
    Errands,
    /// The depth-first search that solves only the clauses which a state can influence.
    Local,
    /// The greedy search that carries the variables' values along.
    Carrying,
    /// Unrolling in which one transition may be any number of steps.
    Leaps,
    /// Likewise, with a cycle that is repeated.
    Periodic,
    /// IC3, which learns an invariant over bits, clocks and numbers.
    Ic3,
    /// The search for the states from which the environment wins.
    Game,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Method::Off => "off",
            Method::Ofr => "ofr",
            Method::Ofg => "ofg",
            Method::Ofp => "ofp",
            Method::Nf => "nf",
            Method::Learning => "dfs",
            Method::Greedy => "greedy",
            Method::Breadth => "bfs",
            Method::Counting => "counting",
            Method::Bmc => "bmc",
            Method::Abstraction => "abstraction",
            Method::Coarse => "coarse",
            Method::Segments => "segments",
            Method::Instants => "instants",
            #[allow(deprecated)]
            Method::Capped => "capped",
            Method::Errands => "errands",
            Method::Local => "local",
            Method::Carrying => "carrying",
            Method::Leaps => "leaps",
            Method::Periodic => "periodic",
            Method::Ic3 => "ic3",
            Method::Game => "game",
        })
    }
}

/// Sizes, counts and the time of each stage.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Stats {
    /// Atoms in the formula.
    pub atoms: usize,
    /// Distinct subformulas as written.
    pub nodes: usize,
    /// Distinct subformulas in negation normal form.
    pub nnf_nodes: usize,
    /// States that the searches visited under this budget.
    pub states: u64,
    /// Calls to a SAT solver under this budget.
    pub sat_calls: u64,
    /// Building the negation normal form.
    pub nnf_time: Duration,
    /// The obligation shortcuts.
    pub shortcut_time: Duration,
    /// The search.
    pub search_time: Duration,
    /// Checking the witness.
    pub witness_time: Duration,
    /// Each engine that raced, with the quanta of counted work that it was given.
    pub engines: Vec<(&'static str, u64)>,
}

/// Runs a stage, and adds its time.
pub(crate) fn timed<T>(time: &mut Duration, stage: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = stage();
    *time += start.elapsed();
    result
}

/// What a shortcut or an engine claims, before its trace is checked.
#[derive(Debug)]
pub(crate) enum Claim {
    Sat(Runs),
    Unsat,
}

impl Claim {
    pub fn into_runs(self) -> Option<Runs> {
        match self {
            Claim::Sat(runs) => Some(runs),
            Claim::Unsat => None,
        }
    }
}
