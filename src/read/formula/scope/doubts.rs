//! `state = idle` with neither name declared: only the rest of the text can show that they are numbers.

use rustc_hash::FxHashSet;

use super::Scope;
use crate::diagnostic::shorten;
use crate::formula::VariableId;
use crate::syntax::{Flaw, Span};

impl Scope {
    /// Notes that undeclared variables are numbers.
    pub(super) fn make_sure(&mut self, variables: impl IntoIterator<Item = VariableId>) {
        for variable in variables {
            self.unsure.remove(&variable);
        }
    }

    /// The error for each `=` between names that nothing shows to be numbers.
    pub fn doubts(&mut self) -> Vec<Flaw> {
        let is_settled =
            |scope: &Self, pair: &[VariableId; 2]| pair.iter().any(|variable| !scope.unsure.contains(variable));
        while let Some(index) = self.doubts.iter().position(|(pair, _)| is_settled(self, pair)) {
            let (pair, _) = self.doubts.remove(index);
            self.make_sure(pair);
        }
        // In NuSMV's `a = b` alone it does not matter. With `a = c` beside it, b and c differ only if they are constants.
        let has_rival = |pair: &[VariableId; 2]| {
            let is_rival =
                |other: &[VariableId; 2]| pair.iter().filter(|variable| other.contains(variable)).count() == 1;
            !self.dialect.is_smv || self.doubts.iter().any(|(other, _)| is_rival(other))
        };
        // One declaration mends all doubts about a variable.
        let mut blamed = FxHashSet::default();
        let doubts = self.doubts.iter().filter(|(pair, _)| has_rival(pair) && blamed.insert(pair[0]));
        doubts.map(|&(pair, span)| self.doubt(pair, span)).collect()
    }

    fn doubt(&self, pair: [VariableId; 2], span: Span) -> Flaw {
        let [left, right] = pair.map(|variable| shorten(&self.formula.data.variable(variable).name));
        let (message, hint) = if pair[0] == pair[1] {
            (
                format!("`{left}` is not declared, so its values are unknown"),
                format!("declare it first, as in `var {left}: int;` or `var {left}: {{on, off}};`"),
            )
        } else {
            (
                format!("neither `{left}` nor `{right}` is declared, so `{right}` could be a constant or a variable"),
                format!(
                    "add `var {left}: {{{right}, …}};` for a mode, or `var {left}, {right}: real;` for two numbers"
                ),
            )
        };
        Flaw::new(span, message, hint)
    }
}
