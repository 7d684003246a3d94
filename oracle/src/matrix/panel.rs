//! The right factor of a product and its result, eight columns at a time, laid out for vector units.

use std::ops::Range;

use rayon::prelude::*;

use super::kernel::{Largest, run};
use super::{Fixed, frobenius, weight};
use crate::ball::Bound;

/// The columns in a panel.
pub(crate) const PANEL_WIDTH: usize = 8;

/// One limb of one row: eight real parts, then eight imaginary parts.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Lanes(pub(super) [f64; 2 * PANEL_WIDTH]);

/// Eight columns of a fixed-point matrix.
pub(crate) struct Panel {
    pub(super) rows: usize,
    pub(super) positions: Range<i32>,
    /// By rising position, then by row.
    pub(super) lanes: Vec<Lanes>,
}

impl Panel {
    /// The columns of `matrix` from `first` on, padded with zeros.
    pub(super) fn new(matrix: &Fixed, first: usize) -> Self {
        let rows = matrix.rows();
        let mut lanes = vec![Lanes::default(); rows * matrix.limbs];
        for row in 0..rows {
            for (lane, col) in (first..matrix.cols()).take(PANEL_WIDTH).enumerate() {
                for part in 0..2 {
                    for (limb, &digit) in matrix.part(row, col, part).iter().enumerate() {
                        lanes[limb * rows + row].0[part * PANEL_WIDTH + lane] = digit.into();
                    }
                }
            }
        }
        Self {
            rows,
            positions: matrix.low..matrix.end(),
            lanes,
        }
        .trimmed()
    }

    /// The panels of a matrix, from left to right.
    pub(crate) fn split(matrix: &Fixed) -> impl IndexedParallelIterator<Item = Self> {
        let firsts = (0..matrix.cols()).into_par_iter().step_by(PANEL_WIDTH);
        firsts.with_max_len(1).map(|first| Self::new(matrix, first))
    }

    /// Whether a matrix has too few panels to keep threads evenly busy, so that they should also
    /// share the products of each. That costs a few passes, which only long numbers repay.
    pub(crate) fn are_few(matrix: &Fixed, floor: i32) -> bool {
        let enough = if floor < -24 { 8 } else { 4 };
        matrix.cols().div_ceil(PANEL_WIDTH) < enough
    }

    /// The matrix whose columns are those of `panels`, side by side.
    pub(crate) fn join(panels: &[Self], rows: usize, cols: usize) -> Fixed {
        let in_use = || {
            panels
                .iter()
                .map(|panel| &panel.positions)
                .filter(|range| !range.is_empty())
        };
        let low = in_use().map(|range| range.start).min().unwrap_or(0);
        let end = in_use().map(|range| range.end).max().unwrap_or(0);
        let mut matrix = Fixed::zeros(rows, cols, low..end);
        let limbs = matrix.limbs;
        matrix.fill_rows(|row, digits| {
            for (panel, digits) in panels
                .iter()
                .zip(digits.chunks_mut(2 * PANEL_WIDTH * limbs))
            {
                for position in panel.positions.clone() {
                    let lanes = &panel.limb(position)[row].0;
                    let mut index = (position - low) as usize;
                    for lane in 0..PANEL_WIDTH {
                        if index < digits.len() {
                            digits[index] = lanes[lane] as i32;
                            digits[index + limbs] = lanes[lane + PANEL_WIDTH] as i32;
                        }
                        index += 2 * limbs;
                    }
                }
            }
        });
        matrix
    }

    pub(super) fn limb(&self, position: i32) -> &[Lanes] {
        &self.lanes[(position - self.positions.start) as usize * self.rows..][..self.rows]
    }

    pub(super) fn top_digit(&self) -> f64 {
        run(Largest(self.limb(self.positions.end - 1)))
    }

    pub(super) fn trimmed(mut self) -> Self {
        while !self.positions.is_empty() && self.top_digit() == 0.0 {
            self.positions.end -= 1;
        }
        self.lanes.truncate(self.positions.len() * self.rows);
        self
    }

    /// A bound on the Frobenius norm, from the largest leading digit.
    pub(crate) fn norm(&self) -> Bound {
        if self.positions.is_empty() {
            return Bound::ZERO;
        }
        let part = Bound::new(self.top_digit() + 0.51) * weight(self.positions.end - 1);
        frobenius(part, self.rows, PANEL_WIDTH)
    }
}
