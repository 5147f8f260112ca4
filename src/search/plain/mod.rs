//! The engines for a formula without bounds or variables.

pub mod abstraction;
pub mod breadth;
pub mod counting;
mod explored;
pub mod goals;
pub mod greedy;
mod incremental;
pub mod learning;
pub mod local;
pub mod nf;
mod problem;
pub mod refutation;
#[cfg(test)]
pub mod tests;
pub mod unrolling;

pub use incremental::Incremental;
pub use problem::{Finding, Menu, Problem, UNBOUNDED};
pub use unrolling::Unroller;
