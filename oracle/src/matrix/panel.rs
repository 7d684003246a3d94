//! The right factor of a product and its result, eight columns at a time, laid out for vector units.

use std::ops::Range;

use rayon::prelude::*;

use super::fixed::Fixed;
use super::kernel::{Largest, run};
use super::limbs::{BASE, Lanes, PANEL_WIDTH, frobenius, weight};
use crate::ball::Bound;

/// Eight columns of a fixed-point matrix.
#[derive(Clone)]
pub(crate) struct Panel {
    pub(super) rows: usize,
    pub(super) positions: Range<i32>,
    /// By rising position, then by row.
    pub(super) lanes: Vec<Lanes>,
}

/// The least range that has the positions of all the panels.
fn positions_in_use(panels: &[Panel]) -> Range<i32> {
    let ranges = panels.iter().map(|panel| panel.positions.clone());
    let in_use = ranges.filter(|range| !range.is_empty());
    in_use
        .reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
        .unwrap_or(0..0)
}

impl Panel {
    pub(crate) fn zeros(rows: usize) -> Self {
        Self {
            rows,
            positions: 0..0,
            lanes: Vec::new(),
        }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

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
        let positions = positions_in_use(panels);
        let low = positions.start;
        let mut matrix = Fixed::zeros(rows, cols, positions);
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

    /// For each i, the panel whose row k is row i of `panels[k]`, padded with zeros to `rows` rows.
    pub(crate) fn regrouped(panels: &[Self], rows: usize) -> impl Iterator<Item = Self> {
        let positions = positions_in_use(panels);
        (0..panels.first().map_or(0, Self::rows)).map(move |source| {
            let mut lanes = vec![Lanes::default(); positions.len() * rows];
            for (row, panel) in panels.iter().enumerate() {
                for position in panel.positions.clone() {
                    lanes[(position - positions.start) as usize * rows + row] =
                        panel.limb(position)[source];
                }
            }
            let positions = positions.clone();
            Self {
                rows,
                positions,
                lanes,
            }
            .trimmed()
        })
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

    /// A bound on the length of each column, from the two leading limbs.
    pub(crate) fn column_norms(&self) -> [Bound; PANEL_WIDTH] {
        if self.positions.is_empty() {
            return [Bound::ZERO; PANEL_WIDTH];
        }
        let top = self.positions.end - 1;
        let second = (self.positions.len() > 1).then(|| self.limb(top - 1));
        let mut squares = [0.0; PANEL_WIDTH];
        for (row, Lanes(digits)) in self.limb(top).iter().enumerate() {
            for (lane, digit) in digits.iter().enumerate() {
                // The limbs below the leading two add up to less than one unit.
                let part =
                    (digit * BASE + second.map_or(0.0, |limb| limb[row].0[lane])).abs() + 1.0;
                squares[lane % PANEL_WIDTH] += part * part;
            }
        }
        // The factor covers the roundings, as in `Fixed::norm`.
        squares.map(|square| Bound::new(square * (1.0 + 1e-6)).sqrt() * weight(top - 1))
    }
}
