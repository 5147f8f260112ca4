//! JSON traces, read as a stream so that a million steps need no tree of values.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError};
use crate::formula::{AtomId, Atoms};
use crate::read::decode;
use crate::trace::Steps;

pub fn read(text: &str, atoms: &Atoms, budget: &Budget) -> Result<Steps, ReadError> {
    let mut steps = Steps::default();
    let mut json = serde_json::Deserializer::from_str(text);
    let found = json.deserialize_any(TraceReader { atoms, steps: &mut steps, budget });
    budget.check()?;
    match found.and_then(|found| json.end().map(|()| found)) {
        Ok(true) => Ok(steps),
        Ok(false) => Err(Diagnostic::new("this JSON holds no trace: it has neither `witness` nor `model.states`")
            .with_hint("`lfsat check --witness --format json` writes one for a satisfiable formula")
            .into()),
        Err(error) => {
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&message[..], |(cause, _)| cause);
            let cause: String = cause.chars().take(160).collect();
            let line = text.split('\n').nth(error.line().saturating_sub(1)).unwrap_or_default();
            let offset = (0..error.column().max(1)).rfind(|&offset| line.is_char_boundary(offset)).unwrap_or(0);
            let diagnostic = Diagnostic::new(format!("bad JSON trace: {cause}"))
                .with_hint(r#"give one trace, such as [["a"], [], ["a", "b"]]"#);
            Err(diagnostic.in_line(error.line().max(1), line, offset).into())
        }
    }
}

/// Reads a list of steps, or looks for one in an object. Its result says whether it found one.
struct TraceReader<'a> {
    atoms: &'a Atoms,
    steps: &'a mut Steps,
    budget: &'a Budget,
}

impl<'de> DeserializeSeed<'de> for TraceReader<'_> {
    type Value = bool;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<bool, D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for TraceReader<'_> {
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a list of steps")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<bool, A::Error> {
        while let Some(step) = list.next_element::<Value>()? {
            self.budget.check_at(self.steps.len()).map_err(de::Error::custom)?;
            let step = true_atoms(&step, self.atoms)
                .map_err(|cause| de::Error::custom(format!("step {} {cause}", self.steps.len())))?;
            self.steps.push(step);
        }
        Ok(true)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<bool, A::Error> {
        let mut found = false;
        while let Some(key) = object.next_key::<String>()? {
            if !found && matches!(&key[..], "witness" | "model" | "states") {
                found = object.next_value_seed(TraceReader {
                    atoms: self.atoms,
                    steps: self.steps,
                    budget: self.budget,
                })?;
            } else {
                object.next_value::<IgnoredAny>()?;
            }
        }
        Ok(found)
    }
}

fn true_atoms(step: &Value, atoms: &Atoms) -> Result<Vec<AtomId>, &'static str> {
    // A `\u` escape hides its character from the tidying of the whole file.
    let find = |name: &str| atoms.find(name).or_else(|| atoms.find(&decode::tidy(Cow::Borrowed(name))));
    let mut held = Vec::new();
    match step {
        Value::Array(names) => {
            for name in names {
                held.extend(find(name.as_str().ok_or("holds something other than a name in quotes")?));
            }
        }
        Value::Object(values) => {
            for (name, value) in values {
                match (value.as_bool(), value.as_str()) {
                    (Some(true), _) | (_, Some("true")) => held.extend(find(name)),
                    (Some(false), _) | (_, Some("false" | "undef")) => {}
                    _ => return Err(r#"gives an atom a value other than "true", "false" or "undef""#),
                }
            }
        }
        _ => return Err("is not a list of atoms"),
    }
    Ok(held)
}
