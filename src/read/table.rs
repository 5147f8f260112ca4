//! What traces and logs in CSV have in common.

use std::borrow::Cow;

use csv::{Reader, ReaderBuilder, StringRecord};

use super::values::DecimalMarks;
use crate::diagnostic::{Diagnostic, shorten};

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

/// Reads the numbers of each column by the decimal mark that the whole column shows.
pub struct Numbers {
    marks: Vec<DecimalMarks>,
    pub warning: Option<Diagnostic>,
}

impl Numbers {
    pub fn survey(body: &str, delimiter: u8, columns: &[usize]) -> Self {
        let mut marks = vec![DecimalMarks::default(); columns.iter().max().map_or(0, |last| last + 1)];
        let (mut rows, mut row) = (rows(body, delimiter), StringRecord::new());
        while !columns.is_empty() && rows.read_record(&mut row).unwrap_or(false) {
            columns.iter().for_each(|&column| marks[column].observe(row.get(column).unwrap_or_default().trim()));
        }
        Self { marks, warning: None }
    }

    /// The text of a cell of `row`, which is one of `text`.
    pub fn cell<'r>(&mut self, row: &'r StringRecord, column: usize, text: &str) -> Result<Cow<'r, str>, Diagnostic> {
        let cell = row[column].trim();
        let remark = |words: &str| {
            let remark = Diagnostic::new(format!("`{}` {words}", shorten(cell)));
            remark.with_hint("write thousands without a separator").at(text, start_of(row, text))
        };
        let settled = self.marks.get(column).copied().unwrap_or_default().settle(cell).map_err(remark)?;
        if self.warning.is_none() && settled != cell {
            self.warning = Some(remark(&format!("is read as {settled}, since its column has the other decimal mark")));
        }
        Ok(settled)
    }
}
