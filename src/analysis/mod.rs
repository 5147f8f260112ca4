//! The questions that users ask, each reduced to satisfiability, to a game or to the evaluator.

mod conformance;
mod cores;
mod eval;
mod expectations;
mod explain;
mod failure;
#[cfg(feature = "cli")]
mod idleness;
mod lint;
mod monitor;
mod needed;
mod oracle;
mod pairs;
mod parts;
mod realizability;
mod relations;
mod satisfiability;
mod tidy;
mod tolerance;

pub use conformance::{Breaches, Case, Conformance, eval_log};
pub use eval::{Evaluation, eval};
pub use expectations::{TestResult, Tests};
pub use explain::{Core, Explanation, Fixes, all_fixes, explain, explain_all, explain_smallest, fix};
pub use failure::Failure;
pub use lint::{Caution, CautionKind, Finding, LintReport, OpenQuestion, lint, lint_live};
pub use monitor::{Choice, Monitor, Owed, Standing};
pub use realizability::{Fault, Play, Realizability, realizable};
pub use relations::{Validity, equiv, implies, valid};
pub use satisfiability::check;
#[cfg(feature = "cli")]
pub use {
    expectations::Focus,
    idleness::{Idleness, Idling, Leeway, idleness},
};
