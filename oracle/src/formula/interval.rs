//! Real intervals with MPFR ends, rounded outwards.
//!
//! Unlike a ball, an interval keeps its sign when it is wide, and may be unbounded. Its members are
//! always finite, so zero times an infinite end is zero.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use rug::Float;
use rug::float::{Constant, Round, Special};
use rug::ops::{AssignRound, Pow};

use crate::ball::{Ball, Bound};

/// The real numbers from `low` to `high`, which have one precision.
#[derive(Clone, Debug)]
pub(super) struct Interval {
    pub(super) low: Float,
    pub(super) high: Float,
}

pub(super) fn rounded<T>(bits: u32, value: T, round: Round) -> Float
where
    Float: AssignRound<T, Round = Round, Ordering = Ordering>,
{
    Float::with_val_round(bits, value, round).0
}

/// A product of two ends.
pub(super) fn product(a: &Float, b: &Float, round: Round) -> Float {
    let bits = a.prec().max(b.prec());
    if a.is_zero() || b.is_zero() {
        return Float::new(bits);
    }
    rounded(bits, a * b, round)
}

impl Interval {
    /// From an exact value (an integer, a `&Rational`, an MPFR expression) to another.
    pub(super) fn between<T, U>(bits: u32, low: T, high: U) -> Self
    where
        Float: AssignRound<T, Round = Round, Ordering = Ordering>
            + AssignRound<U, Round = Round, Ordering = Ordering>,
    {
        Self {
            low: rounded::<T>(bits, low, Round::Down),
            high: rounded::<U>(bits, high, Round::Up),
        }
    }

    /// Encloses one exact value.
    pub(super) fn new<T: Copy>(bits: u32, value: T) -> Self
    where
        Float: AssignRound<T, Round = Round, Ordering = Ordering>,
    {
        Self::between::<T, T>(bits, value, value)
    }

    pub(super) fn pi(bits: u32) -> Self {
        Self::new(bits, Constant::Pi)
    }

    pub(super) fn bits(&self) -> u32 {
        self.low.prec()
    }

    /// A bound on the modulus of every member.
    pub(super) fn magnitude(&self) -> Bound {
        Bound::of(&self.low).max(Bound::of(&self.high))
    }

    /// Roughly; it guides choices only.
    pub(super) fn width(&self) -> f64 {
        Float::with_val(53, &self.high - &self.low).to_f64()
    }

    /// A member near the middle, if the interval is bounded.
    pub(super) fn middle(&self) -> Float {
        Float::with_val(self.bits(), &self.low + &self.high) >> 1
    }

    pub(super) fn centre(&self) -> Self {
        Self::new(self.bits(), &self.middle())
    }

    pub(super) fn halves(&self) -> [Self; 2] {
        let middle = self.middle();
        [(&self.low, &middle), (&middle, &self.high)]
            .map(|(low, high)| Self::between(self.bits(), low, high))
    }

    pub(super) fn to_ball(&self) -> Ball {
        if !self.magnitude().is_finite() {
            return Ball::zero(self.bits()).widened(Bound::INFINITE);
        }
        let middle = Ball::new(self.bits(), &self.middle());
        middle.widened(Bound::of(&rounded(53, &self.high - &self.low, Round::Up)))
    }

    /// Whether all members are positive, if they all have one sign and none is zero.
    pub(super) fn is_positive(&self) -> Option<bool> {
        (self.low > 0 || self.high < 0).then(|| self.low > 0)
    }

    /// The image under an increasing function, which rounds in place as it is told.
    fn increasing(&self, function: impl Fn(&mut Float, Round) -> Ordering) -> Self {
        let mut image = self.clone();
        function(&mut image.low, Round::Down);
        function(&mut image.high, Round::Up);
        image
    }

    /// `self`·2^`bits`.
    pub(super) fn shifted(&self, bits: i32) -> Self {
        Self::between(self.bits(), &self.low << bits, &self.high << bits)
    }

    pub(super) fn recip(&self) -> Option<Self> {
        self.is_positive()?;
        let (low, high) = (self.high.recip_ref(), self.low.recip_ref());
        Some(Self::between(self.bits(), low, high))
    }

    pub(super) fn power(&self, exponent: u32) -> Self {
        let bits = self.bits();
        let raised =
            |low: &Float, high: &Float| Self::between(bits, low.pow(exponent), high.pow(exponent));
        if exponent % 2 == 1 || self.low >= 0 {
            raised(&self.low, &self.high)
        } else if self.high <= 0 {
            raised(&self.high, &self.low)
        } else {
            raised(&Float::new(bits), &self.low.clone().abs().max(&self.high))
        }
    }

    /// The roots of the members that are not negative.
    pub(super) fn sqrt(&self) -> Self {
        let zero = Float::new(self.bits());
        let [low, high] = [&self.low, &self.high].map(|end| end.clone().max(&zero));
        Self { low, high }.increasing(Float::sqrt_round)
    }

    pub(super) fn exp(&self) -> Self {
        self.increasing(Float::exp_round)
    }

    pub(super) fn log(&self) -> Option<Self> {
        (self.low > 0).then(|| self.increasing(Float::ln_round))
    }

    /// The sine and the cosine. Within r of m, either is within r·|the other at m| + r²/2 of its
    /// value at m.
    pub(super) fn sin_cos(&self) -> [Self; 2] {
        let bits = self.bits();
        let whole = Self::between(bits, -1, 1);
        if self.magnitude().log2() > i64::from(bits) || self.width() > 4.0 {
            return [whole.clone(), whole];
        }
        let centre = self.centre();
        let radius = (self - &centre).magnitude();
        let (sin, cos) = Ball::new(bits, &centre.low).sin_cos();
        [(&sin, &cos), (&cos, &sin)].map(|(value, slope)| {
            let reach = radius * (slope.magnitude() + radius.shifted(-1)) + value.radius();
            let reach = reach.to_float();
            let Self { low, high } =
                Self::between(bits, value.mid() - &reach, value.mid() + &reach);
            Self {
                low: low.max(&whole.low),
                high: high.min(&whole.high),
            }
        })
    }

    /// The argument of `re` + i·`im`, unless that may be zero or negative.
    pub(super) fn angle(im: &Self, re: &Self) -> Option<Self> {
        let atan = |a: &Self, b: &Self| Some((a * &b.recip()?).increasing(Float::atan_round));
        if re.low > 0 {
            return atan(im, re);
        }
        let right_angle = Self::pi(im.bits()).shifted(-1);
        let axis = if im.is_positive()? {
            right_angle
        } else {
            -&right_angle
        };
        Some(&axis - &atan(re, im)?)
    }

    /// The integer below every member, unless a member is an integer.
    pub(super) fn floor(&self) -> Option<Self> {
        let floor = self.high.clone().floor();
        (floor < self.low).then(|| Self::new(self.bits(), &floor))
    }

    /// All real numbers from `low` on.
    pub(super) fn beyond(low: &Float) -> Self {
        Self {
            low: low.clone(),
            high: Float::with_val(low.prec(), Special::Infinity),
        }
    }
}

impl Add for &Interval {
    type Output = Interval;
    fn add(self, other: Self) -> Interval {
        let bits = self.bits().max(other.bits());
        Interval::between(bits, &self.low + &other.low, &self.high + &other.high)
    }
}

impl Sub for &Interval {
    type Output = Interval;
    fn sub(self, other: Self) -> Interval {
        let bits = self.bits().max(other.bits());
        Interval::between(bits, &self.low - &other.high, &self.high - &other.low)
    }
}

impl Neg for &Interval {
    type Output = Interval;
    fn neg(self) -> Interval {
        Interval {
            low: -self.high.clone(),
            high: -self.low.clone(),
        }
    }
}

impl Mul for &Interval {
    type Output = Interval;
    fn mul(self, other: Self) -> Interval {
        // For a fixed end of one factor, the product is monotone in the other.
        let extreme = |end: &Float, round| {
            let is_high = (*end >= 0) == (round == Round::Up);
            product(end, if is_high { &other.high } else { &other.low }, round)
        };
        Interval {
            low: extreme(&self.low, Round::Down).min(&extreme(&self.high, Round::Down)),
            high: extreme(&self.low, Round::Up).max(&extreme(&self.high, Round::Up)),
        }
    }
}
