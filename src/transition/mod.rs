//! The transition system whose states are what a trace still owes: listed, and as clauses for one step.

mod cone;
mod encode;
pub mod listed;
mod lookahead;
mod step;
mod stepper;

pub use cone::Cone;
pub use lookahead::Lookahead;
pub use step::{BitId, Burden, SelectorId, Step};
pub use stepper::Stepper;
