//! The largest error that passes.

use std::fmt;
use std::str::FromStr;

use crate::problem::limits;
use crate::solution::truncation::power_of_ten;
use crate::{Error, Exact, Result};

/// The largest error that passes. Errors are absolute up to size 1, and relative above.
///
/// Parsed from text, it may be far below the range of `f64`.
///
/// ```
/// use edgewave::conformance::Tolerance;
///
/// assert_eq!(Tolerance::new(1e-8)?.to_string(), "1e-8");
/// assert_eq!("2.5e-400".parse::<Tolerance>()?.to_string(), "2.5e-400");
/// assert!(Tolerance::new(0.0).is_err());
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance {
    pub(super) log10: f64,
}

impl Tolerance {
    /// For a problem that is no fixture.
    pub(super) const DEFAULT: Self = Self { log10: -10.0 };

    /// Fails unless the value is above 0 and at most 1.
    pub fn new(value: f64) -> Result<Self> {
        Self::from_log10(value.log10())
    }

    fn from_log10(log10: f64) -> Result<Self> {
        if !(log10.is_finite() && log10 <= 0.0) {
            return Err(Error::input("a tolerance must be above 0 and at most 1"));
        }
        if log10 < of_modulus(-(limits::DIGITS as f64)) {
            return Err(Error::input(format!(
                "no reference can decide so small a tolerance: the limit is {} decimals",
                limits::DIGITS
            )));
        }
        Ok(Self { log10 })
    }

    /// The decimals of a reference whose own error does not count beside it.
    #[cfg(feature = "oracle")]
    pub(super) fn digits(self) -> usize {
        ((3.0 - self.log10) as usize).clamp(20, limits::DIGITS)
    }

    /// The nearest `f64`, to rounding.
    pub fn value(self) -> f64 {
        10f64.powf(self.log10)
    }
}

impl FromStr for Tolerance {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let value: Exact = text.parse()?;
        let is_in_range = !value.is_negative() && value <= 1.into();
        Self::from_log10(if is_in_range { value.log10() } else { f64::NAN })
    }
}

impl fmt::Display for Tolerance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&power_of_ten(self.log10).replace(".0e", "e"))
    }
}

/// log₁₀ of the bound on a modulus, from that on each part.
pub(super) fn of_modulus(log10_radius: f64) -> f64 {
    log10_radius + 0.5 * std::f64::consts::LOG10_2
}

/// log₁₀(10ᵃ + 10ᵇ).
pub(super) fn log10_sum(a: f64, b: f64) -> f64 {
    match (a.max(b), a.min(b)) {
        (large, f64::NEG_INFINITY) => large,
        (large, small) => large + (1.0 + 10f64.powf(small - large)).log10(),
    }
}
