//! The JSON that FRET writes: its export of projects, and its export of one component for Ogma.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::diagnostic::{Diagnostic, offset_in};
use crate::read::json;

#[derive(Default)]
pub struct Entry<'a> {
    pub raw: &'a str,
    pub name: String,
    pub sentence: String,
    pub formula: String,
    /// Whether the formula is the past-time one, which is judged at the last step.
    pub is_past: bool,
    pub project: String,
    pub component: String,
    /// The component, with its project in front if another project has one of that name.
    pub label: String,
    /// The kind of scope, and its mode.
    pub scope: (String, String),
    pub duration: String,
    /// Why it is no part of the specification.
    pub exclusion: Option<&'static str>,
}

#[derive(Clone)]
pub enum Assignment {
    None,
    Lustre(String),
    Smv(String),
    /// Only in a language that is not read.
    Foreign,
}

#[derive(Clone)]
pub struct Record {
    pub project: String,
    pub component: String,
    pub name: String,
    pub data_type: String,
    pub assignment: Assignment,
    pub is_input: bool,
}

pub struct Export<'a> {
    pub entries: Vec<Entry<'a>>,
    pub records: Vec<Record>,
}

pub fn recognises(text: &str) -> bool {
    text.trim_start().starts_with(['[', '{']) && (text.contains("\"reqid\"") || is_for_ogma(text))
}

fn is_for_ogma(text: &str) -> bool {
    text.contains("\"ptLTL\"") && text.contains("\"Requirements\"") && !text.contains("\"reqid\"")
}

/// A field as text. Older exports mark words up in HTML, and give a duration as a list of one.
fn field(object: &Value, pointer: &str) -> String {
    let value = object.pointer(pointer).map(|value| value.get(0).unwrap_or(value));
    let text = match value {
        Some(Value::String(text)) => json::name(text).into_owned(),
        Some(Value::Number(number)) => number.to_string(),
        _ => String::new(),
    };
    ["<b>", "</b>", "<i>", "</i>"].iter().fold(text, |text, tag| text.replace(tag, "")).trim().to_owned()
}

fn first_filled<const N: usize>(object: &Value, pointers: [&str; N]) -> Option<String> {
    pointers.into_iter().map(|pointer| field(object, pointer)).find(|text| !text.is_empty())
}

fn opened<'a>(text: &'a str, raw: &RawValue) -> Result<(&'a str, Value), Diagnostic> {
    let fields: serde_json::Map<String, Value> = json::parse(text, raw.get(), "FRET requirement")?;
    Ok((&text[offset_in(text, raw.get())..][..raw.get().len()], Value::Object(fields)))
}

pub fn read(text: &str) -> Result<Export<'_>, Diagnostic> {
    #[derive(Deserialize)]
    struct Whole<'a> {
        #[serde(borrow)]
        requirements: Vec<&'a RawValue>,
        #[serde(default)]
        variables: Vec<Value>,
    }
    if is_for_ogma(text) {
        return read_for_ogma(text);
    }
    let Whole { requirements, variables } = match text.trim_start().starts_with('[') {
        true => Whole { requirements: json::parse(text, text, "FRET export")?, variables: Vec::new() },
        false => json::parse(text, text, "FRET export")?,
    };
    let mut entries: Vec<Entry> =
        requirements.into_iter().map(|raw| opened(text, raw).map(entry)).collect::<Result<_, _>>()?;
    let mut projects = BTreeMap::<String, Vec<String>>::new();
    for entry in entries.iter().filter(|entry| entry.exclusion.is_none()) {
        projects.entry(entry.component.clone()).or_default().push(entry.project.clone());
    }
    projects.retain(|_, projects| projects.iter().any(|project| *project != projects[0]));
    for entry in entries.iter_mut().filter(|entry| projects.contains_key(&entry.component)) {
        entry.label = format!("{}/{}", entry.project, entry.component);
    }
    Ok(Export { entries, records: records(&variables) })
}

fn entry((raw, fields): (&str, Value)) -> Entry<'_> {
    let text = |pointer| field(&fields, pointer);
    let formula = first_filled(&fields, ["/semantics/ftExpanded", "/semantics/ptExpanded"]);
    let exclusion = if !["", "null"].contains(&&text("/semantics/probability")[..]) {
        Some("holds only with some probability")
    } else if text("/status").eq_ignore_ascii_case("deprecated") {
        Some("is deprecated")
    } else {
        formula.is_none().then_some("has no formula")
    };
    Entry {
        raw,
        name: text("/reqid"),
        sentence: text("/fulltext"),
        formula: formula.unwrap_or_default(),
        is_past: text("/semantics/ftExpanded").is_empty(),
        project: text("/project"),
        component: text("/semantics/component_name"),
        label: text("/semantics/component_name"),
        scope: (text("/semantics/scope/type"), text("/semantics/scope_mode")),
        duration: text("/semantics/duration"),
        exclusion,
    }
}

fn assignment(record: &Value) -> Assignment {
    let mode =
        first_filled(record, ["/modeRequirement"]).filter(|_| ["Mode", ""].contains(&&field(record, "/idType")[..]));
    let lustre = mode.or_else(|| first_filled(record, ["/assignment", "/assignmentLustre"]));
    let smv = || first_filled(record, ["/smvAssignment", "/assignmentSMV"]).map(Assignment::Smv);
    let foreign = || {
        first_filled(record, ["/copilotAssignment", "/assignmentCopilot", "/r2u2Assignment"])
            .map(|_| Assignment::Foreign)
    };
    lustre.map(Assignment::Lustre).or_else(smv).or_else(foreign).unwrap_or(Assignment::None)
}

/// The records without `idType` describe a Simulink model, and not the requirements.
fn records(variables: &[Value]) -> Vec<Record> {
    let record = |fields: &Value| Record {
        project: field(fields, "/project"),
        component: field(fields, "/component_name"),
        name: field(fields, "/variable_name"),
        data_type: field(fields, "/dataType"),
        assignment: assignment(fields),
        is_input: field(fields, "/idType") == "Input",
    };
    variables.iter().filter(|fields| fields.get("idType").is_some()).map(record).collect()
}

/// A file that holds only variables.
pub fn read_records(text: &str) -> Result<Vec<Record>, Diagnostic> {
    let unplaced = |error: Diagnostic| Diagnostic::new(error.to_string());
    let whole: Value = json::parse(text, text, "file of FRET variables").map_err(unplaced)?;
    let list = whole.get("variables").unwrap_or(&whole).as_array();
    list.map(|list| records(list)).ok_or_else(|| Diagnostic::new("the file of variables holds no list of them"))
}

fn read_for_ogma(text: &str) -> Result<Export<'_>, Diagnostic> {
    #[derive(Deserialize)]
    struct Component<'a> {
        #[serde(borrow, rename = "Requirements")]
        requirements: Vec<&'a RawValue>,
        #[serde(default, rename = "Internal_variables")]
        internal: Vec<Value>,
        #[serde(default, rename = "Other_variables")]
        other: Vec<Value>,
    }
    let mut export = Export { entries: Vec::new(), records: Vec::new() };
    for (key, Component { requirements, internal, other }) in
        json::parse::<BTreeMap<String, Component>>(text, text, "FRET export for Ogma")?
    {
        let component = key.strip_suffix("Spec").unwrap_or(&key);
        for raw in requirements {
            let (raw, fields) = opened(text, raw)?;
            let formula = field(&fields, "/ptLTL");
            export.entries.push(Entry {
                raw,
                name: field(&fields, "/name"),
                sentence: field(&fields, "/fretish"),
                exclusion: formula.is_empty().then_some("has no formula"),
                formula,
                is_past: true,
                component: component.into(),
                label: component.into(),
                ..Entry::default()
            });
        }
        export.records.extend(internal.iter().chain(&other).map(|fields| Record {
            project: String::new(),
            component: component.into(),
            name: field(fields, "/name"),
            data_type: field(fields, "/type"),
            assignment: assignment(fields),
            is_input: field(fields, "/idType") == "Input",
        }));
    }
    export.entries.sort_by_key(|entry| offset_in(text, entry.raw));
    Ok(export)
}
