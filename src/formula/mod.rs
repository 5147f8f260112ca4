//! Formulas as shared graphs: as written, and in negation normal form (NNF).
//!
//! In both graphs an operand has a lower id than its parent, so a walk is a loop
//! over ids and nothing recurses on a formula's depth.

mod atoms;
mod bounds;
mod data;
mod from_nnf;
mod functions;
mod junction;
mod loosening;
mod nnf;
mod number;
mod numbering;
mod per_step;
mod reach;
mod simplify;
mod step_length;
mod term_text;
mod to_nnf;
mod written;

pub use atoms::{AtomId, Atoms};
pub use bounds::{Bounds, Window};
pub use data::{Comparison, ComparisonId, Data, Operation, Plan, Relation, Sort, Term, TermId, VariableId};
pub use from_nnf::{from_nnf, written_node};
pub use junction::{Signed, junction};
pub use nnf::{Nnf, NnfId, Op, Table};
pub use number::{BadNumber, INFINITY, MAX_DIGITS, Rational, as_decimal, is_too_large, parse_number};
pub use numbering::Numbering;
pub use per_step::{PerStep, exclusive};
pub use reach::Reach;
pub use simplify::{simplified, simplify};
pub use step_length::{StepLength, nanoseconds_in, parse_duration};
pub use term_text::number_text;
pub use to_nnf::{ToNnf, to_nnf};
pub use written::{Binary, Copies, Formula, Node, NodeId, Tense, Unary};
