//! From the text of a cell to an activity, a truth value or the value of a variable.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::entry::Activity;
use super::options::Reading;
use super::remarks::{Remarks, Topic};
use super::spelling::{Dictionary, Spelling, Target};
use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{AtomId, Sort, VariableId};
use crate::read::declare::OTHER_VALUES;
use crate::read::{decode, values};
use crate::trace::Datum;

/// What tables write for no value.
const NO_VALUE: [&str; 6] = ["", "nan", "nat", "null", "n/a", "<na>"];

/// Activities that the specification lacks are remarked on once each, up to this many.
const MOST_UNKNOWN_ACTIVITIES: usize = 10;

/// Answers for the texts that recur. It stops growing, since a run may have a new text in every row.
struct Memo<V>(FxHashMap<Box<str>, V>);

impl<V: Clone> Memo<V> {
    const MOST: usize = 4096;
    const LONGEST: usize = 256;

    fn new() -> Self {
        Self(FxHashMap::default())
    }

    fn get(&mut self, text: &str, compute: impl FnOnce(&str) -> V) -> V {
        if let Some(known) = self.0.get(text) {
            return known.clone();
        }
        let value = if text.is_ascii() { compute(text) } else { compute(decode::tidy(text.into()).trim()) };
        if self.0.len() < Self::MOST && text.len() <= Self::LONGEST {
            self.0.insert(text.into(), value.clone());
        }
        value
    }
}

/// Each text comes without the spaces around it.
pub struct Values {
    activities: Memo<Activity>,
    unknown_activities: usize,
    values: Vec<Memo<Result<Datum, String>>>,
    /// They are given after those on the run as a whole.
    pub remarks: Remarks,
}

pub fn is_no_value(text: &str) -> bool {
    NO_VALUE.iter().any(|word| text.eq_ignore_ascii_case(word))
}

impl Values {
    pub fn new(reading: Reading) -> Self {
        let values = reading.spec.variables().map(|_| Memo::new()).collect();
        Self { activities: Memo::new(), unknown_activities: 0, values, remarks: Remarks::default() }
    }

    pub fn activity(&mut self, text: &str, dictionary: &Dictionary, reading: Reading) -> Activity {
        self.activities.get(text, |text| match dictionary.look_up(text, Target::is_atom) {
            _ if text.is_empty() => Activity::Unnamed,
            Some((Target::Atom(atom), Spelling::Exact)) => Activity::Atom(atom),
            Some((Target::Atom(atom), Spelling::OtherCase)) => {
                let [written, meant] = [text, reading.spec.formula.atoms.name(atom)].map(shorten);
                let message = format!("the log's `{written}` is taken for `{meant}`");
                self.remarks.once(Topic::Atom(atom), || Diagnostic::new(message));
                Activity::Atom(atom)
            }
            _ => {
                // Of a whole log, it says more which names of the specification never occur.
                let is_whole_log = reading.is_log() && !reading.is_live();
                if !is_whole_log && self.unknown_activities < MOST_UNKNOWN_ACTIVITIES {
                    self.unknown_activities += 1;
                    self.remarks.add(Diagnostic::new(format!(
                        "the specification has no `{}`, so at such a step none of its atoms holds",
                        shorten(text)
                    )));
                }
                Activity::Other
            }
        })
    }

    /// What a cell says of its atom, if anything, or else what is wrong with it.
    pub fn truth(&mut self, atom: AtomId, text: &str, reading: Reading) -> Result<Option<bool>, String> {
        match values::truth(text) {
            _ if text.is_empty() => Ok(None),
            Some(holds) => Ok(Some(holds)),
            None if !reading.is_log() => Err("is not a truth value".into()),
            None if is_no_value(text) => Ok(None),
            None => {
                self.remarks.once(Topic::Atom(atom), || {
                    let [text, name] = [text, reading.spec.formula.atoms.name(atom)].map(shorten);
                    Diagnostic::new(format!("the value `{text}` of `{name}` is not a truth value, and counts as false"))
                });
                Ok(Some(false))
            }
        }
    }

    /// The value of a variable, or else what is wrong with the text.
    pub fn value(&mut self, id: VariableId, text: &str, reading: Reading) -> Result<Datum, String> {
        let variable = reading.spec.formula.data.variable(id);
        self.values[id.0].get(text, |text| {
            if reading.takes_any_value() {
                let (datum, oddity) = any_value(id, text, reading);
                if let Some(oddity) = oddity {
                    let message = format!("the value `{}` of `{}` {oddity}", shorten(text), shorten(&variable.name));
                    self.remarks.once(Topic::Variable(id), || Diagnostic::new(message));
                }
                return Ok(datum);
            } else if text.is_empty() {
                return Ok(Datum::Missing);
            } else if values::may_be_thousands(text, ',') {
                self.remarks.once(Topic::DecimalComma, || {
                    Diagnostic::new(format!("the comma in `{text}` is read as a decimal comma"))
                        .with_hint("write thousands without a separator")
                });
            }
            values::read(text, &variable.sort)
        })
    }
}

/// The value as it is, even where the declaration does not allow it, and what is odd about it.
fn any_value(id: VariableId, text: &str, reading: Reading) -> (Datum, Option<String>) {
    let data = &reading.spec.formula.data;
    let (sort, as_it_is) = (&data.variable(id).sort, || Datum::Name(Arc::from(text)));
    match (values::read(text, sort), sort) {
        (Ok(number @ Datum::Number(_)), _) if values::may_be_thousands(text, ',') => {
            (number, Some("is read with a decimal comma".into()))
        }
        (Ok(datum), _) => (datum, None),
        _ if is_no_value(text) => (Datum::Missing, None),
        _ if *sort == Sort::REAL && data.is_only_equated(id) => (as_it_is(), None),
        (_, Sort::Number { .. }) if ["true", "false"].iter().any(|word| text.eq_ignore_ascii_case(word)) => {
            (Datum::Number(u8::from(text.eq_ignore_ascii_case("true")).into()), None)
        }
        (_, Sort::Enumeration(names)) if names.first().is_some_and(|name| name[..] == *OTHER_VALUES[0]) => {
            (as_it_is(), None)
        }
        (Err(fault), Sort::Enumeration(_)) => (as_it_is(), Some(format!("{fault}, and counts as it is"))),
        (Err(fault), _) => match values::number(text) {
            Ok(number) => {
                (Datum::Number(number), Some(format!("{fault}, and counts as {}", shorten(&text.replace(',', ".")))))
            }
            Err(_) => (Datum::Missing, Some(format!("{fault}, so comparisons with it are false"))),
        },
    }
}
