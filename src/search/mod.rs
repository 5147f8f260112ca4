//! The engines, and the portfolio that races them.
//!
//! Every engine has one interface: an `async fn search(&Problem) -> Option<Claim>`,
//! which pauses as it works (see `budget::turns`) and gives `None` if it cannot decide.

pub mod carrying;
mod lowering;
pub mod plain;
mod portfolio;
mod question;
pub mod state;
mod timed;

pub(crate) use plain::{Finding, Incremental, Menu, UNBOUNDED, Unroller};
use plain::{Problem, nf};
pub(crate) use portfolio::decide;
pub use question::Engine;
pub(crate) use question::Question;
