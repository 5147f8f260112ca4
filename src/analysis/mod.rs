//! The questions that users ask, each reduced to satisfiability or to the evaluator.

mod cores;
mod eval;
mod explain;
mod lint;
mod oracle;
mod relations;
mod satisfiability;

pub use eval::{Evaluation, eval};
pub use explain::{Core, Explanation, explain, explain_all};
pub use lint::{Finding, LintReport, lint};
pub use relations::{Validity, equiv, implies, valid};
pub use satisfiability::check;
