//! Complex numbers in fixed point, for expected values that owe nothing to either solver.

use std::ops::{Add, Mul, Sub};

use num_bigint::BigInt;
use num_complex::{Complex, Complex64};
use num_traits::ToPrimitive;

use crate::Exact;
use crate::born::Rectangle;

/// Bits after the point: 154 decimals.
const BITS: usize = 512;

#[derive(Clone, Default)]
pub struct Number(Complex<BigInt>);

fn units(value: &Exact, bits: usize) -> BigInt {
    (value.0.numer() << bits) / value.0.denom()
}

impl Number {
    pub fn real(value: &Exact) -> Self {
        Self(units(value, BITS).into())
    }

    pub fn imaginary(value: &Exact) -> Self {
        Self(Complex::new(0.into(), units(value, BITS)))
    }

    pub fn root(value: &Exact) -> Self {
        Self(units(value, 2 * BITS).sqrt().into())
    }

    pub fn centre(value: &Rectangle) -> Self {
        Self::real(&value.re) + Self::imaginary(&value.im)
    }

    /// e^{i·angle}: Taylor's series at an angle below 2⁻¹⁶, then squarings.
    pub fn cis(angle: &Exact) -> Self {
        let halvings = 16 + (angle.log10().max(0.0) * std::f64::consts::LOG2_10).ceil() as usize;
        let small = Self(Complex::new(0.into(), units(angle, BITS - halvings)));
        let one = Self::real(&1.into());
        let horner =
            |sum: Self, n: usize| one.clone() + Self((sum * small.clone()).0 / BigInt::from(n));
        let series = (1..=BITS / 16).rev().fold(one.clone(), horner);
        (0..halvings).fold(series, |z, _| z.clone() * z)
    }

    pub fn real_part(&self) -> Self {
        Self(self.0.re.clone().into())
    }

    pub fn imaginary_part(&self) -> Self {
        Self(self.0.im.clone().into())
    }

    pub fn to_f64(&self) -> Complex64 {
        let part = |units: &BigInt| units.to_f64().unwrap_or(f64::NAN) * 0.5_f64.powi(BITS as i32);
        Complex64::new(part(&self.0.re), part(&self.0.im))
    }

    /// The real part, as a rational.
    pub fn to_exact(&self) -> Exact {
        Exact::ratio(self.0.re.clone(), BigInt::from(1) << BITS)
    }

    pub fn norm(&self) -> f64 {
        self.to_f64().norm()
    }
}

impl Add for Number {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Number {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Mul for Number {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let product = self.0 * other.0;
        Self(Complex::new(product.re >> BITS, product.im >> BITS))
    }
}
