//! CSV traces as spreadsheets save them: a column for each atom, a row for each step.
//!
//! Columns that name no atom, such as step numbers and remarks, are passed over.

use csv::{Reader, ReaderBuilder, StringRecord};

use crate::budget::Budget;
use crate::diagnostic::shorten;
use crate::diagnostic::{Diagnostic, ReadError};
use crate::formula::{AtomId, Atoms};
use crate::trace::Steps;

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How many rows of titles may stand above the header.
const ROWS_BEFORE_HEADER: usize = 10;
const LAYOUT: &str = "the header names each atom once, and each row below it is a step";

pub fn read(text: &str, atoms: &Atoms, warnings: &mut Vec<Diagnostic>, budget: &Budget) -> Result<Steps, ReadError> {
    let Some((mut rows, header)) = find_header(text, atoms) else { return Ok(Steps::default()) };
    let at = |row: &StringRecord, message: String, hint: &str| {
        let rest = &text[row.position().map_or(0, |position| position.byte() as usize)..];
        Diagnostic::new(message).with_hint(hint).at(text, text.len() - rest.trim_start_matches('\n').len())
    };
    let columns: Vec<(usize, AtomId)> = atom_columns(&header, atoms).collect();
    let mut has_column = vec![false; atoms.len()];
    if let Some(&(_, twice)) = columns.iter().find(|(_, atom)| std::mem::replace(&mut has_column[atom.index()], true)) {
        return Err(at(&header, format!("two columns are headed `{}`", shorten(atoms.name(twice))), LAYOUT).into());
    }
    if columns.is_empty()
        && header.iter().all(|cell| cell.trim().len() != 1 && truth(cell).is_some() || matches!(cell.trim(), "0" | "1"))
    {
        return Err(at(&header, "the table has no header".into(), LAYOUT).into());
    }
    let width =
        header.iter().enumerate().filter(|(_, cell)| !cell.trim().is_empty()).last().map_or(0, |(index, _)| index + 1);
    let (mut row, mut steps, mut held) = (StringRecord::new(), Steps::default(), Vec::new());
    let (mut blanks, mut first_blank, mut writes_false) = (Vec::new(), None, false);
    while rows.read_record(&mut row).map_err(|error| Diagnostic::new(format!("bad CSV: {error}")))? {
        budget.check_at(steps.len())?;
        if is_blank(row.iter()) {
            blanks.push(steps.len());
            first_blank.get_or_insert_with(|| row.clone());
        } else if columns.is_empty() && row.iter().all(|cell| truth(cell.trim()).is_none()) {
            let hint = "JSON must start with `[` or `{`, and CSV needs a column for each atom";
            return Err(at(&header, "this is neither JSON nor a table of truth values".into(), hint).into());
        } else if columns.last().is_some_and(|&(index, _)| index >= row.len())
            || !is_blank(row.iter().skip(header.len()))
        {
            return Err(at(&row, format!("this row has {} cells and the header has {width}", row.len()), LAYOUT).into());
        }
        for &(index, atom) in &columns {
            let cell = row.get(index).unwrap_or_default().trim();
            match truth(cell) {
                Some(true) => held.push(atom),
                Some(false) => writes_false |= !cell.is_empty(),
                None => {
                    let message =
                        format!("`{}` in column `{}` is not a truth value", shorten(cell), shorten(atoms.name(atom)));
                    return Err(at(&row, message, "write 1 or 0, true or false, yes or no, or x or nothing").into());
                }
            }
        }
        steps.push(held.drain(..));
    }
    let missing: Vec<&str> =
        atoms.ids().filter(|atom| !has_column[atom.index()]).map(|atom| atoms.name(atom)).collect();
    if !missing.is_empty() {
        let message = format!("atoms without a column count as false: {}", shorten(&missing.join(", ")));
        warnings.push(at(&header, message, "a heading must spell the atom as the specification does"));
    }
    // Where falsehood is written out, a row of empty cells is padding; where it is not, it is a step.
    if let Some(row) = first_blank {
        let reading = if writes_false { "skipped" } else { "steps at which no atom holds" };
        let hint = "write 0 in each cell of a step without atoms, and delete other empty rows";
        warnings.push(at(&row, format!("rows of empty cells are {reading}"), hint));
        let kept = steps.iter().enumerate().filter(|(index, _)| !writes_false || blanks.binary_search(index).is_err());
        steps = kept.map(|(_, step)| step.iter().copied()).collect();
    }
    Ok(steps)
}

/// The early row and the delimiter that name the most atoms, and a reader of the rows after it.
fn find_header<'a>(text: &'a str, atoms: &Atoms) -> Option<(Reader<&'a [u8]>, StringRecord)> {
    let reader = |delimiter| {
        ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes())
    };
    let mut candidates = Vec::new();
    for delimiter in DELIMITERS {
        for (index, row) in
            reader(delimiter).into_records().map_while(Result::ok).enumerate().take(ROWS_BEFORE_HEADER + 1)
        {
            let mut named: Vec<AtomId> = atom_columns(&row, atoms).map(|(_, atom)| atom).collect();
            named.sort_unstable();
            named.dedup();
            candidates.extend((!is_blank(row.iter())).then_some((
                named.len(),
                std::cmp::Reverse(index),
                row.len(),
                delimiter,
            )));
        }
    }
    let (_, std::cmp::Reverse(index), _, delimiter) = candidates.into_iter().max()?;
    let mut rows = reader(delimiter);
    let header = rows.records().nth(index)?.ok()?;
    Some((rows, header))
}

fn atom_columns(header: &StringRecord, atoms: &Atoms) -> impl Iterator<Item = (usize, AtomId)> {
    header.iter().enumerate().filter_map(|(index, name)| Some((index, atoms.find(name.trim().trim_matches('"'))?)))
}

fn is_blank<'a>(mut cells: impl Iterator<Item = &'a str>) -> bool {
    cells.all(|cell| cell.trim().is_empty())
}

fn truth(cell: &str) -> Option<bool> {
    let is_one_of = |words: &[&str]| words.iter().any(|word| cell.eq_ignore_ascii_case(word));
    if is_one_of(&["1", "true", "t", "yes", "y", "x", "wahr", "vrai", "vero", "verdadero"]) {
        Some(true)
    } else if is_one_of(&["0", "", "false", "f", "no", "n", "falsch", "faux", "falso"]) {
        Some(false)
    } else {
        // A number format may have made `1.00` or `0,0` of it.
        let (whole, fraction) = cell.split_once(['.', ','])?;
        (matches!(whole, "0" | "1") && fraction.len() < 3 && fraction.bytes().all(|digit| digit == b'0'))
            .then_some(whole == "1")
    }
}
