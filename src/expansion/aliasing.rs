//! Whether plain samples of V on a grid give its overlaps.
//!
//! The trapezoidal rule takes ∫V e^{−iky} dy for the sum of the transform at k + 2πj/step over all j.
//! Shifting the grid turns every term but the true one, so two grids differ by about their error.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rustfft::FftPlanner;

use super::cell::Cell;
use crate::Result;
use crate::waveguide::Grid;

/// In steps. Near the golden section, no low j is turned by a whole turn; its few bits keep y exact.
const SHIFT: f64 = 391.0 / 1024.0;

/// Whether, at each cell's listed x, the error is below `allowed` or rounding for every wavenumber
/// of a product of two functions.
pub fn is_absent<'a>(
    probes: impl Iterator<Item = (&'a Cell<'a>, Vec<f64>)>,
    grid: &Grid,
    allowed: f64,
) -> Result<bool> {
    // V need not decay, so a smooth window takes it to 1e-16 at 1.5 times the reach.
    let (step, half) = (grid.step, (3 * grid.points.len()).div_ceil(4) as i32);
    let window = |y: f64| step * (-1.44 * (y / grid.extent.reach).powi(8)).exp();
    let grids = [0.5, 0.5 + SHIFT].map(|shift| {
        let points: Vec<_> = (-half..half)
            .map(|i| (f64::from(i) + shift) * step)
            .collect();
        let weights: Vec<_> = points.iter().copied().map(window).collect();
        (points, weights)
    });
    let length = (2 * half as usize).next_power_of_two();
    let count = (length / 2).min((2.0 * grid.extent.band * step / TAU * length as f64) as usize);
    let turns: Vec<_> = (0..=count)
        .map(|k| Complex64::cis(-TAU * SHIFT * k as f64 / length as f64))
        .collect();
    let transform = FftPlanner::new().plan_fft_forward(length);

    for (cell, xs) in probes {
        // A box around a peak spans up to 8 of its widths.
        if cell
            .features
            .height
            .is_some_and(|height| height < 4.0 * step)
        {
            return Ok(false);
        }
        for (component, xs) in cell
            .components()
            .flat_map(|c| xs.chunks(64).map(move |xs| (c, xs)))
        {
            let (plain, gross) = component.sample(xs, &grids[0].0)?;
            let (shifted, _) = component.sample(xs, &grids[1].0)?;
            let rounding = 4.0 * f64::EPSILON * gross * grid.extent.reach;
            for column in 0..xs.len() {
                // One transform serves both real sequences.
                let mut both = vec![Complex64::ZERO; length];
                for (i, z) in both.iter_mut().take(2 * half as usize).enumerate() {
                    let place = i * xs.len() + column;
                    *z = Complex64::new(
                        plain[place] * grids[0].1[i],
                        shifted[place] * grids[1].1[i],
                    );
                }
                transform.process(&mut both);
                let is_aliased = |(k, turn): (usize, &Complex64)| {
                    let (z, mirror) = (both[k], both[(length - k) % length].conj());
                    let difference = (z + mirror + Complex64::I * turn * (z - mirror)) / 2.0;
                    difference.norm_sqr() > allowed.max(rounding).powi(2)
                };
                if turns.iter().enumerate().any(is_aliased) {
                    return Ok(false);
                }
            }
        }
    }
    Ok(true)
}
