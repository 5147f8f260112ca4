//! Certificates of version 3: a strategy for the winner of a game.

pub mod check;
pub mod demands;
mod write;

use super::CertificateError;
use crate::budget::{Budget, Reason};
use crate::formula::{ComparisonId, Formula};
use crate::game::logic::Effort;
use crate::game::{self, Ruling};
use crate::specification::{Contract, Specification};

pub const HEADER: &str = "lfsat-certificate 3";

/// Who wins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Winner {
    Controller,
    Environment,
}

impl Winner {
    /// The second line of a certificate.
    pub fn verdict(self) -> &'static str {
        if self == Winner::Controller { "realizable" } else { "unrealizable" }
    }
}

/// Whether the text says that it proves a specification unrealizable.
#[cfg(feature = "app")]
pub fn claims_unrealizable(text: &str) -> bool {
    super::parse::lines(text).nth(1).is_some_and(|(line, _)| line == Winner::Environment.verdict())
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

/// How a certificate names a comparison.
pub fn comparison_text(formula: &Formula, id: ComparisonId) -> String {
    let comparison = formula.data.comparison(id);
    let [left, right] = comparison.sides.map(|side| formula.data.term_text(side, usize::MAX, str::to_owned));
    format!("{left} {} {right}", comparison.relation.symbol())
}
