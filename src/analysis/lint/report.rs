//! What lint found, and what it left open.

use std::collections::{BTreeMap, BTreeSet};

use super::cautions::Caution;
use crate::analysis::Play;
use crate::answer::Answer;
use crate::budget::Reason;
use crate::trace::Trace;

/// Something wrong or needless. Requirements are given by index.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Finding {
    /// No trace satisfies this requirement, even alone.
    Unsatisfiable {
        /// The requirement.
        requirement: usize,
        /// Whether it would be satisfiable if the strong nexts under its `G` and `R` were weak.
        strong_next: bool,
    },
    /// A minimal set of two or more requirements that conflict.
    Conflict {
        /// The requirements.
        requirements: Vec<usize>,
    },
    /// Every trace satisfies this requirement.
    Valid {
        /// The requirement.
        requirement: usize,
    },
    /// The other requirements imply this one.
    Redundant {
        /// The requirement.
        requirement: usize,
        /// A minimal set of others that imply it.
        because: Vec<usize>,
    },
    /// No trace that satisfies the specification holds this atom at any step.
    DeadAtom {
        /// The atom's name.
        atom: String,
    },
    /// No trace that satisfies the specification gives this variable this value of its enumeration.
    DeadValue {
        /// The variable's name.
        variable: String,
        /// The value's name.
        value: String,
    },
    /// The inputs can begin in a way that the assumptions allow, and that no trace of the specification begins with.
    Unanswerable {
        /// A minimal set of requirements that cannot answer them, given the assumptions.
        requirements: Vec<usize>,
        /// That beginning as a formula over the inputs, which has been refuted together with those.
        scenario: String,
    },
    /// No controller can keep these requirements, though no fixed inputs are known to beat them all.
    Unrealizable {
        /// A minimal set of them, given the assumptions.
        requirements: Vec<usize>,
    },
}

/// The outcome of [`lint`](fn@crate::lint).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LintReport {
    /// The answer for the whole specification.
    pub answer: Answer,
    /// The findings, the gravest kinds first.
    pub findings: Vec<Finding>,
    /// How many questions were left open. With none, the report is complete.
    pub undecided: usize,
    /// For each finding of a dead atom or value, a set of requirements that rules it out.
    pub dead_because: BTreeMap<Finding, Vec<usize>>,
    /// What is likely a fault, though it is no contradiction. Clashes come in groups.
    pub cautions: Vec<Caution>,
    /// How many questions about cautions were left open. They have a limit of their own on their work.
    pub cautions_undecided: usize,
    /// The questions of both kinds that were left open, by their check, such as `redundant` or `clash`.
    pub open: BTreeMap<&'static str, usize>,
    /// For each finding of unanswerable inputs, those inputs up to the step at which nothing can follow them.
    pub timelines: BTreeMap<Finding, Trace>,
    /// Why the work ended early, if it did.
    pub stopped: Option<Reason>,
    /// Each question that was left open.
    pub open_questions: Vec<OpenQuestion>,
    /// Whether a controller exists, if there are inputs and that is known.
    pub realizable: Option<bool>,
    /// For each finding of unrealizable requirements, how they fail.
    pub plays: BTreeMap<Finding, Play>,
    /// The findings whose requirements fail only because traces end: a run without an end could keep each deadline.
    pub due_to_the_end: BTreeSet<Finding>,
    /// Requirements of the faults, without which the search went on.
    pub(crate) set_aside: Vec<usize>,
}

/// A question that lint could not answer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct OpenQuestion {
    /// The check that asked it, as in [`LintReport::open`].
    pub check: &'static str,
    /// The requirements that it is about.
    pub requirements: Vec<usize>,
    /// The atom or the value that it is about, as in `fan` or `mode = drive`.
    pub about: Option<String>,
    /// What kept it open, if that was not a limit on time or work.
    pub obstacle: Option<String>,
}

impl Finding {
    /// For a dead atom or value, how a formula says that it occurs.
    pub(super) fn subject(&self) -> Option<String> {
        match self {
            Finding::DeadAtom { atom } => Some(atom.clone()),
            Finding::DeadValue { variable, value } => Some(format!("{variable} = {value}")),
            _ => None,
        }
    }

    /// Whether no controller can keep its requirements.
    pub(super) fn is_fault(&self) -> bool {
        matches!(self, Finding::Unanswerable { .. } | Finding::Unrealizable { .. })
    }
}

impl LintReport {
    pub(super) fn new(answer: Answer) -> Self {
        let (findings, undecided, dead_because, cautions, cautions_undecided, open, timelines, stopped) =
            Default::default();
        let (open_questions, realizable, plays, due_to_the_end, set_aside) = Default::default();
        Self {
            answer,
            findings,
            undecided,
            dead_because,
            cautions,
            cautions_undecided,
            open,
            timelines,
            stopped,
            open_questions,
            realizable,
            plays,
            due_to_the_end,
            set_aside,
        }
    }
}
