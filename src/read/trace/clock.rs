//! A table's column of times. It shows the order of the rows, and where steps have a length, how long each row holds.

use csv::StringRecord;

use crate::diagnostic::{Diagnostic, count_lines, shorten};
use crate::formula::{Rational, StepLength};
use crate::read::table::{filled, rows, start_of};
use crate::read::time::{DateOrder, Instant, TimeUnit, Timestamp};
use crate::trace::Runs;

/// So many rows show whether bare numbers count from 1970 in a unit below the second.
const ROWS_FOR_UNIT: usize = 100;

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

/// Whether it is headed like a time, as `t` and `Time (s)` are.
pub fn is_time(heading: &str) -> bool {
    let mut words: Vec<String> =
        heading.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect();
    words.truncate(words.len() - usize::from(TimeUnit::in_heading(heading).is_some()));
    !words.is_empty() && words.iter().all(|word| WORDS.contains(&word.as_str()))
}

/// The rows of a recording as steps.
#[derive(Default)]
pub struct Sampling {
    /// For each row in the file's order, the steps for which it holds.
    pub lengths: Vec<u64>,
    /// In the order of time: each row's first step, and its line.
    pub rows: Vec<(u64, usize)>,
    pub warnings: Vec<Diagnostic>,
}

pub struct Clock {
    name: String,
    /// What a bare number counts. It is `None` for steps, which are read as if they were seconds.
    unit: Option<TimeUnit>,
    /// Where each row starts, and its time if that can be read.
    rows: Vec<(usize, Option<Instant>)>,
}

impl Clock {
    /// The first column that is headed like a time and that nothing else reads, but a real time before a count of steps.
    pub fn find(
        heading: &StringRecord,
        text: &str,
        body: usize,
        delimiter: u8,
        is_read: impl Fn(usize) -> bool,
    ) -> Option<Self> {
        let counts_steps = |cell: &str| ["step", "tick"].iter().any(|word| cell.to_lowercase().contains(word));
        let times = heading.iter().enumerate().filter(|&(column, cell)| is_time(cell) && !is_read(column));
        let (column, name) = times.min_by_key(|&(_, cell)| counts_steps(cell))?;
        let cells = rows(&text[body..], delimiter).into_records().map_while(Result::ok).take(ROWS_FOR_UNIT);
        let since_1970 = match TimeUnit::suggested_by(cells.filter_map(|row| row.get(column).map(str::to_owned))) {
            unit @ (TimeUnit::Milliseconds | TimeUnit::Microseconds | TimeUnit::Nanoseconds) => unit,
            _ => TimeUnit::Seconds,
        };
        let unit = TimeUnit::in_heading(name).or((!counts_steps(name)).then_some(since_1970));
        let records = rows(&text[body..], delimiter)
            .into_records()
            .map_while(Result::ok)
            .filter(|row| filled(row).next().is_some());
        let stamps: Vec<(usize, Option<Timestamp>)> = records
            .map(|row| {
                let cell = row.get(column).unwrap_or_default().trim();
                (
                    body + start_of(&row, &text[body..]),
                    Timestamp::parse(cell, unit.unwrap_or(TimeUnit::Seconds)).or_else(|| Timestamp::of_day(cell)),
                )
            })
            .collect();
        let fits = |order| stamps.iter().filter_map(|&(_, stamp)| stamp).all(|stamp| stamp.instant(order).is_some());
        let read = |order| Self {
            name: shorten(name.trim()),
            unit,
            rows: stamps.iter().map(|&(start, stamp)| (start, stamp.and_then(|stamp| stamp.instant(order)))).collect(),
        };
        // Of two readings of the dates, one that has the rows in order is the likelier.
        let readings = [DateOrder::DayFirst, DateOrder::MonthFirst].into_iter().filter(|&order| fits(order)).map(read);
        readings.min_by_key(|clock| (clock.first_fall().is_some(), !clock.is_newest_first()))
    }

    /// Each step takes the values of the last row that is not later than it. The last row is the last step.
    pub fn sample(&self, step: StepLength, text: &str) -> Result<Sampling, Diagnostic> {
        let (name, is_reversed, mut sampling) = (&self.name, self.is_newest_first(), Sampling::default());
        let fault = |message: String, hint: &str, row: usize| Diagnostic::new(message).with_hint(hint).at(text, row);
        if let Some(&(row, _)) = self.rows.iter().find(|(_, time)| time.is_none()) {
            return Err(fault(
                format!("this row has no time in the column `{name}`"),
                "write seconds, or a timestamp",
                row,
            ));
        } else if let Some(row) = self.first_fall().filter(|_| !is_reversed) {
            return Err(fault(
                format!("the column `{name}` goes back here"),
                "sort the table by time, oldest first",
                row,
            ));
        }
        let (mut line, mut counted) = (1, 0);
        let mut rows: Vec<(usize, usize, Instant)> = Vec::new();
        for (start, time) in self.rows.iter().filter_map(|&(start, time)| Some((start, time?))) {
            (line, counted) = (line + count_lines(&text[counted..start]), start);
            rows.push((start, line, time));
        }
        if is_reversed {
            rows.reverse();
        }
        let (mut between, mut unseen) = (None, None);
        for (place, &(start, line, time)) in rows.iter().enumerate() {
            let seconds = time.seconds_since(rows[0].2);
            let steps =
                if self.unit.is_some() { step.steps_in(&(seconds * Rational::from(1_000_000_000))) } else { seconds };
            let first = u64::try_from(steps.ceil()).unwrap_or(u64::MAX).min(Runs::MAX_LENGTH);
            between = between.or((!steps.is_int()).then_some(start));
            if let Some(&(before, _)) = sampling.rows.last() {
                sampling.lengths.push(first - before);
                unseen = unseen.or((first == before).then_some(rows[place - 1].0));
            }
            sampling.rows.push((first, line));
        }
        sampling.lengths.push(1);
        if is_reversed {
            sampling.lengths.reverse();
        }
        let remarks = [
            (between, format!("this row comes between two steps of {step}, and counts from the later")),
            (unseen, format!("this row is replaced within one step of {step}, so no step has its values")),
        ];
        let warning = |(row, message): (Option<usize>, String)| {
            Some(fault(message, "a shorter `step` follows the table more closely", row?))
        };
        sampling.warnings.extend(remarks.into_iter().filter_map(warning));
        Ok(sampling)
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
        let one = self
            .unit
            .and_then(TimeUnit::nanoseconds)
            .map_or(Rational::ONE, |unit| Rational::from(unit) / Rational::from(1_000_000_000));
        let unit = Some(if is_reversed { -one } else { one });
        let jump = has_bounds.then(|| self.gaps().find(|(_, gap)| *gap != unit)).flatten().map(|(row, _)| {
            let warning = Diagnostic::new(format!("bounds count rows, whatever the column `{name}` says"));
            warning
                .with_hint("declare how long a step lasts, as in `step 10 ms;`, to judge the table in real time")
                .at(text, row)
        });
        order.into_iter().chain(jump)
    }
}
