//! JSON traces, read as a stream so that a million steps need no tree of values.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use super::recorder::{Column, Recorder, truth};
use crate::diagnostic::{Diagnostic, ReadError, offset_in, shorten};
use crate::read::json;

const EXAMPLE: &str = r#"give one trace, such as [["a"], [], ["a", "b"]]"#;
/// The fields under which an answer holds its trace.
const HOLDERS: [&str; 4] = ["witness", "model", "states", "runs"];

pub fn read(text: &str, recorder: &mut Recorder) -> Result<(), ReadError> {
    if has_a_step_a_line(text, recorder) {
        return read_lines(text, recorder);
    }
    let mut source = serde_json::Deserializer::from_str(text);
    let found = source.deserialize_any(TraceReader(recorder));
    recorder.budget.check()?;
    match found.and_then(|found| source.end().map(|()| found)) {
        Ok(true) => Ok(()),
        Ok(false) => Err(Diagnostic::new("this JSON holds no trace: it has neither `witness` nor `model.states`")
            .with_hint("`lfsat check --witness --format json` writes one for a satisfiable formula")
            .into()),
        Err(error) => Err(json::locate(&error, text, text, "JSON trace").with_hint(EXAMPLE).into()),
    }
}

/// Whether the first line is one whole step. A list of names alone is a trace, with one name a step.
fn has_a_step_a_line(text: &str, recorder: &Recorder) -> bool {
    const LONGEST_STEP: usize = 1 << 20;
    let (first, rest) = text.trim().split_once('\n').unwrap_or((text, ""));
    match serde_json::from_str(first.get(..LONGEST_STEP).unwrap_or(first)) {
        Ok(Value::Array(names)) => !rest.is_empty() && names.iter().all(Value::is_string),
        Ok(Value::Object(fields)) => {
            let holds_trace = HOLDERS
                .iter()
                .any(|holder| fields.get(*holder).is_some_and(|inner| inner.is_array() || inner.is_object()));
            let is_answer = fields.contains_key("result") && fields.contains_key("input");
            !holds_trace
                && !is_answer
                && (!rest.is_empty() || fields.keys().any(|name| recorder.meaning(name).is_some()))
        }
        _ => false,
    }
}

fn read_lines(text: &str, recorder: &mut Recorder) -> Result<(), ReadError> {
    for line in text.lines().filter(|line| !line.trim().is_empty()) {
        let held = step(&json::parse(text, line, "line of JSON")?, recorder)
            .map_err(|cause| Diagnostic::new(format!("this step {cause}")).at(text, offset_in(text, line)))?;
        recorder.push(held)?;
    }
    Ok(())
}

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Run {
    steps: std::num::NonZeroU64,
    #[serde(default, rename = "true")]
    atoms: Vec<String>,
}

/// Reads a list of steps, or looks for one in an object. Its result says whether it found one.
struct TraceReader<'r, 'a>(&'r mut Recorder<'a>);

impl<'de> DeserializeSeed<'de> for TraceReader<'_, '_> {
    type Value = bool;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<bool, D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for TraceReader<'_, '_> {
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list of steps")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<bool, A::Error> {
        while let Some(value) = list.next_element::<Value>()? {
            let held =
                step(&value, self.0).map_err(|cause| de::Error::custom(format!("step {} {cause}", self.0.length())))?;
            self.0.push(held).map_err(de::Error::custom)?;
        }
        Ok(true)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<bool, A::Error> {
        let mut found = false;
        while let Some(key) = object.next_key::<String>()? {
            if !found && key == "runs" {
                for run in object.next_value::<Vec<Run>>()? {
                    let held: Vec<Column> = run.atoms.iter().map(|name| self.0.column(&json::name(name))).collect();
                    self.0.push_run(run.steps.get(), held).map_err(de::Error::custom)?;
                }
                found = true;
            } else if !found && HOLDERS.contains(&&key[..]) {
                found = object.next_value_seed(TraceReader(self.0))?;
            } else if key == "loop" {
                return Err(de::Error::custom("a model with a `loop` is infinite; run BLACK with `--finite`"));
            } else {
                object.next_value::<IgnoredAny>()?;
            }
        }
        Ok(found)
    }
}

fn step(value: &Value, recorder: &mut Recorder) -> Result<Vec<Column>, String> {
    let mut held = Vec::new();
    match value {
        Value::String(event) => held.push(recorder.column(&json::name(event))),
        Value::Array(names) => {
            for name in names {
                held.push(
                    recorder.column(&json::name(name.as_str().ok_or("holds something other than a name in quotes")?)),
                );
            }
        }
        Value::Object(fields) => {
            recorder.lists_all = true;
            for (name, value) in fields {
                let column = recorder.column(&json::name(name));
                let holds = match value {
                    _ if column.atom.is_none() => Some(false),
                    Value::String(word) if word == "undef" => Some(false),
                    Value::String(word) => truth(word),
                    other => truth(&other.to_string()),
                };
                held.extend(
                    holds.ok_or_else(|| format!("gives `{}` no truth value", shorten(name)))?.then_some(column),
                );
            }
        }
        _ => return Err("is not a list of atoms".into()),
    }
    Ok(held)
}
