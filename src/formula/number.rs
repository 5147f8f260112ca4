//! Exact numbers.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

pub type Rational = dashu_ratio::RBig;

/// The most digits, and the greatest exponent, that a written number may have.
pub const MAX_DIGITS: usize = 10_000;

/// An infinite value counts as this number, which is beyond any that a float can hold.
pub const INFINITY: &str = "1e400";

/// Past this size one operation is no longer quick, and the limits could not stop it.
pub fn is_too_large(number: &Rational) -> bool {
    number.numerator().bit_len() + number.denominator().bit_len() > 16 * MAX_DIGITS
}

#[derive(Debug, PartialEq, Eq)]
pub enum BadNumber {
    Malformed,
    TooLong,
}

/// Reads `12`, `-2.5`, `1e-3` or `1/3`.
pub fn parse_number(text: &str) -> Result<Rational, BadNumber> {
    if let Some((above, below)) = text.split_once('/') {
        let (above, below) = (parse_decimal(above.trim())?, parse_decimal(below.trim())?);
        return if below.is_zero() { Err(BadNumber::Malformed) } else { Ok(above / below) };
    }
    parse_decimal(text)
}

fn parse_decimal(text: &str) -> Result<Rational, BadNumber> {
    let are_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    fn unsigned(text: &str) -> &str {
        text.strip_prefix(['-', '+', '−']).unwrap_or(text)
    }
    let (mantissa, exponent) = unsigned(text).split_once(['e', 'E']).unwrap_or((unsigned(text), "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    if whole.len() + fraction.len() == 0
        || unsigned(exponent).is_empty()
        || ![whole, fraction, unsigned(exponent)].into_iter().all(are_digits)
    {
        return Err(BadNumber::Malformed);
    }
    let exponent = exponent
        .parse::<isize>()
        .ok()
        .filter(|exponent| exponent.unsigned_abs() <= MAX_DIGITS && mantissa.len() <= MAX_DIGITS);
    let exponent = exponent.ok_or(BadNumber::TooLong)? - fraction.len() as isize;
    let digits: IBig = [whole, fraction].concat().parse().map_err(|_| BadNumber::Malformed)?;
    let (digits, scale) =
        (if text.starts_with(['-', '−']) { -digits } else { digits }, UBig::from(10u8).pow(exponent.unsigned_abs()));
    Ok(if exponent < 0 { Rational::from_parts(digits, scale) } else { (digits * scale).into() })
}

/// As a decimal, if it is one with few places.
pub fn as_decimal(number: &Rational) -> Option<String> {
    let scale = |places| Rational::from(UBig::from(10u8).pow(places));
    let places = (0..=20).find(|&places| (number * scale(places)).is_int())?;
    let digits = (number * scale(places)).to_string();
    let (sign, digits) = digits.strip_prefix('-').map_or(("", &digits[..]), |digits| ("-", digits));
    let digits = format!("{digits:0>0$}", places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    Some(format!("{sign}{whole}{}{fraction}", if places == 0 { "" } else { "." }))
}
