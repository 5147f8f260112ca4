//! What `monitor` says of one step, for people.

use std::fmt::Write;

use serde_json::Value;

use super::quotes::{quote, short_name};
use crate::app::json::monitor::{activity, allowed};
use crate::app::questions::{Judged, Next};
use crate::{Owed, PerStep, Specification, Standing, printable};

impl Judged<'_> {
    /// What must differ from the last line for text to have a new one. A deadline that is only renewed does not.
    pub fn gist(&self, spec: &Specification) -> (Standing, Vec<usize>, String) {
        (self.standing, self.owed.iter().map(|owed| owed.requirement).collect(), self.next(spec))
    }

    fn next(&self, spec: &Specification) -> String {
        let words: Vec<String> = match &self.next {
            Next::NotAsked => return String::new(),
            Next::Unknown => vec!["unknown".into()],
            Next::Allowed(choices) if spec.per_step() != PerStep::Any => {
                choices.iter().map(|choice| activity(choice).into()).collect()
            }
            Next::Allowed(choices) => {
                let by_name = allowed(spec, choices).as_object().cloned().unwrap_or_default().into_iter();
                let limit = |(name, values): (String, Value)| match values.as_array()?.as_slice() {
                    [Value::Bool(holds)] => Some(format!("{}{name}", if *holds { "" } else { "!" })),
                    [Value::Bool(_), _] | [] => None,
                    values => Some(format!(
                        "{name} in {{{}}}",
                        values.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(", ")
                    )),
                };
                let limits: Vec<String> = by_name.filter_map(limit).collect();
                if limits.is_empty() && !choices.is_empty() { vec!["anything".into()] } else { limits }
            }
        };
        format!("  next: {}\n", printable(&if words.is_empty() { "nothing".into() } else { words.join(", ") }))
    }

    pub fn text(&self, spec: &Specification) -> String {
        let at = |step: usize| {
            format!(
                "step {step}{}",
                spec.step_length().map_or(String::new(), |length| format!(" ({})", length.time_of(step)))
            )
        };
        let mut text = self.case.map_or(String::new(), |case| format!("case {}, ", printable(case)));
        let _ = write!(text, "{}: {}", at(self.step), self.standing);
        match (self.standing, self.broken) {
            (Standing::Pending, _) if !self.owed.is_empty() => {
                let owed = |owed: &Owed| {
                    short_name(spec, owed.requirement) + &owed.by.map_or(String::new(), |by| format!(" by {}", at(by)))
                };
                text += &format!(", owing {}\n", printable(&self.owed.iter().map(owed).collect::<Vec<_>>().join(", ")));
            }
            (Standing::Violated, Some([])) => text += ", by the rule on atoms per step or a definition\n",
            (Standing::Violated, Some(broken)) => text += &format!("\n{}", quote(spec, broken, "  ")),
            (Standing::Unknown(reason), _) if !self.monitor.knows_if_last() => text += &format!(" ({reason})\n"),
            (Standing::Unknown(reason), _) => {
                let known = if self.monitor.holds_if_last() { "holds" } else { "fails" };
                text += &format!(" ({reason}), though it {known} if it ends here\n");
            }
            _ => text += "\n",
        }
        text + &self.next(spec)
    }
}
