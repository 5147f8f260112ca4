//! A row of units under the heading, as data loggers write.

use csv::StringRecord;

use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::Sort;
use crate::read::run::TimeUnit;
use crate::read::run::columns::Column;
use crate::read::run::parts::Part;
use crate::read::run::reader::Reader;
use crate::read::run::text::{Block, Place};
use crate::read::run::values::is_no_value;
use crate::read::values::{self, truth};

/// What stands for the unit of something that has none.
const NO_UNIT: &[&str] = &[
    "-",
    "--",
    "bool",
    "boolean",
    "logical",
    "binary",
    "bit",
    "flag",
    "on/off",
    "0/1",
    "1/0",
    "true/false",
    "none",
    "enum",
    "state",
    "text",
    "string",
    "id",
    "unitless",
];
/// Units that show a row to be one of units. Others pass beside them.
const USUAL_UNITS: &[&str] = &[
    "m", "cm", "mm", "km", "g", "kg", "l", "ml", "v", "mv", "kv", "a", "ma", "ah", "w", "kw", "wh", "kwh", "j", "n",
    "nm", "pa", "kpa", "hpa", "mpa", "bar", "mbar", "psi", "mmhg", "k", "c", "degc", "degf", "deg", "rad", "hz", "khz",
    "rpm", "ohm", "db", "ppm", "kph", "mph", "kt", "ft", "percent", "count",
];

#[derive(PartialEq, Eq)]
enum Look {
    Unit,
    /// It is no value, and could be a unit.
    Word,
    Value,
}

fn without_brackets(cell: &str) -> &str {
    let inside = |[open, close]: [char; 2]| cell.strip_prefix(open)?.strip_suffix(close);
    [['[', ']'], ['(', ')']].into_iter().find_map(inside).map_or(cell, str::trim)
}

fn look_of(cell: &str, column: Column, reader: &Reader) -> Look {
    let data = &reader.reading.spec.formula.data;
    let sort = column.variable.map(|variable| &data.variable(variable).sort);
    let is_quantity = matches!(sort, Some(Sort::Number { .. })) || matches!(column.part, Some(Part::Time | Part::Date));
    let is_value = column.atom.is_some() && truth(cell).is_some()
        || sort.is_some_and(|sort| values::read(cell, sort).is_ok())
        || column.part == Some(Part::Activity) && reader.columns.is_own(cell);
    let word = without_brackets(cell).to_lowercase();
    if is_value || is_no_value(cell) {
        Look::Value
    } else if word.len() < cell.len() || NO_UNIT.contains(&word.as_str()) {
        Look::Unit
    } else if !is_quantity || word.bytes().filter(u8::is_ascii_digit).count() > 1 || values::number(&word).is_ok() {
        Look::Value
    } else if USUAL_UNITS.contains(&word.as_str())
        || TimeUnit::named(&word).is_some()
        || word.contains(['/', '%', '°', ':'])
    {
        Look::Unit
    } else {
        Look::Word
    }
}

/// Whether the row is one of units: none of its cells is a value, and one is plainly a unit. That of the time is noted.
pub fn take(row: &StringRecord, columns: &[(usize, Column)], place: Place, block: &Block, reader: &mut Reader) -> bool {
    let cells = || {
        let cells = columns.iter().filter_map(|&(index, column)| Some((row.get(index)?.trim(), column)));
        cells.filter(|(cell, _)| !cell.is_empty())
    };
    let looks: Vec<Look> = cells().map(|(cell, column)| look_of(cell, column, reader)).collect();
    if looks.contains(&Look::Value) || !looks.contains(&Look::Unit) {
        return false;
    }
    let mut message = "this row is taken for the units of the columns".to_owned();
    if let Some((cell, _)) = cells().find(|(_, column)| column.part == Some(Part::Time)) {
        match TimeUnit::named(&without_brackets(cell).to_lowercase()) {
            _ if reader.reading.options.time_unit.is_some() => {}
            Some(unit) => (reader.calendar.unit, reader.calendar.counts_steps) = (Some(unit), false),
            None => message += &format!(", though `{}` is no unit that `--time-unit` has", shorten(cell)),
        }
    }
    reader.remarks.add(block.point(Diagnostic::new(message), place));
    true
}
