//! Reads the numbers of each column by the decimal mark that the column shows.

use std::borrow::Cow;

use csv::StringRecord;

use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::Sort;
use crate::read::run::columns::Column;
use crate::read::run::reader::Reader;
use crate::read::run::remarks::{Remarks, Topic};
use crate::read::run::text::{Block, Place};
use crate::read::values::{DecimalMarks, may_be_thousands};

const HINT: &str = "write thousands without a separator";

/// A cell such as `1.500`, and how it was read.
struct Doubt {
    index: usize,
    mark: char,
    cell: String,
    reading: String,
}

pub struct Numbers {
    /// By place in a row, for the columns of numbers.
    marks: Vec<Option<DecimalMarks>>,
    /// The first for each column and mark.
    doubts: Vec<Doubt>,
}

impl Numbers {
    pub fn new(columns: &[(usize, Column)], reader: &Reader) -> Self {
        let (data, mut marks) = (&reader.reading.spec.formula.data, Vec::new());
        for &(index, column) in columns {
            if column.variable.is_some_and(|variable| matches!(data.variable(variable).sort, Sort::Number { .. })) {
                marks.resize(index, None);
                marks.push(Some(DecimalMarks::default()));
            }
        }
        Self { marks, doubts: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.marks.is_empty()
    }

    pub fn observe(&mut self, row: &StringRecord) {
        for (marks, cell) in self.marks.iter_mut().zip(row) {
            if let Some(marks) = marks {
                marks.observe(cell.trim());
            }
        }
    }

    /// It is an error if a number that has been handed on would now be read otherwise.
    pub fn confirm_earlier(&self) -> Result<(), Diagnostic> {
        let is_misread = |doubt: &&Doubt| {
            let marks = self.marks[doubt.index].unwrap_or_default();
            marks.settle(&doubt.cell).as_deref() != Ok(&doubt.reading)
        };
        let Some(Doubt { cell, reading, .. }) = self.doubts.iter().find(is_misread) else { return Ok(()) };
        let message = format!("this row has another decimal mark than `{cell}` above, which was read as {reading}");
        Err(Diagnostic::new(message).with_hint(HINT))
    }

    /// The cell without its mark, if its column shows that the mark separates thousands.
    pub fn settle<'c>(
        &mut self,
        index: usize,
        cell: &'c str,
        place: Place,
        block: &Block,
        remarks: &mut Remarks,
    ) -> Result<Cow<'c, str>, Diagnostic> {
        let Some(&Some(marks)) = self.marks.get(index) else { return Ok(Cow::Borrowed(cell)) };
        let Some(mark) = ['.', ','].into_iter().find(|&mark| may_be_thousands(cell, mark)) else {
            return Ok(Cow::Borrowed(cell));
        };
        let remark = |words: &str| Diagnostic::new(format!("`{}` {words}", shorten(cell))).with_hint(HINT);
        let settled = marks.settle(cell).map_err(remark)?;
        if settled != cell {
            remarks.once(Topic::ThousandsMark, || {
                block
                    .point(remark(&format!("is read as {settled}, since its column has the other decimal mark")), place)
            });
        }
        if !self.doubts.iter().any(|doubt| doubt.index == index && doubt.mark == mark) {
            self.doubts.push(Doubt { index, mark, cell: cell.into(), reading: settled.to_string() });
        }
        Ok(settled)
    }
}
