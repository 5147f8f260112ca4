//! Inputs, settings and answers with their JSON. The command and the Python package stand side by side on this.
//!
//! It has no arguments, signals or terminal, and prints nothing.

mod certify;
pub mod files;
pub mod inputs;
pub mod json;
mod memory;
pub mod questions;
pub mod report;
pub mod scope;
pub mod session;
pub mod settings;
pub mod values;
