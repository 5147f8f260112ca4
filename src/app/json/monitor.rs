//! The lines of `monitor`.

use serde_json::{Map, Value, json};

use super::object::Object;
use super::requirements::{Quoted, quote, time_of};
use crate::app::questions::{Judged, Next};
use crate::{Choice, Diagnostic, Owed, PerStep, Specification, Standing};

/// What stands for an activity that the model does not name.
const OTHER: &str = "(other)";

pub fn activity<'a>(choice: &Choice<'a>) -> &'a str {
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

fn owed<'a>(spec: &'a Specification, owed: &[Owed]) -> Vec<Quoted<'a>> {
    let quoted = quote(spec, &owed.iter().map(|owed| owed.requirement).collect::<Vec<_>>());
    quoted.into_iter().zip(owed).map(|(quoted, owed)| Quoted { by: owed.by, ..quoted }).collect()
}

pub fn judged(judged: &Judged, spec: &Specification) -> Vec<u8> {
    let mut object = Object::new();
    object
        .optional("case", judged.case)
        .field("step", judged.step)
        .field("verdict", format_args!("{}", judged.standing));
    object.optional("time", spec.step_length().map(|length| time_of(length, judged.step)));
    match judged.standing {
        Standing::Pending => object.field("owed", owed(spec, &judged.owed)),
        Standing::Violated => object.field("broken", judged.broken.map(|broken| quote(spec, broken))),
        Standing::Unknown(reason) => {
            let holds_if_last = judged.monitor.knows_if_last().then(|| judged.monitor.holds_if_last());
            object.field("reason", reason.to_string()).field("holds_if_last", holds_if_last)
        }
        _ => &mut object,
    };
    match &judged.next {
        Next::NotAsked => &mut object,
        Next::Unknown => object.field("allowed", Value::Null),
        Next::Allowed(choices) => object.field("allowed", allowed(spec, choices)),
    };
    object.line()
}

/// A line of `monitor` for a step that could not be read, or that follows such a one.
pub fn bad_line(case: Option<&str>, step: usize, error: Option<&Diagnostic>) -> Vec<u8> {
    let mut object = Object::new();
    object.optional("case", case).field("step", step).field("verdict", "unknown").field("reason", "bad-line");
    object.optional("error", error.map(|error| &error.message));
    object.optional("line", error.and_then(|error| error.position.as_ref()).map(|at| at.line));
    object.line()
}
