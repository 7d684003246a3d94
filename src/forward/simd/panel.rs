//! Panels: as many states as a vector register has lanes, laid out for real arithmetic.
//!
//! Row i of a panel holds Re u, Im u, Re w and Im w on transverse function i, one vector each. A
//! real overlap matrix then acts on all four in one real product. Dirac has no u on φ_N, and that
//! place is kept zero.
//!
//! Everything here is inlined into a caller compiled for the vector instructions, and avoids
//! closures, which would not inherit them.

use pulp::bytemuck::cast_slice_mut;

use super::lanes::Lanes;
use crate::forward::channels::Rotation;

pub type Row<S> = [<S as Lanes>::Vector; 4];

#[inline(always)]
pub fn zero<S: Lanes>(simd: S) -> Row<S> {
    [simd.splat(0.0); 4]
}

/// Room for panels, aligned so that no vector straddles two cache lines.
#[derive(Default)]
pub struct Scratch(Vec<f64>);

impl Scratch {
    pub fn zeroed<S: Lanes>(&mut self, rows: usize) -> &mut [Row<S>] {
        const CACHE_LINE: usize = 64;
        let length = rows * size_of::<Row<S>>() / size_of::<f64>();
        self.0.clear();
        self.0.resize(length + CACHE_LINE / size_of::<f64>(), 0.0);
        let first = self.0.as_ptr().addr().wrapping_neg() % CACHE_LINE / size_of::<f64>();
        cast_slice_mut(&mut self.0[first..][..length])
            .as_chunks_mut()
            .0
    }
}

/// factor·x + y.
#[inline(always)]
pub fn add_multiple<S: Lanes>(simd: S, factor: f64, x: Row<S>, y: Row<S>) -> Row<S> {
    let factor = simd.splat(factor);
    [
        simd.mul_add(factor, x[0], y[0]),
        simd.mul_add(factor, x[1], y[1]),
        simd.mul_add(factor, x[2], y[2]),
        simd.mul_add(factor, x[3], y[3]),
    ]
}

/// Lane by lane, the larger of `so_far` and the row's largest part.
#[inline(always)]
pub fn larger<S: Lanes>(simd: S, so_far: S::Vector, row: Row<S>) -> S::Vector {
    let upper = simd.max(simd.abs(row[0]), simd.abs(row[1]));
    let lower = simd.max(simd.abs(row[2]), simd.abs(row[3]));
    simd.max(so_far, simd.max(upper, lower))
}

/// The reciprocal size of each state, which makes errors relative: a faint wave may be amplified
/// later by a resonance.
#[inline(always)]
pub fn reciprocal_sizes<S: Lanes>(simd: S, panel: &[Row<S>]) -> S::Vector {
    let mut sizes = simd.splat(1e-280);
    for &row in panel {
        sizes = larger(simd, sizes, row);
    }
    simd.div(simd.splat(1.0), sizes)
}

/// [[ia, ib], [−ib, −ia]]·x + y.
#[inline(always)]
pub fn add_turned<S: Lanes>(simd: S, a: f64, b: f64, x: Row<S>, y: Row<S>) -> Row<S> {
    let (a, b) = (simd.splat(a), simd.splat(b));
    [
        simd.neg_mul_add(a, x[1], simd.neg_mul_add(b, x[3], y[0])),
        simd.mul_add(a, x[0], simd.mul_add(b, x[2], y[1])),
        simd.mul_add(a, x[3], simd.mul_add(b, x[1], y[2])),
        simd.neg_mul_add(a, x[2], simd.neg_mul_add(b, x[0], y[3])),
    ]
}

#[inline(always)]
pub fn rotate<S: Lanes>(simd: S, rotation: Rotation, x: Row<S>) -> Row<S> {
    add_turned(
        simd,
        rotation.a,
        rotation.b,
        x,
        add_multiple(simd, rotation.c, x, zero(simd)),
    )
}

/// sum += factor·panel.
#[inline(always)]
pub fn accumulate<S: Lanes>(simd: S, factor: f64, panel: &[Row<S>], sum: &mut [Row<S>]) {
    for (total, &row) in sum.iter_mut().zip(panel) {
        *total = add_multiple(simd, factor, row, *total);
    }
}
