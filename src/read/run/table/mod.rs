//! Tables as spreadsheets save them: a column for each name, and a row for each step or event.

mod blanks;
mod heading;
mod numbers;
mod rows;
mod units;

use csv::StringRecord;

use super::calendar::Stamp;
use super::columns::Column;
use super::entry::{Entry, Shape};
use super::parts::Part;
use super::reader::Reader;
use super::text::Block;
use crate::diagnostic::{Diagnostic, ReadError, shorten};
use blanks::{Blank, Blanks};
pub use heading::{Finding, could_be_heading, find};
use numbers::Numbers;
use rows::{Rows, filled};

const LAYOUT: &str = "the header names each atom once, and each row below it is a step";

pub struct Table {
    delimiter: u8,
    heading: StringRecord,
    /// Those that are read, each with its place in a row.
    columns: Vec<(usize, Column)>,
    /// A row needs this many cells.
    least_width: usize,
    blanks: Blanks,
    numbers: Numbers,
    has_rows: bool,
}

impl Table {
    fn new(heading: StringRecord, delimiter: u8, all: &[Column], reader: &Reader) -> Result<Self, Diagnostic> {
        let is_needed = |column: &Column| column.target().is_some() || reader.reading.is_log();
        let mut columns: Vec<(usize, Column)> = Vec::new();
        for (index, column) in all.iter().enumerate().filter(|(_, column)| column.is_read()) {
            // A later column may have taken its target.
            let column = reader.columns.get(column.id);
            if columns.iter().all(|(_, other)| other.id != column.id) {
                columns.push((index, column));
            } else if is_needed(&column) {
                let name = shorten(reader.columns.name(column.id));
                return Err(Diagnostic::new(format!("two columns are headed `{name}`")).with_hint(LAYOUT));
            }
        }
        let least_width = columns.iter().rfind(|(_, column)| is_needed(column)).map_or(0, |(index, _)| index + 1);
        let (blanks, numbers) = (Blanks::new(heading.len(), reader), Numbers::new(&columns, reader));
        Ok(Self { delimiter, heading, columns, least_width, blanks, numbers, has_rows: false })
    }

    /// Reads the rows that are whole from the offset `from` on, and gives the offset after them.
    pub fn read(&mut self, block: &Block, from: usize, reader: &mut Reader) -> Result<usize, ReadError> {
        let mut rows = Rows::new(block, from, self.delimiter);
        if !self.has_rows {
            self.has_rows = rows.advance_to_filled();
            if !(self.has_rows && units::take(&rows.cells, &self.columns, block.place(rows.start), block, reader)) {
                rows = Rows::new(block, from, self.delimiter);
            }
        }
        self.survey(block, rows.end, reader)?;
        loop {
            let after_last = rows.end;
            if !rows.advance() {
                self.blanks.remark_on_end(block, after_last, reader);
                return Ok(after_last);
            }
            for offset in after_last..rows.start {
                self.take_blank(Blank::Line, offset, block, reader)?;
            }
            if rows.fault.is_none() && filled(&rows.cells).next().is_none() {
                self.take_blank(Blank::Row, rows.start, block, reader)?;
            } else {
                let entry = self.entry(&mut rows, block, reader);
                reader.add(entry, block)?;
            }
        }
    }

    /// What a cell means may depend on others of its column, above or below it.
    fn survey(&mut self, block: &Block, from: usize, reader: &Reader) -> Result<(), ReadError> {
        let mut rows = Rows::new(block, from, self.delimiter);
        self.blanks.observe_spacing(&block.text[from..]);
        while (self.blanks.may_be_steps() || !self.numbers.is_empty()) && rows.advance() {
            reader.reading.budget.check_at(rows.start)?;
            self.numbers.observe(&rows.cells);
            let doubt = self.blanks.observe(&rows.cells, &self.columns).and_then(|()| self.numbers.confirm_earlier());
            doubt.map_err(|error| block.point_at(error, rows.start))?;
        }
        Ok(())
    }

    fn take_blank(&mut self, blank: Blank, offset: usize, block: &Block, reader: &mut Reader) -> Result<(), ReadError> {
        if !self.blanks.is_step(blank, offset, block, reader) {
            return Ok(reader.reading.budget.check_at(offset)?);
        }
        let mut entry = reader.entry(block.place(offset), Shape::Cells);
        if reader.calendar.column.is_some() {
            entry.stamp = Stamp::Counted;
        }
        reader.add(entry, block)
    }

    fn entry(&mut self, rows: &mut Rows, block: &Block, reader: &mut Reader) -> Entry {
        let (mut entry, row) = (reader.entry(block.place(rows.start), Shape::Cells), &rows.cells);
        if let Some(fault) = rows.fault.take() {
            entry.spoil(fault);
        } else if row.len() < self.least_width
            || row.iter().skip(self.heading.len()).any(|cell| !cell.trim().is_empty())
        {
            let width =
                self.heading.len() - self.heading.iter().rev().take_while(|cell| cell.trim().is_empty()).count();
            entry.spoil(
                Diagnostic::new(format!("this row has {} cells and the header has {width}", row.len()))
                    .with_hint(LAYOUT),
            );
        } else if reader.reading.is_log() && *row == self.heading {
            entry.spoil(Diagnostic::new("the header is repeated here").with_hint("delete this row"));
            return entry;
        }
        let (mut day, mut time) = ("", None);
        for &(index, column) in &self.columns {
            let cell = row.get(index).unwrap_or_default().trim();
            match column.part {
                Some(Part::Date) => day = cell,
                Some(Part::Time) => time = Some(cell),
                _ => {}
            }
            match self.numbers.settle(index, cell, entry.place, block, &mut reader.remarks) {
                Ok(cell) => reader.set(&mut entry, column, &cell),
                Err(fault) => entry.spoil(fault),
            }
        }
        if let Some(time) = time {
            reader.set_time(&mut entry, day, time);
        }
        entry
    }
}
