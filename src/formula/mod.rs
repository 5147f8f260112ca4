//! Formulas as shared graphs: as written, and in negation normal form (NNF).
//!
//! In both graphs an operand has a lower id than its parent, so a walk is a loop
//! over ids and nothing recurses on a formula's depth.

mod atoms;
mod bounds;
mod nnf;
mod numbering;
mod per_step;
mod reach;
mod simplify;
mod to_nnf;
mod written;

pub use atoms::{AtomId, Atoms};
pub use bounds::{Bounds, Window};
pub use nnf::{Nnf, NnfId, Op, Table};
pub use per_step::PerStep;
pub use reach::Reach;
pub use simplify::simplify;
pub use to_nnf::{ToNnf, to_nnf};
pub use written::{Binary, Formula, Node, NodeId, Tense, Unary};
