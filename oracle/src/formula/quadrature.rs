//! The matrices of the trapezoid rule: Φₖₙ = √h·φₙ(yₖ), and diag(f)·Φ for a function f on the nodes.
//!
//! Their rows at y and −y are replaced by the sum and the difference over √2. That is an isometry,
//! and by parity it leaves half of Φ zero, and half of diag(f)·Φ for an even or an odd f.

use std::ops::Range;

use rayon::prelude::*;
use rug::Rational;

use super::grid::{Grid, Window};
use super::skeleton::Samples;
use crate::Error;
use crate::ball::{Ball, Bound, ComplexBall};
use crate::matrix::{Enclosure, Operator, position_below};

/// The most memory for a table of samples, for Φ, or for the matrices of all profiles.
const MAX_BYTES: f64 = 2e9;
/// The most positive nodes in a matrix, whose columns are indexed by 16 bits.
const MAX_PAIRS: usize = 32_000;

/// Refuses more than the limit, for so many `balls` and `entries` of matrices.
pub(super) fn check_memory(
    what: &str,
    [balls, entries]: [usize; 2],
    bits: u32,
) -> Result<(), Error> {
    let bits = f64::from(bits);
    let bytes = balls as f64 * (90.0 + bits / 8.0) + entries as f64 * (8.0 + bits / 6.0);
    if bytes <= MAX_BYTES {
        return Ok(());
    }
    Err(Error::TooLarge(format!(
        "the oracle would need about {bytes:.1e} bytes for the {what} of the formulas, past the \
         limit of {MAX_BYTES:e}; ask for fewer levels or digits"
    )))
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

/// The rule on a run of positive nodes and their negatives.
pub(super) struct Quadrature {
    pairs: Range<usize>,
    /// √(2h)·φₙ at the positive nodes.
    half: Enclosure,
    /// A bound on its norm, and so on that of Φ.
    norm: Bound,
    /// Φ, and its transpose, at their midpoints.
    matrix: Operator,
    transposed: Operator,
    floor: i32,
    pub(super) bits: u32,
}

/// The real matrix whose row 2k + s has in column n the part `part`(s, n) of the row k of `matrix`.
/// No entry is used twice, so the Frobenius norm of the error does not grow.
fn unfolded(matrix: &Enclosure, part: impl Fn(usize, usize) -> Option<usize>) -> Enclosure {
    let (rows, cols) = (matrix.mid.rows(), matrix.mid.cols());
    let source = |row: usize, n| Some([row / 2, n, part(row % 2, n)?]);
    Enclosure {
        mid: matrix.mid.gathered(2 * rows, cols, source),
        radius: matrix.radius * Bound::count(cols).sqrt(),
    }
}

impl Quadrature {
    /// Its matrices are kept to 2^−`bits`. Fails if they are too large.
    pub(super) fn new(grid: &Grid, pairs: Range<usize>, bits: u32) -> Result<Self, Error> {
        let Window { levels, reach } = grid.window;
        if pairs.len() > MAX_PAIRS {
            return Err(Error::TooLarge(format!(
                "the formulas vary so fast in y that they need more than {} nodes",
                2 * MAX_PAIRS
            )));
        }
        check_memory("quadrature", [4 * pairs.len() * levels, 0], bits)?;
        let (floor, bits) = (position_below(-i64::from(bits)), bits + 32);
        let hermite = Hermite::new(levels, reach * reach, bits);
        let weight = Rational::from((2 * reach, grid.pairs));
        let row = |(k, pair): (usize, usize)| {
            let values = hermite.at(&grid.node(2 * pair), 1, &weight).into_iter();
            (values.enumerate()).map(move |(n, value)| (k, n, value.rounded(bits).into()))
        };
        let rows = pairs.clone().into_par_iter().enumerate();
        let entries: Vec<_> = rows.flat_map_iter(row).collect();
        let half = Enclosure::new(pairs.len(), levels + 1, floor, entries);
        let matrix = unfolded(&half, |side, n| (side == n % 2).then_some(0)).mid;
        Ok(Self {
            matrix: Operator::new(&matrix),
            transposed: Operator::new(&matrix.transposed()),
            norm: half.norm(),
            half,
            pairs,
            floor,
            bits,
        })
    }

    /// Encloses diag(f)·Φ on the run.
    pub(super) fn weighted(&self, f: &Samples) -> Enclosure {
        let zero = Ball::zero(self.bits);
        let parts = |pair: usize| {
            let [up, down] = [0, 1].map(|side| f.values[2 * pair + side].as_ref().unwrap_or(&zero));
            let [re, im] = [up + down, up - down].map(|twice| &twice / 2);
            (pair - self.pairs.start, 0, ComplexBall { re, im })
        };
        // The norm of a diagonal matrix is at most that of the column of its entries.
        let column = Enclosure::new(
            self.pairs.len(),
            1,
            self.floor,
            self.pairs.clone().map(parts),
        );
        let mut product = Operator::diagonal(&column.mid).times(&self.half.mid, self.floor);
        product.radius += column.norm() * self.half.radius + column.radius * self.norm;
        unfolded(&product, |side, n| Some((side + n) % 2))
    }

    /// Encloses Φ·`factor` or Φᵀ·`factor`. Φ has the even and the odd columns of `half` in rows of
    /// their own, so neither its norm nor its radius is larger.
    fn times(&self, operator: &Operator, factor: &Enclosure) -> Enclosure {
        let mut product = operator.times(&factor.mid, self.floor);
        product.radius += self.norm * factor.radius + self.half.radius * factor.mid.norm();
        product
    }

    pub(super) fn synthesised(&self, coefficients: &Enclosure) -> Enclosure {
        self.times(&self.matrix, coefficients)
    }

    /// Encloses Φᵀ·diag(f)·Φ about a symmetric midpoint, for an f that is zero outside the run.
    pub(super) fn overlaps(&self, f: &Samples) -> Enclosure {
        let Enclosure { mid, radius } = self.times(&self.transposed, &self.weighted(f));
        let size = mid.rows();
        // Mirroring a triangle at most doubles the square of the error's Frobenius norm.
        Enclosure {
            mid: mid.gathered(size, size, |i, j| Some([i.min(j), i.max(j), 0])),
            radius: radius * Bound::count(2 * size).sqrt(),
        }
    }
}
