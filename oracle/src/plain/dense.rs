//! Textbook matrices of MPC numbers.

use std::ops::{Add, Mul, Sub};

use rug::{Assign, Complex};

/// A matrix whose entries all have `bits` bits. A result has the precision of its left operand.
#[derive(Clone, Debug)]
pub(crate) struct Dense {
    pub(crate) rows: usize,
    pub(crate) cols: usize,
    bits: u32,
    entries: Vec<Complex>,
}

impl Dense {
    pub(crate) fn from_fn<T>(
        bits: u32,
        [rows, cols]: [usize; 2],
        mut entry: impl FnMut(usize, usize) -> T,
    ) -> Self
    where
        Complex: Assign<T>,
    {
        let entry = |index| Complex::with_val(bits, entry(index / cols, index % cols));
        Self {
            rows,
            cols,
            bits,
            entries: (0..rows * cols).map(entry).collect(),
        }
    }

    pub(crate) fn at(&self, row: usize, col: usize) -> &Complex {
        &self.entries[row * self.cols + col]
    }

    fn same_shape<T>(&self, entry: impl FnMut(usize, usize) -> T) -> Self
    where
        Complex: Assign<T>,
    {
        Self::from_fn(self.bits, [self.rows, self.cols], entry)
    }

    /// The first `upper` rows of this matrix, and the rest from `other`.
    pub(crate) fn spliced(&self, upper: usize, other: &Self) -> Self {
        self.same_shape(|i, j| if i < upper { self } else { other }.at(i, j))
    }

    pub(crate) fn scaled<T>(&self, factor: T) -> Self
    where
        Complex: Assign<T>,
    {
        let factor = Complex::with_val(self.bits, factor);
        self.same_shape::<Complex>(|i, j| factor.clone() * self.at(i, j))
    }

    /// Whether every real and imaginary part is below 2^`exponent`.
    pub(crate) fn is_below(&self, exponent: i32) -> bool {
        let mut parts = self.entries.iter().flat_map(|z| [z.real(), z.imag()]);
        parts.all(|part| part.get_exp().is_none_or(|own| own <= exponent))
    }

    /// X with `self`·X = `right`, by Gauss–Jordan elimination with partial pivoting. An unknown that
    /// no equation is left to determine keeps its right-hand side.
    pub(crate) fn solve(&self, right: &Self) -> Self {
        let size = self.rows;
        let row = |i| {
            let (own, given) = (0..size, 0..right.cols);
            let entries = own.map(|j| self.at(i, j));
            (entries.chain(given.map(|j| right.at(i, j))).cloned()).collect()
        };
        let mut rows: Vec<Vec<Complex>> = (0..size).map(row).collect();
        for k in 0..size {
            let is_larger =
                |a: usize, b: usize| rows[a][k].cmp_abs(&rows[b][k]).is_some_and(|o| o.is_gt());
            let largest = (k..size).fold(k, |best, i| if is_larger(i, best) { i } else { best });
            rows.swap(k, largest);
            if rows[k][k].is_zero() {
                continue;
            }
            let scale = rows[k][k].clone().recip();
            let pivot: Vec<Complex> = rows[k].iter().map(|z| z.clone() * &scale).collect();
            for row in rows.iter_mut().filter(|row| !row[k].is_zero()) {
                let factor = row[k].clone();
                (row.iter_mut().zip(&pivot).skip(k)).for_each(|(z, p)| *z -= &factor * p);
            }
            rows[k] = pivot;
        }
        right.same_shape(|i, j| &rows[i][size + j])
    }

    pub(crate) fn inverse(&self) -> Self {
        self.solve(&self.same_shape(|i, j| u8::from(i == j)))
    }
}

impl Add for &Dense {
    type Output = Dense;
    fn add(self, other: Self) -> Dense {
        self.same_shape(|i, j| self.at(i, j) + other.at(i, j))
    }
}

impl Sub for &Dense {
    type Output = Dense;
    fn sub(self, other: Self) -> Dense {
        self.same_shape(|i, j| self.at(i, j) - other.at(i, j))
    }
}

impl Mul for &Dense {
    type Output = Dense;
    fn mul(self, other: Self) -> Dense {
        let mut product = Complex::new(self.bits);
        Dense::from_fn(self.bits, [self.rows, other.cols], |i, j| {
            let mut sum = Complex::new(self.bits);
            for k in (0..self.cols).filter(|&k| !self.at(i, k).is_zero()) {
                product.assign(self.at(i, k) * other.at(k, j));
                sum += &product;
            }
            sum
        })
    }
}
