//! Follows the times of one case, and says what is wrong with them.

use super::calendar::Stamp;
use super::entry::Entry;
use super::outlet::Outlet;
use super::remarks::Topic;
use super::time::Timestamp;
use crate::diagnostic::{Diagnostic, ReadError};

pub const SORT_HINT: &str = "sort the rows by time, oldest first";
const COLUMN_HINT: &str = "pass `--timestamp-column NAME`, or `--ignore-timestamps`";

/// When an entry is, in nanoseconds.
#[derive(Clone, Copy)]
pub struct Lap {
    pub since_first: i128,
    pub since_last: i128,
}

/// An entry's lap if it has a time, or else why it cannot be placed.
type Timing = Result<Option<Lap>, Diagnostic>;

#[derive(Default)]
pub struct Stopwatch {
    /// The first time and the last.
    pub span: Option<[Timestamp; 2]>,
    has_untimed: bool,
}

impl Stopwatch {
    /// The outer error spoils the whole input.
    pub fn read(&mut self, entry: &Entry, outlet: &mut Outlet) -> Result<Timing, ReadError> {
        match entry.stamp {
            Stamp::Date(now) => Ok(self.timed(now, entry, outlet)),
            Stamp::Counted => Ok(Ok(None)),
            _ if outlet.calendar.column.is_none() => {
                self.has_untimed = true;
                without_times(outlet).map(|()| Ok(None))
            }
            _ => Ok(self.untimed(entry, outlet)),
        }
    }

    fn timed(&mut self, timestamp: Timestamp, entry: &Entry, outlet: &mut Outlet) -> Timing {
        let (reading, calendar) = (outlet.reading, outlet.calendar);
        let name = calendar.column.as_deref().unwrap_or_default();
        if self.has_untimed && reading.step_length().is_some() && !reading.is_log() {
            return Err(Diagnostic::new(format!("this row has a time in `{name}`, and an earlier one has none"))
                .with_hint("give every row its time"));
        }
        let [first, last] = self.span.unwrap_or([timestamp; 2]);
        let [Some(start), Some(before), Some(now)] = [first, last, timestamp].map(|time| calendar.instant(time)) else {
            return self.untimed(entry, outlet);
        };
        let lap = Lap { since_first: now.nanoseconds_since(start), since_last: now.nanoseconds_since(before) };
        let goes_back =
            |rest: &str| Diagnostic::new(format!("the column `{name}` goes back here{rest}")).with_hint(SORT_HINT);
        if lap.since_last < 0 && reading.measures_time() {
            return Err(goes_back(""));
        } else if lap.since_last < 0 && (reading.is_live() || !reading.is_log()) {
            outlet.warn(Topic::TimeGoesBack, entry.place, || goes_back(", and the rows are taken in the file's order"));
        }
        if self.span.is_some() && lap.since_last != calendar.tick() {
            remark_on_bounds(entry, outlet);
        }
        self.span = Some([first, timestamp]);
        Ok(Some(lap))
    }

    /// There is a column of times, and this entry has none.
    fn untimed(&mut self, entry: &Entry, outlet: &mut Outlet) -> Timing {
        let reading = outlet.reading;
        if reading.step_length().is_some() && (!reading.is_log() || reading.spec.formula.has_durations) {
            let name = outlet.calendar.column.as_deref().unwrap_or_default();
            let fault = Diagnostic::new(format!("this row has no time in the column `{name}`"));
            return Err(fault.with_hint("write seconds, or a timestamp"));
        }
        remark_on_bounds(entry, outlet);
        Ok(None)
    }
}

/// The times of a trace do not count up by one.
fn remark_on_bounds(entry: &Entry, outlet: &mut Outlet) {
    let (reading, calendar) = (outlet.reading, outlet.calendar);
    if reading.step_length().is_none() && !reading.is_log() && reading.spec.formula.has_bounds() {
        outlet.warn(Topic::BoundsCountRows, entry.place, || {
            let name = calendar.column.as_deref().unwrap_or_default();
            Diagnostic::new(format!("bounds count rows, whatever the column `{name}` says"))
                .with_hint("declare how long a step lasts, as in `step 10 ms;`, to judge the table in real time")
        });
    }
}

/// No column of times was taken.
fn without_times(outlet: &mut Outlet) -> Result<(), ReadError> {
    let (reading, candidates) = (outlet.reading, &outlet.calendar.candidates);
    let named = || candidates.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(" or ");
    if reading.is_log() && reading.spec.formula.has_durations {
        let error = Diagnostic::new("the specification has bounds with units, and the log has no times");
        let hint = match candidates.is_empty() {
            true => "give each event a timestamp, or write the bounds as numbers of events".to_owned(),
            false => format!("`--timestamp-column NAME` can choose {}", named()),
        };
        return Err(error.with_hint(hint).into());
    } else if reading.options.ignore_timestamps {
        return Ok(());
    }
    if let Some(length) = reading.step_length() {
        outlet.remarks.once(Topic::NoTimes, || {
            let cause = match candidates.is_empty() {
                true => "there is no column of times".to_owned(),
                false => format!("{} is not taken for the time", named()),
            };
            Diagnostic::new(format!("{cause}, so each row counts as one step of {length}")).with_hint(COLUMN_HINT)
        });
    } else if reading.is_log() && !reading.is_live() && !reading.is_xes {
        outlet.remarks.once(Topic::NoTimes, || {
            let cause = match candidates.is_empty() {
                true => "since no column has a usual heading for the time".to_owned(),
                false => format!("and not by {}", named()),
            };
            Diagnostic::new(format!("events are taken in the file's order, {cause}")).with_hint(COLUMN_HINT)
        });
    }
    Ok(())
}
