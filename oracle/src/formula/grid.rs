//! The trapezoid rule in y for the overlaps ∫ g·φᵢφⱼ dy, with its error in the spectral norm.
//!
//! The nodes are ±(k + ½)h for k < K, and end at Y = Kh. With ω = 2π/h, the rule's error on [−Y, Y]
//! is a contour integral around the rectangle |Re y| ≤ Y, |Im y| ≤ d, whose kernel is at most
//! 1/(e^(ωd) − 1) on the long sides and e^(−ω|Im y|) on the short ones. A function ψ = Σ cₙφₙ with
//! n ≤ N and ‖c‖ = 1 satisfies
//!
//! - ∫ |ψ(y + id)|² dy ≤ exp(d² + 2d√(2N)), from the ladder operators, and
//! - |ψ(y + is)|² ≤ ((1 + q)/(1 − q))ᴺ·(1 + q)/√(4πq)·exp(s²/q − qy²) for 0 < q < 1, from Mehler's
//!   formula.

use std::ops::Range;

use rayon::prelude::*;
use rug::Rational;

use super::interval::Interval;
use super::skeleton::Samples;
use crate::Error;
use crate::ball::{Ball, Bound, ComplexBall};
use crate::guide::{Overlaps, triangle};
use crate::matrix::{Enclosure, position_below};

const BITS: u32 = 64;
/// The most memory for a table of samples, for Φ, or for all overlaps.
const MAX_BYTES: f64 = 2e9;
/// The most positive nodes at which the formulas matter. Matrices index columns by 16 bits.
const MAX_PAIRS: usize = 60_000;

pub(super) fn check_memory(what: &str, numbers: usize, bits: u32) -> Result<(), Error> {
    let bytes = numbers as f64 * (90.0 + f64::from(bits) / 8.0);
    if bytes <= MAX_BYTES {
        return Ok(());
    }
    Err(Error::TooLarge(format!(
        "the oracle would need about {bytes:.1e} bytes for the {what} of the formulas, past the \
         limit of {MAX_BYTES:e}; ask for fewer levels or digits"
    )))
}

fn exact(value: f64) -> Interval {
    Interval::new(BITS, value)
}

fn over(a: &Interval, b: &Interval) -> Interval {
    a * &b.recip().expect("the divisor is positive")
}

/// Mehler's bound on Σ |φₙ(`re` + i·`im`)|² over n ≤ `levels`, for the parameter `q`.
pub(super) fn mehler(levels: usize, q: f64, re: f64, im: f64) -> Bound {
    let [one, q, re, im] = [1.0, q, re, im].map(exact);
    let weight = over(&(&one + &q), &(&one - &q)).power(levels as u32);
    let constant = over(&(&one + &q), &(&Interval::pi(BITS) * &q).shifted(2).sqrt());
    let exponent = &over(&im.power(2), &q) - &(&q * &re.power(2));
    (&(&weight * &constant) * &exponent.exp()).magnitude()
}

/// The part |y| ≤ Y of the line, for the levels up to N.
#[derive(Clone, Copy)]
pub(super) struct Window {
    pub(super) levels: usize,
    /// Y, with Y² > 2N + 1.
    pub(super) reach: usize,
}

impl Window {
    /// The narrowest one at whose ends |ψ|² is at most `tolerance`.
    pub(super) fn new(levels: usize, tolerance: Bound) -> Self {
        let mut windows = ((2 * levels + 1).isqrt() + 1..).map(|reach| Self { levels, reach });
        let found = windows.find(|window| window.edge() <= tolerance);
        found.expect("the bound tends to zero")
    }

    /// About the best parameter for Mehler's bound at Y.
    fn q(&self) -> f64 {
        (1.0 - (2 * self.levels + 1) as f64 / (self.reach * self.reach) as f64).sqrt()
    }

    fn edge(&self) -> Bound {
        mehler(self.levels, self.q(), self.reach as f64, 0.0)
    }

    pub(super) fn interval(&self, bits: u32) -> Interval {
        Interval::between(bits, -(self.reach as i64), self.reach as i64)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub(super) window: Window,
    /// d.
    pub(super) strip: f64,
    /// K.
    pub(super) pairs: usize,
}

impl Grid {
    /// The coarsest grid whose long sides contribute about `tolerance` for |g| ≤ `modulus`.
    pub(super) fn new(window: Window, strip: f64, modulus: Bound, tolerance: Bound) -> Self {
        let bits = (modulus.log2() - tolerance.log2()).max(0) as f64 + 3.0;
        let waves = 2.0 * (2.0 * window.levels as f64).sqrt();
        let frequency = (0.7 * bits / strip + strip + waves).max(strip / window.q());
        Self {
            window,
            strip,
            pairs: (window.reach as f64 * frequency / std::f64::consts::TAU).ceil() as usize,
        }
    }

    /// The node (k + ½)h has the index 2k, and its negative 2k + 1.
    pub(super) fn node(&self, index: usize) -> Rational {
        let size = Rational::from(((index | 1) * self.window.reach, 2 * self.pairs));
        if index % 2 == 0 { size } else { -size }
    }

    /// Bounds on the error from the long sides, the short sides and the tails, for a g that is
    /// analytic and at most `modulus` in the rectangle, and at most `height` on the real line.
    pub(super) fn errors(&self, modulus: Bound, height: Bound) -> [Bound; 3] {
        let Window { levels, reach } = self.window;
        let [d, q, reach] = [self.strip, self.window.q(), reach as f64].map(exact);
        let turn = Interval::pi(BITS).shifted(1);
        let decay = &over(&(&turn * &exact(self.pairs as f64)), &reach) * &d;
        let growth = &d * &(&d + &exact(2.0 * levels as f64).sqrt().shifted(1));
        let long = (&growth - &decay).exp().magnitude() * (-&decay).exp().magnitude().geometric();
        // The exponent s²/q − ωs is convex, and so largest at an end.
        let corner = (&over(&d.power(2), &q) - &decay).exp().magnitude();
        let edge = self.window.edge();
        [
            modulus * long.shifted(1),
            modulus * edge * corner.max(Bound::ONE) * d.magnitude().shifted(2),
            height * edge * over(&exact(1.0), &(&q * &reach)).magnitude(),
        ]
    }

    /// A bound on the norm of the rule's error, for such a g.
    pub(super) fn error(&self, modulus: Bound, height: Bound) -> Bound {
        self.errors(modulus, height).into_iter().sum()
    }

    /// A bound on ‖Φ‖², where Φₖₙ = √h·φₙ(yₖ): the rule for g = 1 gives ΦᵀΦ.
    pub(super) fn frame(&self) -> Bound {
        Bound::ONE + self.error(Bound::ONE, Bound::ONE)
    }
}

/// φ₀(y), …, φₙ(y) for any y² up to a limit, by their recurrence.
pub(super) struct Hermite {
    /// √(2/n) and −√((n − 1)/n), from n = 1.
    factors: Vec<[Ball; 2]>,
    bits: u32,
}

impl Hermite {
    pub(super) fn new(levels: usize, largest_square: usize, bits: u32) -> Self {
        // Radii grow through the recurrence even where the values do not, and φ₀ may be tiny.
        let bits = bits + (2 * levels + largest_square) as u32;
        let root = |a: usize, b: usize| Ball::new(bits, Rational::from((a, b))).sqrt();
        let factors = (1..=levels).map(|n| [root(2, n), -root(n - 1, n)]);
        Self {
            factors: factors.collect(),
            bits,
        }
    }

    /// The values times √`weight` at y·√`stretch`.
    pub(super) fn at(&self, y: &Rational, stretch: u8, weight: &Rational) -> Vec<Ball> {
        let ball = |value: &Rational| Ball::new(self.bits, value);
        let gaussian = ball(&(y.clone().square() * stretch / -2i8)).exp();
        let y = ball(y) * ball(&stretch.into()).sqrt();
        let mut values = vec![gaussian * (ball(weight) / Ball::pi(self.bits).sqrt()).sqrt()];
        for (n, [rise, recoil]) in self.factors.iter().enumerate() {
            let mut next = &values[n] * &y * rise;
            next.add_product(recoil, &values[n.saturating_sub(1)]);
            values.push(next);
        }
        values
    }
}

/// The rows of Φ at a run of positive nodes. Parity gives those at the negative ones.
pub(super) struct Quadrature {
    pub(super) pairs: Range<usize>,
    pub(super) rows: Vec<Vec<Ball>>,
    pub(super) transposed: Enclosure,
    pub(super) levels: usize,
    pub(super) floor: i32,
    pub(super) bits: u32,
}

impl Quadrature {
    /// One whose matrices are kept to 2^−`bits`, unless it is too large.
    pub(super) fn within_limits(
        grid: &Grid,
        pairs: Range<usize>,
        bits: u32,
    ) -> Result<Self, Error> {
        if pairs.len() > MAX_PAIRS {
            return Err(Error::TooLarge(format!(
                "the formulas vary so fast in y that they need more than {} nodes",
                2 * MAX_PAIRS
            )));
        }
        check_memory("quadrature", 4 * pairs.len() * grid.window.levels, bits)?;
        let floor = position_below(-i64::from(bits));
        Ok(Self::new(grid, pairs, floor, bits + 32))
    }

    /// Its matrices have no limb below `floor`, and its numbers have `bits` bits.
    pub(super) fn new(grid: &Grid, pairs: Range<usize>, floor: i32, bits: u32) -> Self {
        let Window { levels, reach } = grid.window;
        let hermite = Hermite::new(levels, reach * reach, bits);
        let step = Rational::from((reach, grid.pairs));
        let row = |k: usize| {
            let values = hermite.at(&grid.node(2 * k), 1, &step);
            values.iter().map(|value| value.rounded(bits)).collect()
        };
        let rows: Vec<Vec<Ball>> = pairs.clone().into_par_iter().map(row).collect();
        let entries = rows.iter().enumerate().flat_map(|(k, row)| {
            let values = row.iter().enumerate();
            values.map(move |(n, value)| (n, k, value.clone().into()))
        });
        Self {
            transposed: Enclosure::new(levels + 1, rows.len(), floor, entries),
            pairs,
            rows,
            levels,
            floor,
            bits,
        }
    }

    /// f(y) + f(−y) and f(y) − f(−y) at a positive node, as the parts of one number.
    pub(super) fn folded(&self, samples: &Samples, pair: usize) -> ComplexBall {
        let zero = Ball::zero(self.bits);
        let [up, down] =
            [0, 1].map(|side| samples.values[2 * pair + side].as_ref().unwrap_or(&zero));
        ComplexBall {
            re: up + down,
            im: up - down,
        }
    }

    /// An exact symmetric matrix, and a bound on its distance from Φᵀ·diag(f)·Φ, for an f that is
    /// zero outside the run.
    ///
    /// One complex product gives the entries with i + j even as its real part, and the others as its
    /// imaginary part.
    pub(super) fn overlaps(&self, samples: &Samples) -> (Overlaps, Bound) {
        let rows = self.pairs.clone().zip(&self.rows).enumerate();
        let entries = rows.flat_map(|(k, (pair, row))| {
            let weight = self.folded(samples, pair);
            let present = row
                .iter()
                .take(match weight.re.is_zero() && weight.im.is_zero() {
                    true => 0,
                    false => row.len(),
                });
            (present.enumerate()).map(move |(n, value)| (k, n, &weight * value))
        });
        let weighted = Enclosure::new(self.rows.len(), self.levels + 1, self.floor, entries);
        let Enclosure { mid, radius } = self.transposed.times(&weighted, self.floor);
        let exact = Enclosure {
            mid,
            radius: Bound::ZERO,
        };
        let entry = |(i, j): (usize, usize)| {
            let ComplexBall { re, im } = exact.entry(i, j, self.bits);
            if (i + j) % 2 == 0 { re } else { im }
        };
        // Mirroring a triangle at most doubles the square of the error's Frobenius norm.
        let mirroring = Bound::count(2 * (self.levels + 1)).sqrt();
        (
            Overlaps::from_triangle(triangle(self.levels).map(entry)),
            radius * mirroring,
        )
    }
}
