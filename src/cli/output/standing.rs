//! What `monitor` says of one step.

use std::fmt::Write;

use crate::{Budget, Choice, Monitor, Owed, PerStep, Specification, Standing};
use serde_json::{Map, Value, json};

use super::findings::short_name;
use super::printable;
use crate::app::json::{Object, quote};

/// What stands for an activity that the model does not name.
const OTHER: &str = "(other)";

pub struct Judged<'a> {
    pub case: Option<&'a str>,
    pub step: usize,
    pub standing: Standing,
    pub monitor: &'a Monitor,
    pub owed: Vec<Owed>,
    /// It is `None` if the budget ran out, and so is the inner value of `allowed`.
    pub broken: Option<&'a [usize]>,
    pub allowed: Option<Option<Vec<Choice<'a>>>>,
}

fn activity<'a>(choice: &Choice<'a>) -> &'a str {
    if let Choice::Atom(name, _) = choice { name } else { OTHER }
}

/// A list of activities, or for each atom and enumeration a list of values.
pub fn allowed(spec: &Specification, choices: &[Choice]) -> Value {
    if spec.per_step() != PerStep::Any {
        return choices.iter().map(activity).collect();
    }
    let mut by_name: Map<String, Value> = spec.atoms().map(|atom| (atom.into(), json!([]))).collect();
    for choice in choices {
        let (name, value) = match *choice {
            Choice::Atom(name, holds) => (name, holds.into()),
            Choice::Value(name, value) => (name, value.into()),
            _ => continue,
        };
        by_name.entry(name).or_insert(json!([])).as_array_mut().expect("it is a list").push(value);
    }
    by_name.into()
}

impl<'a> Judged<'a> {
    /// The monitor has just taken a step.
    pub fn of(
        monitor: &'a Monitor,
        standing: Standing,
        case: Option<&'a str>,
        wants_next: bool,
        budget: &Budget,
    ) -> Self {
        let owed = if standing == Standing::Pending { monitor.owed() } else { Vec::new() };
        let (broken, allowed) = (monitor.broken(budget).ok(), wants_next.then(|| monitor.allowed(budget).ok()));
        Self { case, step: monitor.length() - 1, standing, monitor, owed, broken, allowed }
    }

    pub fn json(&self, spec: &Specification) -> Vec<u8> {
        let mut object = Object::new();
        object.optional("case", self.case).field("step", self.step).field("verdict", format_args!("{}", self.standing));
        object.optional("time", spec.step_length().map(|length| crate::app::json::time_of(length, self.step)));
        match self.standing {
            Standing::Pending => object.field("owed", crate::app::json::owed(spec, &self.owed)),
            Standing::Violated => object.field("broken", self.broken.map(|broken| quote(spec, broken))),
            Standing::Unknown(reason) => {
                let holds_if_last = self.monitor.knows_if_last().then(|| self.monitor.holds_if_last());
                object.field("reason", reason.to_string()).field("holds_if_last", holds_if_last)
            }
            _ => &mut object,
        };
        object.optional(
            "allowed",
            self.allowed.as_ref().map(|choices| choices.as_ref().map(|choices| allowed(spec, choices))),
        );
        object.line()
    }

    /// What must differ from the last line for text to have a new one. A deadline that is only renewed does not.
    pub fn gist(&self, spec: &Specification) -> (Standing, Vec<usize>, String) {
        (self.standing, self.owed.iter().map(|owed| owed.requirement).collect(), self.next(spec))
    }

    fn next(&self, spec: &Specification) -> String {
        let words: Vec<String> = match &self.allowed {
            None => return String::new(),
            Some(None) => vec!["unknown".into()],
            Some(Some(choices)) if spec.per_step() != PerStep::Any => {
                choices.iter().map(|choice| activity(choice).into()).collect()
            }
            Some(Some(choices)) => {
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
            (Standing::Violated, Some(broken)) => text += &format!("\n{}", super::text::quote(spec, broken, "  ")),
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
