//! The right factor of a product and its result, eight columns at a time, laid out for vector units.

use std::ops::Range;

use super::operator::Block;
use super::{BASE, Fixed, Operator, frobenius, kernel, weight};
use crate::ball::Bound;

/// The columns in a panel.
pub(crate) const PANEL_WIDTH: usize = 8;

/// How many products of two digits an `f64` holds exactly, with room left for a digit and a carry.
pub(super) const EXACT_PRODUCTS: usize = 500;

/// One limb of one row: eight real parts, then eight imaginary parts.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Lanes(pub(super) [f64; 2 * PANEL_WIDTH]);

/// Eight columns of a fixed-point matrix.
pub(crate) struct Panel {
    rows: usize,
    positions: Range<i32>,
    /// By rising position, then by row.
    lanes: Vec<Lanes>,
}

impl Panel {
    /// The columns of `matrix` from `first` on, padded with zeros.
    pub(crate) fn new(matrix: &Fixed, first: usize) -> Self {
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
        for (row, col) in matrix.indices() {
            let panel = &panels[col / PANEL_WIDTH];
            for part in 0..2 {
                let number = matrix.part_mut(row, col, part);
                for (limb, position) in panel.positions.clone().enumerate() {
                    let digit =
                        panel.lanes[limb * rows + row].0[part * PANEL_WIDTH + col % PANEL_WIDTH];
                    number[(position - low) as usize] = digit as i32;
                }
            }
        }
        matrix
    }

    fn limb(&self, position: i32) -> &[Lanes] {
        &self.lanes[(position - self.positions.start) as usize * self.rows..][..self.rows]
    }

    fn top_digit(&self) -> f64 {
        kernel::largest(self.limb(self.positions.end - 1))
    }

    fn trimmed(mut self) -> Self {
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

/// A sum of products, exact down to one guard limb below its floor.
pub(crate) struct Accumulator {
    /// Its digits are unbalanced until the next carry.
    sum: Panel,
    /// The most products that any digit has received since the last carry.
    load: usize,
    /// A bound on what any real or imaginary part has lost below the guard limb.
    dropped: Bound,
}

impl Accumulator {
    pub(crate) fn new(rows: usize, floor: i32) -> Self {
        let sum = Panel {
            rows,
            positions: floor - 1..floor,
            lanes: vec![Lanes::default(); rows],
        };
        Self {
            sum,
            load: 0,
            dropped: Bound::ZERO,
        }
    }

    fn reach(&mut self, end: i32) {
        if end > self.sum.positions.end {
            self.sum.positions.end = end;
            self.sum
                .lanes
                .resize(self.sum.positions.len() * self.sum.rows, Lanes::default());
        }
    }

    /// Carries first if `products` more would take a digit past 2⁵³.
    fn make_room(&mut self, products: usize) {
        if self.load + products > EXACT_PRODUCTS {
            self.carry();
        }
        self.load += products;
    }

    fn carry(&mut self) {
        kernel::carry(&mut self.sum.lanes, self.sum.rows);
        while self.sum.top_digit() > BASE / 2.0 {
            let top = self.sum.lanes.len() - self.sum.rows;
            self.reach(self.sum.positions.end + 1);
            kernel::carry(&mut self.sum.lanes[top..], self.sum.rows);
        }
        self.load = 0;
    }

    /// Adds a panel that has no limb below the floor.
    pub(crate) fn add(&mut self, panel: &Panel) {
        self.reach(panel.positions.end);
        self.make_room(1);
        let first = usize::try_from(panel.positions.start - self.sum.positions.start);
        let first = first.expect("the panel has no limb below the floor");
        if !panel.lanes.is_empty() {
            kernel::add(&mut self.sum.lanes[first * panel.rows..], &panel.lanes);
        }
    }

    /// Adds `operator`·`panel`.
    pub(crate) fn add_product(&mut self, operator: &Operator, panel: &Panel) {
        if !panel.positions.is_empty() {
            operator
                .blocks
                .iter()
                .for_each(|block| self.add_block_product(block, panel));
        }
    }

    fn add_block_product(&mut self, block: &Block, panel: &Panel) {
        let guard = self.sum.positions.start;
        let top = block.positions.end + panel.positions.end - 2;
        self.reach(top + 1);
        for position in panel.positions.clone() {
            let first = block.positions.start.max(guard - position);
            if first < block.positions.end {
                self.make_room(block.widest_row);
                let target =
                    &mut self.sum.lanes[(first + position - guard) as usize * self.sum.rows..];
                kernel::multiply(block, first, panel.limb(position), target);
            }
        }
        if block.positions.start + panel.positions.start < guard {
            // Each position below the guard limb misses this many products, of at most B²/4 each.
            let products = block.widest_row * block.positions.len().min(panel.positions.len());
            self.dropped +=
                Bound::count(products) * Bound::new(0.251) * weight(top.min(guard - 1) + 2);
        }
    }

    /// The sum over `divisor` (below 2²⁸), rounded to the floor, and a bound on the error of each part.
    pub(crate) fn finish(mut self, divisor: usize) -> (Panel, Bound) {
        self.carry();
        if divisor > 1 {
            kernel::divide(&mut self.sum.lanes, self.sum.rows, divisor as f64);
            self.carry();
        }
        // Balanced digits make truncation a rounding to nearest.
        self.sum.lanes.drain(..self.sum.rows);
        self.sum.positions.start += 1;
        let error = self.dropped / divisor + Bound::new(0.501) * weight(self.sum.positions.start);
        (self.sum.trimmed(), error)
    }
}
