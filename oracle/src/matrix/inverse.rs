//! Approximate inverses by Gaussian elimination. Nothing here is trusted: `solve` checks the result.

use rayon::prelude::*;
use rug::Float;

use super::fixed::Fixed;
use super::limbs::{LIMB_BITS, position_below};
use crate::ball::Bound;

/// The arithmetic that elimination needs, on a real type.
trait Real: Clone + Send + Sync {
    /// The entries that are worth handing to a thread.
    const TASK: usize;

    fn constant(&self, value: f64) -> Self;
    fn size(&self) -> Bound;
    fn over(&self, divisor: &Self) -> Self;
    fn add_product(&mut self, left: &Self, right: &Self);
    fn sub_product(&mut self, left: &Self, right: &Self);
    /// The nearest integer to `self`·2^`bits`, if that is finite.
    fn scaled(&self, bits: i32) -> Option<rug::Integer>;
}

impl Real for f64 {
    const TASK: usize = 16_384;

    fn constant(&self, value: f64) -> Self {
        value
    }
    fn size(&self) -> Bound {
        Bound::new(*self)
    }
    fn over(&self, divisor: &Self) -> Self {
        self / divisor
    }
    fn add_product(&mut self, left: &Self, right: &Self) {
        *self += left * right;
    }
    fn sub_product(&mut self, left: &Self, right: &Self) {
        *self -= left * right;
    }
    fn scaled(&self, bits: i32) -> Option<rug::Integer> {
        rug::Integer::from_f64(self * Bound::pow2(bits.into()).to_f64())
    }
}

impl Real for Float {
    const TASK: usize = 64;

    fn constant(&self, value: f64) -> Self {
        Float::with_val(self.prec(), value)
    }
    fn size(&self) -> Bound {
        Bound::of(self)
    }
    fn over(&self, divisor: &Self) -> Self {
        self.clone() / divisor
    }
    fn add_product(&mut self, left: &Self, right: &Self) {
        *self += left * right;
    }
    fn sub_product(&mut self, left: &Self, right: &Self) {
        *self -= left * right;
    }
    fn scaled(&self, bits: i32) -> Option<rug::Integer> {
        (self.clone() << bits).to_integer()
    }
}

/// The real and the imaginary parts of a row of [A | I].
type Row<T> = [Vec<T>; 2];

/// Subtracts from `row` the multiple of `pivot` that clears column `col`, in the columns from `first` on.
fn eliminate<T: Real>(row: &mut Row<T>, pivot: &Row<T>, col: usize, first: usize) {
    let [a, b] = [0, 1].map(|part| row[part][col].clone());
    if a.size().max(b.size()).is_zero() {
        return;
    }
    let [re, im] = row;
    let pivot = pivot[0][first..].iter().zip(&pivot[1][first..]);
    for ((re, im), (c, d)) in re[first..].iter_mut().zip(&mut im[first..]).zip(pivot) {
        re.sub_product(&a, c);
        re.add_product(&b, d);
        im.sub_product(&a, d);
        im.sub_product(&b, c);
    }
}

/// Divides `row` by its entry in column `col`.
fn normalise<T: Real>(row: &mut Row<T>, col: usize) {
    let [a, b] = [0, 1].map(|part| row[part][col].clone());
    let zero = a.constant(0.0);
    let mut square = zero.clone();
    square.add_product(&a, &a);
    square.add_product(&b, &b);
    let (a, b) = (a.over(&square), b.over(&square));
    let [re, im] = row;
    for (re, im) in re[col..].iter_mut().zip(&mut im[col..]) {
        let (c, d) = (
            std::mem::replace(re, zero.clone()),
            std::mem::replace(im, zero.clone()),
        );
        re.add_product(&a, &c);
        re.add_product(&b, &d);
        im.add_product(&a, &d);
        im.sub_product(&b, &c);
    }
}

/// Inverts the matrix with parts `part(row, col, part)`·B^`unit`, and keeps `bits` bits of the result.
fn invert<T: Real>(
    size: usize,
    unit: i32,
    bits: u32,
    part: impl Fn(usize, usize, usize) -> T,
) -> Option<Fixed> {
    let augmented = |i, p| {
        let mut row: Vec<T> = (0..size).map(|j| part(i, j, p)).collect();
        let like = row[0].clone();
        row.extend((0..size).map(|j| like.constant(f64::from(i == j && p == 0))));
        row
    };
    let mut rows: Vec<Row<T>> = (0..size)
        .map(|i| [augmented(i, 0), augmented(i, 1)])
        .collect();
    for col in 0..size {
        let height = |i: usize| rows[i][0][col].size().max(rows[i][1][col].size());
        let best = (col..size).fold(
            col,
            |best, i| if height(i) > height(best) { i } else { best },
        );
        rows.swap(col, best);
        let (pivot, below) = rows[col..].split_first_mut()?;
        normalise(pivot, col);
        below
            .par_iter_mut()
            .with_min_len(T::TASK / size)
            .for_each(|row| eliminate(row, pivot, col, col + 1));
    }
    for col in (0..size).rev() {
        let (pivot, above) = rows[..=col].split_last_mut()?;
        above
            .par_iter_mut()
            .with_min_len(T::TASK / size)
            .for_each(|row| eliminate(row, pivot, col, size));
    }
    let largest = rows
        .iter()
        .flatten()
        .flat_map(|row| &row[size..])
        .map(T::size)
        .fold(Bound::ZERO, Bound::max);
    if !largest.is_finite() {
        return None;
    }
    let low = position_below(largest.log2() - i64::from(bits));
    let mut parts = Vec::new();
    for (i, row) in rows.iter().enumerate() {
        for (p, row) in row.iter().enumerate() {
            for (j, value) in row[size..].iter().enumerate() {
                parts.push((i, j, p, value.scaled(-low * LIMB_BITS)?));
            }
        }
    }
    Some(Fixed::from_integers(size, size, low - unit, &parts))
}

/// An inverse in `f64`, good for condition numbers up to about 10¹².
pub(super) fn rough(matrix: &Fixed) -> Option<Fixed> {
    invert(matrix.rows(), matrix.end() - 4, 53, |i, j, part| {
        matrix.leading(i, j, part, 4)
    })
}

/// An inverse at the precision of the matrix itself. It is a hundred times slower.
pub(super) fn precise(matrix: &Fixed) -> Option<Fixed> {
    let bits = (matrix.limbs as u32 + 1) * LIMB_BITS as u32;
    invert(matrix.rows(), matrix.low, bits, |i, j, part| {
        Float::with_val(bits, matrix.integer(i, j, part))
    })
}
