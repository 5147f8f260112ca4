//! One step in JSON: an object, a list of the atoms that are true, or the name of one.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::calendar::Stamp;
use super::columns::Column;
use super::entry::{Entry, Mark, Shape};
use super::parts::Part;
use super::reader::Reader;
use super::remarks::Topic;
use super::text::Block;
use crate::diagnostic::{Diagnostic, offset_in, shorten};
use crate::read::json;
use crate::specification::{Definition, Specification};

/// The fields under which an answer holds its trace.
pub const HOLDERS: [&str; 5] = ["witness", "model", "states", "runs", "segments"];

/// What an input is whose first line is JSON.
pub enum Layout {
    Lines,
    Document,
    /// The line is a step if others follow it. Alone, a list of names is a trace with one name a step.
    DocumentIfAlone,
}

/// Names with their values as written, so that no digit of a number is lost.
#[derive(Default)]
pub struct Fields<'t>(pub Vec<(Cow<'t, str>, &'t RawValue)>);

/// A string that is borrowed unless it has an escape.
#[derive(Deserialize)]
struct Name<'t>(#[serde(borrow)] Cow<'t, str>);

impl<'t> Name<'t> {
    fn tidy(self) -> Cow<'t, str> {
        if self.0.is_ascii() { self.0 } else { Cow::Owned(json::name(&self.0).into_owned()) }
    }
}

impl<'de: 't, 't> Deserialize<'de> for Fields<'t> {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_map(Fields::default())
    }
}

impl<'de: 't, 't> Visitor<'de> for Fields<'t> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("names with their values")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> Result<Self, A::Error> {
        while let Some((name, value)) = object.next_entry::<Name, _>()? {
            self.0.push((name.tidy(), value));
        }
        Ok(self)
    }
}

impl<'t> Fields<'t> {
    pub fn get(&self, wanted: &str) -> Option<&'t RawValue> {
        self.0.iter().find(|(name, _)| name == wanted).map(|&(_, value)| value)
    }

    /// With a field for each element where a list gives an array of the specification.
    pub fn with_elements(self, spec: &Specification) -> Result<Self, Diagnostic> {
        if !self.0.iter().any(|(_, value)| value.get().starts_with('[')) {
            return Ok(self);
        }
        let mut fields = Vec::new();
        for (name, value) in self.0 {
            match elements(spec, &name, value.get())? {
                Some(elements) => fields.extend(elements.0),
                None => fields.push((name, value)),
            }
        }
        Ok(Self(fields))
    }
}

/// Each element with its value, if the name is an array's and the text a list.
pub fn elements<'t>(spec: &Specification, name: &str, text: &'t str) -> Result<Option<Fields<'t>>, Diagnostic> {
    let Some(Definition::Array(indices)) = spec.definitions.get(name) else { return Ok(None) };
    let Ok(values) = serde_json::from_str::<Vec<&RawValue>>(text) else { return Ok(None) };
    if values.len() != indices.count() {
        let message = format!(
            "`{}` has the indices {}, and this list has {} values",
            shorten(name),
            indices.describe(),
            values.len()
        );
        return Err(Diagnostic::new(message).with_hint("give a value for each element, in the order of the indices"));
    }
    Ok(Some(Fields(indices.elements(name).map(Cow::Owned).zip(values).collect())))
}

/// A row of units may start with a bracket too.
pub fn starts(line: &str) -> bool {
    let is_list =
        |rest: &str| rest.is_empty() || rest.starts_with(['"', '[', '{', ']']) || rest.starts_with(char::is_numeric);
    line.starts_with('{') || line.strip_prefix('[').map(str::trim_start).is_some_and(is_list)
}

pub fn layout(first_line: &str, reader: &Reader) -> Layout {
    if let Ok(names) = serde_json::from_str::<Vec<Name>>(first_line) {
        let is_one_step = names.len() == 1 || names.is_empty() && reader.reading.is_live();
        return if is_one_step { Layout::Lines } else { Layout::DocumentIfAlone };
    }
    match serde_json::from_str::<Fields>(first_line) {
        Ok(fields) => {
            let holds_trace =
                |holder: &&str| fields.get(holder).is_some_and(|inner| inner.get().starts_with(['[', '{']));
            let is_answer = fields.get("result").is_some() && fields.get("input").is_some();
            let names: Vec<&str> = fields.0.iter().map(|(name, _)| &name[..]).collect();
            let is_known =
                |name: &&str| reader.columns.is_own(name) || reader.reading.spec.definitions.get(name).is_some();
            let parts = reader.parts_among(&names);
            if HOLDERS.iter().any(holds_trace) || is_answer {
                Layout::Document
            } else if !reader.reading.joins_cases()
                || names.is_empty()
                || names.iter().any(is_known)
                || parts.activity.or(parts.time).is_some()
            {
                Layout::Lines
            } else {
                Layout::DocumentIfAlone
            }
        }
        Err(error) if error.is_eof() || first_line.starts_with('[') => Layout::Document,
        Err(_) => Layout::Lines,
    }
}

/// A string without its quotes, nothing for an undefined value, and anything else as it is written.
pub fn cell(value: &RawValue) -> Cow<'_, str> {
    let text = match value.get() {
        "null" => return Cow::Borrowed(""),
        quoted if quoted.starts_with('"') => serde_json::from_str(quoted).map_or(Cow::Borrowed(quoted), Name::tidy),
        bare => return Cow::Borrowed(bare),
    };
    match text.trim() {
        "undef" => Cow::Borrowed(""),
        trimmed if trimmed.len() < text.len() => Cow::Owned(trimmed.to_owned()),
        _ => text,
    }
}

/// The entry for a step that a user wrote. Its text is a part of the block.
pub fn entry(text: &str, block: &Block, reader: &mut Reader) -> Result<Entry, Diagnostic> {
    let place = block.place(offset_in(block.text, text));
    if !text.starts_with('{') {
        let mut entry = reader.entry(place, Shape::Complete);
        set_listed(&mut entry, text, reader);
        return Ok(entry);
    }
    let mut entry = reader.entry(place, Shape::Fields);
    let fields = match object(text, reader) {
        Ok(fields) => fields,
        Err(fault) => {
            entry.spoil(fault);
            return Ok(entry);
        }
    };
    if !reader.has_heading {
        let cells: Vec<Cow<str>> = fields.0.iter().map(|(_, value)| cell(value)).collect();
        let (names, cells): (Vec<&str>, Vec<&str>) =
            fields.0.iter().zip(&cells).map(|((name, _), cell)| (&name[..], &cell[..])).unzip();
        reader.head(&names, &cells).map_err(|error| block.point(error, place))?;
    }
    let columns = fields.0.iter().map(|(name, value)| (reader.field(name), *value)).collect();
    set_fields(&mut entry, columns, block, reader);
    Ok(entry)
}

/// The entry for a step that a solver wrote. It has no case and no time.
pub fn solved_entry(text: &str, block: &Block, reader: &mut Reader) -> Entry {
    let mut entry = reader.entry(block.place(offset_in(block.text, text)), Shape::Complete);
    entry.stamp = Stamp::Counted;
    if text.starts_with('{') {
        reader.coverage.expect_all();
        match object(text, reader) {
            Ok(fields) => {
                let columns = fields.0.iter().map(|(name, value)| (reader.attribute(name), *value)).collect();
                set_fields(&mut entry, columns, block, reader);
            }
            Err(fault) => entry.spoil(fault),
        }
    } else {
        set_listed(&mut entry, text, reader);
    }
    entry
}

fn malformed(error: &serde_json::Error) -> Diagnostic {
    Diagnostic::new(format!("this is no step in JSON: {}", json::cause(error)))
        .with_hint(r#"write a list of atoms in quotes, such as ["a", "b"], or an object, such as {"a": true}"#)
}

fn object<'t>(text: &'t str, reader: &Reader) -> Result<Fields<'t>, Diagnostic> {
    serde_json::from_str::<Fields>(text).map_err(|error| malformed(&error))?.with_elements(reader.reading.spec)
}

pub fn set_listed(entry: &mut Entry, text: &str, reader: &mut Reader) {
    let names = if text.starts_with('"') {
        serde_json::from_str(text).map(|name| vec![name])
    } else {
        serde_json::from_str(text)
    };
    match names {
        Ok(names) => {
            let marks =
                names.into_iter().map(|name| Mark { column: reader.attribute(&Name::tidy(name)).id, holds: true });
            entry.marks.extend(marks);
        }
        Err(error) => entry.spoil(malformed(&error)),
    }
}

pub fn set_fields(entry: &mut Entry, mut fields: Vec<(Column, &RawValue)>, block: &Block, reader: &mut Reader) {
    fields.retain(|(column, _)| column.is_read());
    fields.sort_by_key(|(column, _)| column.id);
    if let Some(pair) =
        fields.windows(2).find(|pair| pair[0].0.id == pair[1].0.id && pair[0].1.get() != pair[1].1.get())
    {
        entry.spoil(Diagnostic::new(format!("this step gives `{}` twice", shorten(reader.columns.name(pair[0].0.id)))));
    }
    for &(column, value) in &fields {
        reader.set(entry, column, &cell(value));
        if value.get() == "null" && column.atom.is_some() && !reader.reading.is_log() && !reader.reading.options.hold {
            reader.remarks.once(Topic::Null, || {
                let message =
                    format!("`{}` is null here, and null counts as false", shorten(reader.columns.name(column.id)));
                block.point(Diagnostic::new(message).with_hint("write `true` or `false`"), entry.place)
            });
        }
    }
    let part = |part| fields.iter().find(|(column, _)| column.part == Some(part)).map(|&(_, value)| cell(value));
    if let Some(time) = part(Part::Time) {
        reader.set_time(entry, &part(Part::Date).unwrap_or_default(), &time);
    }
}
