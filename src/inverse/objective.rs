//! The observed entries as functions of the unknowns, and their derivatives, energy by energy.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::Observations;
use super::layout::Layout;
use super::overlap::{Fields, Overlaps};
use super::triangle::{self, Triangle};
use super::unknowns::Unknowns;
use crate::forward::{Basis, Interior, Potential};
use crate::problem::limits;
use crate::progress::Progress;
use crate::waveguide::Spectrum;
use crate::{Error, Mode, Problem, Quantity, Result};

/// Energies whose results are held at once. It is fixed, so that sums do not depend on the threads.
pub(super) const BATCH: usize = 32;

/// The level-N map from a potential to the observed entries.
pub struct Objective<'a> {
    pub unknowns: &'a Unknowns,
    pub observations: &'a Observations,
    pub basis: Basis,
    /// N, or the level whose work the basis does.
    pub levels: usize,
    pub tolerance: f64,
    pub(super) overlaps: Overlaps<'a>,
    pub(super) layouts: Vec<Layout>,
    pub watch: &'a Watch,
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

impl<'a> Objective<'a> {
    pub fn new(
        unknowns: &'a Unknowns,
        observations: &'a Observations,
        (basis, levels): (Basis, usize),
        tolerance: f64,
        watch: &'a Watch,
    ) -> Result<Self> {
        let model = unknowns.problem().model();
        observations.check(model, levels)?;
        basis.check_memory(unknowns.profiles.len(), 8.0)?;
        let layout = |(energy, run): &(_, Range<usize>)| {
            Layout::new(
                Spectrum::new(model, energy),
                levels,
                observations,
                run.clone(),
            )
        };
        Ok(Self {
            unknowns,
            observations,
            levels,
            tolerance,
            overlaps: Overlaps::new(unknowns, &basis),
            basis,
            layouts: observations.runs.iter().map(layout).collect(),
            watch,
        })
    }

    /// The same objective in another basis.
    pub fn in_basis(&self, basis: Basis, levels: usize) -> Result<Self> {
        Self::new(
            self.unknowns,
            self.observations,
            (basis, levels),
            self.tolerance,
            self.watch,
        )
    }

    /// The same objective, solved to another tolerance.
    pub fn with_tolerance(&self, tolerance: f64) -> Result<Self> {
        Ok(Self {
            tolerance,
            ..self.in_basis(self.basis.clone(), self.levels)?
        })
    }

    /// For each entry, the product of its two modes' fluxes, or 0 if one is closed.
    pub fn speeds(&self) -> Vec<f64> {
        let speeds = self
            .layouts
            .iter()
            .flat_map(|Layout { spectrum, data, .. }| {
                let flux = |mode: Mode| {
                    if spectrum.is_open(mode.level) {
                        spectrum.flux(mode.level)
                    } else {
                        0.0
                    }
                };
                let entries = self.observations.data[data.clone()].iter();
                entries.map(move |datum| flux(datum.out) * flux(datum.incoming))
            });
        speeds.collect()
    }

    /// Σ w·|value − observed|².
    pub fn misfit(&self, values: &[Complex64], weights: &[f64]) -> f64 {
        let entries = self.observations.data.iter().zip(values).zip(weights);
        entries
            .map(|((datum, value), w)| w * (value - datum.value).norm_sqr())
            .sum()
    }

    /// The entries, and the forward solver's estimate of their error.
    pub fn values(&self, problem: &Problem) -> Result<(Vec<Complex64>, f64)> {
        let (mut all, mut error) = (Vec::new(), 0f64);
        let at_energy = |layout: &Layout, interior: &Interior<'_>| {
            (
                layout.values(interior),
                interior.scattering().error_estimate(),
            )
        };
        self.at_each_energy(problem, false, BATCH, at_energy, |(values, estimate)| {
            all.extend(values);
            error = error.max(estimate);
        })?;
        Ok((all, error))
    }

    /// A square matrix with the Gram matrix of [J r], whose rows are the real and imaginary parts of
    /// the weighted residuals r and of their derivatives J. Only one energy's J is ever held by a
    /// thread.
    pub fn jacobian(&self, problem: &Problem, weights: &[f64]) -> Result<Mat<f64>> {
        let count = self.unknowns.count();
        let entries = self
            .layouts
            .iter()
            .map(|l| l.pairs.len())
            .max()
            .unwrap_or(0);
        // The factorisation works on a copy.
        let bytes = 32.0 * (entries * (count + 1)) as f64;
        if bytes > limits::MEMORY {
            return Err(Error::input(format!(
                "the Jacobian of {entries} entries at one energy and {count} unknowns is past the \
                 limit of {} GB",
                limits::MEMORY / 1e9
            )));
        }
        let at_energy = |layout: &Layout, interior: &Interior<'_>| {
            let fields = Fields {
                interior,
                adjoint: layout.adjoint(interior),
                arriving: &layout.columns,
            };
            let mut rows = Mat::zeros(2 * layout.pairs.len(), count + 1);
            self.overlaps
                .add_pairs(&fields, &layout.pairs, rows.as_mut());
            let observed = &self.observations.data[layout.data.clone()];
            for (i, (value, datum)) in layout.values(interior).iter().zip(observed).enumerate() {
                let residual = value - datum.value;
                (rows[(2 * i, count)], rows[(2 * i + 1, count)]) = (residual.re, residual.im);
            }
            let roots: Vec<_> = weights[layout.data.clone()]
                .iter()
                .flat_map(|w| [w.sqrt(); 2])
                .collect();
            for column in rows.col_iter_mut() {
                column
                    .iter_mut()
                    .zip(&roots)
                    .for_each(|(x, root)| *x *= root);
            }
            triangle::reduced(rows)
        };
        let mut factor = Triangle::new(count + 1);
        let batch = ((limits::MEMORY / bytes) as usize).clamp(1, BATCH);
        self.at_each_energy(problem, true, batch, at_energy, |rows| factor.push(&rows))?;
        Ok(factor.finish())
    }

    /// The entries when V = 0.
    pub fn free_values(&self) -> Vec<Complex64> {
        let [left, right] = self.unknowns.problem().hull();
        let length = &right - &left;
        let free = |spectrum: &Spectrum, out: Mode| match self.observations.quantity() {
            Quantity::Tr if spectrum.is_open(out.level) => {
                spectrum.phase(Mode::right(out.level), &length)
            }
            Quantity::Tr => (-spectrum.modulus(out.level) * length.to_f64())
                .exp()
                .into(),
            _ => Complex64::ONE,
        };
        let mut values = vec![Complex64::ZERO; self.observations.count()];
        for layout in &self.layouts {
            for i in layout.data.clone() {
                let datum = &self.observations.data[i];
                if datum.out == datum.incoming {
                    values[i] = free(&layout.spectrum, datum.out);
                }
            }
        }
        values
    }

    /// Does the work of one energy, unless interrupted.
    pub(super) fn watched<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        if self.watch.is_interrupted() {
            return Err(Error::accuracy("interrupted"));
        }
        let result = work();
        self.watch.progress.advance(1.0 / self.layouts.len() as f64);
        result
    }

    /// Solves at each energy in parallel, and hands the results over in order.
    fn at_each_energy<T: Send>(
        &self,
        problem: &Problem,
        for_quadrature: bool,
        batch: usize,
        at_energy: impl Fn(&Layout, &Interior<'_>) -> T + Sync,
        mut take: impl FnMut(T),
    ) -> Result<()> {
        let potential = Potential::new(problem, &self.basis, self.tolerance)?;
        let method = if for_quadrature {
            Interior::solve_for_quadrature
        } else {
            Interior::solve
        };
        let quantity = self.observations.quantity();
        let solve = |layout: &Layout| {
            let energy = layout.spectrum.exact_energy();
            self.watched(|| {
                Ok(at_energy(
                    layout,
                    &method(&potential, energy, quantity, self.tolerance)?,
                ))
            })
        };
        for layouts in self.layouts.chunks(batch) {
            for result in layouts.par_iter().map(solve).collect::<Vec<_>>() {
                take(result?);
            }
        }
        Ok(())
    }
}
