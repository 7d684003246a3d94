//! Upper bounds on non-negative reals, with an exponent range that no radius can leave.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul};

use rug::Float;
use rug::float::Round;

/// The number `fraction`·2^`exponent`, with `fraction` in [1, 2). Every operation rounds up.
///
/// Only the correctly rounded operations of IEEE 754 are used, so every CPU gives the same bits.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Bound {
    // The derived order compares the exponent first.
    exponent: i64,
    fraction: f64,
}

/// 2^`exponent`, for an exponent in the normal range of `f64`.
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

impl Bound {
    pub(crate) const ZERO: Self = Self {
        exponent: i64::MIN,
        fraction: 0.0,
    };
    pub(crate) const ONE: Self = Self::pow2(0);
    pub(crate) const INFINITE: Self = Self {
        exponent: i64::MAX,
        fraction: f64::INFINITY,
    };

    /// Exactly 2^`exponent`.
    pub(crate) const fn pow2(exponent: i64) -> Self {
        Self {
            exponent,
            fraction: 1.0,
        }
    }

    /// A bound on |`value`|, exact for a normal number and infinite for NaN.
    pub(crate) fn new(value: f64) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        if !value.is_finite() {
            return Self::INFINITE;
        }
        let bits = value.abs().max(f64::MIN_POSITIVE).to_bits();
        Self {
            exponent: (bits >> 52) as i64 - 1023,
            fraction: f64::from_bits(bits & ((1 << 52) - 1) | 1023 << 52),
        }
    }

    /// A bound on |`value`|.
    pub(crate) fn of(value: &Float) -> Self {
        let (fraction, exponent) = value.to_f64_exp_round(Round::AwayZero);
        Self::new(fraction).shifted(exponent.into())
    }

    /// A count below 2^53, exactly.
    pub(crate) fn count(count: usize) -> Self {
        Self::new(count as f64)
    }

    pub(crate) fn is_zero(self) -> bool {
        self == Self::ZERO
    }

    pub(crate) fn is_finite(self) -> bool {
        self != Self::INFINITE
    }

    fn is_ordinary(self) -> bool {
        self.is_finite() && !self.is_zero()
    }

    /// `self`·2^`bits`: exact within the range of exponents, and rounded up outside it.
    pub(crate) fn shifted(self, bits: i64) -> Self {
        /// Repeated squaring must not wrap an exponent round.
        const RANGE: i64 = 1 << 40;
        if !self.is_ordinary() {
            return self;
        }
        match self.exponent + bits {
            RANGE.. => Self::INFINITE,
            exponent => Self {
                exponent: exponent.max(-RANGE),
                ..self
            },
        }
    }

    /// ⌊log₂ `self`⌋, clamped to ±2^30 so that zero and infinity are safe to calculate with.
    pub(crate) fn log2(self) -> i64 {
        self.exponent.clamp(-(1 << 30), 1 << 30)
    }

    /// log₂ `self` within 0.09, for estimates. It is the same on every CPU.
    pub(crate) fn rough_log2(self) -> f64 {
        self.log2() as f64 + self.fraction.clamp(1.0, 2.0) - 1.0
    }

    pub(crate) fn max(self, other: Self) -> Self {
        if self < other { other } else { self }
    }

    pub(crate) fn min(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    pub(crate) fn sqrt(self) -> Self {
        if !self.is_ordinary() {
            return self;
        }
        let even = self.fraction * power_of_two(self.exponent & 1);
        Self::new(even.sqrt().next_up()).shifted(self.exponent >> 1)
    }

    /// √(`self`² + `other`²).
    pub(crate) fn hypot(self, other: Self) -> Self {
        (self * self + other * other).sqrt()
    }

    pub(crate) fn exp(self) -> Self {
        let mut value = self.to_float();
        value.exp_round(Round::Up);
        Self::of(&value)
    }

    /// 1/(1 − `self`), the sum of the geometric series: infinite from 1 on.
    pub(crate) fn geometric(self) -> Self {
        let gap = (1.0 - self.to_f64()).next_down();
        if gap > 0.0 {
            Self::new((1.0 / gap).next_up())
        } else {
            Self::INFINITE
        }
    }

    /// The bound as an `f64`, rounded up where it is out of range.
    pub(crate) fn to_f64(self) -> f64 {
        match self.exponent {
            _ if self.is_zero() => 0.0,
            ..-1022 => f64::MIN_POSITIVE,
            1024.. => f64::INFINITY,
            exponent => self.fraction * power_of_two(exponent),
        }
    }

    /// The bound as an MPFR number, rounded up where it is out of range.
    pub(crate) fn to_float(self) -> Float {
        const RANGE: i64 = 1 << 29;
        if self.exponent > RANGE {
            return Float::with_val(53, f64::INFINITY);
        }
        Float::with_val(53, self.fraction) << self.exponent.max(-RANGE) as i32
    }
}

impl Add for Bound {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        let (large, small) = (self.max(other), self.min(other));
        if small.is_zero() || !large.is_finite() {
            return large;
        }
        let scale = power_of_two((small.exponent - large.exponent).max(-100));
        Self::new((large.fraction + small.fraction * scale).next_up()).shifted(large.exponent)
    }
}

impl AddAssign for Bound {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul for Bound {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        if !(self.is_finite() && other.is_finite()) {
            return Self::INFINITE;
        }
        if self.is_zero() || other.is_zero() {
            return Self::ZERO;
        }
        Self::new((self.fraction * other.fraction).next_up())
            .shifted(self.exponent + other.exponent)
    }
}

/// Division by an exact positive count. A quotient of two upper bounds would bound nothing.
impl Div<usize> for Bound {
    type Output = Self;
    fn div(self, count: usize) -> Self {
        if !self.is_ordinary() {
            return self;
        }
        Self::new((self.fraction / count as f64).next_up()).shifted(self.exponent)
    }
}

impl Sum for Bound {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}
