//! Exact rational numbers, as typed.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::str::FromStr;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::limits;
use crate::error::quoted;
use crate::{Error, Result};

/// An exact rational number: `0.1` is 1/10, not the nearest `f64`.
///
/// It parses from a decimal or a fraction, and prints as a decimal where that terminates.
///
/// ```
/// use edgewave::Exact;
///
/// let tenth: Exact = "0.1".parse()?;
/// assert_eq!(&tenth * &Exact::from(3), "3e-1".parse()?);
/// assert_eq!("34/14".parse::<Exact>()?.to_string(), "17/7");
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Exact(pub(crate) BigRational);

/// Every value is in lowest terms, which spares the continued fraction that a ratio hashes.
impl Hash for Exact {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.0.numer(), self.0.denom()).hash(state);
    }
}

impl Exact {
    /// The nearest `f64`.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().expect("a ratio is never NaN")
    }

    /// `numerator / denominator`, for a denominator that is not zero.
    pub(crate) fn ratio(numerator: impl Into<BigInt>, denominator: impl Into<BigInt>) -> Self {
        let (numerator, denominator) = (numerator.into(), denominator.into());
        let common = gcd(&numerator, &denominator) * denominator.signum();
        Self(BigRational::new_raw(
            numerator / &common,
            denominator / common,
        ))
    }

    /// `mantissa · 10^exponent`.
    pub(crate) fn scientific(mantissa: impl Into<BigInt>, exponent: i32) -> Self {
        let power = power_of_ten(exponent.unsigned_abs() as usize);
        if exponent < 0 {
            Self::ratio(mantissa, power)
        } else {
            Self(BigRational::from_integer(mantissa.into() * power))
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.0.is_negative()
    }

    pub(crate) fn abs(&self) -> Self {
        Self(self.0.abs())
    }

    /// The value, if it is an integer that fits.
    pub(crate) fn to_integer(&self) -> Option<i64> {
        self.0.is_integer().then(|| self.0.numer().to_i64())?
    }

    /// log₁₀|x|, also far outside the range of `f64`; −∞ at zero.
    pub(crate) fn log10(&self) -> f64 {
        let log10 = |n: &BigInt| {
            let dropped = n.bits().saturating_sub(64);
            let head = (n.magnitude() >> dropped).to_f64().expect("64 bits fit");
            head.log10() + dropped as f64 * std::f64::consts::LOG10_2
        };
        log10(self.0.numer()) - log10(self.0.denom())
    }

    /// The size of the numerator and denominator together.
    pub(crate) fn bits(&self) -> u64 {
        self.0.numer().bits() + self.0.denom().bits()
    }

    /// The number of decimals, if the expansion terminates.
    pub(crate) fn decimals(&self) -> Option<usize> {
        let twos = self.0.denom().trailing_zeros().unwrap_or(0);
        let odd = self.0.denom() >> twos;
        // 5^k has ⌊k·log₂5⌋ + 1 bits, which leaves one candidate for k.
        let fives = ((odd.bits() - 1) as f64 / 5f64.log2()).ceil() as u32;
        (BigInt::from(5).pow(fives) == odd).then(|| (twos as usize).max(fives as usize))
    }

    /// Rounded to `decimals` places, halves away from zero.
    pub(crate) fn to_decimal(&self, decimals: usize) -> String {
        let (numerator, denominator) = (self.0.numer().abs(), self.0.denom());
        let units: BigInt =
            (numerator * power_of_ten(decimals) * 2 + denominator) / (denominator * 2);
        let negative = self.is_negative() && !units.is_zero();
        let digits = units.to_string();
        let mut text = String::from(if negative { "-" } else { "" });
        text.extend(std::iter::repeat_n(
            '0',
            (decimals + 1).saturating_sub(digits.len()),
        ));
        text.push_str(&digits);
        if decimals > 0 {
            text.insert(text.len() - decimals, '.');
        }
        text
    }

    /// A form for messages, never longer than a line.
    pub(crate) fn brief(&self) -> String {
        match self.bits() {
            ..=200 => self.to_string(),
            _ => format!("{:?}…", self.to_f64()),
        }
    }
}

fn power_of_ten(exponent: usize) -> BigInt {
    num_traits::pow(BigInt::from(10), exponent)
}

/// One Euclidean step first: the binary algorithm is quadratic on operands of unlike size.
fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    if let (Some(a), Some(b)) = (a.magnitude().to_u128(), b.magnitude().to_u128()) {
        return a.gcd(&b).into();
    }
    let (small, large) = if a.bits() < b.bits() { (a, b) } else { (b, a) };
    if small.is_zero() {
        return large.abs();
    }
    match large % small {
        rest if rest.is_zero() => small.abs(),
        rest => rest.gcd(small),
    }
}

fn parse_decimal(text: &str) -> Result<Exact, String> {
    let malformed =
        || "is not a number; write a decimal such as 1.5e-3, or a fraction such as 17/7";
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    if ["nan", "inf", "infinity"].contains(&unsigned.to_ascii_lowercase().as_str()) {
        return Err("is not a finite number".into());
    }
    let all_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    if !all_digits(&digits) || !all_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent)) {
        return Err(malformed().into());
    }
    let limit = limits::NUMBER_DIGITS;
    if digits.len() > limit {
        return Err(format!("has more digits than the limit of {limit}"));
    }
    let exponent = (exponent.parse::<i32>().ok())
        .filter(|e| e.unsigned_abs() as usize <= limit)
        .ok_or_else(|| format!("has an exponent past the limit of ±{limit}"))?;
    let size: BigInt = digits.parse().map_err(|_| malformed())?;
    let signed = if text.starts_with('-') { -size } else { size };
    Ok(Exact::scientific(signed, exponent - fraction.len() as i32))
}

impl FromStr for Exact {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parsed = match text.split_once('/') {
            None => parse_decimal(text.trim()),
            Some((above, below)) => parse_decimal(below.trim()).and_then(|below| {
                if below.is_zero() {
                    return Err("divides by zero".into());
                }
                Ok(&parse_decimal(above.trim())? / &below)
            }),
        };
        parsed.map_err(|cause| Error::input(format!("{} {cause}", quoted(text))))
    }
}

/// The shortest decimal that rounds to the given number, so `0.1_f64` becomes 1/10.
impl TryFrom<f64> for Exact {
    type Error = Error;

    fn try_from(value: f64) -> Result<Self> {
        format!("{value:e}").parse()
    }
}

impl From<i64> for Exact {
    fn from(value: i64) -> Self {
        Self(BigRational::from_integer(value.into()))
    }
}

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self.decimals() {
            Some(decimals) => self.to_decimal(decimals),
            None => self.0.to_string(),
        };
        f.pad_integral(!self.is_negative(), "", text.trim_start_matches('-'))
    }
}

impl fmt::Debug for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, |$a:ident, $b:ident, $c:ident, $d:ident| $result:expr) => {
        impl $name for &Exact {
            type Output = Exact;

            fn $method(self, other: &Exact) -> Exact {
                let ($a, $b) = (self.0.numer(), self.0.denom());
                let ($c, $d) = (other.0.numer(), other.0.denom());
                $result
            }
        }
    };
}

operator!(Add, add, |a, b, c, d| Exact::ratio(a * d + c * b, b * d));
operator!(Sub, sub, |a, b, c, d| Exact::ratio(a * d - c * b, b * d));
operator!(Mul, mul, |a, b, c, d| Exact::ratio(a * c, b * d));
operator!(Div, div, |a, b, c, d| {
    assert!(!c.is_zero(), "division by zero");
    Exact::ratio(a * d, b * c)
});

impl Neg for &Exact {
    type Output = Exact;

    fn neg(self) -> Exact {
        Exact(-&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exact(text: &str) -> Exact {
        text.parse().unwrap()
    }

    #[test]
    fn prints_what_was_typed() {
        let long = format!("0.{}1", "0".repeat(400));
        for text in ["0", "-3", "0.1", "-0.0016", "17/7", "-1/3", "1200", &long] {
            assert_eq!(exact(text).to_string(), text);
        }
        assert_eq!(exact("+.5E1"), exact("5"));
        assert_eq!(exact("1.5 / -0.5"), exact("-3"));
        assert!((exact(&long).log10() + 401.0).abs() < 1e-12);
    }

    #[test]
    fn every_power_of_five_terminates() {
        for k in 0..300 {
            let value = Exact::ratio(1, BigInt::from(5).pow(k));
            assert_eq!(value.decimals(), Some(k as usize));
        }
    }

    #[test]
    fn rounds_to_nearest_without_a_negative_zero() {
        assert_eq!(exact("-2/3").to_decimal(3), "-0.667");
        assert_eq!(exact("-0.0004").to_decimal(3), "0.000");
        assert_eq!(exact("9.5").to_decimal(0), "10");
    }

    #[test]
    fn refuses_what_is_no_number() {
        for text in [
            "",
            ".",
            "1e",
            "--1",
            "1/0",
            "1/2/3",
            "nan",
            "-inf",
            "1,5",
            "1e999999999",
        ] {
            assert!(text.parse::<Exact>().is_err(), "{text}");
        }
        assert!(Exact::try_from(f64::NAN).is_err());
    }
}
