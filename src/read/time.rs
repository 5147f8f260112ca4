//! Timestamps, as process-mining tools and spreadsheets write them.

use jiff::civil::{Date, DateTime};
use jiff::fmt::temporal::Pieces;

use crate::formula::{Rational, parse_number};

const NANOSECONDS: i64 = 1_000_000_000;

/// Nanoseconds since 1970. A time without an offset is taken as UTC.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Instant(i128);

impl Instant {
    pub fn seconds_since(self, earlier: Instant) -> Rational {
        Rational::from(self.0.saturating_sub(earlier.0)) / Rational::from(NANOSECONDS)
    }
}

/// `03/04/2024` is in April in some countries and in March in others.
#[derive(Clone, Copy)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// A timestamp under each order of day and month that makes a date of it.
#[derive(Clone, Copy, Default)]
pub struct Timestamp([Option<Instant>; 2]);

impl Timestamp {
    pub fn instant(self, order: DateOrder) -> Option<Instant> {
        self.0[order as usize]
    }

    /// ISO 8601, a date with its year first or last and perhaps a time, or a number of seconds.
    pub fn parse(text: &str) -> Option<Self> {
        let is_number = text.bytes().all(|byte| byte.is_ascii_digit());
        let plain = if is_number { seconds(text) } else { iso(text).or_else(|| seconds(text)) };
        plain.map(|instant| Self([Some(instant); 2])).or_else(|| local(text)).filter(|read| read.0 != [None; 2])
    }
}

fn seconds(text: &str) -> Option<Instant> {
    let nanoseconds =
        parse_number(&text.replace(',', ".")).ok().filter(|_| !text.contains('/'))? * Rational::from(NANOSECONDS);
    nanoseconds.floor().try_into().ok().map(Instant)
}

fn iso(text: &str) -> Option<Instant> {
    let pieces = Pieces::parse(text).ok()?;
    let civil = pieces.date().to_datetime(pieces.time().unwrap_or_default());
    let offset = pieces.to_numeric_offset().map_or(0, |offset| i64::from(offset.seconds()) * NANOSECONDS);
    Some(Instant(civil.duration_since(DateTime::constant(1970, 1, 1, 0, 0, 0, 0)).as_nanos() - i128::from(offset)))
}

fn local(text: &str) -> Option<Timestamp> {
    let (date, clock) = text.split_once([' ', 'T', ':']).unwrap_or((text, "0:00"));
    let [first, second, third] = date.trim_end_matches(',').split(['-', '/', '.']).collect::<Vec<_>>()[..] else {
        return None;
    };
    let clock = iso_clock(clock)?;
    let on = |year: &str, month: &str, day: &str| {
        let year = year.parse::<i16>().ok().map(|number| match (year.len(), number) {
            (2, 69..) => number + 1900,
            (2, _) => number + 2000,
            _ => number,
        });
        iso(&format!("{}T{clock}", Date::new(year?, month.parse().ok()?, day.parse().ok()?).ok()?))
    };
    Some(Timestamp(match (first.len(), date.contains('.')) {
        (4, _) => [on(first, second, third); 2],
        // No country puts the month first with dots.
        (_, true) => [on(third, second, first); 2],
        _ => [on(third, second, first), on(third, first, second)],
    }))
}

/// `2:05 PM` as `14:05`.
fn iso_clock(text: &str) -> Option<String> {
    let text = text.to_ascii_uppercase().replace(' ', "").replace("UTC", "Z");
    let (hour, rest) = text.split_once([':', '.'])?;
    let hour: u8 = hour.parse().ok()?;
    let (hour, rest) = match (rest.strip_suffix("AM"), rest.strip_suffix("PM")) {
        (None, None) => (hour, rest),
        _ if hour > 12 => return None,
        (Some(rest), _) => (hour % 12, rest),
        (_, Some(rest)) => (hour % 12 + 12, rest),
    };
    Some(format!("{hour:02}:{rest}"))
}
