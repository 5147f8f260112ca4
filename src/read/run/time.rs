//! Timestamps, as process-mining tools and spreadsheets write them.

use jiff::civil::{Date, DateTime};
use jiff::fmt::temporal::Pieces;

use crate::formula::Rational;
use crate::read::values;

pub const NANOSECONDS: i64 = 1_000_000_000;
const DAY: i64 = 86_400 * NANOSECONDS;

/// Nanoseconds since 1970. A time without an offset is taken as UTC.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Instant(i128);

impl Instant {
    pub fn nanoseconds_since(self, earlier: Instant) -> i128 {
        self.0.saturating_sub(earlier.0)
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

    /// Whether it matters if the day or the month comes first.
    pub fn depends_on_order(self) -> bool {
        self.0[0] != self.0[1]
    }

    /// ISO 8601, or a date with its year first or last and perhaps a time.
    pub fn parse(text: &str) -> Option<Self> {
        let plain = iso(text).map(|instant| Self([Some(instant); 2]));
        plain.or_else(|| local(&numbered(text))).filter(|read| read.0 != [None; 2])
    }

    /// A time without a date.
    pub fn of_day(text: &str) -> Option<Self> {
        local(&numbered(&format!("1970-01-01 {text}"))).filter(|read| text.contains(':') && read.0 != [None; 2])
    }
}

/// A timestamp that is a bare number.
#[derive(Clone)]
pub struct Count {
    number: Rational,
    /// What its digits are as a date.
    as_date: Option<Instant>,
}

impl Count {
    pub fn parse(text: &str) -> Option<Self> {
        Some(Self { number: number(text)?, as_date: compact(text) })
    }

    pub fn in_unit(&self, unit: TimeUnit) -> Option<Timestamp> {
        let instant = match unit.nanoseconds() {
            None => self.as_date?,
            Some(length) => {
                let nanoseconds =
                    Rational::from_parts(self.number.numerator() * length, self.number.denominator().clone());
                Instant(i128::try_from(nanoseconds.floor()).ok()?.saturating_sub(unit.origin()))
            }
        };
        Some(Timestamp([Some(instant); 2]))
    }
}

/// What a timestamp means that is a bare number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeUnit {
    /// Nanoseconds.
    Nanoseconds,
    /// Microseconds.
    Microseconds,
    /// Milliseconds.
    Milliseconds,
    /// Seconds.
    Seconds,
    /// Minutes.
    Minutes,
    /// Hours.
    Hours,
    /// Days, as spreadsheets count them.
    Days,
    /// The digits of a date, as in `20240131` or `20240131140500`.
    Date,
}

impl TimeUnit {
    /// Each unit with its name.
    pub const NAMES: &[(&str, TimeUnit)] = &[
        ("ns", Self::Nanoseconds),
        ("us", Self::Microseconds),
        ("ms", Self::Milliseconds),
        ("s", Self::Seconds),
        ("min", Self::Minutes),
        ("h", Self::Hours),
        ("d", Self::Days),
        ("date", Self::Date),
    ];

    pub(crate) fn nanoseconds(self) -> Option<i64> {
        Some(match self {
            Self::Nanoseconds => 1,
            Self::Microseconds => 1_000,
            Self::Milliseconds => 1_000_000,
            Self::Seconds => NANOSECONDS,
            Self::Minutes => 60 * NANOSECONDS,
            Self::Hours => 3_600 * NANOSECONDS,
            Self::Days => DAY,
            Self::Date => return None,
        })
    }

    /// How long before 1970 its count starts.
    fn origin(self) -> i128 {
        if self == Self::Days { 25_569 * i128::from(DAY) } else { 0 }
    }

    /// The unit that ends a heading, as in `time [ms]`, `t_ms` or `TimeUS`.
    pub(crate) fn in_heading(heading: &str) -> Option<Self> {
        words_of(heading).iter().skip(1).next_back().and_then(|word| Self::named(word))
    }

    /// The word is in lower case.
    pub(crate) fn named(word: &str) -> Option<Self> {
        Some(match word {
            "ns" | "nsec" | "nanos" | "nanoseconds" => Self::Nanoseconds,
            "us" | "µs" | "μs" | "usec" | "micros" | "microseconds" => Self::Microseconds,
            "ms" | "msec" | "millis" | "milliseconds" => Self::Milliseconds,
            "s" | "sec" | "secs" | "seconds" => Self::Seconds,
            "min" | "mins" | "minutes" => Self::Minutes,
            "h" | "hr" | "hours" => Self::Hours,
            "d" | "days" => Self::Days,
            _ => return None,
        })
    }

    /// The unit in which all these numbers are dates of our times, or else seconds.
    pub(super) fn suggested_by<'c>(counts: impl Iterator<Item = &'c Count>) -> Self {
        let mut suggestions = counts.map(|count| match count.number.to_f64_fast() {
            _ if count.as_date.is_some() => Self::Date,
            25_569.0..73_051.0 => Self::Days,
            1e11..1e14 => Self::Milliseconds,
            1e14..1e17 => Self::Microseconds,
            1e17..1e20 => Self::Nanoseconds,
            _ => Self::Seconds,
        });
        suggestions.next().filter(|&first| suggestions.all(|other| other == first)).unwrap_or(Self::Seconds)
    }
}

/// In lower case. A capital after a small letter begins a word, as in `simTime`.
pub fn words_of(heading: &str) -> Vec<String> {
    let (mut words, mut before) = (Vec::<String>::new(), ' ');
    for letter in heading.chars() {
        if letter.is_alphanumeric() {
            match words.last_mut() {
                Some(word) if before.is_alphanumeric() && !(before.is_lowercase() && letter.is_uppercase()) => {
                    word.extend(letter.to_lowercase());
                }
                _ => words.push(letter.to_lowercase().collect()),
            }
        }
        before = letter;
    }
    words
}

fn number(text: &str) -> Option<Rational> {
    let is_plain = text.bytes().enumerate().all(|(at, byte)| {
        byte.is_ascii_digit()
            || b".,eE+".contains(&byte)
            || byte == b'-' && (at == 0 || text[..at].ends_with(['e', 'E']))
    });
    // With two dots it is a date.
    (is_plain && text.matches('.').count() < 2).then(|| values::number(text).ok()).flatten()
}

/// `20240131`, with the hour, minute and second if it goes on.
fn compact(text: &str) -> Option<Instant> {
    let digits = text.strip_suffix(".0").unwrap_or(text);
    let is_date = matches!(digits.len(), 8 | 12 | 14)
        && (digits.starts_with("19") || digits.starts_with("20"))
        && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_date.then(|| iso(&format!("{}T{:0<6}", &digits[..8], &digits[8..]))).flatten()
}

/// In capitals, and with a date that names its month rewritten as `2024-3-14`.
fn numbered(text: &str) -> String {
    const MONTHS: [&str; 12] = [
        "JANUARY",
        "FEBRUARY",
        "MARCH",
        "APRIL",
        "MAY",
        "JUNE",
        "JULY",
        "AUGUST",
        "SEPTEMBER",
        "OCTOBER",
        "NOVEMBER",
        "DECEMBER",
    ];
    const WEEKDAYS: [&str; 7] = ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"];
    let text = text.to_ascii_uppercase().replace("A.M.", "AM").replace("P.M.", "PM").replace('\u{202f}', " ");
    let place = |names: &[&str], word: &str| names.iter().position(|name| word.len() >= 3 && name.starts_with(word));
    let (mut rest, mut words) = (text.as_str(), Vec::new());
    while words.len() < 3 && !rest.is_empty() {
        let (word, after) = rest.split_once([' ', '-', '/', '.', ',', ':']).unwrap_or((rest, ""));
        words.extend((!word.is_empty() && place(&WEEKDAYS, word).is_none()).then_some(word));
        rest = after;
    }
    let Some((at, month)) = words.iter().enumerate().find_map(|(at, word)| Some((at, place(&MONTHS, word)? + 1)))
    else {
        return text;
    };
    words.remove(at);
    let (year, day) = match words[..] {
        [year, day] if year.len() == 4 && year.parse::<u16>().is_ok() => (year, day),
        [day, year] => (year, day),
        _ => return text,
    };
    let (day, clock) =
        (day.trim_end_matches(char::is_alphabetic), rest.trim_start_matches([' ', ',']).trim_start_matches("AT "));
    // With dots, the day comes first.
    format!("{day}.{month}.{year} {clock}").trim_end().to_owned()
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
    // `24:00` is the end of the day.
    let is_midnight =
        |rest: &&str| rest.chars().take_while(|c| !matches!(c, 'Z' | '+' | '-')).all(|c| matches!(c, '0' | ':' | '.'));
    let (clock, days) =
        clock.strip_prefix("24").filter(is_midnight).map_or((clock.clone(), 0), |rest| (format!("00{rest}"), 1));
    let on = |year: &str, month: &str, day: &str| {
        let year = year.parse::<i16>().ok().map(|number| match (year.len(), number) {
            (2, 69..) => number + 1900,
            (2, _) => number + 2000,
            _ => number,
        });
        iso(&format!("{}T{clock}", Date::new(year?, month.parse().ok()?, day.parse().ok()?).ok()?))
            .map(|start| Instant(start.0 + days * i128::from(DAY)))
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
    let text = text.replace(' ', "").replace("UTC", "Z").replace("GMT", "Z").replace("Z+", "+").replace("Z-", "-");
    let (time, zone) = text.split_at(text.find(['Z', '+', '-']).unwrap_or(text.len()));
    let (digits, half) = time.split_at(time.trim_end_matches(char::is_alphabetic).len());
    let (hour, rest) = digits.split_once([':', '.']).or((!half.is_empty()).then_some((digits, "00")))?;
    let hour = match (hour.parse::<u8>().ok()?, half) {
        (hour, "") => hour,
        (hour @ ..=12, "AM") => hour % 12,
        (hour @ ..=12, "PM") => hour % 12 + 12,
        _ => return None,
    };
    let zone = if zone.len() == 2 || zone.find(':') == Some(2) {
        format!("{}0{}", &zone[..1], &zone[1..])
    } else {
        zone.to_owned()
    };
    Some(format!("{hour:02}:{rest}{zone}"))
}
