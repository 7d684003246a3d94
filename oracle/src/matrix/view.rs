//! Blocks of fixed-point matrices, and their exact sums.

use std::ops::Range;

use super::fixed::{Fixed, balance};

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

    /// The rows and the columns where it goes.
    fn place(&self) -> [Range<usize>; 2] {
        let (row, col) = self.corner;
        [row..row + self.rows.len(), col..col + self.cols.len()]
    }

    fn overlaps(&self, other: &Self) -> bool {
        let mut ranges = self.place().into_iter().zip(other.place());
        ranges.all(|(a, b)| a.start < b.end && b.start < a.end)
    }

    /// Adds its share to a row of a sum, whose numbers have `limbs` limbs from position `low` up.
    fn add_row(&self, row: usize, digits: &mut [i32], low: i32, limbs: usize) {
        let [rows, cols] = self.place();
        if !rows.contains(&row) {
            return;
        }
        let (source_row, offset) = (
            self.rows.start + row - rows.start,
            (self.source.low - low) as usize,
        );
        for part in 0..2 {
            let turns = self.quarter_turns + part * if self.conjugated { 3 } else { 1 };
            let sign = if turns % 4 < 2 { 1 } else { -1 };
            for (source_col, col) in self.cols.clone().zip(cols.clone()) {
                let target = &mut digits[(2 * col + turns % 2) * limbs + offset..];
                for (total, digit) in target
                    .iter_mut()
                    .zip(self.source.part(source_row, source_col, part))
                {
                    *total += sign * digit;
                }
            }
        }
    }

    /// The block as a matrix of its own.
    pub(crate) fn to_fixed(&self) -> Fixed {
        Fixed::sum(self.rows.len(), self.cols.len(), std::slice::from_ref(self))
    }
}

impl Fixed {
    pub(crate) fn view(&self) -> View<'_> {
        View {
            source: self,
            rows: 0..self.rows(),
            cols: 0..self.cols(),
            corner: (0, 0),
            conjugated: false,
            quarter_turns: 0,
        }
    }

    pub(crate) fn adjoint(&self) -> Self {
        self.transposed().view().conj().to_fixed()
    }

    pub(crate) fn plus(&self, other: View) -> Self {
        Self::sum(self.rows(), self.cols(), &[self.view(), other])
    }

    /// The exact sum of a few placed blocks, zero elsewhere.
    pub(crate) fn sum(rows: usize, cols: usize, views: &[View]) -> Self {
        let views: Vec<_> = views.iter().filter(|view| view.source.limbs > 0).collect();
        let carries =
            (0..views.len()).any(|i| views[..i].iter().any(|view| view.overlaps(views[i])));
        let low = views.iter().map(|view| view.source.low).min().unwrap_or(0);
        let end = views
            .iter()
            .map(|view| view.source.end() + i32::from(carries))
            .max();
        let mut sum = Self::zeros(rows, cols, low..end.unwrap_or(0));
        let limbs = sum.limbs;
        sum.fill_rows(|row, digits| {
            views
                .iter()
                .for_each(|view| view.add_row(row, digits, low, limbs));
            if carries {
                digits.chunks_exact_mut(limbs).for_each(balance);
            }
        });
        sum.trimmed()
    }
}
