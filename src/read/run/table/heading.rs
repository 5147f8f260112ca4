//! Finds the heading of a table, and its delimiter.

use std::cmp::Reverse;

use csv::StringRecord;

use super::rows::{Rows, filled};
use super::{LAYOUT, Table};
use crate::diagnostic::Diagnostic;
use crate::read::run::LOG_HINT;
use crate::read::run::reader::Reader;
use crate::read::run::spelling::Target;
use crate::read::run::text::Block;
use crate::read::values::truth;

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How many rows of titles may stand above the heading.
const ROWS_ABOVE: usize = 10;
/// A row may have line breaks in quotes, so those rows may take more lines.
const MOST_EARLY_LINES: usize = 100;

pub enum Finding {
    /// Its rows start at the offset `body`.
    Table {
        table: Box<Table>,
        body: usize,
    },
    /// The lines so far may be titles.
    TooShort,
    None,
}

/// How much a row looks like a heading. The first field counts most.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Likeness {
    /// How many of a log's case and activity it names.
    parts_of_log: usize,
    /// Two for each name of the specification, and one for an activity among other cells.
    names: usize,
}

struct Candidate {
    likeness: Likeness,
    /// Its number among the rows.
    index: usize,
    delimiter: u8,
    cells: StringRecord,
    start: usize,
    end: usize,
}

/// R2U2 writes its heading as a comment.
fn names_in<'c>(row: &'c StringRecord, reader: &Reader) -> Vec<&'c str> {
    let name = |cell: &'c str| {
        let name = cell.trim().trim_matches('"');
        if name.starts_with('#') && !reader.columns.is_own(name) { name[1..].trim() } else { name }
    };
    row.iter().map(name).collect()
}

fn own_names(row: &StringRecord, reader: &Reader) -> usize {
    names_in(row, reader).iter().filter(|name| reader.columns.is_own(name)).count()
}

fn likeness(row: &StringRecord, reader: &Reader) -> Likeness {
    let parts = reader.parts_among(&names_in(row, reader));
    let parts_of_log = match reader.reading.is_log() || parts.are_of_log() {
        true => [parts.case, parts.activity].iter().flatten().count(),
        false => 0,
    };
    let activity = parts.activity.map_or(0, |_| if row.len() == 1 { 2 } else { 1 });
    Likeness { parts_of_log, names: 2 * own_names(row, reader) + activity }
}

fn has_delimiter(line: &str) -> bool {
    line.bytes().any(|byte| DELIMITERS.contains(&byte))
}

/// Whether it is a truth value, and hardly a name.
fn is_plainly_truth(cell: &str) -> bool {
    truth(cell).is_some() && (cell.len() > 1 || "01".contains(cell))
}

/// Whether one line has several cells, of which one is known.
pub fn could_be_heading(line: &str, reader: &Reader) -> bool {
    DELIMITERS
        .into_iter()
        .map(char::from)
        .filter(|&delimiter| line.contains(delimiter))
        .any(|delimiter| likeness(&line.split(delimiter).collect(), reader) > Likeness::default())
}

/// The early row and the delimiter that are most like a heading, and whether all early rows have come.
fn likeliest(block: &Block, reader: &Reader) -> (Option<Candidate>, bool) {
    let (mut candidates, mut has_all) = (Vec::new(), block.is_last);
    for delimiter in DELIMITERS {
        // With a delimiter that is not there, the rows are those of one column, as with the first.
        let is_there = |(_, line): (usize, &str)| line.as_bytes().contains(&delimiter);
        if delimiter != DELIMITERS[0] && !block.filled_lines().take(MOST_EARLY_LINES).any(is_there) {
            continue;
        }
        let (mut rows, mut widest_above) = (Rows::new(block, 0, delimiter), 0);
        for index in 0..=ROWS_ABOVE {
            if !rows.advance() {
                break;
            }
            let (row, width) = (&rows.cells, filled(&rows.cells).count());
            let likeness = likeness(row, reader);
            // A row like those above it is one of the data, in which a cell happens to spell an atom.
            let has_only_names =
                width > 0 && own_names(row, reader) == width && (row.len() == width || widest_above <= 1);
            if width > widest_above || has_only_names || likeness.parts_of_log > 0 && width > 1 {
                candidates.push(Candidate {
                    likeness,
                    index,
                    delimiter,
                    cells: row.clone(),
                    start: rows.start,
                    end: rows.end,
                });
            }
            widest_above = widest_above.max(width);
            has_all |= index == ROWS_ABOVE;
        }
    }
    let rank = |each: &Candidate| (each.likeness, Reverse(each.index), each.cells.len(), each.delimiter);
    (candidates.into_iter().max_by_key(rank), has_all)
}

/// Whether the lines under the name of an atom are its values, and no further events.
///
/// A word such as `x` or `on` could be an event too. It counts if all the lines are like it, and none above is a name.
fn has_truth_values(heading: &Candidate, block: &Block, reader: &Reader) -> bool {
    let is_value =
        |line: &str| truth(line.trim_matches('"')).is_some() && reader.reading.spec.formula.atoms.find(line).is_none();
    let mut lines = block.text[heading.end..].lines().map(str::trim).filter(|line| !line.is_empty()).peekable();
    let is_plain_value =
        |line: &str| is_value(line) && ["0", "1", "true", "false"].contains(&line.to_lowercase().as_str());
    let has_names_above =
        || block.text[..heading.start].lines().any(|line| !line.contains([' ', '=']) && !line.is_empty());
    lines.peek().copied().is_some_and(|first| is_plain_value(first) || !has_names_above() && lines.all(is_value))
}

/// `first_line` is the first that is no comment.
pub fn find(block: &Block, first_line: Option<&str>, reader: &mut Reader) -> Result<Finding, Diagnostic> {
    let (best, has_all) = likeliest(block, reader);
    let Some(best) = best else {
        return if reader.reading.is_log() && !reader.reading.is_live() && block.is_last {
            Err(Diagnostic::new("the log is empty"))
        } else {
            Ok(Finding::None)
        };
    };
    let (formula, first_line) = (&reader.reading.spec.formula, first_line.unwrap_or_default());
    let expects_names = Target::all(formula).next().is_some();
    let has_cells = has_delimiter(first_line);
    let is_table = if formula.atoms.find(first_line).is_some() && has_cells {
        false
    } else if best.likeness == Likeness::default() {
        if has_cells && !has_all && expects_names {
            return Ok(Finding::TooShort);
        }
        let early_rows = block.filled_lines().take(ROWS_ABOVE + 1).filter(|(_, line)| has_delimiter(line)).count();
        has_cells || early_rows > 1 || ["0", "1"].contains(&first_line)
    } else if let [name] = names_in(&best.cells, reader)[..] {
        let names_atom = matches!(reader.columns.dictionary.look_up(name, |_| true), Some((Target::Atom(_), _)));
        !names_atom || has_truth_values(&best, block, reader)
    } else {
        true
    };
    if !is_table {
        return Ok(Finding::None);
    }
    remark_on_titles(&best, block, reader);
    let table = table_under(&best, expects_names, block, reader).map_err(|error| block.point_at(error, best.start))?;
    Ok(Finding::Table { table: Box::new(table), body: best.end })
}

fn table_under(
    heading: &Candidate,
    expects_names: bool,
    block: &Block,
    reader: &mut Reader,
) -> Result<Table, Diagnostic> {
    let row = &heading.cells;
    if heading.likeness == Likeness::default() && !reader.reading.is_log() {
        let is_log = filled(row)
            .any(|cell| ["case", "activity", "concept:name"].iter().any(|word| cell.to_lowercase().contains(word)));
        if filled(row).all(is_plainly_truth) {
            return Err(Diagnostic::new("the table has no header").with_hint(LAYOUT));
        } else if expects_names && reader.reading.options.activity_column.is_none() {
            let error = Diagnostic::new("no column names an atom, so this is neither JSON nor a table of truth values");
            return Err(error.with_hint(if is_log { LOG_HINT } else { LAYOUT }));
        }
    }
    let mut below = Rows::new(block, heading.end, heading.delimiter);
    let first_row: Vec<&str> =
        if below.advance_to_filled() { below.cells.iter().map(str::trim).collect() } else { Vec::new() };
    reader.columns.are_fixed = true;
    let columns = reader.head(&names_in(row, reader), &first_row)?;
    let table = Table::new(row.clone(), heading.delimiter, &columns, reader)?;
    reader.columns.settle(reader.reading)?;
    Ok(table)
}

fn remark_on_titles(heading: &Candidate, block: &Block, reader: &mut Reader) {
    let mut above = Rows::new(block, 0, heading.delimiter);
    while above.advance_to_filled() && above.start < heading.start {
        if filled(&above.cells).next().is_some_and(|cell| !cell.starts_with("sep=")) {
            let warning = Diagnostic::new("the rows above the header are passed over").with_hint(LAYOUT);
            return reader.remarks.add(block.point_at(warning, above.start));
        }
    }
}
