//! Formulas, in each dialect.

pub mod bounds;
pub mod dialect;
pub mod lexer;
pub mod parser;
mod precedence;
pub mod words;
