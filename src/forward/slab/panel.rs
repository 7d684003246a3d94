//! Panels: as many states as a vector register has lanes, laid out for real arithmetic.
//!
//! Row i of a panel holds Re u, Im u, Re w and Im w on the Hermite function φᵢ, one vector each. A
//! real overlap matrix then acts on all four in one real product. Dirac has no u on φ_N, and that
//! place is kept zero.
//!
//! Everything here is inlined into a caller compiled for the vector instructions, and avoids
//! closures, which would not inherit them.

use faer::{MatMut, MatRef};
use num_complex::Complex64;
use pulp::bytemuck::{cast_slice, cast_slice_mut};

use super::coupling::Coupling;
use super::lanes::Lanes;
use crate::forward::channels::{Channels, Rotation};
use crate::{Model, Pauli};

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

/// How the channels of one model lie in a panel.
#[derive(Clone)]
pub struct Layout {
    /// Level n has its u in row n − shift.
    shift: usize,
    pub rows: usize,
    /// For Klein–Gordon, 1/√(2s) by level.
    weights: Option<Vec<f64>>,
}

impl Layout {
    pub fn new(channels: &Channels) -> Self {
        let weights = channels
            .levels
            .iter()
            .map(|level| (0.5 / level.scale).sqrt());
        Self {
            shift: channels.model.lowest_right_mover(),
            rows: channels.levels.len(),
            weights: (channels.model == Model::KleinGordon).then(|| weights.collect()),
        }
    }

    /// The operations in one product of a coupling with one state.
    pub fn operations<T: Copy>(&self, coupling: &Coupling<T>) -> usize {
        coupling.entries() * if self.weights.is_some() { 4 } else { 8 }
    }

    /// The (u, w) of a level.
    #[inline(always)]
    pub fn get<S: Lanes>(&self, simd: S, panel: &[Row<S>], level: usize) -> Row<S> {
        let upper = if level < self.shift {
            zero(simd)
        } else {
            panel[level - self.shift]
        };
        [upper[0], upper[1], panel[level][2], panel[level][3]]
    }

    #[inline(always)]
    pub fn set<S: Lanes>(&self, simd: S, panel: &mut [Row<S>], level: usize, value: Row<S>) {
        let (row, upper) = if level < self.shift {
            (self.rows - 1, zero(simd))
        } else {
            (level - self.shift, value)
        };
        [panel[row][0], panel[row][1]] = [upper[0], upper[1]];
        [panel[level][2], panel[level][3]] = [value[2], value[3]];
    }

    /// Where the real part of each entry of a state lies among a panel's vectors.
    #[inline(always)]
    fn places(&self) -> impl Iterator<Item = usize> + use<> {
        let uppers = (0..self.rows - self.shift).map(|row| 4 * row);
        uppers.chain((0..self.rows).map(|row| 4 * row + 2))
    }

    #[inline(always)]
    pub fn pack<S: Lanes<Real = f64>>(
        &self,
        simd: S,
        states: MatRef<'_, Complex64>,
        panel: &mut [Row<S>],
    ) {
        panel.fill(zero(simd));
        let flat: &mut [f64] = cast_slice_mut(panel.as_flattened_mut());
        for (lane, state) in states.col_iter().enumerate() {
            for (place, z) in self.places().zip(state.iter()) {
                flat[place * S::COUNT + lane] = z.re;
                flat[(place + 1) * S::COUNT + lane] = z.im;
            }
        }
    }

    #[inline(always)]
    pub fn unpack<S: Lanes<Real = f64>>(&self, panel: &[Row<S>], states: MatMut<'_, Complex64>) {
        let flat: &[f64] = cast_slice(panel.as_flattened());
        for (lane, state) in states.col_iter_mut().enumerate() {
            for (place, z) in self.places().zip(state.iter_mut()) {
                z.re = flat[place * S::COUNT + lane];
                z.im = flat[(place + 1) * S::COUNT + lane];
            }
        }
    }

    /// Adds −iJ(coupling ⊗ σ)·source to `total`, or its Klein–Gordon counterpart, which overwrites
    /// `source`. The first of a sum replaces `total` instead. `product` is scratch.
    #[inline(always)]
    pub fn add_force<S: Lanes>(
        &self,
        simd: S,
        (pauli, coupling): (Pauli, &Coupling<S::Real>),
        first: bool,
        source: &mut [Row<S>],
        product: &mut [Row<S>],
        total: &mut [Row<S>],
    ) {
        if let Some(weights) = &self.weights {
            for (row, &weight) in source.iter_mut().zip(weights) {
                let weight = simd.splat(weight);
                row[0] = simd.mul(weight, simd.add(row[0], row[2]));
                row[1] = simd.mul(weight, simd.add(row[1], row[3]));
            }
            coupling.multiply::<S, 2>(simd, source, product);
            for ((sum, g), &weight) in total.iter_mut().zip(product).zip(weights) {
                let so_far = if first { zero(simd) } else { *sum };
                *sum = add_turned(simd, -weight, 0.0, [g[0], g[1], g[0], g[1]], so_far);
            }
            return;
        }
        coupling.multiply::<S, 4>(simd, source, product);
        for (sum, &mut [u_re, u_im, w_re, w_im]) in total.iter_mut().zip(product) {
            // σ times the product, and then −iJ times that.
            let [a, b, c, d] = match pauli {
                Pauli::Sigma0 => [u_re, u_im, w_re, w_im],
                Pauli::Sigma1 => [w_re, w_im, u_re, u_im],
                Pauli::Sigma2 => [w_im, simd.neg(w_re), simd.neg(u_im), u_re],
                Pauli::Sigma3 => [u_re, u_im, simd.neg(w_re), simd.neg(w_im)],
            };
            let so_far = if first { zero(simd) } else { *sum };
            *sum = [
                simd.add(so_far[0], b),
                simd.sub(so_far[1], a),
                simd.sub(so_far[2], d),
                simd.add(so_far[3], c),
            ];
        }
    }
}
