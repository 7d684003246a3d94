//! Balls of matrices in the spectral norm, and their conversion to and from balls of numbers.

use rug::{Float, Integer};

use super::fixed::Fixed;
use super::limbs::{LIMB_BITS, weight};
use crate::ball::{Ball, Bound, ComplexBall};

/// The matrices within `radius` of `mid` in the spectral norm.
#[derive(Clone, Debug)]
pub(crate) struct Enclosure {
    pub(crate) mid: Fixed,
    pub(crate) radius: Bound,
}

/// Collects real and imaginary parts, rounded to a floor, with the error of each row and column.
struct Builder {
    floor: i32,
    parts: Vec<(usize, usize, usize, Integer)>,
    row_errors: Vec<Bound>,
    col_errors: Vec<Bound>,
}

impl Builder {
    fn new(rows: usize, cols: usize, floor: i32) -> Self {
        Self {
            floor,
            parts: Vec::new(),
            row_errors: vec![Bound::ZERO; rows],
            col_errors: vec![Bound::ZERO; cols],
        }
    }

    fn set(&mut self, row: usize, col: usize, part: usize, value: &Ball) {
        if !value.is_zero() {
            let error = value.radius() + weight(self.floor).shifted(-1);
            self.row_errors[row] += error;
            self.col_errors[col] += error;
            // A midpoint that is no number has an infinite radius, so any stand-in will do.
            let units = Float::with_val(value.bits(), value.mid() << (-self.floor * LIMB_BITS));
            self.parts
                .push((row, col, part, units.to_integer().unwrap_or_default()));
        }
    }

    /// The radius comes from ‖·‖² ≤ ‖·‖₁‖·‖∞.
    fn finish(self) -> Enclosure {
        let largest = |errors: &[Bound]| errors.iter().copied().fold(Bound::ZERO, Bound::max);
        Enclosure {
            mid: Fixed::from_integers(
                self.row_errors.len(),
                self.col_errors.len(),
                self.floor,
                &self.parts,
            ),
            radius: (largest(&self.row_errors) * largest(&self.col_errors)).sqrt(),
        }
    }
}

impl Enclosure {
    /// Encloses the matrix with the given entries `(row, col, value)`, zero elsewhere.
    pub(crate) fn new(
        rows: usize,
        cols: usize,
        floor: i32,
        entries: impl IntoIterator<Item = (usize, usize, ComplexBall)>,
    ) -> Self {
        let mut builder = Builder::new(rows, cols, floor);
        for (row, col, value) in entries {
            builder.set(row, col, 0, &value.re);
            builder.set(row, col, 1, &value.im);
        }
        builder.finish()
    }

    /// Encloses the real symmetric matrix of which one triangle is given.
    pub(crate) fn symmetric(
        size: usize,
        floor: i32,
        triangle: impl Iterator<Item = (usize, usize, Ball)>,
    ) -> Self {
        let mut builder = Builder::new(size, size, floor);
        for (row, col, value) in triangle {
            builder.set(row, col, 0, &value);
            if row != col {
                builder.set(col, row, 0, &value);
            }
        }
        builder.finish()
    }

    /// One entry, at `bits` bits. No entry of a matrix exceeds its norm.
    pub(crate) fn entry(&self, row: usize, col: usize, bits: u32) -> ComplexBall {
        let unit = Ball::new(2, Float::i_exp(1, self.mid.low * LIMB_BITS));
        let [re, im] = [0, 1].map(|part| {
            (Ball::new(bits, self.mid.integer(row, col, part)) * &unit).widened(self.radius)
        });
        ComplexBall { re, im }
    }

    /// A bound on the norm of every member.
    pub(crate) fn norm(&self) -> Bound {
        self.mid.norm() + self.radius
    }

    pub(crate) fn minus(&self, other: &Self) -> Self {
        Self {
            mid: self.mid.plus(other.mid.view().negated()),
            radius: self.radius + other.radius,
        }
    }
}
