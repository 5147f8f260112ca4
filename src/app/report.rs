//! One answer, ready for any output format.

use std::time::Duration;

use super::inputs::{Job, Note};
use super::scope::Scope;
use crate::{
    Answer, Conformance, Diagnostic, Evaluation, Finding, Fixes, Graph, LintReport, Method, Realizability, Reason,
    Specification, Stats, Trace, Validity, Verdict,
};

const STRONG_NEXT_HINT: &str =
    "a strong `X` needs a next step, and the last step has none; write `wX` if the trace may end there";

const END_HINT: &str = "this fails only because every trace ends: a run without an end could keep each deadline. \
    Let the end meet a deadline, as in `F[1..10](p | last)`, and write `wX` for `X`";

/// How to mend a conflict, where that is known.
pub fn hint(finding: &Finding, linted: &LintReport) -> Option<&'static str> {
    match finding {
        Finding::Unsatisfiable { strong_next: true, .. } => Some(STRONG_NEXT_HINT),
        _ => linted.due_to_the_end.contains(finding).then_some(END_HINT),
    }
}

/// The first word of an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Sat,
    Unsat,
    Holds,
    Fails,
    Realizable,
    Unrealizable,
    /// The certificate proves the answer.
    Valid,
    Invalid,
    /// The input was converted or drawn.
    Done,
    Unknown,
    Error,
}

impl Outcome {
    pub fn name(self) -> &'static str {
        match self {
            Outcome::Sat => "sat",
            Outcome::Unsat => "unsat",
            Outcome::Holds => "holds",
            Outcome::Fails => "fails",
            Outcome::Realizable => "realizable",
            Outcome::Unrealizable => "unrealizable",
            Outcome::Valid => "valid",
            Outcome::Invalid => "invalid",
            Outcome::Done => "done",
            Outcome::Unknown => "unknown",
            Outcome::Error => "error",
        }
    }
}

/// What a command has to say beyond its first word.
pub enum Detail {
    None,
    /// The cores are printed as they are found; this is what is known of them in the end.
    Cores {
        minimal: bool,
        complete: Option<bool>,
        /// For each core, whether the rule on atoms per step is part of it.
        need_per_step: Vec<bool>,
        /// With `--smallest`, whether the core is proved to be of least size.
        smallest: Option<bool>,
        fixes: Option<(Box<Specification>, Fixes)>,
    },
    Findings {
        spec: Box<Specification>,
        linted: Box<LintReport>,
        /// Whether cautions count for the exit code.
        is_strict: bool,
    },
    Broken {
        spec: Box<Specification>,
        evaluation: Evaluation,
        trace: Box<Trace>,
    },
    Log {
        spec: Box<Specification>,
        log: Conformance,
    },
    Game {
        spec: Box<Specification>,
        verdict: Realizability,
    },
    /// The verdict that a valid certificate of a game proves.
    Proves(Outcome),
    /// Where a certificate is invalid.
    Flaw {
        line: usize,
        cause: &'static str,
    },
    Graph(Graph),
    /// Not even the first state was reached.
    Undrawn(Reason),
    Converted(Vec<u8>),
}

pub enum Certification {
    Made {
        is_checked: bool,
        file: Option<String>,
    },
    /// Why there is no certificate.
    Lacking(String),
}

impl Certification {
    /// One that was only written is neither.
    pub fn is_certified(&self) -> Option<bool> {
        match self {
            Certification::Made { is_checked, .. } => is_checked.then_some(true),
            Certification::Lacking(_) => Some(false),
        }
    }
}

pub struct Report {
    pub input: String,
    /// With `--lines`, the line of the input.
    pub line: Option<usize>,
    pub component: Option<String>,
    pub outcome: Outcome,
    pub decided_by: Option<Method>,
    /// Why the outcome is unknown, or the detail incomplete.
    pub reason: Option<Reason>,
    /// What in the arithmetic was out of reach.
    pub obstacle: Option<String>,
    pub time: Duration,
    pub read_time: Duration,
    pub witness: Option<Trace>,
    pub shortest: Option<bool>,
    pub certification: Option<Certification>,
    pub stats: Option<Stats>,
    pub scope: Scope,
    pub is_declare: bool,
    pub conditions_ignored: bool,
    pub relations_ignored: bool,
    pub warnings: Vec<Note>,
    pub error: Option<Note>,
    pub detail: Detail,
}

/// A verdict as a first word, with its trace or the reason that there is none.
pub trait IntoOutcome {
    fn into_outcome(self) -> (Outcome, Option<Trace>, Option<Reason>);
}

impl IntoOutcome for Verdict {
    fn into_outcome(self) -> (Outcome, Option<Trace>, Option<Reason>) {
        match self {
            Verdict::Sat(witness) => (Outcome::Sat, Some(witness), None),
            Verdict::Unsat => (Outcome::Unsat, None, None),
            Verdict::Unknown(reason) => (Outcome::Unknown, None, Some(reason)),
        }
    }
}

impl IntoOutcome for Validity {
    fn into_outcome(self) -> (Outcome, Option<Trace>, Option<Reason>) {
        match self {
            Validity::Holds => (Outcome::Holds, None, None),
            Validity::Fails(counterexample) => (Outcome::Fails, Some(counterexample), None),
            Validity::Unknown(reason) => (Outcome::Unknown, None, Some(reason)),
        }
    }
}

impl IntoOutcome for Realizability {
    fn into_outcome(self) -> (Outcome, Option<Trace>, Option<Reason>) {
        match self {
            Realizability::Realizable => (Outcome::Realizable, None, None),
            Realizability::Unrealizable(_) => (Outcome::Unrealizable, None, None),
            Realizability::Vacuous { .. } => (Outcome::Unknown, None, Some(Reason::Assumptions)),
            Realizability::Unknown(reason) => (Outcome::Unknown, None, Some(reason)),
        }
    }
}

impl Report {
    pub fn new(job: &Job) -> Self {
        Self {
            input: job.name.clone(),
            line: job.line,
            component: job.component.clone(),
            obstacle: None,
            relations_ignored: false,
            outcome: Outcome::Unknown,
            decided_by: None,
            reason: None,
            time: Duration::ZERO,
            read_time: Duration::ZERO,
            witness: None,
            shortest: None,
            certification: None,
            stats: None,
            scope: Scope::default(),
            is_declare: false,
            conditions_ignored: false,
            warnings: Vec::new(),
            error: None,
            detail: Detail::None,
        }
    }

    /// The input's name, with the line under `--lines`.
    pub fn name(&self) -> String {
        self.line.map_or_else(|| self.input.clone(), |line| format!("{}:{line}", self.input))
    }

    /// [`Self::name`], with any component.
    pub fn label(&self) -> String {
        self.component.as_ref().map_or_else(|| self.name(), |component| format!("{}#{component}", self.name()))
    }

    pub fn failed(mut self, diagnostic: Diagnostic) -> Self {
        (self.outcome, self.error) = (Outcome::Error, Some(Note { file: self.input.clone(), diagnostic }));
        self
    }

    /// For a question about two inputs.
    pub fn name_pair(&mut self, first: &Job, second: &Job) {
        self.input =
            self.error.as_ref().map_or_else(|| format!("{}, {}", first.name, second.name), |note| note.file.clone());
    }

    pub fn set_findings(&mut self, spec: Specification, linted: LintReport, is_strict: bool) {
        self.set_answer(linted.answer.clone());
        self.reason = linted.stopped;
        self.detail = Detail::Findings { spec: Box::new(spec), linted: Box::new(linted), is_strict };
    }

    pub fn set_game(&mut self, spec: &Specification, answer: Answer<Realizability>) {
        let verdict = answer.verdict.clone();
        self.set_answer(answer);
        if let Realizability::Vacuous { are_contradictory, .. } = verdict {
            let cause =
                if are_contradictory { "contradict each other" } else { "can leave the environment without a move" };
            self.obstacle = Some(format!("the assumptions {cause}, which would make anything realizable"));
        }
        self.detail = Detail::Game { spec: Box::new(spec.clone()), verdict };
    }

    pub fn set_answer(&mut self, answer: Answer<impl IntoOutcome>) {
        (self.outcome, self.witness, self.reason) = answer.verdict.into_outcome();
        self.obstacle = answer.obstacle;
        (self.decided_by, self.shortest, self.stats) = (answer.decided_by, answer.shortest, Some(answer.stats));
    }
}
