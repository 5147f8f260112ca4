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
mod promises;
mod referee;
mod refinement;
mod strategy;

pub use board::{Board, ConjunctId};
pub use play::{Held, Stretch};
pub use referee::{Doubt, Loss, Ruling};
pub use strategy::{Moves, Reach, Strategy};

use std::collections::BTreeSet;

use crate::budget::Reason;
use crate::formula::NodeId;
use crate::specification::Contract;
use logic::Effort;

/// Bounds up to this many steps are unfolded together, where any has to be.
const SHORT_BOUND: u64 = 16;

/// Decides the game of the contract. Clocks come first, and bounds are unfolded, the least first, where those leave a doubt.
pub fn decide<'a>(contract: &'a Contract, effort: Effort) -> Result<(Board<'a>, Ruling), Reason> {
    let mut unfolded = BTreeSet::new();
    let mut board = Board::new(contract, &unfolded, effort.budget)?;
    loop {
        let ruling = board.rule_on_all(effort)?;
        let Ruling::Open(Doubt::Unfollowed(suspects)) = &ruling else { return Ok((board, ruling)) };
        let offers = |board: &Board| -> Vec<(u64, NodeId)> {
            suspects.iter().flat_map(|&(conjunct, _)| board.watch(conjunct).worth_unfolding.clone()).collect()
        };
        let Some((least, _)) = offers(&board).into_iter().min() else { return Ok((board, ruling)) };
        loop {
            let count = unfolded.len();
            unfolded.extend(
                offers(&board).into_iter().filter(|offer| offer.0 <= least.max(SHORT_BOUND)).map(|offer| offer.1),
            );
            if unfolded.len() == count {
                break;
            }
            board = Board::new(contract, &unfolded, effort.budget)?;
        }
    }
}
