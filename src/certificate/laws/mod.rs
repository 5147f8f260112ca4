//! Certificates of version 3 define their state by what it means. This is one step of the input, by the laws in the manual.
//!
//! It is trusted, and uses nothing of NNF, `lower`, `system` or `game`.

pub mod circuit;
pub mod document;
pub mod facts;
pub mod operator;
pub mod parse;
pub mod products;
pub mod step;
pub mod sums;
mod terms;
pub mod values;

use crate::formula::{ComparisonId, Formula, TermId};

pub const HEADER: &str = "lfsat-certificate 3";

/// How a certificate names a term.
pub fn term_text(formula: &Formula, id: TermId) -> String {
    formula.data.term_text(id, usize::MAX, str::to_owned)
}

/// How it names a comparison.
pub fn comparison_text(formula: &Formula, id: ComparisonId) -> String {
    let comparison = formula.data.comparison(id);
    let [left, right] = comparison.sides.map(|side| term_text(formula, side));
    format!("{left} {} {right}", comparison.relation.symbol())
}
