//! A slab's transfer matrix as a Chebyshev series in the energy.
//!
//! For the amplitudes (u, w) it is an entire function of E, of exponential type the slab's length, and
//! knows nothing of thresholds. So a few energies give it over a whole band.

use std::f64::consts::PI;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use num_complex::Complex64;
use pulp::bytemuck::{cast_slice, cast_slice_mut};
use rayon::prelude::*;

use crate::forward::channels::Band;
use crate::forward::slab::Slab;

/// Coefficients past those needed, which must turn out negligible.
const WITNESSES: usize = 2;

pub struct Interpolant {
    band: Band,
    size: usize,
    /// Column j is coefficient j, its real and imaginary parts interleaved.
    coefficients: Mat<f64>,
    /// The error of an entry, relative to the largest.
    pub error: f64,
}

/// How many energies a slab must be solved at.
pub fn samples_needed(slab: &Slab<'_>, band: Band) -> usize {
    // Coefficient j of e^{izt} is 2Jⱼ(z), and |Jⱼ(z)| ≤ (z/2)ʲ/j!.
    let half_phase = (band.high - band.low) * slab.step().abs() / 4.0;
    let (mut count, mut logarithm) = (0, 2f64.ln());
    while logarithm > slab.tolerance.ln() && count < 1000 {
        count += 1;
        logarithm += (half_phase / count as f64).ln();
    }
    count + WITNESSES
}

impl Interpolant {
    /// None if the series fails to converge as predicted.
    pub fn new(slab: &Slab<'_>, band: Band) -> Option<Self> {
        let count = samples_needed(slab, band);
        let (model, levels) = (slab.potential.model, slab.potential.levels);
        let size = 2 * (levels + 1) - model.lowest_right_mover();
        // cos(jθᵢ) with θᵢ = π(i + ½)/count, its angle reduced exactly.
        let cosine = |i: usize, j: usize| {
            (PI * ((2 * i + 1) * j % (4 * count)) as f64 / (2 * count) as f64).cos()
        };

        let mut values = vec![Complex64::ZERO; size * size * count];
        let solve = |(i, value): (usize, &mut [Complex64])| {
            let energy = (band.high + band.low + (band.high - band.low) * cosine(i, 1)) / 2.0;
            let channels = slab.potential.channels(band, energy);
            let mut transfer = MatMut::from_column_major_slice_mut(value, size, size);
            (0..size).for_each(|i| transfer[(i, i)] = 1.0.into());
            slab.propagate(&channels, transfer, None)
        };
        let truncation = values
            .par_chunks_mut(size * size)
            .enumerate()
            .map(solve)
            .reduce(|| 0.0, f64::max);

        let values =
            MatRef::<f64>::from_column_major_slice(cast_slice(&values), 2 * size * size, count);
        let transform = Mat::from_fn(count, count, |i, j| {
            cosine(i, j) * if j == 0 { 1.0 } else { 2.0 } / count as f64
        });
        let mut coefficients = Mat::zeros(values.nrows(), count);
        matmul(
            &mut coefficients,
            Accum::Replace,
            values,
            transform,
            1.0,
            Par::Seq,
        );

        let tail = coefficients
            .subcols(count - WITNESSES, WITNESSES)
            .norm_max()
            / values.norm_max();
        let converged = tail <= 2.0 * slab.tolerance + 8.0 * f64::EPSILON;
        converged.then(|| Self {
            band,
            size,
            coefficients,
            error: 2.0 * (truncation + tail),
        })
    }

    /// The transfer matrix at an energy of the band, column by column.
    pub fn at(&self, energy: f64) -> Vec<Complex64> {
        let Band { low, high } = self.band;
        let t = if high > low {
            ((energy - low) - (high - energy)) / (high - low)
        } else {
            0.0
        };
        let mut pair = (t, 1.0);
        let basis = Mat::from_fn(self.coefficients.ncols(), 1, |_, _| {
            let current = pair.1;
            pair = (current, 2.0 * t * current - pair.0);
            current
        });
        let mut transfer = vec![Complex64::ZERO; self.size * self.size];
        let flat = MatMut::from_column_major_slice_mut(
            cast_slice_mut(&mut transfer),
            self.coefficients.nrows(),
            1,
        );
        matmul(
            flat,
            Accum::Replace,
            &self.coefficients,
            basis,
            1.0,
            Par::Seq,
        );
        transfer
    }
}
