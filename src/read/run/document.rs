//! A run that is one JSON value: a list of steps, or an answer of lfsat or BLACK that holds one.

use std::num::NonZeroU64;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::calendar::Stamp;
use super::entry::{Entry, Shape};
use super::form;
use super::json::{self, Fields, HOLDERS};
use super::reader::Reader;
use super::text::Block;
use crate::diagnostic::{Diagnostic, ReadError, offset_in, shorten};
use crate::formula::Rational;
use crate::read::values;
use crate::trace::Datum;

const EXAMPLE: &str = r#"give one trace, such as [["a"], [], ["a", "b"]]"#;

/// How many objects may stand around a trace. BLACK has two.
const DEEPEST: usize = 16;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Run<'t> {
    steps: NonZeroU64,
    #[serde(default, borrow, rename = "true")]
    atoms: Option<&'t RawValue>,
    #[serde(default, borrow)]
    values: Fields<'t>,
    #[serde(default, borrow)]
    slopes: Fields<'t>,
}

/// The text of the trace in an answer.
enum Held<'t> {
    Steps(&'t str),
    Runs(&'t str),
}

fn parse<'t, T: Deserialize<'t>>(part: &'t str, block: &Block<'t>) -> Result<T, Diagnostic> {
    crate::read::json::parse(block.text, part, "JSON trace").map_err(|error| error.with_hint(EXAMPLE))
}

pub fn read(block: &Block, reader: &mut Reader) -> Result<(), ReadError> {
    let (start, _) = form::content(block, reader).next().expect("a document has a first line");
    if let Some((comment, _)) = block.filled_lines().next().filter(|&(offset, _)| offset < start) {
        form::remark_on_comment(comment, block, reader);
    }
    let text = &block.text[start..];
    if text.starts_with('{') {
        return read_answer(text, block, reader);
    }
    for step in parse::<Vec<&RawValue>>(text, block)? {
        let entry = json::entry(step.get(), block, reader)?;
        reader.add(entry, block)?;
    }
    Ok(())
}

fn read_answer<'t>(text: &'t str, block: &Block<'t>, reader: &mut Reader) -> Result<(), ReadError> {
    let fields: Fields = parse(text, block)?;
    let values: Vec<Fields> =
        fields.get("values").and_then(|values| serde_json::from_str(values.get()).ok()).unwrap_or_default();
    match find_trace(&fields, DEEPEST, block)? {
        Some(Held::Runs(text)) => read_runs(text, block, reader),
        Some(Held::Steps(text)) => read_steps(text, values, block, reader),
        None => Err(Diagnostic::new("this JSON holds no trace: it has neither `witness` nor `model.states`")
            .with_hint("`lfsat check --witness --format json` writes one for a satisfiable formula")
            .into()),
    }
}

/// The first trace in an object, or in up to `depth` objects within it.
fn find_trace<'t>(fields: &Fields<'t>, depth: usize, block: &Block<'t>) -> Result<Option<Held<'t>>, Diagnostic> {
    let refusal = |message: String, value: &RawValue| {
        Err(block.point_at(Diagnostic::new(message), offset_in(block.text, value.get())))
    };
    if let Some(start) = fields.get("loop") {
        return refusal("a model with a `loop` is infinite; run BLACK with `--finite`".into(), start);
    }
    let mut holders = fields.0.iter().filter(|(name, _)| HOLDERS.contains(&&name[..]));
    while let Some(&(ref key, value)) = holders.next() {
        let held = match value.get() {
            text if key == "runs" || key == "segments" => Some(Held::Runs(text)),
            text if !text.starts_with('{') => Some(Held::Steps(text)),
            text if depth > 0 => find_trace(&parse(text, block)?, depth - 1, block)?,
            _ => None,
        };
        if held.is_some() {
            let again = holders.find(|(other, _)| other == key);
            return again.map_or(Ok(held), |(_, again)| refusal(format!("`{key}` is given twice"), again));
        }
    }
    Ok(None)
}

/// `values` are those that an answer has beside its `witness`.
fn read_steps<'t>(text: &'t str, values: Vec<Fields>, block: &Block<'t>, reader: &mut Reader) -> Result<(), ReadError> {
    let (steps, mut values) = (parse::<Vec<&RawValue>>(text, block)?, values.into_iter());
    if values.len() > steps.len() {
        return Err(Diagnostic::new("`values` has more steps than the trace").into());
    }
    for step in steps {
        let mut entry = json::solved_entry(step.get(), block, reader);
        set_values(&mut entry, &values.next().unwrap_or_default(), block, reader);
        reader.add(entry, block)?;
    }
    Ok(())
}

fn read_runs<'t>(text: &'t str, block: &Block<'t>, reader: &mut Reader) -> Result<(), ReadError> {
    let mut start = 0u64;
    for text in parse::<Vec<&RawValue>>(text, block)?.into_iter().map(RawValue::get) {
        let run: Run = parse(text, block)?;
        let mut entry = reader.entry(block.place(offset_in(block.text, text)), Shape::Complete);
        (entry.stamp, entry.length) = (Stamp::Counted, run.steps.get());
        if let Some(atoms) = run.atoms {
            json::set_listed(&mut entry, atoms.get(), reader);
        }
        set_values(&mut entry, &run.values, block, reader);
        for (name, slope) in &run.slopes.0 {
            if let Err(fault) = set_slope(&mut entry, name, &json::cell(slope), start, reader) {
                let [name, slope] = [name, slope.get()].map(shorten);
                entry.spoil(Diagnostic::new(format!("`slopes` gives `{name}` the value {slope}, which {fault}")));
            }
        }
        start = start.saturating_add(entry.length);
        reader.add(entry, block)?;
    }
    Ok(())
}

/// These names can only be those of variables.
fn set_values(entry: &mut Entry, values: &Fields, block: &Block, reader: &mut Reader) {
    let mut fields = Vec::new();
    for (name, value) in &values.0 {
        let mut column = reader.attribute(name);
        (column.atom, column.variable) = (None, reader.reading.spec.formula.data.find(name).or(column.variable));
        fields.push((column, *value));
    }
    json::set_fields(entry, fields, block, reader);
}

/// Makes a number change by so much with each step of the entry, which begins at the step `start`.
fn set_slope(entry: &mut Entry, name: &str, slope: &str, start: u64, reader: &Reader) -> Result<(), String> {
    let data = &reader.reading.spec.formula.data;
    let Some(variable) = data.find(name) else { return Ok(()) };
    let Datum::Number(first) = entry.values[variable.0].clone() else { return Err("is the slope of no number".into()) };
    let slope = values::number(slope).map_err(|_| "is not a number")?;
    for step in [1.min(entry.length - 1), entry.length - 1] {
        let value = (&first + &slope * Rational::from(step)).to_string();
        values::read(&value, &data.variable(variable).sort)
            .map_err(|fault| format!("leads to a value that {fault}"))?;
    }
    entry.values[variable.0] = Datum::on_line(start, first, slope);
    Ok(())
}
