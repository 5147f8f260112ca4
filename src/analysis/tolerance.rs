//! Comparisons that forgive the rounding of logged numbers.

use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{Formula, Rational, Sort, parse_number};
use crate::specification::{Specification, Syntax};

/// A failure that one of these would mend is put down to rounding: that of double precision, or of single.
const SUGGESTED: [&str; 2] = ["1e-9", "1e-6"];

impl Specification {
    /// The same requirements, for runs in which numbers that differ by at most `tolerance` count as equal.
    ///
    /// So `x = y` means `abs(x - y) <= tolerance`, `x <= y` means `x <= y + tolerance`, and `x > y` is its opposite.
    ///
    /// # Errors
    ///
    /// If the text is no number, or is negative.
    pub fn with_tolerance(&self, tolerance: &str) -> Result<Self, Diagnostic> {
        match parse_number(tolerance.trim()) {
            Ok(tolerance) if tolerance >= Rational::ZERO => {
                let mut spec = self.clone();
                // A Declare model equates attributes whose values are any text.
                spec.formula.data.loosen(&tolerance, self.syntax == Syntax::Declare);
                Ok(spec)
            }
            _ => Err(Diagnostic::new(format!("the tolerance `{}` is no number from 0 up", shorten(tolerance)))),
        }
    }

    /// Suggests the least usual tolerance that `mends` a failure. Without real numbers there is none.
    pub(super) fn suggest_tolerance(&self, mends: impl Fn(&Formula) -> bool) -> Option<Diagnostic> {
        let is_real = |sort: &Sort| matches!(sort, Sort::Number { is_integer: false, .. });
        let data = &self.formula.data;
        if data.is_loose || !data.variables().iter().any(|variable| is_real(&variable.sort)) {
            return None;
        }
        let is_enough = |tolerance: &&str| self.with_tolerance(tolerance).is_ok_and(|loose| mends(&loose.formula));
        let tolerance = SUGGESTED.into_iter().rev().take_while(is_enough).last()?;
        let warning =
            Diagnostic::new(format!("a requirement fails only by numbers that are within {tolerance} of each other"));
        Some(warning.with_hint(format!("if the run's numbers are rounded, pass `--tolerance {tolerance}`")))
    }
}
