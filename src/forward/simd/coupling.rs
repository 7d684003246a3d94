//! Real matrices over the transverse functions, stored for products with panels.
//!
//! A profile of definite parity couples a function only to every other one, so the matrix is kept
//! as four blocks, between the even and the odd functions, and those that vanish cost nothing.
//! faer's kernels are tiled for tall matrices; a panel is four vectors wide, and this product runs
//! at about twice their speed on it.

use faer::MatRef;

use super::lanes::Lanes;
use super::panel::{Row, accumulate};

/// Rows of a product formed together: their sums fill half of the registers.
pub const TILE: usize = 4;

/// A matrix as strips of [`TILE`] rows, each stored column by column and padded with zeros.
#[derive(Clone, Default)]
pub struct Tiled<T = f64> {
    rows: usize,
    columns: usize,
    strips: Vec<[T; TILE]>,
}

impl<T> Tiled<T> {
    #[inline(always)]
    pub fn strip(&self, index: usize) -> &[[T; TILE]] {
        &self.strips[index * self.columns..][..self.columns]
    }
}

impl Tiled {
    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let padded = |i, j| if i < rows { entry(i, j) } else { 0.0 };
        let places = (0..rows)
            .step_by(TILE)
            .flat_map(|first| (0..columns).map(move |j| (first, j)));
        let strips = places
            .map(|(first, j)| std::array::from_fn(|i| padded(first + i, j)))
            .collect();
        Self {
            rows,
            columns,
            strips,
        }
    }

    pub fn narrowed(&self) -> Tiled<f32> {
        Tiled {
            rows: self.rows,
            columns: self.columns,
            strips: self
                .strips
                .iter()
                .map(|line| line.map(|entry| entry as f32))
                .collect(),
        }
    }

    #[inline(always)]
    fn add_multiple(&mut self, factor: f64, other: &Self) {
        if self.strips.is_empty() {
            *self = Self {
                rows: other.rows,
                columns: other.columns,
                strips: vec![[0.0; TILE]; other.strips.len()],
            };
        }
        for (sum, entry) in self
            .strips
            .as_flattened_mut()
            .iter_mut()
            .zip(other.strips.as_flattened())
        {
            *sum += factor * entry;
        }
    }
}

/// The running sums of [`TILE`] rows of a product, on `WIDTH` of each row's four vectors.
pub type Sums<S, const WIDTH: usize> = [[<S as Lanes>::Vector; WIDTH]; TILE];

/// Whether a tile's sums fit in the registers whole. If not, it is formed in two halves.
#[inline(always)]
pub const fn tile_fits<S: Lanes>() -> bool {
    S::REGISTERS >= 8 * TILE
}

/// sums + strip × (every `STRIDE`-th of `rows`), on the vectors from `FIRST` on.
#[inline(always)]
pub fn add_strip_product<S: Lanes, const FIRST: usize, const WIDTH: usize, const STRIDE: usize>(
    simd: S,
    strip: &[[S::Real; TILE]],
    rows: &[Row<S>],
    mut sums: Sums<S, WIDTH>,
) -> Sums<S, WIDTH> {
    // Arrays and not `chunks`, whose zip is not always inlined: that costs a tenth of the time.
    let (groups, rest) = rows.as_chunks::<STRIDE>();
    for (entries, group) in strip.iter().zip(groups) {
        add_column::<S, FIRST, WIDTH>(simd, entries, &group[0], &mut sums);
    }
    if let (Some(entries), Some(row)) = (strip.get(groups.len()), rest.first()) {
        add_column::<S, FIRST, WIDTH>(simd, entries, row, &mut sums);
    }
    sums
}

#[inline(always)]
fn add_column<S: Lanes, const FIRST: usize, const WIDTH: usize>(
    simd: S,
    entries: &[S::Real; TILE],
    row: &Row<S>,
    sums: &mut Sums<S, WIDTH>,
) {
    for (line, &entry) in sums.iter_mut().zip(entries) {
        let entry = simd.broadcast(entry);
        for (sum, &vector) in line.iter_mut().zip(&row[FIRST..]) {
            *sum = simd.mul_add(entry, vector, *sum);
        }
    }
}

/// A matrix by parity of row and column.
type Blocks<T> = [[Tiled<T>; 2]; 2];

/// A multiple of the identity, plus a matrix.
#[derive(Clone, Default)]
pub struct Coupling<T = f64> {
    identity: f64,
    /// It acts on u, and on w too unless that has a matrix of its own.
    blocks: Blocks<T>,
    on_w: Option<Blocks<T>>,
}

/// Leaves out each block whose entries are all within `negligible` of zero.
fn blocks(matrix: MatRef<'_, f64>, negligible: f64) -> Blocks<f64> {
    let count = |parity: usize| (matrix.nrows() - parity).div_ceil(2);
    let block = |row: usize, column: usize| {
        let entry = |i, j| matrix[(2 * i + row, 2 * j + column)];
        let block = Tiled::from_fn(count(row), count(column), entry);
        let is_needed = block
            .strips
            .as_flattened()
            .iter()
            .any(|entry| entry.abs() > negligible);
        if is_needed { block } else { Tiled::default() }
    };
    [0, 1].map(|row| [0, 1].map(|column| block(row, column)))
}

impl Coupling {
    pub fn identity() -> Self {
        Self {
            identity: 1.0,
            ..Self::default()
        }
    }

    /// From square matrices whose entries are zero but for rounding up to `negligible`.
    pub fn new(matrix: MatRef<'_, f64>, on_w: Option<MatRef<'_, f64>>, negligible: f64) -> Self {
        Self {
            identity: 0.0,
            blocks: blocks(matrix, negligible),
            on_w: on_w.map(|matrix| blocks(matrix, negligible)),
        }
    }

    /// Of the matrices in one sum, all or none have a second for w.
    #[inline(always)]
    pub fn add_multiple(&mut self, factor: f64, other: &Self) {
        self.identity += factor * other.identity;
        add_blocks(&mut self.blocks, factor, &other.blocks);
        if let Some(on_w) = &other.on_w {
            add_blocks(self.on_w.get_or_insert_default(), factor, on_w);
        }
    }

    pub fn narrowed(&self) -> Coupling<f32> {
        let narrowed = |blocks: &Blocks<f64>| {
            blocks
                .each_ref()
                .map(|pair| pair.each_ref().map(Tiled::narrowed))
        };
        Coupling {
            identity: self.identity,
            blocks: narrowed(&self.blocks),
            on_w: self.on_w.as_ref().map(narrowed),
        }
    }
}

#[inline(always)]
fn add_blocks(sums: &mut Blocks<f64>, factor: f64, blocks: &Blocks<f64>) {
    for (sum, block) in sums
        .as_flattened_mut()
        .iter_mut()
        .zip(blocks.as_flattened())
    {
        if !block.strips.is_empty() {
            sum.add_multiple(factor, block);
        }
    }
}

impl<T: Copy> Coupling<T> {
    /// The entries that a product runs over.
    pub fn entries(&self) -> usize {
        self.blocks
            .as_flattened()
            .iter()
            .map(|block| block.rows * block.columns)
            .sum()
    }

    /// product = self × source, on the first `WIDTH` vectors of each row.
    #[inline(always)]
    pub fn multiply<S: Lanes<Real = T>, const WIDTH: usize>(
        &self,
        simd: S,
        source: &[Row<S>],
        product: &mut [Row<S>],
    ) {
        if WIDTH == 4 && tile_fits::<S>() && self.on_w.is_none() {
            Self::multiply_blocks::<S, 0, 4>(simd, &self.blocks, source, product);
        } else {
            Self::multiply_blocks::<S, 0, 2>(simd, &self.blocks, source, product);
            if WIDTH == 4 {
                let blocks = self.on_w.as_ref().unwrap_or(&self.blocks);
                Self::multiply_blocks::<S, 2, 2>(simd, blocks, source, product);
            }
        }
        if self.identity != 0.0 {
            accumulate(simd, self.identity, source, product);
        }
    }

    #[inline(always)]
    fn multiply_blocks<S: Lanes<Real = T>, const FIRST: usize, const WIDTH: usize>(
        simd: S,
        blocks: &Blocks<T>,
        source: &[Row<S>],
        product: &mut [Row<S>],
    ) {
        for (parity, [of_even, of_odd]) in blocks.iter().enumerate() {
            for (index, outputs) in product[parity..].chunks_mut(2 * TILE).enumerate() {
                let sums = [[simd.splat(0.0); WIDTH]; TILE];
                let sums = add_strip_product::<S, FIRST, WIDTH, 2>(
                    simd,
                    of_even.strip(index),
                    source,
                    sums,
                );
                let sums = add_strip_product::<S, FIRST, WIDTH, 2>(
                    simd,
                    of_odd.strip(index),
                    &source[1..],
                    sums,
                );
                for (i, line) in sums.iter().enumerate() {
                    if let Some(output) = outputs.get_mut(2 * i) {
                        output[FIRST..][..WIDTH].copy_from_slice(line);
                    }
                }
            }
        }
    }
}
