//! The engines, and the portfolio that races them.
//!
//! Every engine has one interface: an `async fn search(&Problem) -> Option<Claim>`,
//! which pauses as it works (see `budget::turns`) and gives `None` if it cannot decide.

mod abstraction;
mod breadth;
pub mod carrying;
mod counting;
pub mod errands;
mod explored;
mod greedy;
mod incremental;
mod learning;
mod local;
mod lowering;
mod nf;
mod plain;
mod portfolio;
mod problem;
mod question;
pub mod refutation;
pub mod state;
#[cfg(test)]
pub mod tests;
mod timed;
mod unrolling;
pub mod wander;

pub(crate) use incremental::Incremental;
pub(crate) use portfolio::decide;
use problem::Problem;
pub(crate) use problem::{Finding, Menu, UNBOUNDED};
pub use question::Engine;
pub(crate) use question::Question;
pub(crate) use unrolling::Unroller;
