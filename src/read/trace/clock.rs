//! A table's column of times. It shows the order of the rows, and whether they are one unit of time apart.

use csv::StringRecord;

use crate::diagnostic::{Diagnostic, shorten};
use crate::formula::Rational;
use crate::read::table::{filled, rows, start_of};
use crate::read::time::{DateOrder, Instant, TimeUnit, Timestamp};

/// The words of which the heading of a time is made, besides its unit. `time left` is no time.
const WORDS: &[&str] = &[
    "t",
    "ts",
    "time",
    "timestamp",
    "stamp",
    "seconds",
    "date",
    "datetime",
    "elapsed",
    "utc",
    "local",
    "created",
    "recorded",
    "logged",
    "at",
    "in",
    "step",
    "tick",
];

pub struct Clock {
    name: String,
    /// Where each row starts, and its time if that can be read.
    rows: Vec<(usize, Option<Instant>)>,
}

impl Clock {
    /// The first column that is headed like a time, such as `t` or `Time (s)`, and that nothing else reads.
    pub fn find(
        heading: &StringRecord,
        text: &str,
        body: usize,
        delimiter: u8,
        is_read: impl Fn(usize) -> bool,
    ) -> Option<Self> {
        let is_time = |cell: &str| {
            let mut words: Vec<String> = cell
                .split(|c: char| !c.is_alphanumeric())
                .filter(|word| !word.is_empty())
                .map(str::to_lowercase)
                .collect();
            words.truncate(words.len() - usize::from(TimeUnit::in_heading(cell).is_some()));
            !words.is_empty() && words.iter().all(|word| WORDS.contains(&word.as_str()))
        };
        let (column, name) = heading.iter().enumerate().find(|&(column, cell)| is_time(cell) && !is_read(column))?;
        let records = rows(&text[body..], delimiter)
            .into_records()
            .map_while(Result::ok)
            .filter(|row| filled(row).next().is_some());
        let stamps: Vec<(usize, Option<Timestamp>)> = records
            .map(|row| {
                let cell = row.get(column).unwrap_or_default().trim();
                (
                    body + start_of(&row, &text[body..]),
                    Timestamp::parse(cell, TimeUnit::Seconds).or_else(|| Timestamp::of_day(cell)),
                )
            })
            .collect();
        let fits = |order| stamps.iter().filter_map(|&(_, stamp)| stamp).all(|stamp| stamp.instant(order).is_some());
        let read = |order| Self {
            name: shorten(name.trim()),
            rows: stamps.iter().map(|&(start, stamp)| (start, stamp.and_then(|stamp| stamp.instant(order)))).collect(),
        };
        // Of two readings of the dates, one that has the rows in order is the likelier.
        let readings = [DateOrder::DayFirst, DateOrder::MonthFirst].into_iter().filter(|&order| fits(order)).map(read);
        readings.min_by_key(|clock| (clock.first_fall().is_some(), !clock.is_newest_first()))
    }

    /// Each row after the first, with the seconds since the row above.
    fn gaps(&self) -> impl Iterator<Item = (usize, Option<Rational>)> {
        self.rows
            .windows(2)
            .map(|pair| (pair[1].0, pair[1].1.zip(pair[0].1).map(|(now, before)| now.seconds_since(before))))
    }

    fn first_fall(&self) -> Option<usize> {
        self.rows.windows(2).find(|pair| pair[1].1.is_some() && pair[1].1 < pair[0].1).map(|pair| pair[1].0)
    }

    pub fn is_newest_first(&self) -> bool {
        self.first_fall().is_some() && self.rows.is_sorted_by(|above, below| below.1.is_some() && above.1 >= below.1)
    }

    pub fn warnings(&self, text: &str, has_bounds: bool) -> impl Iterator<Item = Diagnostic> {
        let (name, is_reversed) = (&self.name, self.is_newest_first());
        let order = self.first_fall().map(|row| {
            let message = match is_reversed {
                true => {
                    format!("the column `{name}` has the newest row first, so the table is read from the bottom up")
                }
                false => format!("the column `{name}` goes back here, and the rows are taken in the file's order"),
            };
            Diagnostic::new(message).with_hint("sort the table by time, oldest first").at(text, row)
        });
        let unit = Some(if is_reversed { -Rational::ONE } else { Rational::ONE });
        let jump = has_bounds.then(|| self.gaps().find(|(_, gap)| *gap != unit)).flatten().map(|(row, _)| {
            let warning = Diagnostic::new(format!("bounds count rows, whatever the column `{name}` says"));
            warning.with_hint("give the table a row for each step, and write the bounds in steps").at(text, row)
        });
        order.into_iter().chain(jump)
    }
}
