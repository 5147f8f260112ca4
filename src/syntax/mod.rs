//! The grammar and its dialects.

pub mod dialect;
pub mod lexer;
pub mod mistakes;
mod span;
pub mod surprises;
pub mod words;

pub use span::Span;
