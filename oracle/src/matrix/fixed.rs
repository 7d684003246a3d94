//! Dense fixed-point matrices, and bounds on their norms.

use std::ops::Range;

use rayon::prelude::*;
use rug::Integer;
use rug::integer::Order;

use super::limbs::{BASE, LIMB_BITS, weight};
use crate::ball::Bound;

/// A complex matrix whose entries all have limbs at the positions `low..low + limbs`.
#[derive(Clone, Debug)]
pub(crate) struct Fixed {
    rows: usize,
    cols: usize,
    pub(super) low: i32,
    pub(super) limbs: usize,
    /// By row, column, part (real, imaginary) and rising position.
    digits: Vec<i32>,
}

/// Brings every digit within ±B/2. The last one must have room for the carry.
pub(super) fn balance(number: &mut [i32]) {
    let mut carry = 0;
    for digit in number {
        let value = *digit + carry;
        carry = (value + (1 << (LIMB_BITS - 1))) >> LIMB_BITS;
        *digit = value - (carry << LIMB_BITS);
    }
    debug_assert_eq!(carry, 0);
}

impl Fixed {
    pub(super) fn zeros(rows: usize, cols: usize, positions: Range<i32>) -> Self {
        let limbs = positions.len();
        Self {
            rows,
            cols,
            low: positions.start,
            limbs,
            digits: vec![0; 2 * rows * cols * limbs],
        }
    }

    pub(crate) fn identity(size: usize) -> Self {
        let mut identity = Self::zeros(size, size, 0..1);
        (0..size).for_each(|i| identity.part_mut(i, i, 0)[0] = 1);
        identity
    }

    /// The matrix with the given parts `(row, col, part, value)`, in units of B^`low`.
    pub(super) fn from_integers(
        rows: usize,
        cols: usize,
        low: i32,
        parts: &[(usize, usize, usize, Integer)],
    ) -> Self {
        let bits = parts
            .iter()
            .map(|part| part.3.significant_bits())
            .max()
            .unwrap_or(0);
        let mut matrix = Self::zeros(rows, cols, low..low + (bits as i32 + 1) / LIMB_BITS + 1);
        let mut words = vec![0u32; matrix.limbs + 1];
        for (row, col, part, value) in parts {
            value.write_digits(&mut words, Order::Lsf);
            let number = matrix.part_mut(*row, *col, *part);
            for (limb, digit) in number.iter_mut().enumerate() {
                let bit = limb * LIMB_BITS as usize;
                let window = u64::from(words[bit / 32]) | u64::from(words[bit / 32 + 1]) << 32;
                *digit = (window >> (bit % 32)) as i32 & ((1 << LIMB_BITS) - 1);
                *digit *= value.cmp0() as i32;
            }
            balance(number);
        }
        matrix.trimmed()
    }

    /// How many of `items` equal parts of the matrix are worth handing to a thread.
    pub(super) fn items_per_task(&self, items: usize) -> usize {
        const TASK_DIGITS: usize = 8192;
        (TASK_DIGITS * items).div_ceil(self.digits.len().max(1))
    }

    /// Calls `fill` with the index and the digits of each row.
    pub(super) fn fill_rows(&mut self, fill: impl Fn(usize, &mut [i32]) + Sync) {
        let (length, task) = (
            (2 * self.cols * self.limbs).max(1),
            self.items_per_task(self.rows),
        );
        let rows = self.digits.par_chunks_mut(length).enumerate();
        rows.with_min_len(task)
            .for_each(|(row, digits)| fill(row, digits));
    }

    /// The same matrix without the leading limbs that are zero in every entry.
    pub(super) fn trimmed(mut self) -> Self {
        let old = self.limbs;
        let in_use = |limb: &usize| {
            self.digits
                .iter()
                .skip(*limb)
                .step_by(old)
                .any(|&digit| digit != 0)
        };
        self.limbs = (0..old).rev().find(in_use).map_or(0, |top| top + 1);
        if self.limbs < old {
            let count = 2 * self.rows * self.cols;
            for number in 1..count {
                self.digits
                    .copy_within(number * old..number * old + self.limbs, number * self.limbs);
            }
            self.digits.truncate(count * self.limbs);
        }
        self
    }

    pub(crate) fn transposed(&self) -> Self {
        let mut transposed = Self::zeros(self.cols, self.rows, self.low..self.end());
        for (i, j) in self.indices() {
            for part in 0..2 {
                transposed
                    .part_mut(j, i, part)
                    .copy_from_slice(self.part(i, j, part));
            }
        }
        transposed
    }

    /// The same entries in the same order, `cols` to a row.
    pub(super) fn reshaped(self, cols: usize) -> Self {
        Self {
            rows: self.rows * self.cols / cols,
            cols,
            ..self
        }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn cols(&self) -> usize {
        self.cols
    }

    /// One past the highest position.
    pub(super) fn end(&self) -> i32 {
        self.low + self.limbs as i32
    }

    pub(super) fn indices(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let cols = self.cols;
        (0..self.rows).flat_map(move |i| (0..cols).map(move |j| (i, j)))
    }

    /// The limbs of an entry's real (0) or imaginary (1) part.
    #[inline]
    pub(super) fn part(&self, row: usize, col: usize, part: usize) -> &[i32] {
        &self.digits[(2 * (row * self.cols + col) + part) * self.limbs..][..self.limbs]
    }

    #[inline]
    pub(super) fn part_mut(&mut self, row: usize, col: usize, part: usize) -> &mut [i32] {
        &mut self.digits[(2 * (row * self.cols + col) + part) * self.limbs..][..self.limbs]
    }

    /// A part in units of B^`low`.
    pub(super) fn integer(&self, row: usize, col: usize, part: usize) -> Integer {
        self.part(row, col, part)
            .iter()
            .rev()
            .fold(Integer::new(), |high, &digit| (high << LIMB_BITS) + digit)
    }

    /// A part's highest `count` limbs, in units of B^(end − `count`): exact for two limbs.
    #[inline]
    pub(super) fn leading(&self, row: usize, col: usize, part: usize, count: usize) -> f64 {
        let digits = self.part(row, col, part);
        let digit = |depth| {
            digits
                .len()
                .checked_sub(depth)
                .map_or(0, |limb| digits[limb])
        };
        (1..=count).fold(0.0, |high, depth| high * BASE + f64::from(digit(depth)))
    }

    /// A bound on the spectral norm: the lesser of the Frobenius norm and √(‖·‖₁‖·‖∞).
    pub(crate) fn norm(&self) -> Bound {
        if self.limbs == 0 {
            return Bound::ZERO;
        }
        let (mut row_sums, mut col_sums) = (vec![0.0; self.rows], vec![0.0; self.cols]);
        let mut squares = 0.0;
        for (i, j) in self.indices() {
            // The limbs below the leading two add up to less than one unit.
            let [re, im] = [0, 1].map(|part| self.leading(i, j, part, 2).abs() + 1.0);
            let square = re * re + im * im;
            squares += square;
            row_sums[i] += square.sqrt();
            col_sums[j] += square.sqrt();
        }
        let largest = |sums: Vec<f64>| sums.into_iter().fold(0.0, f64::max);
        // Fewer than 2³⁰ roundings of positive numbers lose less than a part in 2²².
        let square = f64::min(squares, largest(row_sums) * largest(col_sums)) * (1.0 + 1e-6);
        Bound::new(square).sqrt() * weight(self.end() - 2)
    }
}
