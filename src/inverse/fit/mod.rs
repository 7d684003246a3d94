//! Fitting a problem's coefficients to observations.
//!
//! An [`Inversion`] holds the settings. At each level N a [`search`] runs [`marquardt`] or
//! [`descent`], from further starts if need be, and [`levels`] decides whether N must rise. Then
//! [`visibility`] says what the data could not determine.

mod descent;
mod gauge;
mod iteration;
mod levels;
mod marquardt;
mod noise;
mod quadratic;
mod report;
mod restart;
mod search;
mod settings;
mod visibility;

pub use iteration::{Iteration, Stop};
pub use report::Fit;
pub use settings::Optimiser;

use super::Observations;
use super::gradient::{level_warning, settled_levels};
use super::objective::{Objective, Watch};
use super::unknowns::Unknowns;
use crate::forward::{Basis, Potential};
use crate::{Error, Problem, Progress, Result, Solver};
use search::{Ending, Observer, Search, Trail};
use settings::Settings;

/// Each iteration decomposes a square matrix of this order.
const MAX_UNKNOWNS: usize = 5000;
/// Steps of descent between two checks of automatic levels.
const DESCENT_STAGE: usize = 100;
/// Below this, squares of weighted residuals underflow.
const LEAST_WEIGHT: f64 = 1e-60;

/// The settings of a fit.
///
/// ```
/// use edgewave::{Inversion, Observations, Problem, Stop};
///
/// let start: Problem = r#"
///     model = "klein-gordon"
///     levels = 5
///     energies = [1]
///     [[term]]
///     support = [0, 1.5]
///     x = { legendre = [0, 0, 0] }
///     y = { scaled_hermite = 1 }"#
///     .parse()?;
/// let observed = Observations::load("tests/expected/klein-gordon.s.csv", None)?;
/// let fit = Inversion::new().run(&start, &observed)?;
///
/// assert_eq!((fit.stop(), fit.rank()), (Stop::Exact, Some(3)));
/// let curvature = fit.problem().terms()[0].legendre()[2].to_f64();
/// assert!((curvature - 1.0 / 3.0).abs() < 1e-10);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Inversion {
    settings: Settings,
    solver: Solver,
    iterations: Option<usize>,
    progress: Progress,
}

impl Inversion {
    /// Levenberg–Marquardt, for data without noise.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the optimiser.
    #[must_use]
    pub fn with_optimiser(mut self, optimiser: Optimiser) -> Self {
        self.settings.optimiser = optimiser;
        self
    }

    /// Sets the tolerance of the forward solves, below which a residual counts as zero.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
        let solver = self.solver.with_tolerance(tolerance)?;
        Ok(Self { solver, ..self })
    }

    /// States that the real and the imaginary part of an entry of weight w each carry noise of
    /// standard deviation σ/√w.
    pub fn with_noise(mut self, sigma: f64) -> Result<Self> {
        self.settings.noise.absolute = noise::checked(sigma)?;
        Ok(self)
    }

    /// States that an entry of weight w carries noise of root-mean-square size σ/√w times its
    /// distance from its value at V = 0, as in the paper. This adds to any other noise.
    pub fn with_relative_noise(mut self, sigma: f64) -> Result<Self> {
        self.settings.noise.relative = noise::checked(sigma)?;
        Ok(self)
    }

    /// Sets the most steps taken in all: by default 500, or 600 for descent.
    #[must_use]
    pub fn with_max_iterations(self, iterations: usize) -> Self {
        let iterations = Some(iterations);
        Self { iterations, ..self }
    }

    /// Sets how many further starts Levenberg–Marquardt may try after a poor fit: by default 12.
    #[must_use]
    pub fn with_restarts(mut self, restarts: usize) -> Self {
        self.settings.restarts = Some(restarts);
        self
    }

    /// Sets the step η of descent. By default it is half the largest that is stable at the start.
    pub fn with_step(mut self, step: f64) -> Result<Self> {
        if !(step > 0.0 && step.is_finite()) {
            return Err(Error::input(format!(
                "the step must be a positive number, not {step}"
            )));
        }
        self.settings.step = Some(step);
        Ok(self)
    }

    /// Sets where the fit reports how far it is, and learns of a cancellation.
    #[must_use]
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// Fits the Legendre coefficients of `start`, which are also the first guess, at the
    /// observations' energies. Its formula terms are a known background, and stay as they are.
    /// A fit that does not converge is no error: see [`Fit::stop`].
    pub fn run(&self, start: &Problem, observations: &Observations) -> Result<Fit> {
        let watch = Watch {
            progress: self.progress.clone(),
            interrupt: None,
        };
        (self.progress).guard(|| self.run_watched(start, observations, &watch, &mut |_, _| {}))
    }

    pub(crate) fn run_watched(
        &self,
        start: &Problem,
        observations: &Observations,
        watch: &Watch,
        observer: Observer<'_>,
    ) -> Result<Fit> {
        let start = start.with_energies(observations.energies())?;
        check_size(&start, observations)?;
        let settled = settled_levels(&start, observations);
        let mut levels = settled.map_or_else(|| levels::first(&start, observations), Ok)?;
        let mut basis = Basis::Hermite(levels);
        Potential::new(&start, &basis, 0.1)?;
        let unknowns = Unknowns::new(&start);
        let gauge = gauge::directions(&unknowns)?;
        let descends = self.settings.optimiser == Optimiser::Descent;
        let budget = self.iterations.unwrap_or(if descends { 600 } else { 500 });
        let mut trail = Trail::new(observer);
        let mut ending = Ending::unsolved(unknowns.start());
        let mut truncation = None;
        let tolerance = self.solver.tolerance;
        let objective_in = |basis: &Basis, levels| {
            Objective::new(
                &unknowns,
                observations,
                (basis.clone(), levels),
                tolerance,
                watch,
            )
        };
        // At too low a level a strong potential has quite another S, and a good start would be lost.
        if settled.is_none()
            && let Ok(levels::Verdict::Change(better, higher)) =
                levels::review(&objective_in(&basis, levels)?, &ending.coefficients, None)
        {
            (basis, levels) = (better, higher);
        }
        loop {
            let objective = objective_in(&basis, levels)?;
            trail.limit = match settled {
                None if descends => budget.min(trail.steps + DESCENT_STAGE),
                _ => budget,
            };
            let search = Search::new(&objective, &self.settings, &gauge, settled.is_none());
            match search.and_then(|search| search.run(ending.coefficients.clone(), &mut trail)) {
                Ok(reached) => ending = reached,
                Err(_) if watch.is_interrupted() => ending.stop = Stop::Interrupted,
                Err(error) => return Err(error),
            }
            let paused = ending.stop == Stop::IterationLimit && trail.steps < budget;
            if settled.is_some()
                || !(paused || ending.stop.is_converged() || ending.stop == Stop::PoorFit)
            {
                break;
            }
            match levels::review(&objective, &ending.coefficients, Some(ending.misfit)) {
                Ok(levels::Verdict::Enough(_)) if paused => continue,
                Ok(levels::Verdict::Change(better, higher)) => {
                    (basis, levels) = (better, higher);
                    continue;
                }
                Ok(levels::Verdict::Enough(change)) => truncation = Some(change),
                Err(_) if watch.is_interrupted() => ending.stop = Stop::Interrupted,
                Ok(levels::Verdict::OutOfReach) | Err(_) => ending.stop = Stop::Truncation,
            }
            break;
        }
        let mut fit = Fit::new(&unknowns, &gauge, levels, truncation, ending, trail)?;
        if fit.stop() != Stop::Exact {
            fit.level_warning = level_warning(&start, settled);
        }
        Ok(fit)
    }
}

impl Problem {
    /// The number of coefficients that a fit finds.
    pub(crate) fn unknowns(&self) -> usize {
        self.terms().iter().map(|term| term.legendre().len()).sum()
    }
}

fn check_size(start: &Problem, observations: &Observations) -> Result<()> {
    let count = start.unknowns();
    if count == 0 {
        return Err(Error::input(
            "the start has no term with Legendre coefficients, so there is nothing to fit; give some, \
             with zeros for a first guess",
        ));
    }
    if count > MAX_UNKNOWNS {
        return Err(Error::input(format!(
            "the start has {count} coefficients, past the limit of {MAX_UNKNOWNS} for a fit"
        )));
    }
    if observations
        .data
        .iter()
        .all(|datum| datum.weight < LEAST_WEIGHT)
    {
        return Err(Error::input(format!(
            "every weight is zero or below {LEAST_WEIGHT:e}, so there is nothing to fit"
        )));
    }
    Ok(())
}
