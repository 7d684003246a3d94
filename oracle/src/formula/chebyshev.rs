//! Interpolation at the m zeros of the Chebyshev polynomial Tₘ.
//!
//! Bernstein's bound on the coefficients of a function that is at most M in the ellipse ρ is 2Mρ⁻ᵏ.
//! At the nodes each Tₖ agrees with zero or with ±Tⱼ for some j < m, so interpolation errs by at most
//! twice the sum of the coefficients from m on.

use rug::{Float, Rational};

use super::interval::Interval;
use crate::ball::{Ball, Bound};

/// 4M·ρ¹⁻ᵐ/(ρ − 1) bounds the error of interpolating a function that is analytic, and at most M, in
/// the ellipse with foci ±1 whose semi-axes add up to the integer ρ ≥ 2.
pub(super) fn interpolation_error(modulus: Bound, ellipse: usize, nodes: usize) -> Bound {
    (1..nodes).fold(modulus.shifted(2) / (ellipse - 1), |error, _| {
        error / ellipse
    })
}

pub(super) struct Chebyshev {
    /// cos(πi/2m) for i < 4m.
    cosines: Vec<Interval>,
    balls: Vec<Ball>,
}

/// A Legendre series with exact coefficients.
pub(super) struct Polynomial {
    pub(super) legendre: Vec<Rational>,
    /// A bound on its distance from the interpolant, over [−1, 1].
    pub(super) error: Bound,
    /// A bound on its modulus there.
    pub(super) height: Bound,
}

impl Chebyshev {
    pub(super) fn new(nodes: usize, bits: u32) -> Self {
        let cosine = |i: usize| {
            let turns = Interval::new(bits, &Rational::from((i, 2 * nodes)));
            let [_, cos] = (&Interval::pi(bits) * &turns).sin_cos();
            cos
        };
        let half: Vec<Interval> = (0..=2 * nodes).map(cosine).collect();
        let cosines: Vec<_> = (0..4 * nodes)
            .map(|i| half[i.min(4 * nodes - i)].clone())
            .collect();
        Self {
            balls: cosines.iter().map(Interval::to_ball).collect(),
            cosines,
        }
    }

    fn count(&self) -> usize {
        self.cosines.len() / 4
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = &Interval> {
        self.cosines[1..].iter().step_by(2).take(self.count())
    }

    /// No interpolant exceeds its largest datum by more than 1 + (2/π)·ln m.
    pub(super) fn lebesgue_constant(&self) -> Bound {
        Bound::new(1.0 + 0.45 * f64::from(self.count().next_power_of_two().ilog2()))
    }

    /// The interpolant of `values`, without the highest coefficients while they add up to `tolerance`.
    pub(super) fn polynomial(&self, values: &[Ball], tolerance: Bound) -> Polynomial {
        let (count, bits) = (self.count(), self.cosines[0].bits());
        let coefficient = |k: usize| {
            let mut sum = Ball::zero(bits);
            for (j, value) in values.iter().enumerate() {
                sum.add_product(value, &self.balls[k * (2 * j + 1) % (4 * count)]);
            }
            &(&sum * if k == 0 { 1 } else { 2 }) / count
        };
        let mut coefficients: Vec<Ball> = (0..count).map(coefficient).collect();
        let mut error = Bound::ZERO;
        while let [_, .., last] = &coefficients[..]
            && error + last.magnitude() <= tolerance
        {
            error += last.magnitude();
            coefficients.pop();
        }
        let mut height = coefficients.iter().map(|c| Bound::of(c.mid())).sum();
        error += coefficients.iter().map(Ball::radius).sum();
        let exact = |coefficient: Ball| {
            // A fixed number of binary places keeps the fractions short.
            let units = Float::with_val(coefficient.bits(), coefficient.mid() << bits);
            let rounding = coefficient.radius() + Bound::pow2(-i64::from(bits));
            error += rounding;
            height += rounding;
            Rational::from(units.to_integer().unwrap_or_default()) >> bits
        };
        Polynomial {
            legendre: to_legendre(&coefficients).into_iter().map(exact).collect(),
            error,
            height,
        }
    }
}

/// The Legendre coefficients of the Chebyshev series of the midpoints, by Clenshaw's rule with
/// t·Pⱼ = ((j + 1)Pⱼ₊₁ + jPⱼ₋₁)/(2j + 1).
fn to_legendre(chebyshev: &[Ball]) -> Vec<Ball> {
    // Radii grow by at most 1 + √2 in a step.
    let bits = chebyshev[0].bits() + 2 * chebyshev.len() as u32;
    let (mut next, mut after): (Vec<Ball>, Vec<Ball>) = (Vec::new(), Vec::new());
    for (k, coefficient) in chebyshev.iter().enumerate().rev() {
        let mut current: Vec<Ball> = after.iter().map(|value| -value).collect();
        current.resize(next.len() + 1, Ball::zero(bits));
        current[0] += &Ball::new(bits, coefficient.mid());
        let factor = if k == 0 { 1 } else { 2 };
        for (j, value) in next.iter().enumerate() {
            let share = value / (2 * j + 1);
            current[j + 1] += &(&share * (factor * (j + 1)));
            if j > 0 {
                current[j - 1] += &(&share * (factor * j));
            }
        }
        after = std::mem::replace(&mut next, current);
    }
    next
}
