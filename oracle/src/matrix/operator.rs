//! The left factor of a product, stored without its zeros.
//!
//! Pauli blocks, parity, realness and the decay of overlaps all show as zero entries or zero
//! leading limbs, so this one format profits from each of them.

use std::iter::repeat_n;
use std::ops::Range;

use rayon::prelude::*;

use super::fixed::Fixed;
use super::limbs::EXACT_PRODUCTS;

/// The most columns in a block, so that the sum along a row is exact.
const BLOCK_WIDTH: usize = EXACT_PRODUCTS / 2;

/// A matrix prepared for multiplying others: the sum of its blocks.
pub(crate) struct Operator {
    pub(super) rows: usize,
    pub(super) blocks: Vec<Block>,
}

/// Real or imaginary parts with the same leading position, in compressed rows.
pub(super) struct Block {
    pub(super) imaginary: bool,
    pub(super) positions: Range<i32>,
    /// Row `i` has the entries `starts[i]..starts[i + 1]`.
    pub(super) starts: Vec<usize>,
    pub(super) columns: Vec<u16>,
    /// By rising position, then by entry.
    pub(super) digits: Vec<f64>,
    pub(super) widest_row: usize,
}

fn column(index: usize) -> u16 {
    u16::try_from(index).expect("the limit on levels keeps matrices smaller")
}

/// The blocks for one part of the columns `cols`.
fn blocks(matrix: &Fixed, part: usize, cols: Range<usize>) -> Vec<Block> {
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
            block.columns.push(column(col));
        }
        for block in by_top.iter_mut().flatten() {
            block.widest_row = block
                .widest_row
                .max(block.columns.len() - block.starts[row]);
            block.starts.push(block.columns.len());
        }
    }
    let mut blocks: Vec<Block> = by_top.into_iter().flatten().collect();
    for block in &mut blocks {
        let (count, limbs) = (block.columns.len(), block.positions.len());
        block.digits = vec![0.0; count * limbs];
        for (row, span) in block.starts.windows(2).enumerate() {
            for entry in span[0]..span[1] {
                let number = matrix.part(row, block.columns[entry].into(), part);
                for (limb, &digit) in number[..limbs].iter().enumerate() {
                    block.digits[limb * count + entry] = digit.into();
                }
            }
        }
    }
    blocks
}

impl Operator {
    pub(crate) fn new(matrix: &Fixed) -> Self {
        let strips = (0..matrix.cols())
            .step_by(BLOCK_WIDTH)
            .map(|first| first..matrix.cols().min(first + BLOCK_WIDTH));
        let parts: Vec<_> = strips
            .flat_map(|cols| [(0, cols.clone()), (1, cols)])
            .collect();
        let parts = parts.into_par_iter().with_min_len(matrix.items_per_task(2));
        let blocks = parts.flat_map_iter(|(part, cols)| blocks(matrix, part, cols));
        Self {
            rows: matrix.rows(),
            blocks: blocks.collect(),
        }
    }

    /// The diagonal matrix whose entries are those of a single column.
    pub(crate) fn diagonal(entries: &Fixed) -> Self {
        let mut operator = Self::new(entries);
        for block in &mut operator.blocks {
            let spans = block.starts.windows(2).enumerate();
            let filled = spans.filter(|(_, span)| span[0] < span[1]);
            block.columns = filled.map(|(row, _)| column(row)).collect();
        }
        operator
    }

    /// The identity times the real part of a 1 × 1 matrix.
    pub(crate) fn real_scalar(size: usize, value: &Fixed) -> Self {
        let repeated = |block: Block| Block {
            starts: (0..=size).collect(),
            columns: (0..size).map(column).collect(),
            digits: block
                .digits
                .iter()
                .flat_map(|&digit| repeat_n(digit, size))
                .collect(),
            ..block
        };
        Self {
            rows: size,
            blocks: blocks(value, 0, 0..1).into_iter().map(repeated).collect(),
        }
    }
}
