//! Solving at many energies: batches of fronts that advance together.

use std::ops::Range;

use rayon::prelude::*;

use super::free;
use super::front::Front;
use super::interpolant::{Interpolant, samples_needed};
use super::junction::Junction;
use super::wave::Wave;
use crate::forward::channels::Band;
use crate::forward::plan::{Plan, TOLERANCE_FLOOR};
use crate::forward::potential::Potential;
use crate::forward::route::{Route, Step};
use crate::progress::Progress;
use crate::solution::Job;
use crate::waveguide::Spectrum;
use crate::{Direction, Quantity, Result, Scattering};

/// The most energies that share interpolants, and the most bytes that their fronts may take.
const BATCH: usize = 512;
const BATCH_BYTES: usize = 128 << 20;

struct March<'a> {
    potential: &'a Potential,
    job: &'a Job<'a>,
    tolerance: f64,
}

/// S or TR at each energy of a job.
pub fn solve(potential: &Potential, job: &Job<'_>, tolerance: f64) -> Result<Vec<Scattering>> {
    let march = March {
        potential,
        job,
        tolerance,
    };
    // Batches are cut from all the energies, so that a shard gets the same digits as a whole run.
    let all = job.problem.energies().len();
    let largest = (BATCH_BYTES / (128 * (potential.levels + 2).pow(2))).clamp(1, BATCH);
    let size = all.div_ceil(all.div_ceil(largest));
    let batches: Vec<_> = (0..all)
        .step_by(size)
        .map(|first| first..all.min(first + size))
        .filter(|batch| !march.wanted(batch).is_empty())
        .collect();
    march.admit()?;
    let solved: Vec<_> = batches
        .into_par_iter()
        .map(|batch| march.batch(batch))
        .collect();
    Ok(solved.into_iter().flatten().collect())
}

impl March<'_> {
    fn wanted(&self, batch: &Range<usize>) -> Range<usize> {
        batch.start.max(self.job.energies.start)..batch.end.min(self.job.energies.end)
    }

    fn band(&self, energies: Range<usize>) -> Band {
        Band::spanning(
            self.job.problem.energies()[energies]
                .iter()
                .map(|e| e.to_f64()),
        )
    }

    fn spectrum(&self, index: usize) -> Spectrum {
        Spectrum::new(self.potential.model, &self.job.problem.energies()[index])
    }

    fn admit(&self) -> Result<()> {
        if self.job.energies.is_empty() {
            return Ok(());
        }
        let plan = Plan::new(
            self.potential,
            self.band(self.job.energies.clone()),
            self.tolerance,
            false,
        );
        plan.check_work((self.job.energies.len() * (2 * self.potential.levels + 2).max(8)) as f64)
    }

    fn batch(&self, batch: Range<usize>) -> Vec<Scattering> {
        let (wanted, progress) = (self.wanted(&batch), self.job.progress);
        let band = self.band(batch.clone());
        // An interpolant takes up to twice the columns of a front at each of its samples.
        let pays = |route: &Route<'_>| {
            let mut steps = [Direction::Right, Direction::Left]
                .into_iter()
                .flat_map(|way| route.steps(way));
            steps.all(|step| match step {
                Step::Free(_) => true,
                Step::Slab(slab) => 2 * samples_needed(&slab, band) < batch.len(),
            })
        };
        let shared = (batch.len() > 8)
            .then(|| self.route(band, self.tolerance))
            .filter(pays);
        let first_pass: Vec<_> = match shared {
            Some(route) => self.together(&route, band, wanted.clone(), true, progress),
            None => (wanted.clone().into_par_iter())
                .map(|i| self.alone(i, self.tolerance, progress))
                .collect(),
        };
        wanted
            .into_par_iter()
            .zip(first_pass)
            .map(|(i, matrix)| self.improve(i, matrix))
            .collect()
    }

    /// Tries again where a strong field inside the guide has magnified the local errors.
    fn improve(&self, index: usize, matrix: Scattering) -> Scattering {
        // An empty guide takes no step, and so has no estimate.
        if matrix.error_estimate() <= self.tolerance && !self.potential.pieces.is_empty() {
            return matrix;
        }
        match self.potential.gauge_phase() {
            Some(integral) => free::pure_phase(
                self.potential,
                &self.spectrum(index),
                self.job.quantity,
                integral,
            ),
            None if self
                .route(self.band(index..index + 1), self.tolerance)
                .plan
                .tolerance
                > TOLERANCE_FLOOR =>
            {
                self.alone(index, 0.0, &Progress::default())
            }
            None => matrix,
        }
    }

    fn route(&self, band: Band, tolerance: f64) -> Route<'_> {
        Route::new(
            self.potential,
            Plan::new(self.potential, band, tolerance, false),
        )
    }

    fn alone(&self, index: usize, tolerance: f64, progress: &Progress) -> Scattering {
        let band = self.band(index..index + 1);
        let route = self.route(band, tolerance);
        self.together(&route, band, index..index + 1, false, progress)
            .remove(0)
    }

    fn together(
        &self,
        route: &Route<'_>,
        band: Band,
        energies: Range<usize>,
        interpolate: bool,
        progress: &Progress,
    ) -> Vec<Scattering> {
        let quantity: Quantity = self.job.quantity;
        let waves: Vec<_> = energies
            .map(|i| Wave::new(self.potential, self.spectrum(i), band))
            .collect();
        let share =
            waves.len() as f64 / (self.job.energies.len() as f64 * route.plan.total_steps());
        let cross = |heading| {
            let lead = |wave: &Wave| Front::lead(heading, &wave.channels, &wave.spectrum, quantity);
            let mut fronts: Vec<_> = waves.par_iter().map(lead).collect();
            for step in route.steps(heading) {
                let interpolant = match &step {
                    Step::Slab(slab) if interpolate => Interpolant::new(slab, band),
                    _ => None,
                };
                fronts.par_iter_mut().zip(&waves).for_each(|(front, wave)| {
                    wave.advance(front, route, &step, interpolant.as_ref());
                });
                progress.advance(share);
            }
            fronts
        };
        let (left, right) = rayon::join(|| cross(Direction::Right), || cross(Direction::Left));
        (left.into_par_iter().zip(right).zip(&waves))
            .map(|((left, right), wave)| {
                Junction::new(&left, &right).scattering(
                    self.potential,
                    &wave.channels,
                    &wave.spectrum,
                    quantity,
                    [&left, &right],
                )
            })
            .collect()
    }
}
