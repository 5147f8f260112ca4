//! What a text says, beyond what it adds to the scope.

use crate::specification::{Expect, Stated};
use crate::syntax::Span;
use crate::syntax::surprises::Surprises;

#[derive(Default)]
pub struct Said {
    pub requirements: Vec<Stated>,
    pub expects: Vec<Expect>,
    /// The names after `input`.
    pub inputs: Vec<(String, Span)>,
    pub declared_atoms: Vec<String>,
    /// The first use of each atom that came without quotes.
    pub bare_atoms: Vec<Span>,
    pub surprises: Surprises,
    /// Whether it is one formula, without a name or a `;`.
    pub is_one_formula: bool,
}
