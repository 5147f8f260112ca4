//! Finds the heading of a table, and its delimiter.

use std::cmp::Reverse;

use csv::{Reader, StringRecord};

use super::LOG_HINT;
use super::recorder::{Recorder, Target};
use crate::diagnostic::Diagnostic;
use crate::read::log;
use crate::read::table::{DELIMITERS, ROWS_ABOVE, filled, rows, start_of};
use crate::read::values::truth;

pub const LAYOUT: &str = "the header names each atom once, and each row below it is a step";

pub struct Table<'a> {
    pub heading: StringRecord,
    /// The rows below it.
    pub rows: Reader<&'a [u8]>,
    pub delimiter: u8,
}

/// R2U2 writes its heading as a comment.
pub fn name_in<'c>(cell: &'c str, recorder: &Recorder) -> &'c str {
    let name = cell.trim().trim_matches('"');
    name.strip_prefix('#').filter(|_| recorder.meaning(name).is_none()).map_or(name, str::trim)
}

/// The early row and the delimiter that name the most atoms. A text without rows has none.
pub fn find<'a>(text: &'a str, recorder: &mut Recorder) -> Result<Option<Table<'a>>, Diagnostic> {
    let named =
        |row: &StringRecord| filled(row).filter(|cell| recorder.meaning(name_in(cell, recorder)).is_some()).count();
    let mut candidates = Vec::new();
    for delimiter in DELIMITERS {
        let mut widest_above = 0;
        for (index, row) in rows(text, delimiter).into_records().map_while(Result::ok).enumerate().take(ROWS_ABOVE + 1)
        {
            let (width, named) = (filled(&row).count(), named(&row));
            // A row like those above it is one of the data, in which a cell happens to spell an atom.
            if width > widest_above || width > 0 && named == width && (row.len() == width || widest_above <= 1) {
                candidates.push((named, Reverse(index), row.len(), delimiter));
            }
            widest_above = widest_above.max(width);
        }
    }
    let Some(&(named, Reverse(index), _, delimiter)) = candidates.iter().max() else { return Ok(None) };
    let mut rows = rows(text, delimiter);
    let mut above: Vec<StringRecord> = rows.records().map_while(Result::ok).take(index + 1).collect();
    let heading = above.pop().expect("it was just read");
    let error = |message: &str, hint| Diagnostic::new(message).with_hint(hint).at(text, start_of(&heading, text));
    if named == 0 && filled(&heading).all(|cell| truth(cell).is_some() && (cell.len() > 1 || "01".contains(cell))) {
        return Err(error("the table has no header", LAYOUT));
    }
    if log::is_heading(&heading) {
        let is_atom = |cell| matches!(recorder.meaning(name_in(cell, recorder)), Some(Target::Atom(_)));
        if recorder.expects_atoms() && !filled(&heading).any(is_atom) {
            return Err(error("no column names an atom, and this looks like an event log", LOG_HINT));
        }
        recorder
            .warnings
            .push(error("this looks like an event log, and all its cases are read as one trace", LOG_HINT));
    }
    if named == 0 && recorder.expects_names() {
        let is_log = filled(&heading)
            .any(|cell| ["case", "activity", "concept:name"].iter().any(|word| cell.to_lowercase().contains(word)));
        let message = "no column names an atom, so this is neither JSON nor a table of truth values";
        return Err(error(message, if is_log { LOG_HINT } else { LAYOUT }));
    }
    if let Some(title) = above.iter().find(|row| filled(row).next().is_some_and(|cell| !cell.starts_with("sep="))) {
        let warning = Diagnostic::new("the rows above the header are passed over").with_hint(LAYOUT);
        recorder.warnings.push(warning.at(text, start_of(title, text)));
    }
    Ok(Some(Table { heading, rows, delimiter }))
}
