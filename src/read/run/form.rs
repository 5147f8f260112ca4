//! Tells the forms of text apart by their first lines, and reads the two that have an entry a line.

use super::entry::Shape;
use super::json::{self, Layout};
use super::reader::Reader;
use super::receiver::{Placed, Receiver};
use super::remarks::Topic;
use super::spelling::Target;
use super::table::{Finding, Table};
use super::text::Block;
use super::{document, table};
use crate::diagnostic::{Diagnostic, ReadError};

pub enum Form {
    /// The lines so far could begin more than one.
    Unknown,
    /// Likewise, and the first has been handed on as a provisional step.
    Guessed,
    Table(Box<Table>),
    Lines(Line),
    /// One JSON value, which is read whole.
    Document,
}

/// What each line is.
#[derive(Clone, Copy)]
pub enum Line {
    Json,
    Event,
}

/// What the start of the input shows.
enum Start {
    Known {
        form: Form,
        body: usize,
    },
    /// If the input goes on as it is likeliest to.
    Likely(Line),
    TooShort,
}

impl Form {
    /// It gives the number of bytes that it has used.
    pub fn read(&mut self, block: &Block, reader: &mut Reader) -> Result<usize, ReadError> {
        let mut from = 0;
        if matches!(self, Form::Unknown | Form::Guessed) {
            match start_of(block, reader)? {
                Start::Known { form, body } => {
                    if matches!(form, Form::Table(_)) {
                        reader.receiver.retract_guess()?;
                    }
                    (*self, from) = (form, body);
                }
                Start::Likely(line) if matches!(self, Form::Unknown) && block.may_wait => {
                    *self = Form::Guessed;
                    guess(line, block, reader)?;
                }
                Start::Likely(_) | Start::TooShort => {}
            }
        }
        match self {
            Form::Table(table) => table.read(block, from, reader),
            Form::Lines(line) => read_lines(*line, block, reader).map(|()| block.text.len()),
            Form::Document if block.is_last => document::read(block, reader).map(|()| block.text.len()),
            Form::Unknown | Form::Guessed | Form::Document => Ok(0),
        }
    }
}

/// A line that starts with `#`, unless an atom does.
fn is_comment(line: &str, reader: &Reader) -> bool {
    line.starts_with('#') && Target::named(&reader.reading.spec.formula, line).is_none()
}

/// Each line that is neither blank nor a comment, and where it starts.
pub fn content<'t>(block: &Block<'t>, reader: &Reader) -> impl Iterator<Item = (usize, &'t str)> {
    block.filled_lines().filter(|(_, line)| !is_comment(line, reader))
}

pub fn remark_on_comment(offset: usize, block: &Block, reader: &mut Reader) {
    reader
        .remarks
        .once(Topic::Comment, || block.point_at(Diagnostic::new("lines that start with `#` are passed over"), offset));
}

fn start_of(block: &Block, reader: &mut Reader) -> Result<Start, Diagnostic> {
    let lines: Vec<(usize, &str)> = content(block, reader).take(2).collect();
    let known = |form| Ok(Start::Known { form, body: 0 });
    let is_alone = lines.len() == 1;
    match lines.first() {
        None if !block.is_last => return Ok(Start::TooShort),
        Some(&(_, first)) if json::starts(first) => {
            return match json::layout(first, reader) {
                Layout::Lines => known(Form::Lines(Line::Json)),
                Layout::DocumentIfAlone if !is_alone => known(Form::Lines(Line::Json)),
                Layout::DocumentIfAlone if !block.is_last => Ok(Start::Likely(Line::Json)),
                Layout::DocumentIfAlone if reader.reading.is_live() => {
                    let warning = Diagnostic::new("a list of names that stands alone is read as one name a step");
                    reader.remarks.add(warning.with_hint(r#"write one step as [["a", "b"]]"#));
                    known(Form::Document)
                }
                Layout::Document | Layout::DocumentIfAlone => known(Form::Document),
            };
        }
        _ => {}
    }
    match table::find(block, lines.first().map(|&(_, first)| first), reader)? {
        Finding::Table { table, body } => Ok(Start::Known { form: Form::Table(table), body }),
        Finding::TooShort => Ok(Start::TooShort),
        // The line could still be a title, or the heading of one column.
        Finding::None if is_alone && !block.is_last => Ok(Start::Likely(Line::Event)),
        Finding::None => known(Form::Lines(Line::Event)),
    }
}

fn read_lines(form: Line, block: &Block, reader: &mut Reader) -> Result<(), ReadError> {
    for (offset, line) in block.filled_lines() {
        if is_comment(line, reader) {
            remark_on_comment(offset, block, reader);
            continue;
        }
        let entry = match form {
            Line::Json => json::entry(line, block, reader)?,
            Line::Event => {
                let mut entry = reader.entry(block.place(offset), Shape::Complete);
                match misfit(line, reader) {
                    Some(fault) => entry.spoil(fault),
                    None => reader.set_activity(&mut entry, line),
                }
                entry
            }
        };
        reader.add(entry, block)?;
    }
    Ok(())
}

/// Why a line cannot be meant as the name of an event.
fn misfit(line: &str, reader: &Reader) -> Option<Diagnostic> {
    let message = if reader.reading.spec.formula.atoms.find(line).is_some() {
        return None;
    } else if json::starts(line) {
        "this line is JSON and the first is not, so the input is neither JSON nor a table"
    } else if ["0", "1"].contains(&line) {
        "this is taken for the name of an event, since the first line names no column"
    } else if table::could_be_heading(line, reader) {
        "this looks like the heading of a table, and the lines above were taken for events"
    } else {
        return None;
    };
    Some(Diagnostic::new(message).with_hint("start with the header or the first step, or put `#` before a title"))
}

/// Takes steps as provisional, and nothing else.
struct Guesser<'r>(&'r mut dyn Receiver);

impl Receiver for Guesser<'_> {
    fn step(&mut self, case: Option<&str>, placed: Placed) -> Result<(), ReadError> {
        self.0.step(case, Placed { is_provisional: true, ..placed })
    }

    fn warning(&mut self, _: Diagnostic) -> Result<(), ReadError> {
        Ok(())
    }

    fn bad_line(&mut self, _: Option<&str>, _: Diagnostic) -> Result<(), ReadError> {
        Ok(())
    }
}

/// Answers a first line at once, though the second will show what it is. Any fault in it is reported then.
fn guess(form: Line, block: &Block, reader: &mut Reader) -> Result<(), ReadError> {
    let mut guesser = Guesser(reader.receiver);
    let mut trial = Reader::new(reader.reading, &mut guesser);
    match read_lines(form, block, &mut trial).and_then(|()| trial.finish(block)) {
        Err(stop @ ReadError::Stopped(_)) => Err(stop),
        _ => Ok(()),
    }
}
