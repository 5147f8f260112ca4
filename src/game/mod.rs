//! Realizability: whether a controller can keep the guarantees for ever, whatever inputs the assumptions allow.

mod arena;
mod attractor;
mod blame;
mod board;
mod environment;
mod invariant;
pub mod logic;
pub mod monitor;
mod parts;
mod play;
mod price;
mod promises;
mod referee;
mod refinement;
mod strategy;
mod unfolding;
mod unrolling;

pub use board::{Board, ConjunctId};
pub use play::{Held, Stretch};
pub use price::Price;
pub use referee::{Doubt, Loss, Ruling};
pub use strategy::{Moves, Reach, Strategy};

use crate::budget::Reason;
use crate::specification::Contract;
use logic::Effort;

/// Decides the game of the contract.
pub fn decide<'a>(contract: &'a Contract, effort: Effort) -> Result<(Board<'a>, Ruling), Reason> {
    let mut board = Board::new(contract, Default::default(), effort)?;
    let ruling = board.decide(&board.conjuncts(false), effort)?;
    Ok((board, ruling))
}
