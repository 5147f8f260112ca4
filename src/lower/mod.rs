//! What the search does not know, as what it does.

mod bounds;

pub use bounds::{MAX_UNFOLDED_STEPS, Side, cap, fold_past_chains, unfold, unfold_node};
