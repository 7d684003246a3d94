//! The left factor of a product, stored without its zeros.
//!
//! Pauli blocks, parity, realness and the decay of overlaps all show as zero entries or zero
//! leading limbs, so this one format profits from each of them.

use std::ops::Range;

use rayon::prelude::*;

use super::panel::EXACT_PRODUCTS;
use super::{Accumulator, Enclosure, Fixed, PANEL_WIDTH, Panel, frobenius};
use crate::ball::Bound;

/// The most columns in a block, so that the sum along a row is exact.
const BLOCK_WIDTH: usize = EXACT_PRODUCTS / 2;

/// A matrix prepared for multiplying others: the sum of its blocks.
pub(crate) struct Operator {
    rows: usize,
    pub(super) blocks: Vec<Block>,
}

/// Real or imaginary parts with the same leading position, in compressed rows.
pub(super) struct Block {
    pub(super) imaginary: bool,
    pub(super) positions: Range<i32>,
    /// Row `i` has the entries `starts[i]..starts[i + 1]`.
    pub(super) starts: Vec<usize>,
    pub(super) columns: Vec<u16>,
    /// By entry, then by rising position.
    pub(super) digits: Vec<f64>,
    pub(super) widest_row: usize,
}

/// The blocks for one part of the columns `cols`.
fn blocks(matrix: &Fixed, part: usize, cols: Range<usize>) -> impl Iterator<Item = Block> + use<> {
    let mut by_top: Vec<Option<Block>> = (0..matrix.limbs).map(|_| None).collect();
    for row in 0..matrix.rows() {
        for col in cols.clone() {
            let number = matrix.part(row, col, part);
            let Some(top) = number.iter().rposition(|&digit| digit != 0) else {
                continue;
            };
            let block = by_top[top].get_or_insert_with(|| Block {
                imaginary: part == 1,
                positions: matrix.low..matrix.low + top as i32 + 1,
                starts: vec![0; row + 1],
                columns: Vec::new(),
                digits: Vec::new(),
                widest_row: 0,
            });
            block
                .columns
                .push(u16::try_from(col).expect("the limit on levels keeps matrices smaller"));
            block
                .digits
                .extend(number[..=top].iter().map(|&digit| f64::from(digit)));
        }
        for block in by_top.iter_mut().flatten() {
            block.widest_row = block
                .widest_row
                .max(block.columns.len() - block.starts[row]);
            block.starts.push(block.columns.len());
        }
    }
    by_top.into_iter().flatten()
}

impl Operator {
    pub(crate) fn new(matrix: &Fixed) -> Self {
        let strips = (0..matrix.cols())
            .step_by(BLOCK_WIDTH)
            .map(|first| first..matrix.cols().min(first + BLOCK_WIDTH));
        let blocks =
            strips.flat_map(|cols| (0..2).flat_map(move |part| blocks(matrix, part, cols.clone())));
        Self {
            rows: matrix.rows(),
            blocks: blocks.collect(),
        }
    }

    /// Encloses `self`·`factor`, with no limb below `floor`.
    pub(crate) fn times(&self, factor: &Fixed, floor: i32) -> Enclosure {
        let product = |index| {
            let mut sum = Accumulator::new(self.rows, floor);
            sum.add_product(self, &Panel::new(factor, index * PANEL_WIDTH));
            sum.finish(1)
        };
        let (panels, errors): (Vec<_>, Vec<_>) = (0..factor.cols().div_ceil(PANEL_WIDTH))
            .into_par_iter()
            .map(product)
            .unzip();
        Enclosure {
            mid: Panel::join(&panels, self.rows, factor.cols()),
            radius: frobenius(
                errors.into_iter().fold(Bound::ZERO, Bound::max),
                self.rows,
                factor.cols(),
            ),
        }
    }
}

impl Fixed {
    /// Encloses `self`·`factor`, with no limb below `floor`.
    pub(crate) fn times(&self, factor: &Fixed, floor: i32) -> Enclosure {
        Operator::new(self).times(factor, floor)
    }

    /// A bound on the spectral norm through ‖A‖² = ‖A†A‖, which costs a short product.
    pub(crate) fn sharp_norm(&self) -> Bound {
        let adjoint = self.transposed().view().conj().to_fixed();
        adjoint
            .times(self, 2 * self.end() - 3)
            .norm()
            .sqrt()
            .min(self.norm())
    }
}
