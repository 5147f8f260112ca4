//! Propositional satisfiability: clause building, varisat for single questions, and an incremental solver for the search.

mod cdcl;
mod clausify;
mod differences;
mod one_shot;
mod smt;

pub use cdcl::Solver;
pub use clausify::Clausifier;
pub use differences::{Differences, TimeId};
pub use one_shot::{Effort, Solved, solve_once};
pub use smt::Smt;
pub use varisat::{CnfFormula, Lit, Var};
