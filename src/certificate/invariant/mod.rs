//! Certificates that no trace exists, as an invariant over clocks and numbers. Only `check.rs` is trusted.

pub mod check;
pub mod find;
mod markers;
mod state;
mod system;
#[cfg(test)]
mod tests;
mod write;
