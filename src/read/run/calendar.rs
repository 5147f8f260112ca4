//! What the times of a run mean: the unit of bare numbers, and whether dates have the day or the month first.

use super::options::Reading;
use super::remarks::{Remarks, Topic};
use super::time::{Count, DateOrder, Instant, NANOSECONDS, TimeUnit, Timestamp};
use crate::diagnostic::{Diagnostic, shorten};

const DATE_HINT: &str = "write dates as `2024-03-31`";

/// The time of an entry, as far as its own text shows.
#[derive(Clone)]
pub enum Stamp {
    /// The entry has no place for one.
    Absent,
    /// It needs none, since it is one step by its form, as those of a witness are.
    Counted,
    /// That place is empty, or holds no time.
    Unreadable,
    Date(Timestamp),
    Count(Box<Count>),
}

impl Stamp {
    /// `day` is the text of a column of dates, and empty without one.
    pub fn parse(day: &str, time: &str) -> Stamp {
        let joined = if day.is_empty() { None } else { Timestamp::parse(format!("{day} {time}").trim_end()) };
        if let Some(timestamp) = joined {
            Stamp::Date(timestamp)
        } else if let Some(count) = Count::parse(time) {
            Stamp::Count(Box::new(count))
        } else {
            let of_day = || if day.is_empty() { Timestamp::of_day(time) } else { None };
            Timestamp::parse(time).or_else(of_day).map_or(Stamp::Unreadable, Stamp::Date)
        }
    }
}

pub struct Calendar {
    /// The heading of the times.
    pub column: Option<String>,
    /// The columns that look like times, where none was taken.
    pub candidates: Vec<String>,
    /// What a bare number counts, once that is stated or has been settled.
    pub unit: Option<TimeUnit>,
    /// The times are the numbers of steps. They are kept as if they were seconds.
    pub counts_steps: bool,
    /// The orders that make a date of every timestamp so far, and that no step so far rules out.
    orders: Vec<DateOrder>,
}

/// The times of one case, in the order in which they came.
pub struct Series<'n> {
    pub case: Option<&'n str>,
    pub times: Vec<Timestamp>,
}

impl Calendar {
    pub fn new(reading: Reading) -> Self {
        let orders = vec![DateOrder::DayFirst, DateOrder::MonthFirst];
        Self { column: None, candidates: Vec::new(), unit: reading.options.time_unit, counts_steps: false, orders }
    }

    pub fn take_column(&mut self, heading: &str) {
        self.column = Some(shorten(heading));
        self.unit = self.unit.or(TimeUnit::in_heading(heading));
        self.counts_steps = self.unit.is_none() && super::parts::counts_steps(heading);
    }

    /// Whether later dates could still show that these have the month first.
    pub fn leaves_open(&self, timestamp: Timestamp) -> bool {
        self.orders.len() > 1 && timestamp.depends_on_order()
    }

    pub fn instant(&self, timestamp: Timestamp) -> Option<Instant> {
        timestamp.instant(*self.orders.first()?)
    }

    /// The nanoseconds by which a bare number grows when it counts up by one.
    pub fn tick(&self) -> i128 {
        self.unit.and_then(TimeUnit::nanoseconds).unwrap_or(NANOSECONDS).into()
    }

    /// Turns each bare number into a date. The first ones to come settle the unit.
    pub fn read_counts(
        &mut self,
        mut stamps: Vec<&mut Stamp>,
        reading: Reading,
        remarks: &mut Remarks,
    ) -> Result<(), Diagnostic> {
        if self.unit.is_none() && stamps.iter().any(|stamp| matches!(stamp, Stamp::Count(_))) {
            let counts =
                stamps.iter().filter_map(|stamp| if let Stamp::Count(count) = stamp { Some(&**count) } else { None });
            let matters = reading.measures_time() || stamps.iter().any(|stamp| matches!(stamp, Stamp::Date(_)));
            self.unit = Some(match TimeUnit::suggested_by(counts) {
                _ if self.counts_steps => TimeUnit::Seconds,
                TimeUnit::Days | TimeUnit::Date if !reading.is_log() || !matters => TimeUnit::Seconds,
                unit if reading.is_log() && matters => accept(unit, remarks)?,
                unit => unit,
            });
        }
        for stamp in &mut stamps {
            if let (Stamp::Count(count), Some(unit)) = (&stamp, self.unit) {
                **stamp = count.in_unit(unit).map_or(Stamp::Unreadable, Stamp::Date);
            }
        }
        Ok(())
    }

    /// Keeps the order that makes a date of every timestamp. Where both do, the choice should not matter.
    pub fn settle_order(&mut self, all: &[Series], reading: Reading, remarks: &mut Remarks) -> Result<(), Diagnostic> {
        let refusal = |message: String| Err(Diagnostic::new(message).with_hint(DATE_HINT));
        self.orders
            .retain(|&order| all.iter().flat_map(|series| &series.times).all(|time| time.instant(order).is_some()));
        if self.orders.is_empty() {
            return refusal("some dates have the day first, and others the month".into());
        }
        let [one, other] = self.orders[..] else { return Ok(()) };
        let Some(series) = all.iter().find(|series| series.reading(one, reading) != series.reading(other, reading))
        else {
            return Ok(());
        };
        if reading.is_log() {
            let case = series.case.map_or(String::new(), |name| format!(" to case `{}`", shorten(name)));
            return refusal(format!("no date shows whether the day or the month comes first, which matters{case}"));
        }
        // Of two readings of a trace, one that has the rows in order is the likelier.
        let disorder = |order| {
            let instants: Vec<_> = series.times.iter().map(|time| time.instant(order)).collect();
            (!instants.is_sorted(), !instants.iter().rev().is_sorted())
        };
        if disorder(one) == disorder(other) {
            remarks.once(Topic::DateOrder, || {
                Diagnostic::new("no date shows whether the day or the month comes first, so the day is read first")
                    .with_hint(DATE_HINT)
            });
        }
        self.orders = vec![if disorder(other) < disorder(one) { other } else { one }];
        Ok(())
    }
}

impl Series<'_> {
    /// All that matters of the times: their order, and their distances if those are measured.
    fn reading(&self, order: DateOrder, reading: Reading) -> Vec<(usize, i128)> {
        let mut sorted: Vec<(Instant, usize)> =
            self.times.iter().filter_map(|time| time.instant(order)).zip(0..).collect();
        sorted.sort_unstable();
        let since_start =
            |instant: Instant| if reading.measures_time() { instant.nanoseconds_since(sorted[0].0) } else { 0 };
        sorted.iter().map(|&(instant, place)| (place, since_start(instant))).collect()
    }
}

/// The unit that the numbers of a log suggest, where it matters.
fn accept(unit: TimeUnit, remarks: &mut Remarks) -> Result<TimeUnit, Diagnostic> {
    let meaning = match unit {
        TimeUnit::Seconds => return Ok(unit),
        TimeUnit::Days => {
            let error = Diagnostic::new("the timestamps may be a spreadsheet's days, or seconds");
            return Err(error.with_hint("pass `--time-unit d` or `--time-unit s`"));
        }
        TimeUnit::Date => "dates, as in 20240131".to_owned(),
        _ => format!("{unit:?} since 1970").to_lowercase(),
    };
    remarks.once(Topic::TimeUnit, || {
        Diagnostic::new(format!("the timestamps that are numbers are read as {meaning}"))
            .with_hint("`--time-unit UNIT` says what they are")
    });
    Ok(unit)
}
