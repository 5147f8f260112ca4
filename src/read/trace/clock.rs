//! A table's column of times. Bounds count rows, which misleads where the rows are not one unit of time apart.

use csv::StringRecord;

use crate::diagnostic::{Diagnostic, shorten};

pub struct Clock {
    column: usize,
    name: String,
    previous: Option<f64>,
    /// Where the first row starts that does not come one after the row before.
    first_jump: Option<usize>,
}

impl Clock {
    /// The first column that is headed like a time, such as `t` or `Time (s)`, and that nothing else reads.
    pub fn find(heading: &StringRecord, is_read: impl Fn(usize) -> bool) -> Option<Self> {
        let is_time = |cell: &str| {
            let word = cell.split(|c: char| !c.is_alphanumeric()).find(|word| !word.is_empty()).unwrap_or_default();
            ["t", "time", "timestamp", "seconds"].contains(&word.to_lowercase().as_str())
        };
        let (column, name) = heading.iter().enumerate().find(|&(column, cell)| is_time(cell) && !is_read(column))?;
        Some(Self { column, name: shorten(name.trim()), previous: None, first_jump: None })
    }

    pub fn observe(&mut self, row: &StringRecord, start: usize) {
        let now = row.get(self.column).and_then(|cell| cell.trim().replace(',', ".").parse::<f64>().ok());
        if now.is_none_or(|now| self.previous.is_some_and(|previous| (now - previous - 1.0).abs() > 1e-6)) {
            self.first_jump.get_or_insert(start);
        }
        self.previous = now;
    }

    pub fn warning(&self, text: &str) -> Option<Diagnostic> {
        let warning = Diagnostic::new(format!("bounds count rows, whatever the column `{}` says", self.name))
            .with_hint("give the table a row for each step, and write the bounds in steps");
        Some(warning.at(text, self.first_jump?))
    }
}
