//! Traces in files: lfsat's JSON, BLACK's JSON and CSV.

mod csv;
mod json;

use super::decode;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError};
use crate::specification::Specification;
use crate::trace::Trace;

impl Specification {
    /// Reads a trace over this specification's atoms, and gives it with any warnings. It may be:
    ///
    /// - a JSON list of steps, each a list of true atoms, or an answer of lfsat with such a `witness`;
    /// - BLACK's JSON, with `model.states`;
    /// - CSV with a column for each atom and a row for each step.
    ///
    /// # Errors
    ///
    /// If the input is none of these or has no step, or the budget runs out.
    pub fn read_trace(&self, bytes: &[u8], budget: &Budget) -> Result<(Trace, Vec<Diagnostic>), ReadError> {
        budget.check_room_for(bytes.len())?;
        let mut warnings = Vec::new();
        let text = decode::decode(bytes, &mut warnings)?;
        let atoms = &self.formula.atoms;
        let steps = if text.trim_start().starts_with(['[', '{']) {
            json::read(&text, atoms, budget)?
        } else {
            csv::read(&text, atoms, &mut warnings, budget)?
        };
        if steps.len() == 0 {
            return Err(Diagnostic::new("the trace is empty").with_hint("a trace has at least one step").into());
        }
        Ok((Trace::new(atoms, steps), warnings))
    }
}
