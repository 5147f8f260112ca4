//! Inputs, settings and answers with their JSON. The command and the Python package stand side by side on this.

pub mod certify;
pub mod files;
pub mod inputs;
pub mod json;
mod memory;
pub mod report;
pub mod scope;
pub mod session;
