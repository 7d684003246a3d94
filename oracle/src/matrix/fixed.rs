//! Dense fixed-point matrices, and the operations on them that are exact.

use std::ops::Range;

use rug::Integer;
use rug::integer::Order;

use super::{BASE, LIMB_BITS, weight};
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

/// A block of a matrix, perhaps conjugated and then turned, and the place where it is to go.
#[derive(Clone)]
pub(crate) struct View<'a> {
    source: &'a Fixed,
    rows: Range<usize>,
    cols: Range<usize>,
    corner: (usize, usize),
    conjugated: bool,
    quarter_turns: usize,
}

impl View<'_> {
    pub(crate) fn rows(self, rows: Range<usize>) -> Self {
        Self { rows, ..self }
    }

    pub(crate) fn cols(self, cols: Range<usize>) -> Self {
        Self { cols, ..self }
    }

    /// Puts the first entry at (`row`, `col`).
    pub(crate) fn at(self, row: usize, col: usize) -> Self {
        Self {
            corner: (row, col),
            ..self
        }
    }

    pub(crate) fn conj(self) -> Self {
        Self {
            conjugated: true,
            ..self
        }
    }

    /// Multiplies by i^`quarter_turns`.
    pub(crate) fn turned(self, quarter_turns: usize) -> Self {
        Self {
            quarter_turns,
            ..self
        }
    }

    pub(crate) fn negated(self) -> Self {
        self.turned(2)
    }

    /// The block as a matrix of its own.
    pub(crate) fn to_fixed(&self) -> Fixed {
        Fixed::sum(self.rows.len(), self.cols.len(), std::slice::from_ref(self))
    }
}

/// Brings every digit within ±B/2. The last one must have room for the carry.
fn balance(number: &mut [i32]) {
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

    /// The exact sum of a few placed blocks, zero elsewhere.
    pub(crate) fn sum(rows: usize, cols: usize, views: &[View]) -> Self {
        let views = || views.iter().filter(|view| view.source.limbs > 0);
        let low = views().map(|view| view.source.low).min().unwrap_or(0);
        let end = views().map(|view| view.source.end() + 1).max().unwrap_or(0);
        let mut sum = Self::zeros(rows, cols, low..end);
        for view in views() {
            let offset = (view.source.low - low) as usize;
            for part in 0..2 {
                let turns = view.quarter_turns + part * if view.conjugated { 3 } else { 1 };
                let sign = if turns % 4 < 2 { 1 } else { -1 };
                for (i, row) in view.rows.clone().zip(view.corner.0..) {
                    for (j, col) in view.cols.clone().zip(view.corner.1..) {
                        let target = &mut sum.part_mut(row, col, turns % 2)[offset..];
                        for (total, digit) in target.iter_mut().zip(view.source.part(i, j, part)) {
                            *total += sign * digit;
                        }
                    }
                }
            }
        }
        if views().count() > 1 {
            sum.digits.chunks_exact_mut(sum.limbs).for_each(balance);
        }
        sum.trimmed()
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

    pub(crate) fn view(&self) -> View<'_> {
        View {
            source: self,
            rows: 0..self.rows,
            cols: 0..self.cols,
            corner: (0, 0),
            conjugated: false,
            quarter_turns: 0,
        }
    }

    pub(crate) fn plus(&self, other: View) -> Self {
        Self::sum(self.rows, self.cols, &[self.view(), other])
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
    pub(super) fn part(&self, row: usize, col: usize, part: usize) -> &[i32] {
        &self.digits[(2 * (row * self.cols + col) + part) * self.limbs..][..self.limbs]
    }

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
    pub(super) fn leading(&self, row: usize, col: usize, part: usize, count: usize) -> f64 {
        let digits = self
            .part(row, col, part)
            .iter()
            .rev()
            .chain(std::iter::repeat(&0));
        digits
            .take(count)
            .fold(0.0, |high, &digit| high * BASE + f64::from(digit))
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
