//! Certificates of version 2: an invariant of the transition system, and the arithmetic that shows it to be one.
//!
//! They are still checked, but no longer written.

pub mod check;
mod text;

pub use text::is_of_this_version;

use super::{Assertion, CertificateError};
use crate::arithmetic::{Inequality, Number};
use crate::budget::Budget;
use crate::check::Options;
use crate::lower::Lowered;
use crate::system::{Cube, Encoding, Side, Stride, System};

/// Inequalities that cannot hold together, each with its multiplier.
type Farkas = Vec<(Number, Inequality)>;

/// Each part comes with its line.
pub struct Invariant {
    /// The requirements that it is about, if not all.
    only: Option<(usize, Vec<usize>)>,
    /// No step ends in one of these.
    cubes: Vec<(usize, Cube)>,
    sums: Vec<(usize, Farkas)>,
}

/// It has a path for each trace that the assertion rules out.
fn system_of(assertion: Assertion, options: &Options, budget: &Budget) -> Result<System, CertificateError> {
    let (formula, roots) = assertion.denial()?;
    let lowered = Lowered::with_whole_bounds(&formula, &roots, budget)?;
    let max_length = options.max_length.map(|steps| steps.get() as u64);
    Ok(System::new(&lowered, max_length, Encoding::plain(Stride::Leaps, Side::Weaker), budget)?)
}
