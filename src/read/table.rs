//! What traces and logs in CSV have in common.

use csv::{Reader, ReaderBuilder, StringRecord};

use crate::diagnostic::Diagnostic;

pub const DELIMITERS: [u8; 4] = *b",;\t|";
/// How many rows of titles may stand above the heading.
pub const ROWS_ABOVE: usize = 10;

pub fn rows(text: &str, delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

/// Where a row's first character is.
pub fn start_of(row: &StringRecord, text: &str) -> usize {
    text.len() - text[row.position().map_or(0, |position| position.byte() as usize)..].trim_start_matches('\n').len()
}

pub fn filled(row: &StringRecord) -> impl Iterator<Item = &str> {
    row.iter().map(str::trim).filter(|cell| !cell.is_empty())
}

/// A stray quote makes one cell of the rows after it.
pub fn check_quotes(record: &str, delimiter: u8) -> Result<(), Diagnostic> {
    if !record.trim_end().contains('\n') {
        return Ok(());
    }
    let closes_cell = |after: &str| after.is_empty() || after.starts_with([char::from(delimiter), '\n', ' ']);
    let unescaped = record.replace("\"\"", "");
    let pieces: Vec<&str> = unescaped.split('"').collect();
    if pieces.len() % 2 == 1 && pieces.iter().skip(2).step_by(2).all(|after| closes_cell(after)) {
        return Ok(());
    }
    Err(Diagnostic::new("a quote in this row is never closed")
        .with_hint("close it, or write `\"\"` for a quote inside quotes"))
}
