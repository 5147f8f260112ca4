//! Matches a log's activities, keys and values with the specification's.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::{AtomId, Sort, VariableId};
use crate::read::declare::{ELAPSED, OTHER_VALUES};
use crate::read::{decode, values};
use crate::specification::{Specification, Syntax};
use crate::trace::Datum;

/// What tables write for no value.
const NO_VALUE: [&str; 6] = ["", "nan", "nat", "null", "n/a", "<na>"];

/// Answers for the texts that recur. It stops growing, since a log may have a new text in every event.
struct Memo<V>(FxHashMap<Box<str>, V>);

impl<V: Clone> Memo<V> {
    const MOST: usize = 10_000;
    const LONGEST: usize = 256;

    fn new() -> Self {
        Self(FxHashMap::default())
    }

    fn get(&mut self, text: &str, compute: impl FnOnce(&str) -> V) -> V {
        if let Some(known) = self.0.get(text) {
            return known.clone();
        }
        let value = compute(decode::tidy(text.into()).trim());
        if self.0.len() < Self::MOST && text.len() <= Self::LONGEST {
            self.0.insert(text.into(), value.clone());
        }
        value
    }
}

/// What an attribute feeds.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Field {
    pub variable: Option<VariableId>,
    /// An atom of a formula holds where an attribute of its name is true.
    pub atom: Option<AtomId>,
    /// An attribute that is spelt as the variable is goes before one that is only like it.
    pub is_exact: bool,
    pub is_of_case: bool,
}

pub struct Names<'a> {
    spec: &'a Specification,
    activities: Memo<Option<AtomId>>,
    fields: Memo<Field>,
    values: Vec<Memo<Datum>>,
    /// At most one for each atom, and one for each variable.
    respelt: Vec<Option<Diagnostic>>,
    odd_values: Vec<Option<Diagnostic>>,
}

impl Field {
    pub fn is_read(self) -> bool {
        self.variable.is_some() || self.atom.is_some()
    }
}

/// The place of the name that is spelt so, or else of the only one that is in another case.
fn place<'n>(names: impl Iterator<Item = &'n str>, text: &str) -> Option<usize> {
    let lower_case = text.to_lowercase();
    let alike: Vec<(usize, &str)> = names.enumerate().filter(|(_, name)| name.to_lowercase() == lower_case).collect();
    alike.iter().find(|(_, name)| *name == text || alike.len() == 1).map(|&(index, _)| index)
}

/// The place of the only name that this heading has, apart from its spaces and its unit.
fn loose_place<'n>(names: impl Iterator<Item = &'n str>, heading: &str) -> Option<usize> {
    let bare = values::bare_name(heading);
    let mut alike = names.enumerate().filter(|(_, name)| values::bare_name(name) == bare);
    alike.next().filter(|_| alike.next().is_none()).map(|(index, _)| index)
}

fn is_no_value(text: &str) -> bool {
    NO_VALUE.iter().any(|word| text.eq_ignore_ascii_case(word))
}

impl<'a> Names<'a> {
    pub fn new(spec: &'a Specification) -> Self {
        Self {
            spec,
            activities: Memo::new(),
            fields: Memo::new(),
            values: spec.variables().map(|_| Memo::new()).collect(),
            respelt: vec![None; spec.atoms().len()],
            odd_values: vec![None; spec.variables().len()],
        }
    }

    pub fn activity(&mut self, text: &str) -> Option<AtomId> {
        let atoms = &self.spec.formula.atoms;
        self.activities.get(text, |text| {
            atoms.find(text).or_else(|| {
                let atom = AtomId::new(place(self.spec.atoms(), text)?);
                let message = format!("the log's `{}` is taken for `{}`", shorten(text), shorten(atoms.name(atom)));
                self.respelt[atom.index()].get_or_insert(Diagnostic::new(message));
                Some(atom)
            })
        })
    }

    /// pm4py puts `case:` in front of an attribute of the whole case.
    pub fn field(&mut self, key: &str) -> Field {
        let spec = self.spec;
        self.fields.get(key, |key| {
            let spellings = || [Some(key), key.strip_prefix("case:")].into_iter().flatten();
            let is_given = |&index: &usize| spec.formula.data.variables()[index].name != ELAPSED;
            Field {
                variable: spellings()
                    .find_map(|key| place(spec.variables(), key))
                    .or_else(|| spellings().find_map(|key| loose_place(spec.variables(), key)))
                    .filter(is_given)
                    .map(VariableId),
                atom: spellings()
                    .find_map(|key| place(spec.atoms(), key))
                    .or_else(|| spellings().find_map(|key| loose_place(spec.atoms(), key)))
                    .filter(|_| spec.syntax != Syntax::Declare)
                    .map(AtomId::new),
                is_exact: spec.formula.data.find(key).is_some(),
                is_of_case: key.starts_with("case:"),
            }
        })
    }

    /// What an attribute says of the atom of its name, if anything.
    pub fn truth(&mut self, atom: AtomId, text: &str) -> Option<bool> {
        let text = Some(text.trim()).filter(|text| !is_no_value(text))?;
        values::truth(text).or_else(|| {
            self.respelt[atom.index()].get_or_insert_with(|| {
                let name = shorten(self.spec.formula.atoms.name(atom));
                Diagnostic::new(format!(
                    "the value `{}` of `{name}` is not a truth value, and counts as false",
                    shorten(text)
                ))
            });
            Some(false)
        })
    }

    /// A log says what happened, so a value counts as it is even where the declaration does not allow it.
    pub fn value(&mut self, id: VariableId, text: &str) -> Datum {
        let variable = self.spec.formula.data.variable(id);
        self.values[id.0].get(text, |text| {
            let read = values::read(text, &variable.sort);
            let (datum, fault) = match (read, &variable.sort) {
                (Ok(Datum::Number(number)), _) if values::may_be_thousands(text, ',') => {
                    (Datum::Number(number), "is read with a decimal comma".into())
                }
                (Ok(datum), _) => return datum,
                _ if is_no_value(text) => return Datum::Missing,
                (_, sort) if *sort == Sort::REAL && self.spec.formula.data.is_only_equated(id) => {
                    return Datum::Name(Arc::from(text));
                }
                (_, Sort::Number { .. }) if ["true", "false"].iter().any(|word| text.eq_ignore_ascii_case(word)) => {
                    return Datum::Number(u8::from(text.eq_ignore_ascii_case("true")).into());
                }
                (_, Sort::Enumeration(names)) if names.first().is_some_and(|name| name[..] == *OTHER_VALUES[0]) => {
                    return Datum::Name(Arc::from(text));
                }
                (Err(fault), Sort::Enumeration(_)) => {
                    (Datum::Name(Arc::from(text)), format!("{fault}, and counts as it is"))
                }
                (Err(fault), _) => match values::number(text) {
                    Ok(number) => {
                        (Datum::Number(number), format!("{fault}, and counts as {}", shorten(&text.replace(',', "."))))
                    }
                    Err(_) => (Datum::Missing, format!("{fault}, so comparisons with it are false")),
                },
            };
            let message = format!("the value `{}` of `{}` {fault}", shorten(text), shorten(&variable.name));
            self.odd_values[id.0].get_or_insert(Diagnostic::new(message));
            datum
        })
    }

    pub fn warnings(self) -> impl Iterator<Item = Diagnostic> {
        self.respelt.into_iter().chain(self.odd_values).flatten()
    }
}
