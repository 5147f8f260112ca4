//! The rows of CSV in a block, as far as they are whole.

use csv::{Reader, ReaderBuilder, StringRecord};

use crate::diagnostic::Diagnostic;
use crate::read::run::text::Block;

/// A row that is still in its quotes after this many bytes is not waited for.
const LONGEST_OPEN_ROW: usize = 1 << 20;

pub struct Rows<'t> {
    text: &'t str,
    is_last: bool,
    delimiter: u8,
    csv: Reader<&'t [u8]>,
    /// The offset at which `csv` starts.
    origin: usize,
    /// The row that was read last, with its offsets and what is wrong with it.
    pub cells: StringRecord,
    pub start: usize,
    pub end: usize,
    pub fault: Option<Diagnostic>,
}

#[derive(PartialEq, Eq)]
enum Quotes {
    Closed,
    Open,
    /// A cell goes on after its closing quote.
    Stray,
}

pub fn filled(row: &StringRecord) -> impl Iterator<Item = &str> {
    row.iter().map(str::trim).filter(|cell| !cell.is_empty())
}

fn csv(text: &str, delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
}

impl<'t> Rows<'t> {
    pub fn new(block: &Block<'t>, from: usize, delimiter: u8) -> Self {
        let Block { text, is_last, .. } = *block;
        let (csv, cells) = (csv(&text[from..], delimiter), StringRecord::new());
        Self { text, is_last, delimiter, csv, origin: from, cells, start: from, end: from, fault: None }
    }

    /// Moves to the next row, past any empty lines. It is false if no whole one is left.
    pub fn advance(&mut self) -> bool {
        if !self.csv.read_record(&mut self.cells).unwrap_or(false) {
            return false;
        }
        let start = self.text.len() - self.text[self.end..].trim_start_matches('\n').len();
        let end = self.origin + self.csv.position().byte() as usize;
        let record = &self.text[start..end];
        let first_line = record.find('\n').map_or(record.len(), |newline| newline + 1);
        let may_run_on = first_line < record.len() || end == self.text.len();
        let quotes = if may_run_on { quotes(record, self.delimiter) } else { Quotes::Closed };
        if quotes == Quotes::Open && !self.is_last && record.len() < LONGEST_OPEN_ROW {
            return false;
        }
        (self.start, self.end, self.fault) = (start, end, None);
        // A stray quote makes one cell of the rows after it. They are read again.
        if quotes != Quotes::Closed && record.trim_end().len() > first_line {
            let fault = Diagnostic::new("a quote in this row is never closed");
            self.fault = Some(fault.with_hint("close it, or write `\"\"` for a quote inside quotes"));
            let _ = csv(&record[..first_line], self.delimiter).read_record(&mut self.cells);
            (self.end, self.origin) = (start + first_line, start + first_line);
            self.csv = csv(&self.text[self.origin..], self.delimiter);
        }
        true
    }

    pub fn advance_to_filled(&mut self) -> bool {
        while self.advance() {
            if filled(&self.cells).next().is_some() {
                return true;
            }
        }
        false
    }
}

/// Only a quote at the start of a cell opens it.
fn quotes(record: &str, delimiter: u8) -> Quotes {
    let (delimiter, mut rest) = (char::from(delimiter), record);
    loop {
        if let Some(mut inside) = rest.strip_prefix('"') {
            rest = loop {
                let Some((_, after)) = inside.split_once('"') else { return Quotes::Open };
                match after.strip_prefix('"') {
                    Some(more) => inside = more,
                    None => break after,
                }
            };
            if !rest.is_empty() && !rest.starts_with([delimiter, '\n', ' ']) {
                return Quotes::Stray;
            }
        }
        let Some((_, next)) = rest.split_once(delimiter) else { return Quotes::Closed };
        rest = next;
    }
}
