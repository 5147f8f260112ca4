//! CSV traces as spreadsheets save them: a column for each atom, a row for each step.
//!
//! Columns that name no atom, such as step numbers and remarks, are passed over.

use csv::StringRecord;

use super::clock::Clock;
use super::heading::{self, LAYOUT, Table};
use super::recorder::{Column, Recorder, Target};
use crate::diagnostic::{Diagnostic, ReadError, shorten};
use crate::read::table::{self, Numbers, check_quotes, filled, start_of};
use crate::read::values::truth;

pub fn read(text: &str, recorder: &mut Recorder) -> Result<(), ReadError> {
    let Some(Table { heading, mut rows, delimiter }) = heading::find(text, recorder)? else { return Ok(()) };
    let at = |row: &StringRecord, message: String, hint: &str| {
        Diagnostic::new(message).with_hint(hint).at(text, start_of(row, text))
    };
    recorder.lists_all = true;
    let mut columns: Vec<(usize, Column)> = Vec::new();
    for (index, cell) in heading.iter().enumerate() {
        let name = heading::name_in(cell, recorder);
        let column = recorder.column(name);
        if column.target.is_some() && columns.iter().any(|&(_, other)| other == column) {
            return Err(at(&heading, format!("two columns are headed `{}`", shorten(name)), LAYOUT).into());
        }
        columns.extend(column.target.map(|_| (index, column)));
    }
    let width =
        heading.iter().enumerate().filter(|(_, cell)| !cell.trim().is_empty()).last().map_or(0, |(index, _)| index + 1);
    let body = rows.position().byte() as usize;
    let mut blanks = Blanks::new(&text[body..], delimiter, &columns, heading.len());
    let is_read = |column| columns.iter().any(|&(index, _)| index == column);
    let clock = Clock::find(&heading, text, body, delimiter, is_read);
    recorder.is_newest_first = clock.as_ref().is_some_and(Clock::is_newest_first);
    let sampling =
        clock.as_ref().zip(recorder.step_length()).map(|(clock, step)| clock.sample(step, text)).transpose()?;
    let mut lengths = sampling.iter().flat_map(|sampling| &sampling.lengths);
    if sampling.is_some() {
        (blanks.rows_are_steps, blanks.lines_are_steps) = (false, false);
    }
    let numeric: Vec<usize> =
        columns.iter().filter(|&&(_, column)| recorder.is_number(column)).map(|&(index, _)| index).collect();
    let mut numbers = Numbers::survey(&text[body..], delimiter, &numeric);
    let mut gaps = vec![Gaps::default(); columns.len()];
    let mut row = StringRecord::new();
    while rows.read_record(&mut row).map_err(|error| Diagnostic::new(format!("bad CSV: {error}")))? {
        let (after_last, start) = (row.position().map_or(0, |position| position.byte() as usize), start_of(&row, text));
        (after_last..start).try_for_each(|offset| blanks.line(offset, recorder))?;
        check_quotes(&text[start..rows.position().byte() as usize], delimiter)
            .map_err(|error| error.at(text, start))?;
        if filled(&row).next().is_none() {
            blanks.row(start, recorder)?;
            continue;
        }
        if columns.last().is_some_and(|&(index, _)| index >= row.len())
            || row.iter().skip(heading.len()).any(|cell| !cell.trim().is_empty())
        {
            return Err(at(&row, format!("this row has {} cells and the header has {width}", row.len()), LAYOUT).into());
        }
        for (&(index, column), gaps) in columns.iter().zip(&mut gaps) {
            let cell = &numbers.cell(&row, index, text)?;
            if matches!(column.target, Some(Target::Atom(_))) {
                gaps.observe(cell, start);
            }
            recorder.set(column, cell).map_err(|fault| {
                let hint = if matches!(column.target, Some(Target::Atom(_))) {
                    "write 1 or 0, true or false, yes or no, on or off, or x or nothing"
                } else {
                    "write a value that the variable's declaration allows"
                };
                at(&row, format!("`{}` in column `{}` {fault}", shorten(cell), shorten(recorder.name(column))), hint)
            })?;
        }

        recorder.end_steps(lengths.next().copied().unwrap_or(1))?;
    }
    let has_bounds = recorder.has_bounds() && sampling.is_none();
    if let Some(sampling) = sampling {
        recorder.warnings.extend(sampling.warnings);
        recorder.rows = sampling.rows;
    }
    let gap = columns.iter().zip(gaps).find_map(|(&(_, column), gaps)| gaps.warning(recorder.name(column), text));
    recorder.warnings.extend(blanks.warnings(text).chain(gap).chain(numbers.warning));
    recorder.warnings.extend(clock.iter().flat_map(|clock| clock.warnings(text, has_bounds)));
    Ok(())
}

/// The empty cells of an atom's column. Where the column writes false out, they are values that were not recorded.
#[derive(Clone, Default)]
struct Gaps {
    first: Option<usize>,
    writes_false: bool,
}

impl Gaps {
    fn observe(&mut self, cell: &str, offset: usize) {
        if cell.is_empty() {
            self.first.get_or_insert(offset);
        } else if !self.writes_false {
            self.writes_false = truth(cell) == Some(false);
        }
    }

    fn warning(self, name: &str, text: &str) -> Option<Diagnostic> {
        let offset = self.first.filter(|_| self.writes_false)?;
        let warning = Diagnostic::new(format!(
            "an empty cell in column `{}` counts as false, though other cells there write false out",
            shorten(name)
        ));
        Some(warning.with_hint("fill in the value that it had").at(text, offset))
    }
}

/// Empty rows. Where falsehood is written out they are padding; where it is not, they are steps.
struct Blanks {
    rows_are_steps: bool,
    /// With one column, an empty row is an empty line.
    lines_are_steps: bool,
    /// An empty line after every row says nothing.
    is_double_spaced: bool,
    first_step: Option<usize>,
    first_skipped: Option<usize>,
}

impl Blanks {
    fn new(body: &str, delimiter: u8, columns: &[(usize, Column)], width: usize) -> Self {
        let is_false = |cell: &str| !cell.trim().is_empty() && truth(cell.trim()) != Some(true);
        let writes_false = |row: StringRecord| columns.iter().any(|&(index, _)| row.get(index).is_some_and(is_false));
        let rows_are_steps = !table::rows(body, delimiter).into_records().map_while(Result::ok).any(writes_false);
        let is_double_spaced =
            body.lines().enumerate().all(|(index, line)| line.is_empty() == (index % 2 == 0)) && body.ends_with("\n\n");
        Self {
            rows_are_steps,
            lines_are_steps: rows_are_steps && width == 1,
            is_double_spaced,
            first_step: None,
            first_skipped: None,
        }
    }

    fn line(&mut self, offset: usize, recorder: &mut Recorder) -> Result<(), ReadError> {
        if self.is_double_spaced { Ok(()) } else { self.record(self.lines_are_steps, offset, recorder) }
    }

    fn row(&mut self, offset: usize, recorder: &mut Recorder) -> Result<(), ReadError> {
        self.record(self.rows_are_steps, offset, recorder)
    }

    fn record(&mut self, is_step: bool, offset: usize, recorder: &mut Recorder) -> Result<(), ReadError> {
        if is_step { &mut self.first_step } else { &mut self.first_skipped }.get_or_insert(offset);
        Ok(if is_step { recorder.end_steps(1) } else { recorder.budget.check_at(offset) }?)
    }

    fn warnings(&self, text: &str) -> impl Iterator<Item = Diagnostic> {
        let trailing =
            (self.lines_are_steps && !self.is_double_spaced && text.ends_with("\n\n")).then(|| text.len() - 1);
        let hint = "write 0 in each cell of a step without atoms, and delete other empty rows";
        let readings =
            [(self.first_step, "steps at which no atom holds"), (self.first_skipped.or(trailing), "skipped")];
        readings.into_iter().filter_map(move |(offset, reading)| {
            Some(Diagnostic::new(format!("rows of empty cells are {reading}")).with_hint(hint).at(text, offset?))
        })
    }
}
