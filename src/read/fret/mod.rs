//! FRET's JSON export: requirements with their formulas, and variables with types and definitions.

mod lustre;

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::formula::scope::Scope;
use super::formula::{self, dialect, parser};
use super::json;
use super::requirements::{Parsed, Transcript};
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, ReadError, offset_in, shorten};
use crate::formula::Sort;
use crate::specification::{Span, Stated};

/// Definitions may refer to each other this deep.
const DEEPEST_DEFINITION: usize = 100;

#[derive(Deserialize)]
struct Export<'a> {
    #[serde(borrow)]
    requirements: Vec<&'a RawValue>,
    #[serde(default)]
    variables: Vec<Value>,
}

#[derive(Deserialize)]
struct Requirement {
    reqid: Option<String>,
    fulltext: Option<String>,
    semantics: Option<Semantics>,
}

#[derive(Default, Deserialize)]
struct Semantics {
    #[serde(rename = "ftExpanded")]
    formula: Option<String>,
    component_name: Option<String>,
}

struct Entry<'a> {
    raw: &'a str,
    name: String,
    sentence: String,
    formula: String,
    component: String,
}

pub fn recognises(text: &str) -> bool {
    text.trim_start().starts_with(['[', '{']) && text.contains("\"reqid\"")
}

fn entries(text: &str) -> Result<(Vec<Entry<'_>>, Vec<Value>), Diagnostic> {
    let Export { requirements, variables } = match text.trim_start().starts_with('[') {
        true => Export { requirements: json::parse(text, text, "FRET export")?, variables: Vec::new() },
        false => json::parse(text, text, "FRET export")?,
    };
    let entry = |raw: &RawValue| {
        let Requirement { reqid, fulltext, semantics } = json::parse(text, raw.get(), "FRET requirement")?;
        let Semantics { formula, component_name } = semantics.unwrap_or_default();
        let [name, sentence, formula, component] =
            [reqid, fulltext, formula, component_name].map(|text| without_tags(&json::name(&text.unwrap_or_default())));
        Ok(Entry { raw: &text[offset_in(text, raw.get())..][..raw.get().len()], name, sentence, formula, component })
    };
    Ok((requirements.into_iter().map(entry).collect::<Result<_, Diagnostic>>()?, variables))
}

/// Older exports mark words up in HTML.
fn without_tags(text: &str) -> String {
    ["<b>", "</b>", "<i>", "</i>"].iter().fold(text.to_owned(), |text, tag| text.replace(tag, "")).trim().to_owned()
}

fn components_of(entries: &[Entry]) -> Vec<String> {
    let mut seen = rustc_hash::FxHashSet::default();
    entries
        .iter()
        .filter(|entry| !entry.formula.is_empty() && seen.insert(&entry.component))
        .map(|entry| entry.component.clone())
        .collect()
}

pub fn components(text: &str) -> Vec<String> {
    entries(text).map_or(Vec::new(), |(entries, _)| components_of(&entries))
}

pub fn parse(text: &str, wanted: Option<&str>, usual_sort: Sort, budget: &Budget) -> Result<Parsed, ReadError> {
    let (entries, variables) = entries(text)?;
    let components = components_of(&entries);
    let choices =
        || format!("pass `--component` with one of {}", components.join(", ").chars().take(400).collect::<String>());
    let component = match (wanted, &components[..]) {
        (_, []) => {
            return Err(Diagnostic::new("no requirement of this export has a formula (`semantics.ftExpanded`)").into());
        }
        (Some(wanted), _) if components.iter().any(|known| known == wanted) => wanted,
        (Some(wanted), _) => {
            return Err(Diagnostic::new(format!("there is no component `{}`", shorten(wanted)))
                .with_hint(choices())
                .into());
        }
        (None, [only]) => only,
        (None, _) => {
            return Err(Diagnostic::new(format!(
                "this export has {} components, each a specification of its own",
                components.len()
            ))
            .with_hint(choices())
            .into());
        }
    };
    let (mut transcript, mut warnings, mut spans) = (Transcript::default(), Vec::new(), Vec::new());
    let here = |entry: &Entry, diagnostic: Diagnostic| diagnostic.at(text, offset_in(text, entry.raw));
    for entry in entries.iter().filter(|entry| entry.component == component || !components.contains(&entry.component)) {
        if entry.formula.is_empty() {
            warnings.push(here(
                entry,
                Diagnostic::new(format!("the requirement `{}` has no formula, and is left out", shorten(&entry.name))),
            ));
            continue;
        }
        transcript.begin_requirement(text, entry.raw);
        spans.push((entry, [&entry.name, &entry.sentence, &entry.formula].map(|part| transcript.push_line(part))));
    }
    let field = |record: &'_ Value, name: &str| {
        record.get(name).and_then(Value::as_str).map(|text| json::name(text.trim()).into_owned())
    };
    let own = variables.iter().filter(|record| {
        field(record, "component_name").as_deref() == Some(component) && record.get("idType").is_some()
    });
    let declared = own
        .filter_map(|record| {
            Some((
                field(record, "variable_name")?,
                (field(record, "dataType")?, field(record, "assignment").unwrap_or_default()),
            ))
        })
        .collect();
    let (requirements, scope) = formula::until_typed(Scope::new(&dialect::SMV, usual_sort), |scope| {
        let mut variables = Variables { waiting: BTreeMap::clone(&declared), open: Vec::new() };
        let read = |&(entry, [name, sentence, formula]): &(&Entry, [Span; 3])| {
            let said = variables
                .introduce(&entry.formula, scope)
                .map_err(ReadError::from)
                .and_then(|()| parser::parse(&transcript.text, formula, scope, budget));
            let failed = |error: Diagnostic| {
                here(
                    entry,
                    Diagnostic { message: format!("in `{}`: {}", shorten(&entry.name), error.message), ..error },
                )
            };
            match said.map(|said| said.requirements).as_deref() {
                Ok([only]) => Ok(Stated {
                    name: Some(name),
                    description: Some(sentence).filter(|_| !entry.sentence.is_empty()),
                    ..only.clone()
                }),
                Ok(_) => Err(failed(Diagnostic::new("expected one formula")).into()),
                Err(ReadError::Invalid(error)) => Err(failed(*error.clone()).into()),
                Err(stopped) => Err(stopped.clone()),
            }
        };
        spans.iter().map(read).collect::<Result<Vec<Stated>, ReadError>>()
    })?;
    warnings.extend(
        formula::undeclared_note(&scope)
            .map(|(note, _)| note.with_hint("give them types in FRET, and export the variables too")),
    );
    let Scope { formula, outline, definitions, .. } = scope;
    Ok(Parsed {
        formula,
        outline,
        definitions,
        requirements,
        warnings,
        transcript: Some(transcript),
        ..Parsed::default()
    })
}

/// A variable enters the scope when a formula first names it, so one that none needs cannot get in the way.
struct Variables {
    /// By name: the type, and any definition.
    waiting: BTreeMap<String, (String, String)>,
    /// Those whose definitions are being read.
    open: Vec<String>,
}

impl Variables {
    fn introduce(&mut self, text: &str, scope: &mut Scope) -> Result<(), Diagnostic> {
        for name in text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '.') {
            if self.open.iter().any(|open| open == name) || self.open.len() > DEEPEST_DEFINITION {
                return Err(Diagnostic::new(format!(
                    "the definition of `{}` is recursive, which is not supported",
                    shorten(name)
                )));
            }
            let Some((kind, assignment)) = self.waiting.remove(name) else { continue };
            match &kind[..] {
                _ if !assignment.is_empty() => {
                    self.open.push(name.to_owned());
                    self.introduce(&assignment, scope)?;
                    self.open.pop();
                    let unreadable = |error: Diagnostic| {
                        Diagnostic::new(format!("in the definition of `{}`: {}", shorten(name), error.message))
                    };
                    let value = lustre::parse(&assignment, scope).map_err(unreadable)?;
                    scope.define(name, value)?;
                }
                "boolean" => _ = scope.formula.atoms.intern(name),
                "double" | "single" | "real" => scope.declare(name, Sort::REAL)?,
                _ if kind.contains("int") => scope.declare(name, Sort::INTEGER)?,
                _ => {}
            }
        }
        Ok(())
    }
}
