//! Propositional satisfiability: clause building, varisat for single questions, and an incremental solver for the search.

mod cdcl;
mod clausify;
mod one_shot;

pub use cdcl::Solver;
pub use clausify::Clausifier;
pub use one_shot::{Effort, Solved, solve_once};
pub use varisat::{CnfFormula, Lit, Var};
