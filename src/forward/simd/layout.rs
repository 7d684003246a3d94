//! Where a model's channels lie in a panel, and the force of V on them.

use faer::{MatMut, MatRef};
use num_complex::Complex64;
use pulp::bytemuck::{cast_slice, cast_slice_mut};

use super::coupling::Coupling;
use super::lanes::Lanes;
use super::panel::{Row, add_turned, zero};
use crate::forward::channels::Channels;
use crate::{Model, Pauli};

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
