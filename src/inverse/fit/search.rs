//! What the optimisers share at one level N: scales, the record of iterates, and the verdict.

use faer::{Col, Mat};
use num_complex::Complex64;

use super::iteration::{Iteration, Stop};
use super::noise::Signal;
use super::quadratic::Quadratic;
use super::settings::{Optimiser, Settings};
use crate::inverse::objective::Objective;
use crate::{Error, Model, Result};

/// The Jacobian's error, in units of that of the entries.
const JACOBIAN_ERROR: f64 = 100.0;
/// With no noise stated, a fit is poor if it leaves more than this share of the signal's amplitude.
const POOR_SHARE: f64 = 0.1;
/// With noise stated, it is poor if the residual is larger by this factor, beyond chance.
const POOR_EXCESS: f64 = 1.5;
/// See [`Search::is_faint`].
const FAINT: f64 = 1e-3;
/// No potential is tried that is further from the start than this many times [`Search::reach`]: the
/// work of a solve grows with it.
const WALL: f64 = 30.0;

/// Told of each iterate and its coefficients.
pub type Observer<'a> = &'a mut dyn FnMut(&Iteration, &[f64]);

/// The record of a whole inversion.
pub struct Trail<'a> {
    pub history: Vec<Iteration>,
    pub steps: usize,
    /// The count of steps at which to stop.
    pub limit: usize,
    pub restarts: usize,
    pub jacobians: usize,
    /// The Jacobian's rank at the start.
    pub first_rank: Option<usize>,
    /// The step of descent, once it is chosen.
    pub step: Option<f64>,
    observer: Observer<'a>,
}

impl<'a> Trail<'a> {
    pub fn new(observer: Observer<'a>) -> Self {
        Self {
            history: Vec::new(),
            steps: 0,
            limit: 0,
            restarts: 0,
            jacobians: 0,
            first_rank: None,
            step: None,
            observer,
        }
    }
}

/// A potential that has been solved.
#[derive(Clone)]
pub struct Point {
    pub coefficients: Vec<f64>,
    pub values: Vec<Complex64>,
    /// The solver's estimate for the values.
    pub error: f64,
    /// Π, with the weights as given.
    pub misfit: f64,
}

/// Where an optimiser stopped.
pub struct Ending {
    pub coefficients: Vec<f64>,
    pub misfit: f64,
    pub stop: Stop,
    /// The last Jacobian.
    pub model: Option<Quadratic>,
    /// The standard deviation of its residuals: 1 if noise is stated, and otherwise as they show.
    pub deviation: f64,
    /// The residual's amplitude over the signal's.
    pub share: f64,
    /// The residual's amplitude over the stated noise's.
    pub excess: Option<f64>,
}

impl Ending {
    pub fn unsolved(coefficients: Vec<f64>) -> Self {
        Self {
            coefficients,
            misfit: f64::INFINITY,
            stop: Stop::Interrupted,
            model: None,
            deviation: 0.0,
            share: f64::INFINITY,
            excess: None,
        }
    }
}

pub struct Search<'a> {
    pub objective: &'a Objective<'a>,
    pub settings: &'a Settings,
    pub signal: Signal<'a>,
    pub norms: Vec<f64>,
    pub start: Vec<f64>,
    /// The L² norm of a uniform potential that turns a wave's phase by about a radian.
    pub radian: f64,
    /// A bold step: the start's own norm, or that of a potential that stops every wave.
    pub reach: f64,
    /// The damping of the first Levenberg–Marquardt step, over the largest σ².
    pub first_damping: f64,
    /// The gauge fields, and whether they are kept as they start.
    pub gauge: &'a Mat<f64>,
    fixes_gauge: bool,
}

impl<'a> Search<'a> {
    /// In the `physical` problem, what the data seem to say of a gauge field is truncation error.
    pub fn new(
        objective: &'a Objective<'a>,
        settings: &'a Settings,
        gauge: &'a Mat<f64>,
        physical: bool,
    ) -> Result<Self> {
        let unknowns = objective.unknowns;
        let (norms, start, problem) = (unknowns.norms(), unknowns.start(), unknowns.problem());
        let occupied = unknowns
            .pieces
            .iter()
            .filter(|piece| !piece.families.is_empty());
        let root = occupied
            .map(|piece| piece.length)
            .sum::<f64>()
            .sqrt()
            .max(1e-75);
        let energy = problem
            .energies()
            .iter()
            .map(|e| e.to_f64().abs())
            .fold(1.0, f64::max);
        let (radian, barrier) = match problem.model() {
            Model::Dirac => (1.0 / root, energy * root),
            Model::KleinGordon => (2.0 * energy / root, energy * energy * root),
        };
        let size = Col::from_fn(start.len(), |i| start[i] * norms[i]).norm_l2();
        Ok(Self {
            objective,
            settings,
            signal: Signal::new(objective, settings.noise)?,
            norms,
            start,
            radian,
            first_damping: 1e-2,
            gauge,
            fixes_gauge: physical && gauge.ncols() > 0,
            reach: size.max(barrier).max(4.0 * radian),
        })
    }

    pub fn run(&self, coefficients: Vec<f64>, trail: &mut Trail<'_>) -> Result<Ending> {
        let first_stage = trail.history.is_empty();
        self.objective
            .watch
            .progress
            .begin(format!("level {}", self.objective.levels));
        let point = self.solve(coefficients)?;
        match self.settings.optimiser {
            Optimiser::Descent => self.descend(point, trail),
            Optimiser::LevenbergMarquardt if first_stage => self.with_restarts(point, trail),
            Optimiser::LevenbergMarquardt => self.marquardt(point, trail),
        }
    }

    pub fn solve(&self, coefficients: Vec<f64>) -> Result<Point> {
        let (values, error) = self.objective.values(&self.admit(&coefficients)?)?;
        Ok(self.point(coefficients, values, error))
    }

    pub fn admit(&self, coefficients: &[f64]) -> Result<crate::Problem> {
        if self.distance(coefficients).norm_l2() > WALL * self.reach {
            return Err(Error::accuracy("the potential has run away"));
        }
        self.objective.unknowns.problem_at(coefficients)
    }

    pub fn point(&self, coefficients: Vec<f64>, values: Vec<Complex64>, error: f64) -> Point {
        Point {
            misfit: self.objective.misfit(&values, &self.signal.weights),
            coefficients,
            values,
            error,
        }
    }

    /// From the start, scaled.
    pub fn distance(&self, coefficients: &[f64]) -> Col<f64> {
        Col::from_fn(self.norms.len(), |i| {
            (coefficients[i] - self.start[i]) * self.norms[i]
        })
    }

    /// The coefficients after a scaled change.
    pub fn moved(&self, coefficients: &[f64], change: &Col<f64>) -> Vec<f64> {
        let steps = change
            .iter()
            .zip(&self.norms)
            .map(|(delta, norm)| delta / norm);
        coefficients
            .iter()
            .zip(steps)
            .map(|(c, step)| c + step)
            .collect()
    }

    pub fn linearise(
        &self,
        point: &Point,
        weights: &[f64],
        trail: &mut Trail<'_>,
    ) -> Result<Quadratic> {
        let objective = self.objective;
        objective
            .watch
            .progress
            .begin(format!("Jacobian {}", trail.jacobians + 1));
        let mut factor = objective.jacobian(
            &objective.unknowns.problem_at(&point.coefficients)?,
            weights,
        )?;
        let mut jacobian = factor.get_mut(.., ..self.norms.len());
        for (column, norm) in jacobian.as_mut().col_iter_mut().zip(&self.norms) {
            column.iter_mut().for_each(|x| *x /= norm);
        }
        if self.fixes_gauge {
            let artefact = &jacobian * self.gauge * self.gauge.transpose();
            jacobian -= artefact;
        }
        // The derivative of one entry is about 1/radian, so that is the scale of its error too.
        let typical = weights.iter().copied().fold(0.0, f64::max).sqrt() / self.radian;
        let precision =
            (JACOBIAN_ERROR * objective.tolerance.max(point.error).max(1e-14)).min(1e-4);
        let model = Quadratic::new(
            &factor,
            &self.distance(&point.coefficients),
            precision,
            typical,
        )?;
        trail.jacobians += 1;
        trail.first_rank.get_or_insert(model.rank());
        Ok(model)
    }

    /// Adds an iterate to the history, with the length, damping and regularisation of its step.
    pub fn record(
        &self,
        trail: &mut Trail<'_>,
        point: &Point,
        [step, damping, regularisation]: [f64; 3],
    ) {
        let iteration = Iteration {
            iteration: trail.steps,
            restart: trail.restarts,
            levels: self.objective.levels,
            misfit: point.misfit,
            step,
            damping,
            regularisation,
        };
        (trail.observer)(&iteration, &point.coefficients);
        trail.history.push(iteration);
    }

    /// The residual's weighted root mean square.
    pub fn residual(&self, point: &Point) -> f64 {
        (point.misfit / self.signal.weights.iter().sum::<f64>()).sqrt()
    }

    /// Whether the residual is within the solver's error.
    pub fn is_exact(&self, point: &Point) -> bool {
        self.residual(point) <= self.objective.tolerance.max(point.error.min(1e-8))
    }

    /// Whether a misfit is too small to come from a false minimum, which is off by a turn of phase.
    pub fn is_faint(&self, misfit: f64) -> bool {
        misfit <= FAINT * FAINT * self.signal.weights.iter().copied().fold(0.0, f64::max)
    }

    /// What it means to stop for good at this point.
    pub fn verdict(&self, point: &Point) -> Stop {
        let signal = &self.signal;
        if self.is_exact(point) {
            Stop::Exact
        } else if signal.is_noisy() {
            let allowed = POOR_EXCESS + 3.0 / signal.parts().sqrt();
            if signal.excess(&point.values) > allowed {
                Stop::PoorFit
            } else {
                Stop::NoiseLevel
            }
        } else if self.gauge.ncols() > 0 && self.is_faint(point.misfit) {
            // The whole signal may be what truncation makes of a gauge field.
            Stop::Minimum
        } else if point.misfit > POOR_SHARE * POOR_SHARE * signal.sought() {
            Stop::PoorFit
        } else {
            Stop::Minimum
        }
    }

    pub fn ending(&self, point: Point, stop: Stop, model: Option<Quadratic>) -> Ending {
        let signal = &self.signal;
        let freedom = signal.parts() - model.as_ref().map_or(0, Quadratic::rank) as f64;
        let shown = (point.misfit / freedom.max(1.0)).sqrt();
        let rounding =
            point.error * (2.0 * signal.weights.iter().sum::<f64>() / signal.parts()).sqrt();
        Ending {
            deviation: if signal.is_noisy() {
                1.0
            } else {
                shown.max(rounding)
            },
            share: (point.misfit / signal.sought().max(f64::MIN_POSITIVE)).sqrt(),
            excess: signal.is_noisy().then(|| signal.excess(&point.values)),
            coefficients: point.coefficients,
            misfit: point.misfit,
            stop,
            model,
        }
    }

    /// `None` if the work was interrupted.
    pub fn unless_interrupted<T>(&self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(_) if self.objective.watch.is_interrupted() => Ok(None),
            result => result.map(Some),
        }
    }
}
