//! The observed entries and ∇Π, from one solve and one pass back through the guide at each energy.
//!
//! The residuals are summed into one adjoint field for each arriving mode, so the work does not grow
//! with the entries. Energies that lie close together share it, as they do in a forward solve.

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::layout::Layout;
use super::objective::{BATCH, Objective};
use super::overlap::Fields;
use crate::forward::{Densities, Interior, Potential, SharedBand};
use crate::{Problem, Result};

/// The most energies that share one [`SharedBand`].
const BAND: usize = 512;

/// The entries, and the gradient of Π.
pub struct Slope {
    pub values: Vec<Complex64>,
    pub gradient: Vec<f64>,
    /// The forward solver's estimate for the entries.
    pub error: f64,
}

/// One energy's part of the gradient.
enum Share {
    Integrated(Vec<f64>),
    Deferred(Densities),
}

impl Objective<'_> {
    pub fn slope(&self, problem: &Problem, weights: &[f64]) -> Result<Slope> {
        let potential = Potential::new(problem, &self.basis, self.tolerance)?;
        let mut slope = Slope {
            values: Vec::new(),
            gradient: vec![0.0; self.unknowns.count()],
            error: 0.0,
        };
        let mut add =
            |part: Vec<f64>| (slope.gradient.iter_mut().zip(part)).for_each(|(sum, x)| *sum += x);
        let count = self.layouts.len();
        for band in self.layouts.chunks(count.div_ceil(count.div_ceil(BAND))) {
            let energies: Vec<_> = band.iter().map(|layout| layout.spectrum.energy()).collect();
            let mut shared = SharedBand::new(&potential, &energies, BATCH, self.tolerance);
            for batch in band.chunks(BATCH) {
                let share = |layout| {
                    self.watched(|| self.share(&potential, shared.as_ref(), layout, weights))
                };
                let mut deferred = Vec::new();
                for result in batch.par_iter().map(share).collect::<Vec<_>>() {
                    let (values, error, share) = result?;
                    slope.values.extend(values);
                    slope.error = slope.error.max(error);
                    match share {
                        Share::Integrated(part) => add(part),
                        Share::Deferred(densities) => deferred.push(densities),
                    }
                }
                shared.iter_mut().for_each(|shared| shared.add(&deferred));
            }
            let Some(shared) = shared else { continue };
            let parts = shared.integrate(|node| {
                let every: Vec<_> = (0..node.density.ncols()).collect();
                self.overlaps.traces(Fields {
                    interior: node,
                    adjoint: node.density.to_owned(),
                    arriving: &every,
                })
            });
            parts.flatten().for_each(&mut add);
        }
        Ok(slope)
    }

    /// The entries at one energy, their estimated error, and their part of the gradient.
    fn share(
        &self,
        potential: &Potential,
        shared: Option<&SharedBand<'_>>,
        layout: &Layout,
        weights: &[f64],
    ) -> Result<(Vec<Complex64>, f64, Share)> {
        let (energy, quantity) = (layout.spectrum.exact_energy(), self.observations.quantity());
        // A resonance magnifies the error of interpolation, and is then solved by itself.
        let interpolated = (shared.map(|shared| shared.solve(energy, quantity)))
            .filter(|interior| interior.scattering().error_estimate() <= self.tolerance);
        let is_shared = interpolated.is_some();
        let interior = match interpolated {
            Some(interior) => interior,
            None => Interior::solve_for_quadrature(potential, energy, quantity, self.tolerance)?,
        };

        let (values, run) = (layout.values(&interior), layout.data.clone());
        let mut sources = Mat::<Complex64>::zeros(layout.rows.len(), layout.columns.len());
        let observed = self.observations.data[run.clone()]
            .iter()
            .zip(&weights[run]);
        for ((&[i, j], value), (datum, w)) in layout.pairs.iter().zip(&values).zip(observed) {
            sources[(i, j)] += 2.0 * w * (value - datum.value);
        }
        let (adjoint, arriving) = (layout.adjoint(&interior) * sources, &layout.columns);
        let share = if is_shared {
            let unit = |i, j: usize| f64::from(i == arriving[j]).into();
            let units = Mat::from_fn(adjoint.nrows(), arriving.len(), unit);
            Share::Deferred(Densities::new(&interior, units.as_ref(), adjoint.as_ref()))
        } else {
            Share::Integrated(self.overlaps.traces(Fields {
                interior: &interior,
                adjoint,
                arriving,
            }))
        };
        Ok((values, interior.scattering().error_estimate(), share))
    }
}
