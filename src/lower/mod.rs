//! What the search does not know, as what it does.

mod bounds;
mod comparisons;
mod relied;
mod terms;
mod theory;
mod values;

pub use bounds::{MAX_UNFOLDED_STEPS, fold_past_chains, unfold, unfold_node};
pub use comparisons::Lowered;
pub use relied::Justifier;
pub use theory::{Fact, Slot, Solved, Theory, Threshold, Unknown};
pub use values::{Valued, WORK_FOR_VALUES};
