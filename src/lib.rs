//! Satisfiability checking for LTLf: linear temporal logic on finite traces, with past operators and Declare models.
//!
//! Read a [`Specification`], then ask about it under a [`Budget`]:
//!
//! ```
//! use std::time::Duration;
//! use lfsat::{Budget, Options, Specification, Verdict};
//!
//! let spec: Specification = "answered: G(request -> X grant); busy: F request".parse()?;
//! let budget = Budget::default().with_timeout(Duration::from_secs(60));
//! match lfsat::check(&spec, &Options::default(), &budget).verdict {
//!     Verdict::Sat(witness) => assert!(witness.length() >= 2),
//!     Verdict::Unsat | Verdict::Unknown(_) => unreachable!(),
//! }
//! # Ok::<(), lfsat::ReadError>(())
//! ```
//!
//! [`realizable`] says whether a controller exists; [`explain`] and [`lint`] say what is wrong;
//! [`valid`], [`implies`] and [`equiv`] compare;
//! [`eval`] and [`eval_log`] judge traces; [`prove`] and [`verify`] deal in certificates;
//! [`convert`] and [`graph`] write for other tools. Nothing here prints.
//!
//! The default feature `cli` builds the command. With `default-features = false`, the library does without its dependencies.

// Each module uses only those above it.
mod budget;

mod groups;

mod formula;

mod trace;

mod answer;

mod diagnostic;

mod syntax;

mod specification;

mod read;

mod arithmetic;

mod lower;

mod sat;

mod obligation;

mod transition;

mod system;

mod search;

mod check;

mod game;

mod certificate;

mod analysis;

mod export;

// The command and the Python package are made of these. They are no part of the API, and may change in any release.
#[cfg(feature = "app")]
#[doc(hidden)]
pub mod app;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use analysis::{
    Breaches, Case, Caution, CautionKind, Choice, Conformance, Core, Evaluation, Explanation, Failure, Fault, Finding,
    Fixes, LintReport, Monitor, OpenQuestion, Owed, Play, Realizability, Standing, TestResult, Tests, Validity,
    all_fixes, check, equiv, eval, eval_log, explain, explain_all, explain_smallest, fix, implies, lint, lint_live,
    realizable, valid,
};
pub use answer::{Answer, Method, Stats, Verdict};
pub use budget::{Budget, MeteredAllocator, Reason};
pub use certificate::{Assertion, CertificateError, dimacs, prove, verify};
pub use check::Options;
pub use diagnostic::{Diagnostic, Position, ReadError, printable};
pub use export::{ConvertError, Graph, Target, convert, graph, smtlib};
pub use formula::{PerStep, StepLength};
pub use obligation::Shortcuts;
pub use read::run::{Arrival, LogOptions, Source, TimeUnit};
pub use read::{NumberSort, ReadOptions, decode};
pub use search::Engine;
pub use specification::{Expectation, Expected, Requirement, Specification, Syntax};
pub use trace::{Step, Trace, Value};
