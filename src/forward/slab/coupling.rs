//! Real symmetric matrices over the Hermite functions, stored for products with panels.
//!
//! A profile of definite parity couples a function only to every other one, so the matrix is kept
//! as four blocks, between the even and the odd functions, and those that vanish cost nothing.
//! faer's kernels are tiled for tall matrices; a panel is four vectors wide, and this product runs
//! at about twice their speed on it.

use faer::MatRef;

use super::lanes::Lanes;
use super::panel::Row;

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
    for (entries, group) in strip.iter().zip(rows.chunks(STRIDE)) {
        for (line, &entry) in sums.iter_mut().zip(entries) {
            let entry = simd.broadcast(entry);
            for (sum, &vector) in line.iter_mut().zip(&group[0][FIRST..]) {
                *sum = simd.mul_add(entry, vector, *sum);
            }
        }
    }
    sums
}

/// A multiple of the identity, plus blocks by parity of row and column.
#[derive(Clone, Default)]
pub struct Coupling<T = f64> {
    pub identity: f64,
    pub blocks: [[Tiled<T>; 2]; 2],
}

impl Coupling {
    /// The overlaps of a Hermite profile of this order, or of the constant one.
    pub fn new(overlaps: MatRef<'_, f64>, order: Option<usize>) -> Self {
        let mut coupling = Self::default();
        let Some(order) = order else {
            return Self {
                identity: 1.0,
                ..coupling
            };
        };
        let count = |parity: usize| (overlaps.nrows() - parity).div_ceil(2);
        for (row, column) in [(0, order % 2), (1, 1 - order % 2)] {
            let entry = |i, j| overlaps[(2 * i + row, 2 * j + column)];
            coupling.blocks[row][column] = Tiled::from_fn(count(row), count(column), entry);
        }
        coupling
    }

    #[inline(always)]
    pub fn add_multiple(&mut self, factor: f64, other: &Self) {
        self.identity += factor * other.identity;
        for (sum, block) in self
            .blocks
            .as_flattened_mut()
            .iter_mut()
            .zip(other.blocks.as_flattened())
        {
            if !block.strips.is_empty() {
                sum.add_multiple(factor, block);
            }
        }
    }

    pub fn narrowed(&self) -> Coupling<f32> {
        Coupling {
            identity: self.identity,
            blocks: (self.blocks.each_ref()).map(|pair| pair.each_ref().map(Tiled::narrowed)),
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
        if WIDTH == 4 && tile_fits::<S>() {
            self.multiply_blocks::<S, 0, 4>(simd, source, product);
        } else {
            self.multiply_blocks::<S, 0, 2>(simd, source, product);
            if WIDTH == 4 {
                self.multiply_blocks::<S, 2, 2>(simd, source, product);
            }
        }
        if self.identity != 0.0 {
            super::panel::accumulate(simd, self.identity, source, product);
        }
    }

    #[inline(always)]
    fn multiply_blocks<S: Lanes<Real = T>, const FIRST: usize, const WIDTH: usize>(
        &self,
        simd: S,
        source: &[Row<S>],
        product: &mut [Row<S>],
    ) {
        for (parity, [of_even, of_odd]) in self.blocks.iter().enumerate() {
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
