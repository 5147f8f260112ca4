//! Which traces an answer speaks of, where that is not all of them.

use std::num::NonZeroUsize;

use crate::PerStep;

#[derive(Clone, Copy, Default)]
pub struct Scope {
    pub min_length: Option<usize>,
    pub max_length: Option<NonZeroUsize>,
    pub per_step: Option<PerStep>,
    /// Whether a flag chose `per_step`. Readers of a Declare model take its usual rule for granted.
    pub per_step_is_chosen: bool,
}

impl Scope {
    pub fn per_step_name(&self) -> Option<&'static str> {
        match self.per_step? {
            PerStep::AtMostOne => Some("at-most-one"),
            PerStep::ExactlyOne => Some("exactly-one"),
            _ => None,
        }
    }

    /// "at most one atom a step"
    pub fn step_rule(&self) -> Option<String> {
        Some(format!("{} atom a step", self.per_step_name()?.replace('-', " ")))
    }

    /// What the traces have, for people.
    pub fn describe(&self) -> Option<String> {
        let steps = |bound: &str, length: usize| format!("{bound} {length} step{}", if length == 1 { "" } else { "s" });
        let limits = [
            self.min_length.map(|length| steps("at least", length)),
            self.max_length.map(|length| steps("at most", length.get())),
            if self.per_step_is_chosen { self.step_rule() } else { None },
        ];
        limits.into_iter().flatten().reduce(|all, next| format!("{all} and {next}"))
    }
}
