//! Exact numbers that cost no allocation while they are small.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::formula::Rational;

/// In lowest terms, and `Big` only if it does not fit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Number {
    /// The numerator, which is never `i64::MIN`, and the positive denominator.
    Small(i64, i64),
    Big(Box<Rational>),
}

use Number::{Big, Small};

fn gcd(mut a: u128, mut b: u128) -> u128 {
    while b != 0 {
        // A division of 64 bits is several times as fast.
        (a, b) = (b, if (a | b) >> 64 == 0 { u128::from(a as u64 % b as u64) } else { a % b });
    }
    a
}

impl Number {
    pub const ZERO: Number = Small(0, 1);
    pub const ONE: Number = Small(1, 1);
    pub const MINUS_ONE: Number = Small(-1, 1);

    #[inline]
    fn whole(value: i128) -> Number {
        match i64::try_from(value) {
            Ok(small) if small != i64::MIN => Small(small, 1),
            _ => Big(Box::new(value.into())),
        }
    }

    /// `below` is positive.
    fn fraction(above: i128, below: i128) -> Number {
        let common = gcd(above.unsigned_abs(), below as u128) as i128;
        let (above, below) = if common == 1 { (above, below) } else { (above / common, below / common) };
        match (i64::try_from(above), i64::try_from(below)) {
            (Ok(above), Ok(below)) if above != i64::MIN => Small(above, below),
            _ => Big(Box::new(Rational::from_parts(above.into(), (below as u128).into()))),
        }
    }

    pub fn to_rational(&self) -> Rational {
        match self {
            Small(above, below) => Rational::from_parts((*above).into(), (*below as u64).into()),
            Big(big) => (**big).clone(),
        }
    }

    pub fn to_u64(&self) -> Option<u64> {
        if let Small(whole, 1) = self { u64::try_from(*whole).ok() } else { None }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self, Small(0, _))
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        match self {
            Small(above, _) => *above > 0,
            Big(big) => **big > Rational::ZERO,
        }
    }

    #[inline]
    pub fn is_integer(&self) -> bool {
        match self {
            Small(_, below) => *below == 1,
            Big(big) => big.is_int(),
        }
    }

    pub fn is_too_large(&self) -> bool {
        matches!(self, Big(big) if crate::formula::is_too_large(big))
    }

    pub fn abs(&self) -> Number {
        if self.is_positive() { self.clone() } else { -self }
    }

    pub fn floor(&self) -> Number {
        match self {
            Small(above, below) => Small(above.div_euclid(*below), 1),
            Big(big) => (&Rational::from(big.floor())).into(),
        }
    }

    pub fn ceil(&self) -> Number {
        -&(-self).floor()
    }

    /// The greatest number of which both are whole multiples.
    pub fn gcd(&self, other: &Number) -> Number {
        if let (Small(a, 1), Small(b, 1)) = (self, other) {
            return Number::whole(gcd(a.unsigned_abs().into(), b.unsigned_abs().into()) as i128);
        }
        let (mut a, mut b) = (self.abs(), other.abs());
        while !b.is_zero() {
            let rest = &a - &(&b * &(&a / &b).floor());
            (a, b) = (b, rest);
        }
        a
    }

    #[cold]
    fn slowly(&self, other: &Number, op: fn(Rational, Rational) -> Rational) -> Number {
        (&op(self.to_rational(), other.to_rational())).into()
    }
}

impl Default for Number {
    fn default() -> Self {
        Number::ZERO
    }
}

impl From<i64> for Number {
    fn from(whole: i64) -> Self {
        Number::whole(whole.into())
    }
}

impl From<&Rational> for Number {
    fn from(number: &Rational) -> Self {
        match (i64::try_from(number.numerator()), i64::try_from(number.denominator())) {
            (Ok(above), Ok(below)) if above != i64::MIN => Small(above, below),
            _ => Big(Box::new(number.clone())),
        }
    }
}

impl Add for &Number {
    type Output = Number;

    #[inline]
    fn add(self, other: &Number) -> Number {
        match (self, other) {
            (&Small(a, 1), &Small(c, 1)) => Number::whole(a as i128 + c as i128),
            (&Small(a, b), &Small(c, d)) => {
                Number::fraction(a as i128 * d as i128 + c as i128 * b as i128, b as i128 * d as i128)
            }
            _ => self.slowly(other, |a, b| a + b),
        }
    }
}

impl Mul for &Number {
    type Output = Number;

    #[inline]
    fn mul(self, other: &Number) -> Number {
        match (self, other) {
            (&Small(a, 1), &Small(c, 1)) => Number::whole(a as i128 * c as i128),
            (&Small(a, b), &Small(c, d)) => Number::fraction(a as i128 * c as i128, b as i128 * d as i128),
            _ => self.slowly(other, |a, b| a * b),
        }
    }
}

impl Neg for &Number {
    type Output = Number;

    #[inline]
    fn neg(self) -> Number {
        match self {
            Small(above, below) => Small(-above, *below),
            Big(big) => Big(Box::new(-&**big)),
        }
    }
}

impl Sub for &Number {
    type Output = Number;

    #[inline]
    fn sub(self, other: &Number) -> Number {
        self + &-other
    }
}

/// The divisor is not zero.
impl Div for &Number {
    type Output = Number;

    #[inline]
    fn div(self, other: &Number) -> Number {
        match other {
            &Small(above, below) => self * &Small(below * above.signum(), above.abs()),
            Big(_) => self.slowly(other, |a, b| a / b),
        }
    }
}

impl Ord for Number {
    #[inline]
    fn cmp(&self, other: &Number) -> Ordering {
        match (self, other) {
            (&Small(a, b), &Small(c, d)) => (a as i128 * d as i128).cmp(&(c as i128 * b as i128)),
            _ => self.to_rational().cmp(&other.to_rational()),
        }
    }
}

impl PartialOrd for Number {
    #[inline]
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_rational().fmt(f)
    }
}
