//! Real balls.

use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use rug::Float;
use rug::float::{Constant, Round};
use rug::ops::{AddAssignRound, AssignRound};

use super::{Bound, by_value};

/// The real numbers within `radius` of `mid`.
#[derive(Clone, Debug)]
pub(crate) struct Ball {
    mid: Float,
    radius: Bound,
}

/// The error of a result that MPFR rounded to nearest: half a unit in the last place.
fn rounding_error(result: &Float, direction: Ordering) -> Bound {
    match result.get_exp() {
        _ if !result.is_finite() => Bound::INFINITE,
        _ if direction == Ordering::Equal => Bound::ZERO,
        // The second term covers an underflow to the least positive number.
        Some(exponent) => {
            Bound::pow2(i64::from(exponent) - i64::from(result.prec()) - 1).max(UNDERFLOW)
        }
        None => UNDERFLOW,
    }
}

/// Above the least positive MPFR number, 2^(−2^30).
const UNDERFLOW: Bound = Bound::pow2(-(1 << 29));

impl Ball {
    /// Encloses an exact value (an integer, a `&Rational`, an MPFR expression) at `bits` bits.
    pub(crate) fn new<T>(bits: u32, value: T) -> Self
    where
        Float: AssignRound<T, Round = Round, Ordering = Ordering>,
    {
        let (mid, direction) = Float::with_val_round(bits, value, Round::Nearest);
        let radius = rounding_error(&mid, direction);
        Self { mid, radius }
    }

    pub(crate) fn zero(bits: u32) -> Self {
        Self {
            mid: Float::new(bits),
            radius: Bound::ZERO,
        }
    }

    pub(crate) fn pi(bits: u32) -> Self {
        Self::new(bits, Constant::Pi)
    }

    pub(crate) fn mid(&self) -> &Float {
        &self.mid
    }

    pub(crate) fn radius(&self) -> Bound {
        self.radius
    }

    /// The precision of the midpoint.
    pub(crate) fn bits(&self) -> u32 {
        self.mid.prec()
    }

    /// Whether the ball is the single number 0.
    pub(crate) fn is_zero(&self) -> bool {
        self.mid.is_zero() && self.radius.is_zero()
    }

    /// A bound on the modulus of every member.
    pub(crate) fn magnitude(&self) -> Bound {
        Bound::of(&self.mid) + self.radius
    }

    /// A bound on max(x, 0) for every member x.
    pub(crate) fn positive_part(&self) -> Bound {
        let radius = self.radius.to_float();
        match Float::with_val_round(53, &self.mid + &radius, Round::Up).0 {
            top if top <= 0 => Bound::ZERO,
            top => Bound::of(&top),
        }
    }

    /// The ball with `error` added to its radius.
    pub(crate) fn widened(mut self, error: Bound) -> Self {
        self.radius += error;
        self
    }

    /// The ball with its midpoint rounded to `bits` bits.
    pub(crate) fn rounded(&self, bits: u32) -> Self {
        Self::new(bits, &self.mid).widened(self.radius)
    }

    pub(crate) fn abs(&self) -> Self {
        Self {
            mid: self.mid.clone().abs(),
            radius: self.radius,
        }
    }

    /// With ρ = r/|m| < 1, |1/x − 1/m| ≤ ρ/(1 − ρ)/|m|.
    pub(crate) fn recip(&self) -> Self {
        let centre = Self::new(self.bits(), self.mid.recip_ref());
        let relative = self.radius * centre.magnitude();
        let spread = centre.magnitude() * relative * relative.geometric();
        centre.widened(spread)
    }

    /// With ρ = r/m ≤ 1, |√x − √m| ≤ ρ√m.
    pub(crate) fn sqrt(&self) -> Self {
        let centre = Self::new(self.bits(), self.mid.sqrt_ref());
        if self.radius.is_zero() {
            return centre;
        }
        let relative = self.radius * Self::new(53, self.mid.recip_ref()).magnitude();
        let spread = if relative <= Bound::ONE {
            relative * centre.magnitude()
        } else {
            Bound::INFINITE
        };
        centre.widened(spread)
    }

    /// |eˣ − eᵐ| ≤ eᵐ·r·eʳ. Far below zero the result is only a ball around 0.
    pub(crate) fn exp(&self) -> Self {
        let bits = self.bits();
        if self.radius <= Bound::ONE && self.mid < -i64::from(bits) - 1 {
            return Self::zero(bits).widened(Bound::pow2(-i64::from(bits)));
        }
        let centre = Self::new(bits, self.mid.exp_ref());
        let spread = centre.magnitude() * self.radius * self.radius.exp();
        centre.widened(spread)
    }

    /// The sine and the cosine, each of which moves no further than its argument.
    pub(crate) fn sin_cos(&self) -> (Self, Self) {
        let (mut sin, mut cos) = (self.mid.clone(), Float::new(self.bits()));
        let directions = sin.sin_cos_round(&mut cos, Round::Nearest);
        let ball = |mid, direction| Self {
            radius: rounding_error(&mid, direction) + self.radius,
            mid,
        };
        (ball(sin, directions.0), ball(cos, directions.1))
    }

    /// How far a product of members can lie from the product of the midpoints.
    fn product_spread(&self, other: &Self) -> Bound {
        self.magnitude() * other.radius + self.radius * Bound::of(&other.mid)
    }

    /// Adds `left`·`right`, keeping the precision of `self`.
    pub(crate) fn add_product(&mut self, left: &Self, right: &Self) {
        let direction = self
            .mid
            .add_assign_round(&left.mid * &right.mid, Round::Nearest);
        self.radius += rounding_error(&self.mid, direction) + left.product_spread(right);
    }
}

impl Add for &Ball {
    type Output = Ball;
    fn add(self, other: Self) -> Ball {
        Ball::new(self.bits().max(other.bits()), &self.mid + &other.mid)
            .widened(self.radius + other.radius)
    }
}

impl Sub for &Ball {
    type Output = Ball;
    fn sub(self, other: Self) -> Ball {
        Ball::new(self.bits().max(other.bits()), &self.mid - &other.mid)
            .widened(self.radius + other.radius)
    }
}

impl Mul for &Ball {
    type Output = Ball;
    fn mul(self, other: Self) -> Ball {
        Ball::new(self.bits().max(other.bits()), &self.mid * &other.mid)
            .widened(self.product_spread(other))
    }
}

impl Div for &Ball {
    type Output = Ball;
    fn div(self, other: Self) -> Ball {
        Mul::mul(self, &other.rounded(self.bits().max(other.bits())).recip())
    }
}

by_value!(Ball: Add add, Sub sub, Mul mul, Div div);

impl AddAssign<&Ball> for Ball {
    fn add_assign(&mut self, other: &Ball) {
        let direction = self.mid.add_assign_round(&other.mid, Round::Nearest);
        self.radius += rounding_error(&self.mid, direction) + other.radius;
    }
}

impl Neg for Ball {
    type Output = Ball;
    fn neg(self) -> Ball {
        Ball {
            mid: -self.mid,
            radius: self.radius,
        }
    }
}

impl Neg for &Ball {
    type Output = Ball;
    fn neg(self) -> Ball {
        -self.clone()
    }
}

impl Mul<usize> for &Ball {
    type Output = Ball;
    fn mul(self, count: usize) -> Ball {
        Ball::new(self.bits(), &self.mid * count as u64).widened(self.radius * Bound::count(count))
    }
}

impl Div<usize> for &Ball {
    type Output = Ball;
    fn div(self, count: usize) -> Ball {
        Ball::new(self.bits(), &self.mid / count as u64).widened(self.radius / count)
    }
}
