//! Formula terms as the f64 solver takes them: short sums of (Legendre series in x) × (profile in y).
//!
//! The ends of all supports cut the hull into [`cell`]s. Each is halved into [`patch`]es until a
//! [`rule`] of 40 nodes resolves V along x, and a patch's samples are compressed to their rank. The
//! profiles live on a grid in y that is refined until V shows no [`aliasing`] on it. Where no grid
//! will do, as across the edge of a disc, the grid holds V after a low-pass [`filter`], which has the
//! same overlaps.

mod aliasing;
mod cell;
mod filter;
mod patch;
mod rule;
mod sampling;

use std::f64::consts::TAU;

use num_complex::Complex64;
use rustfft::FftPlanner;

use crate::{Problem, Result};
use cell::Cell;
pub(crate) use patch::Patch;
use patch::{Accuracy, Fitter};
pub(crate) use sampling::Sampling;

/// The share of the tolerance left to the expansion, since the field inside may be strong.
const SHARE: f64 = 1.0 / 30.0;

/// The sum of a problem's formula terms.
pub(crate) struct Expansion {
    pub sampling: Sampling,
    /// From left to right. None holds the end of any term's support inside it.
    pub patches: Vec<Patch>,
}

impl Expansion {
    /// On the grid of `sampling` or a finer one, so that ∫‖error‖dx is well below `tolerance`. What
    /// could not be reached is in the patches' errors. A filter is slow, and aims only at `rough`.
    pub fn new(
        problem: &Problem,
        mut sampling: Sampling,
        [tolerance, rough]: [f64; 2],
    ) -> Result<Self> {
        let cells = cell::cut(problem, sampling.grid.extent.reach)?;
        let allowed = accuracy(&cells, tolerance).density;
        if cells.iter().any(|cell| cell.features.switches_in_y) {
            sampling = Sampling::filtered(sampling.grid.extent);
        }
        while !sampling.filtered {
            let probes = cells.iter().map(|cell| (cell, cell.probes()));
            if aliasing::is_absent(probes, &sampling.grid, allowed)? {
                let patches = fit(&cells, &sampling, tolerance)?;
                // Fitting along x finds places that the first probes did not.
                let probes = cells
                    .iter()
                    .zip(&patches)
                    .map(|(cell, own)| (cell, patch::probes(own)));
                if aliasing::is_absent(probes, &sampling.grid, allowed)? {
                    let patches = patches.into_iter().flatten().collect();
                    return Ok(Self { sampling, patches });
                }
            }
            sampling = sampling.finer();
        }
        Self::on(problem, sampling, rough)
    }

    /// On a grid that [`Self::new`] chose for the same formulas.
    pub fn on(problem: &Problem, sampling: Sampling, tolerance: f64) -> Result<Self> {
        let cells = cell::cut(problem, sampling.grid.extent.reach)?;
        let patches = fit(&cells, &sampling, tolerance)?
            .into_iter()
            .flatten()
            .collect();
        Ok(Self { sampling, patches })
    }

    /// The wavenumber in y beyond which V·φ₀ has an amplitude below `level`, as far as the grid shows.
    pub fn bandwidth(&self, level: f64) -> f64 {
        let grid = &self.sampling.grid;
        let length = grid.points.len().next_power_of_two();
        let transform = FftPlanner::new().plan_fft_forward(length);
        let window = grid.hermite(1, 1.0);
        let highest = |part: &patch::Part| {
            let size = grid.step.sqrt() * part.series.iter().fold(0.0, |size, c| c.abs().max(size));
            let products = part.profile.iter().zip(window.col_as_slice(0));
            let mut values: Vec<Complex64> =
                products.map(|(f, phi)| (size * f * phi).into()).collect();
            values.resize(length, Complex64::ZERO);
            transform.process(&mut values);
            values[..length / 2]
                .iter()
                .rposition(|z| z.norm_sqr() > level * level)
                .unwrap_or(0)
        };
        // The later parts of a patch are corrections to the first ones.
        let leading = self
            .patches
            .iter()
            .flat_map(|patch| patch.parts.iter().take(4));
        leading.map(highest).max().unwrap_or(0) as f64 * TAU / (length as f64 * grid.step)
    }
}

fn fit(cells: &[Cell<'_>], sampling: &Sampling, tolerance: f64) -> Result<Vec<Vec<Patch>>> {
    // A smooth formula gives further digits cheaply, and a resonance will need them.
    let tolerance = if sampling.filtered {
        tolerance
    } else {
        SHARE * tolerance
    };
    Fitter::new(sampling, accuracy(cells, tolerance)).fit(cells)
}

fn accuracy(cells: &[Cell<'_>], tolerance: f64) -> Accuracy {
    let total = SHARE * tolerance.max(1e-15);
    let length: f64 = cells.iter().map(|cell| cell.length).sum();
    Accuracy {
        density: total / length.max(1.0),
        // A singularity leaves a few patches that are too short to matter.
        integral: total / 16.0,
    }
}
