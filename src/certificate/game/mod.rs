//! Certificates for games: a strategy for the winner of a game.

pub mod check;
mod demands;
mod write;

use super::CertificateError;
use super::laws::document::Claim;
use crate::budget::{Budget, Reason};
use crate::game::logic::Effort;
use crate::game::{self, Ruling};
use crate::specification::{Contract, Specification};

/// Who wins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Winner {
    Controller,
    Environment,
}

impl Winner {
    fn claim(self) -> Claim {
        if self == Winner::Controller { Claim::Realizable } else { Claim::Unrealizable }
    }
}

/// Whether the text says that it proves a specification unrealizable.
#[cfg(feature = "app")]
pub fn claims_unrealizable(text: &str) -> bool {
    Claim::Unrealizable.is_made_by(text)
}

pub fn prove(spec: &Specification, winner: Winner, budget: &Budget) -> Result<String, CertificateError> {
    let (contract, effort) = (Contract::of(spec), Effort::whole(budget));
    let (mut board, ruling) = game::decide(&contract, effort)?;
    let (strategy, guarantees) = match (ruling, winner) {
        (Ruling::Won(win), Winner::Controller) => (board.controller(&win, effort)?, board.conjuncts(false)),
        (Ruling::Lost(loss), Winner::Environment) => (board.environment(&loss, effort)?, loss.conjuncts),
        (Ruling::Won(_) | Ruling::Lost(_), _) => return Err(CertificateError::False),
        (Ruling::Stuck(_), _) => return Err(Reason::Assumptions.into()),
        (Ruling::Open(doubt), _) => return Err(doubt.reason().into()),
    };
    Ok(write::text(&board, &[guarantees, board.conjuncts(true)].concat(), &strategy))
}
