//! Enclosures of real numbers, for evaluating the explicit reconstructions to proven digits.
//!
//! Those formulas need only the four operations and square roots of rationals, so `edgewave` states
//! them once, over any number type. This is the type that makes them proofs.

use std::ops::{Add, Div, Mul, Neg, Sub};

use rug::float::Round;
use rug::{Integer, Rational};

use crate::ball::Ball;

/// A set of real numbers. The result of an operation holds the exact result for all members of its
/// operands.
///
/// ```
/// use edgewave_oracle::reconstruct::Interval;
/// use edgewave_oracle::rug::Rational;
///
/// let two = Interval::new(&Rational::from(2), &Rational::new(), 100);
/// // √2 = 1.41421 ± 0.000004
/// assert_eq!(two.sqrt().rounded(5), Some((141_421.into(), 4.into())));
/// ```
#[derive(Clone, Debug)]
pub struct Interval(Ball);

impl Interval {
    /// The numbers within `radius` of `centre`, to be calculated with at a precision of `bits`.
    pub fn new(centre: &Rational, radius: &Rational, bits: u32) -> Self {
        Self(Ball::new(bits, centre).widened(Ball::new(53, radius).magnitude()))
    }

    /// The square root. It is unbounded if a member is negative.
    #[must_use]
    pub fn sqrt(&self) -> Self {
        Self(self.0.sqrt())
    }

    /// The centre in units of 10^−`decimals`, and the tenths of a unit within which every member
    /// lies. `None` if the set is unbounded.
    pub fn rounded(&self, decimals: u32) -> Option<(Integer, Integer)> {
        let bits = self.0.bits();
        let scaled = &self.0 * Ball::new(bits, Integer::from(Integer::u_pow_u(10, decimals)));
        let units = scaled.mid().to_integer()?;
        let error = &(scaled - Ball::new(bits, &units)) * 10;
        let (tenths, _) = error.magnitude().to_float().to_integer_round(Round::Up)?;
        Some((units, tenths))
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Interval {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}
