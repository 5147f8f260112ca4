//! Errors and warnings by their spans. Lines are counted only for those that are shown.

use super::Span;
use crate::diagnostic::Diagnostic;

#[derive(Clone, Debug)]
pub struct Flaw {
    pub diagnostic: Box<Diagnostic>,
    /// What it points at, such as an operator.
    pub place: Span,
    /// All that is at fault, such as that operator with its operands.
    pub whole: Span,
}

impl Flaw {
    pub fn new(place: Span, message: impl Into<String>, hint: impl Into<String>) -> Self {
        Self::of(place, Diagnostic::new(message).with_hint(hint))
    }

    pub fn of(place: Span, diagnostic: Diagnostic) -> Self {
        Self { diagnostic: Box::new(diagnostic), place, whole: place }
    }

    /// Widens what is at fault.
    pub fn spanning(self, other: Span) -> Self {
        let whole = Span { start: self.whole.start.min(other.start), end: self.whole.end.max(other.end) };
        Self { whole, ..self }
    }

    pub fn located(self, text: &str) -> Diagnostic {
        self.diagnostic.over(text, self.whole.range(), self.place.range())
    }

    /// The errors of a text as one, if there are any. Of those at one place, the first counts.
    pub fn gather(mut errors: Vec<Flaw>, text: &str) -> Result<(), Diagnostic> {
        errors.sort_by_key(|error| error.place.start);
        errors.dedup_by_key(|error| error.place.start);
        Diagnostic::gather(errors.into_iter().map(|error| error.located(text)))
    }
}
