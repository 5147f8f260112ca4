//! JSON traces, read as a stream so that a million steps need no tree of values.

use std::fmt;

use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use serde_json::value::RawValue;

use super::recorder::{Recorder, Target};
use crate::diagnostic::{Diagnostic, ReadError, offset_in, shorten};
use crate::read::json;

const EXAMPLE: &str = r#"give one trace, such as [["a"], [], ["a", "b"]]"#;
/// The fields under which an answer holds its trace.
pub const HOLDERS: [&str; 5] = ["witness", "model", "states", "runs", "segments"];

pub fn read(text: &str, recorder: &mut Recorder) -> Result<(), ReadError> {
    if has_a_step_a_line(text, recorder) {
        return read_lines(text, recorder);
    }
    #[derive(Deserialize)]
    struct Answer<'a> {
        #[serde(borrow)]
        values: Vec<Fields<'a>>,
    }
    let values = text
        .trim_start()
        .starts_with('{')
        .then(|| serde_json::from_str::<Answer>(text).ok())
        .flatten()
        .map_or(Vec::new(), |answer| answer.values);
    let mut source = serde_json::Deserializer::from_str(text);
    let found = source.deserialize_any(TraceReader { recorder, values: &values });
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
        step(json::parse(text, line, "line of JSON")?, recorder)
            .map_err(|cause| Diagnostic::new(format!("this step {cause}")).at(text, offset_in(text, line)))?;
        recorder.end_steps(1)?;
    }
    Ok(())
}

/// Names with their values as written, so that no digit of a number is lost.
#[derive(Default)]
pub struct Fields<'a>(pub Vec<(String, &'a RawValue)>);

impl<'de: 'a, 'a> Deserialize<'de> for Fields<'a> {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_map(Fields::default())
    }
}

impl<'de: 'a, 'a> Visitor<'de> for Fields<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("names with their values")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> Result<Self, A::Error> {
        while let Some(field) = object.next_entry()? {
            self.0.push(field);
        }
        self.0.sort_by(|one, other| one.0.cmp(&other.0));
        Ok(self)
    }
}

impl<'a> Fields<'a> {
    /// Each name, unless one that is read has two values.
    fn checked(&self, recorder: &Recorder) -> Result<&[(String, &'a RawValue)], String> {
        let is_twice = |pair: &&[(String, &RawValue)]| {
            pair[0].0 == pair[1].0 && pair[0].1.get() != pair[1].1.get() && recorder.meaning(&pair[0].0).is_some()
        };
        self.0
            .windows(2)
            .find(is_twice)
            .map_or(Ok(&self.0), |pair| Err(format!("gives `{}` twice", shorten(&pair[0].0))))
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Run<'a> {
    steps: std::num::NonZeroU64,
    #[serde(default, rename = "true")]
    atoms: Vec<String>,
    #[serde(default, borrow)]
    values: Fields<'a>,
    #[serde(default, borrow)]
    slopes: Fields<'a>,
}

/// Reads a list of steps, or looks for one in an object. Its result says whether it found one.
struct TraceReader<'r, 'a> {
    recorder: &'r mut Recorder<'a>,
    /// The `values` that an answer has beside its `witness`.
    values: &'r [Fields<'r>],
}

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
        let mut values = self.values.iter();
        while let Some(raw) = list.next_element()? {
            let read = step(raw, self.recorder)
                .and_then(|()| values.next().map_or(Ok(()), |values| set_values(values, self.recorder)));
            read.map_err(|cause| de::Error::custom(format!("step {} {cause}", self.recorder.length())))?;
            self.recorder.end_steps(1).map_err(de::Error::custom)?;
        }
        if values.next().is_some() {
            Err(de::Error::custom("`values` has more steps than the trace"))
        } else {
            Ok(true)
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<bool, A::Error> {
        let (Self { recorder, values }, mut found) = (self, false);
        let mut holder = String::new();
        while let Some(key) = object.next_key::<String>()? {
            if !found {
                holder.clone_from(&key);
            }
            if !found && (key == "runs" || key == "segments") {
                for run in object.next_value::<Vec<Run>>()? {
                    run.atoms.iter().for_each(|name| hold(name, recorder));
                    set_values(&run.values, recorder).map_err(|cause| de::Error::custom(format!("a run {cause}")))?;
                    for (name, raw) in run.slopes.checked(recorder).map_err(de::Error::custom)? {
                        let set = recorder
                            .set_slope(&json::name(name), &cell(raw), run.steps.get())
                            .map_err(fault(name, raw));
                        set.map_err(|cause| de::Error::custom(format!("`slopes` {cause}")))?;
                    }
                    recorder.end_steps(run.steps.get()).map_err(de::Error::custom)?;
                }
                found = true;
            } else if !found && HOLDERS.contains(&&key[..]) {
                found = object.next_value_seed(TraceReader { recorder, values })?;
            } else if found && holder == key {
                return Err(de::Error::custom(format!("`{key}` is given twice")));
            } else if key == "loop" {
                return Err(de::Error::custom("a model with a `loop` is infinite; run BLACK with `--finite`"));
            } else {
                object.next_value::<IgnoredAny>()?;
            }
        }
        Ok(found)
    }
}

fn hold(name: &str, recorder: &mut Recorder) {
    let column = recorder.column(&json::name(name));
    recorder.hold(column);
}

/// A string without its quotes, nothing for an undefined value, and anything else as it is written.
pub fn cell(raw: &RawValue) -> String {
    let text = serde_json::from_str::<String>(raw.get()).unwrap_or_else(|_| raw.get().to_owned());
    if text == "undef" || raw.get() == "null" { String::new() } else { json::name(&text).into_owned() }
}

fn fault(name: &str, raw: &RawValue) -> impl FnOnce(String) -> String {
    move |fault| format!("gives `{}` the value {}, which {fault}", shorten(name), shorten(raw.get()))
}

fn set_values(values: &Fields, recorder: &mut Recorder) -> Result<(), String> {
    values
        .checked(recorder)?
        .iter()
        .try_for_each(|(name, raw)| recorder.set_variable(&json::name(name), &cell(raw)).map_err(fault(name, raw)))
}

fn step(raw: &RawValue, recorder: &mut Recorder) -> Result<(), String> {
    let malformed = |_| "is not a list of atoms in quotes".to_owned();
    match raw.get().as_bytes()[0] {
        b'"' => hold(&serde_json::from_str::<String>(raw.get()).map_err(malformed)?, recorder),
        b'{' => {
            recorder.lists_all = true;
            for (name, raw) in serde_json::from_str::<Fields>(raw.get()).map_err(malformed)?.checked(recorder)? {
                let column = recorder.column(&json::name(name));
                recorder.set(column, &cell(raw)).map_err(fault(name, raw))?;
                if raw.get() == "null"
                    && matches!(column.target, Some(Target::Atom(_)))
                    && !std::mem::replace(&mut recorder.has_null, true)
                {
                    let message =
                        format!("`{}` is null at step {}, and null counts as false", shorten(name), recorder.length());
                    recorder.warnings.push(Diagnostic::new(message).with_hint("write `true` or `false`"));
                }
            }
        }
        _ => serde_json::from_str::<Vec<String>>(raw.get())
            .map_err(malformed)?
            .iter()
            .for_each(|name| hold(name, recorder)),
    }
    Ok(())
}
