//! The observed entries as functions of the unknowns, and their derivatives, energy by energy.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::overlap::{Fields, Overlaps};
use super::unknowns::Unknowns;
use super::{Observations, adjoint};
use crate::forward::{Guide, Interior};
use crate::problem::limits;
use crate::progress::Progress;
use crate::waveguide::Spectrum;
use crate::{Error, Problem, Result};

/// Energies whose results are held at once. It is fixed, so that sums do not depend on the threads.
const BATCH: usize = 32;

/// The level-N map from a potential to the observed entries.
pub struct Objective<'a> {
    pub unknowns: &'a Unknowns,
    pub observations: &'a Observations,
    pub levels: usize,
    pub tolerance: f64,
    overlaps: Overlaps<'a>,
    layouts: Vec<Layout>,
    watch: &'a Watch,
}

/// How long work shows its progress and learns that it should stop.
#[derive(Default)]
pub struct Watch {
    pub progress: Progress,
    pub interrupt: Option<&'static AtomicBool>,
}

impl Watch {
    pub fn is_interrupted(&self) -> bool {
        self.interrupt
            .is_some_and(|flag| flag.load(Ordering::Relaxed))
    }
}

/// Where the entries at one energy lie in its matrix.
struct Layout {
    spectrum: Spectrum,
    data: Range<usize>,
    /// The rows and the columns that hold an entry, rising.
    rows: Vec<usize>,
    columns: Vec<usize>,
    /// For each entry, its place among those.
    pairs: Vec<[usize; 2]>,
}

impl Layout {
    fn values(&self, interior: &Interior<'_>) -> Vec<Complex64> {
        let matrix = interior.scattering().view();
        let value = |&[i, j]: &[usize; 2]| matrix[(self.rows[i], self.columns[j])];
        self.pairs.iter().map(value).collect()
    }

    fn adjoint(&self, interior: &Interior<'_>) -> Mat<Complex64> {
        adjoint::amplitudes(&self.spectrum, interior.scattering(), &self.rows)
    }
}

/// The entries, and the gradient of Π.
pub struct Slope {
    pub values: Vec<Complex64>,
    pub gradient: Vec<f64>,
    /// The forward solver's estimate for the entries.
    pub error: f64,
}

impl<'a> Objective<'a> {
    pub fn new(
        unknowns: &'a Unknowns,
        observations: &'a Observations,
        levels: usize,
        tolerance: f64,
        watch: &'a Watch,
    ) -> Result<Self> {
        let model = unknowns.problem().model();
        observations.check(model, levels)?;
        if 8.0 * (unknowns.profiles.len() * (levels + 1).pow(2)) as f64 > limits::MEMORY {
            return Err(Error::input(format!(
                "the overlaps of {} profiles at level {levels} are past the limit of {} GB",
                unknowns.profiles.len(),
                limits::MEMORY / 1e9
            )));
        }
        let layout = |(energy, run): &(_, Range<usize>)| {
            let spectrum = Spectrum::new(model, energy);
            let modes = observations.quantity().modes(&spectrum, levels);
            let places: Vec<_> = (observations.data[run.clone()].iter())
                .map(|d| [d.out, d.incoming].map(|mode| modes.partition_point(|&m| m < mode)))
                .collect();
            let (mut lines, mut ranks) = ([vec![], vec![]], vec![[None; 2]; modes.len()]);
            for side in 0..2 {
                places
                    .iter()
                    .for_each(|place| ranks[place[side]][side] = Some(0));
                for (position, rank) in ranks.iter_mut().enumerate() {
                    if rank[side].is_some() {
                        rank[side] = Some(lines[side].len());
                        lines[side].push(position);
                    }
                }
            }
            let pair =
                |place: &[usize; 2]| [0, 1].map(|side| ranks[place[side]][side].unwrap_or(0));
            let [rows, columns] = lines;
            Layout {
                spectrum,
                data: run.clone(),
                rows,
                columns,
                pairs: places.iter().map(pair).collect(),
            }
        };
        Ok(Self {
            unknowns,
            observations,
            levels,
            tolerance,
            overlaps: Overlaps::new(unknowns, levels),
            layouts: observations.runs.iter().map(layout).collect(),
            watch,
        })
    }

    /// Σ w·|value − observed|².
    pub fn misfit(&self, values: &[Complex64], weights: &[f64]) -> f64 {
        let entries = self.observations.data.iter().zip(values).zip(weights);
        entries
            .map(|((datum, value), w)| w * (value - datum.value).norm_sqr())
            .sum()
    }

    /// The entries and ∇Π, from one solve and one pass back through the guide at each energy.
    pub fn slope(&self, problem: &Problem, weights: &[f64]) -> Result<Slope> {
        let at_energy = |layout: &Layout, interior: &Interior<'_>| {
            let (values, run) = (layout.values(interior), layout.data.clone());
            let mut sources = Mat::<Complex64>::zeros(layout.rows.len(), layout.columns.len());
            let observed = self.observations.data[run.clone()]
                .iter()
                .zip(&weights[run]);
            for ((&[i, j], value), (datum, w)) in layout.pairs.iter().zip(&values).zip(observed) {
                sources[(i, j)] += 2.0 * w * (value - datum.value);
            }
            let fields = Fields {
                interior,
                adjoint: layout.adjoint(interior) * sources,
                arriving: &layout.columns,
            };
            (
                values,
                self.overlaps.traces(&fields),
                interior.scattering().error_estimate(),
            )
        };
        let mut slope = Slope {
            values: Vec::new(),
            gradient: vec![0.0; self.unknowns.count()],
            error: 0.0,
        };
        self.sweep(problem, BATCH, at_energy, |(values, share, error)| {
            slope.values.extend(values);
            slope
                .gradient
                .iter_mut()
                .zip(share)
                .for_each(|(sum, x)| *sum += x);
            slope.error = slope.error.max(error);
        })?;
        Ok(slope)
    }

    /// Solves at each energy in parallel, and hands the results over in order.
    fn sweep<T: Send>(
        &self,
        problem: &Problem,
        batch: usize,
        at_energy: impl Fn(&Layout, &Interior<'_>) -> T + Sync,
        mut take: impl FnMut(T),
    ) -> Result<()> {
        let guide = Guide::new(problem, self.levels)?;
        let solve = |layout: &Layout| {
            if self.watch.is_interrupted() {
                return Err(Error::accuracy("interrupted"));
            }
            let (energy, quantity) = (layout.spectrum.exact_energy(), self.observations.quantity());
            let result = at_energy(
                layout,
                &Interior::solve(&guide, energy, quantity, self.tolerance)?,
            );
            self.watch.progress.advance(1.0 / self.layouts.len() as f64);
            Ok(result)
        };
        for layouts in self.layouts.chunks(batch) {
            for result in layouts.par_iter().map(solve).collect::<Vec<_>>() {
                take(result?);
            }
        }
        Ok(())
    }
}
