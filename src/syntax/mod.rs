//! From text to a flat tree with spans. Parsing cannot fail: the errors are part of the tree.

mod builder;
pub mod dialect;
mod flaw;
pub mod lexer;
pub mod lustre;
pub mod mistakes;
mod names;
mod parser;
pub mod rtamt;
mod span;
pub mod surprises;
mod table;
pub mod tree;
pub mod words;

pub use flaw::Flaw;
pub use names::NameKind;
pub use parser::parse;
pub use span::Span;
