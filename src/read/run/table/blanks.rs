//! Empty rows. Where falsehood is written out they are padding; where it is not, they are steps.

use csv::StringRecord;

use crate::diagnostic::Diagnostic;
use crate::read::run::columns::Column;
use crate::read::run::reader::Reader;
use crate::read::run::remarks::Topic;
use crate::read::run::text::Block;
use crate::read::values::truth;

const HINT: &str = "write 0 in each cell of a step without atoms, and delete other empty rows";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Blank {
    Line,
    /// It has its delimiters.
    Row,
}

pub struct Blanks {
    rows_are_steps: bool,
    /// With one column, an empty row is an empty line.
    has_one_column: bool,
    /// An empty line after every row says nothing.
    is_double_spaced: bool,
    has_made_step: bool,
}

impl Blanks {
    pub fn new(width: usize, reader: &Reader) -> Self {
        let is_recording = reader.reading.step_length().is_some() && reader.calendar.column.is_some();
        let has_events = reader.reading.is_log() || reader.columns.names_activities;
        let has_cases = reader.names_cases && !reader.reading.joins_cases();
        let rows_are_steps = !is_recording && !has_events && !has_cases;
        Self { rows_are_steps, has_one_column: width == 1, is_double_spaced: false, has_made_step: false }
    }

    pub fn may_be_steps(&self) -> bool {
        self.rows_are_steps
    }

    pub fn observe_spacing(&mut self, body: &str) {
        self.is_double_spaced =
            body.ends_with("\n\n") && body.lines().enumerate().all(|(index, line)| line.is_empty() == (index % 2 == 0));
    }

    /// It is an error if the row shows that steps which have been handed on were none.
    pub fn observe(&mut self, row: &StringRecord, columns: &[(usize, Column)]) -> Result<(), Diagnostic> {
        let cells =
            columns.iter().filter(|(_, column)| column.target().is_some()).filter_map(|&(index, _)| row.get(index));
        if self.rows_are_steps && cells.map(str::trim).any(|cell| !cell.is_empty() && truth(cell) != Some(true)) {
            self.rows_are_steps = false;
            if self.has_made_step {
                let message = "this row writes false out, and an empty row above was taken for a step";
                return Err(Diagnostic::new(message).with_hint(HINT));
            }
        }
        Ok(())
    }

    pub fn is_step(&mut self, blank: Blank, offset: usize, block: &Block, reader: &mut Reader) -> bool {
        if blank == Blank::Line && self.is_double_spaced || reader.reading.is_log() {
            return false;
        }
        let is_step = self.rows_are_steps && (blank == Blank::Row || self.has_one_column);
        self.has_made_step |= is_step;
        remark(is_step, offset, block, reader);
        is_step
    }

    /// Empty lines after the last row are never steps.
    pub fn remark_on_end(&self, block: &Block, after_rows: usize, reader: &mut Reader) {
        let could_be_steps = self.rows_are_steps && self.has_one_column && !self.is_double_spaced;
        if block.is_last && could_be_steps && after_rows < block.text.len() {
            remark(false, block.text.len() - 1, block, reader);
        }
    }
}

fn remark(is_step: bool, offset: usize, block: &Block, reader: &mut Reader) {
    let (topic, meaning) = match is_step {
        true if reader.reading.options.hold => (Topic::EmptyRowIsStep, "steps at which nothing changes"),
        true => (Topic::EmptyRowIsStep, "steps at which no atom holds"),
        false => (Topic::EmptyRowIsSkipped, "skipped"),
    };
    reader.remarks.once(topic, || {
        block.point_at(Diagnostic::new(format!("rows of empty cells are {meaning}")).with_hint(HINT), offset)
    });
}
