//! Certificates of version 3 define their state by what it means. This is one step of the input, by the laws in the manual.
//!
//! It is trusted, and uses nothing of NNF, `lower`, `system` or `game`.

pub mod circuit;
pub mod document;
pub mod parse;
pub mod step;
pub mod sums;
pub mod values;
