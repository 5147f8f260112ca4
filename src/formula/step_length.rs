//! How long a step lasts, and durations with a unit.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use super::{Rational, as_decimal, parse_number};

const SECOND: u64 = 1_000_000_000;

/// Each unit with its nanoseconds, the longest first.
pub const UNITS: [(&str, u64); 7] = [
    ("d", 86_400 * SECOND),
    ("h", 3600 * SECOND),
    ("min", 60 * SECOND),
    ("s", SECOND),
    ("ms", 1_000_000),
    ("us", 1000),
    ("ns", 1),
];

pub fn nanoseconds_in(unit: &str) -> Option<u64> {
    UNITS.iter().find(|(name, _)| *name == unit).map(|&(_, length)| length)
}

/// The nanoseconds of a number with its unit, such as `1.5 s` or `10ms`.
pub fn parse_duration(text: &str) -> Option<Rational> {
    let count = text.trim_end_matches(char::is_alphabetic);
    let unit = nanoseconds_in(&text[count.len()..])?;
    Some(parse_number(count.trim()).ok()? * Rational::from(unit))
}

/// How long one step lasts.
///
/// ```
/// let step: lfsat::StepLength = "10 ms".parse()?;
/// assert_eq!(step.time_of(150), "1.5 s");
/// # Ok::<(), &str>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StepLength {
    nanoseconds: u64,
}

impl StepLength {
    /// It is a whole number of nanoseconds, and at least one.
    pub fn duration(self) -> Duration {
        Duration::from_nanos(self.nanoseconds)
    }

    /// When a step begins, counted from the first, with a unit that suits this length.
    pub fn time_of(self, step: usize) -> String {
        let suits = |&&(_, unit): &&(&str, u64)| {
            if unit > SECOND {
                self.nanoseconds.is_multiple_of(unit)
            } else {
                unit <= self.nanoseconds.saturating_mul(1000)
            }
        };
        let (name, unit) = UNITS.iter().find(suits).expect("nanoseconds suit any length");
        let count = Rational::from(step) * Rational::from(self.nanoseconds) / Rational::from(*unit);
        format!("{} {name}", as_decimal(&count).unwrap_or_else(|| count.to_string()))
    }

    pub(crate) fn steps_in(self, nanoseconds: &Rational) -> Rational {
        nanoseconds / Rational::from(self.nanoseconds)
    }
}

impl FromStr for StepLength {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let length = parse_duration(text.trim()).ok_or("expected a number and one of ns, us, ms, s, min, h and d")?;
        let whole = u64::try_from(length.numerator()).ok().filter(|&whole| whole > 0 && length.is_int());
        whole
            .map(|nanoseconds| Self { nanoseconds })
            .ok_or("a step lasts a whole number of nanoseconds, from 1 up to 500 years")
    }
}

impl fmt::Display for StepLength {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, unit) = UNITS.iter().find(|(_, unit)| self.nanoseconds.is_multiple_of(*unit)).expect("it is whole");
        write!(f, "{} {name}", self.nanoseconds / unit)
    }
}
