//! Reading what users write: formulas in each dialect, Declare models and traces.

mod bounds;
mod declare;
mod decode;
mod diagnostic;
pub(crate) mod dialect;
mod lexer;
mod parser;
mod precedence;
mod requirements;
mod specification;
mod trace_file;
pub(crate) mod words;

pub use diagnostic::{Diagnostic, Position, ReadError};
pub use dialect::Syntax;
pub use specification::{ReadOptions, Requirement, Specification};

/// The most steps that the bounded operators and counting templates of one input may unfold to.
const MAX_BOUNDED_STEPS: u64 = 1_000_000;
