//! Complex balls, as rectangles.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Ball, by_value};

/// The complex numbers whose parts lie in two real balls.
#[derive(Clone, Debug)]
pub(crate) struct ComplexBall {
    pub(crate) re: Ball,
    pub(crate) im: Ball,
}

impl ComplexBall {
    pub(crate) fn zero(bits: u32) -> Self {
        Ball::zero(bits).into()
    }

    /// e^(i·`angle`).
    pub(crate) fn cis(angle: &Ball) -> Self {
        let (im, re) = angle.sin_cos();
        Self { re, im }
    }

    /// `self`·i^`quarter_turns`, exactly.
    pub(crate) fn turned(self, quarter_turns: usize) -> Self {
        (0..quarter_turns % 4).fold(self, |z, _| Self {
            re: -z.im,
            im: z.re,
        })
    }

    pub(crate) fn conj(&self) -> Self {
        Self {
            re: self.re.clone(),
            im: -&self.im,
        }
    }

    /// The squared modulus.
    pub(crate) fn norm_sqr(&self) -> Ball {
        &self.re * &self.re + &self.im * &self.im
    }

    pub(crate) fn recip(&self) -> Self {
        &self.conj() * &self.norm_sqr().recip()
    }
}

impl From<Ball> for ComplexBall {
    fn from(re: Ball) -> Self {
        Self {
            im: Ball::zero(re.bits()),
            re,
        }
    }
}

impl Add for &ComplexBall {
    type Output = ComplexBall;
    fn add(self, other: Self) -> ComplexBall {
        ComplexBall {
            re: &self.re + &other.re,
            im: &self.im + &other.im,
        }
    }
}

impl Sub for &ComplexBall {
    type Output = ComplexBall;
    fn sub(self, other: Self) -> ComplexBall {
        ComplexBall {
            re: &self.re - &other.re,
            im: &self.im - &other.im,
        }
    }
}

impl Mul for &ComplexBall {
    type Output = ComplexBall;
    fn mul(self, other: Self) -> ComplexBall {
        ComplexBall {
            re: &self.re * &other.re - &self.im * &other.im,
            im: &self.re * &other.im + &self.im * &other.re,
        }
    }
}

impl Div for &ComplexBall {
    type Output = ComplexBall;
    fn div(self, other: Self) -> ComplexBall {
        Mul::mul(self, &other.recip())
    }
}

by_value!(ComplexBall: Add add, Sub sub, Mul mul, Div div);

impl Mul<&Ball> for &ComplexBall {
    type Output = ComplexBall;
    fn mul(self, factor: &Ball) -> ComplexBall {
        ComplexBall {
            re: &self.re * factor,
            im: &self.im * factor,
        }
    }
}

impl Neg for ComplexBall {
    type Output = ComplexBall;
    fn neg(self) -> ComplexBall {
        self.turned(2)
    }
}
