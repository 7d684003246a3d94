//! A failed table in double precision, and the test of a hypothesis against it.

use std::time::Instant;

use super::sheet::{Misfit, Point, Sheet};
use crate::conformance::reference::{Reference, work};
use crate::progress::Progress;
use crate::waveguide::Spectrum;
use crate::{Levels, Problem, Quantity, Solver};

/// Errors below this may be those of the predictions, which are made in `f64`.
pub const NOISE: f64 = 1e-11;
/// A hypothesis fits only if it divides the error by at least this.
pub const GAIN: f64 = 100.0;
/// The [`work`] that a search may take: a few seconds.
pub const BUDGET: f64 = 3e8;
/// With fewer rows than this, a table must be all that a hypothesis predicts.
const FEW_ROWS: usize = 8;
/// A long sweep is judged on this many energies: the worst, and as many spread over the rest.
const MOST_ENERGIES: usize = 32;

/// What a hypothesis has adjusted to fit the table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Freedom {
    None,
    /// One number, which uses up one independent value.
    Factor,
    /// The phases, so that only the moduli bear it out.
    Phases,
}

pub struct Evidence {
    /// With automatic levels if the reference stands for the physical problem.
    pub problem: Problem,
    pub quantity: Quantity,
    pub levels: usize,
    /// These three hold an item for each energy.
    pub spectra: Vec<Spectrum>,
    pub truth: Vec<Sheet>,
    pub points: Vec<Vec<Point>>,
    /// The energies that are judged, worst first, so that a wrong hypothesis is dropped at once.
    pub order: Vec<usize>,
    /// The misfit of the truth.
    pub base: Misfit,
    /// Whether that has values out of tolerance, and not merely wrong labels.
    pub has_wrong_values: bool,
    /// Whether a hypothesis may explain the values alone, and not the rows that were not asked for.
    pub may_leave_strays: bool,
    /// After this, nothing more is solved.
    pub deadline: Option<Instant>,
    /// The reference's, which no prediction need beat.
    uncertainty: f64,
    progress: Progress,
}

impl Evidence {
    pub fn new(
        reference: &Reference,
        points: Vec<Vec<Point>>,
        tolerance: f64,
        progress: &Progress,
    ) -> Self {
        let mut problem = reference.problem.clone();
        if reference.provenance.is_physical {
            problem = problem
                .with_levels(Levels::Auto)
                .expect("automatic levels are always valid");
        }
        let truth: Vec<_> = reference.matrices.iter().map(Sheet::from).collect();
        let misfits: Vec<_> = (truth.iter().zip(&points))
            .map(|(sheet, points)| sheet.misfit(points))
            .collect();
        let mut order: Vec<_> = (0..points.len())
            .filter(|&i| !points[i].is_empty())
            .collect();
        order.sort_by(|&i, &j| {
            let (a, b) = (misfits[i], misfits[j]);
            b.error.total_cmp(&a.error).then(b.strays.cmp(&a.strays))
        });
        if order.len() > MOST_ENERGIES {
            let rest = order.split_off(MOST_ENERGIES / 2);
            order.extend(
                rest.iter()
                    .rev()
                    .step_by(rest.len().div_ceil(MOST_ENERGIES / 2)),
            );
        }
        let base = order
            .iter()
            .map(|&i| misfits[i])
            .fold(Misfit::default(), Misfit::join);
        Self {
            spectra: (problem.energies().iter())
                .map(|e| Spectrum::new(problem.model(), e))
                .collect(),
            problem,
            quantity: reference.quantity,
            levels: reference.provenance.levels,
            truth,
            points,
            order,
            base,
            has_wrong_values: base.error > tolerance.max(NOISE / 10.0),
            may_leave_strays: false,
            deadline: None,
            uncertainty: 10f64.powf(reference.provenance.log10_doubt()).min(1e-2),
            progress: progress.clone(),
        }
    }

    /// Whether `f64` can see anything wrong.
    pub fn is_visible(&self) -> bool {
        self.has_wrong_values || self.base.strays + self.base.absent > 0
    }

    /// The energy at which the table is worst.
    pub fn worst(&self) -> Option<usize> {
        self.order.first().copied()
    }

    /// The truncation that was asked for, to follow "not".
    pub fn asked_levels(&self) -> String {
        match self.problem.levels() {
            Levels::Fixed(levels) => levels.to_string(),
            Levels::Auto => "the physical problem".into(),
        }
    }

    /// A problem at one of the evidence's energies alone.
    pub fn at_energy(&self, problem: &Problem, energy: usize) -> Option<Problem> {
        problem
            .with_energies(vec![self.problem.energies()[energy].clone()])
            .ok()
    }

    /// Also lets a cancellation through.
    pub fn is_out_of_time(&self) -> bool {
        self.progress.advance(0.0);
        self.deadline
            .is_some_and(|deadline| Instant::now() > deadline)
    }

    /// The matrix of another problem at one energy, if the f64 solver has it at a bearable cost.
    pub fn solve(&self, problem: &Problem, quantity: Quantity, energy: usize) -> Option<Sheet> {
        if self.is_out_of_time() {
            return None;
        }
        let [own, problem] =
            [&self.problem, problem].map(|problem| self.at_energy(problem, energy));
        let (own, problem) = (own?, problem?);
        let tolerance = match problem.levels() {
            Levels::Fixed(_) => 1e-13,
            Levels::Auto => (1e-7 * self.base.error)
                .clamp(1e-12, 1e-7)
                .max(self.uncertainty),
        };
        if cost(&problem) > 10.0 * (BUDGET + cost(&own)) {
            return None;
        }
        let solution = Solver::new()
            .with_tolerance(tolerance)
            .ok()?
            .solve(&problem, quantity);
        Some(Sheet::from(&solution.ok()?.matrices()[0]))
    }

    /// The error that remains if the matrix at each energy is as predicted, provided that this
    /// explains the failure.
    pub fn test(&self, predict: impl Fn(usize) -> Option<Sheet>) -> Option<f64> {
        self.test_fitted(Freedom::None, predict)
    }

    pub fn test_fitted(
        &self,
        freedom: Freedom,
        predict: impl Fn(usize) -> Option<Sheet>,
    ) -> Option<f64> {
        let base = self.base;
        let is_about_values = self.has_wrong_values || base.predicted == 0;
        let scale = if self.has_wrong_values {
            base.error.min(1.0)
        } else {
            1.0
        };
        let allowed = match is_about_values {
            true => scale / GAIN,
            false => NOISE.max(10.0 * base.error),
        };
        let (mut misfit, mut sheets) = (Misfit::default(), Vec::new());
        for &i in &self.order {
            let sheet = predict(i)?;
            misfit = misfit.join(sheet.misfit(&self.points[i]));
            if misfit.error > allowed || misfit.strays > base.strays {
                return None;
            }
            sheets.push(sheet);
        }
        let keeps_labels = (misfit.strays, misfit.absent) == (base.strays, base.absent);
        let explains_labels = match self.has_wrong_values {
            true => misfit.strays == 0 || (self.may_leave_strays && keeps_labels),
            false => misfit.strays + misfit.absent == 0,
        };
        let covers_table = misfit.predicted > 3 * misfit.strays
            && (misfit.predicted >= FEW_ROWS || misfit.absent == 0);
        if !(explains_labels && covers_table) {
            return None;
        }
        let is_no_chance = || {
            let gain = least_gain(self.independent_values(&sheets, misfit.error), freedom);
            gain.is_some_and(|gain| misfit.error <= scale / gain)
        };
        (!is_about_values || is_no_chance()).then_some(misfit.error)
    }

    /// How many errors the prediction removes. Those of one size count once, since a symmetry
    /// repeats them.
    fn independent_values(&self, sheets: &[Sheet], remainder: f64) -> usize {
        let mut sizes = Vec::new();
        for (&i, sheet) in self.order.iter().zip(sheets) {
            let points = &self.points[i];
            let errors = self.truth[i].errors(points).zip(sheet.errors(points));
            for ((before, after), (.., found)) in errors.zip(points) {
                let size = before.unwrap_or(found.norm());
                if after.is_some() && size > (10.0 * remainder).max(NOISE / 1000.0) {
                    sizes.push(size);
                }
            }
        }
        sizes.sort_by(f64::total_cmp);
        sizes.dedup_by(|size, smaller| *size < *smaller * 1.001 + 2.0 * remainder);
        sizes.len().max(1)
    }
}

/// The [`work`] of a solve. An adapted basis is far smaller than the level that it stands for.
pub fn cost(problem: &Problem) -> f64 {
    const USUAL_BASIS: usize = 80;
    match problem.levels() {
        Levels::Fixed(levels) => work(problem, levels),
        Levels::Auto => work(problem, USUAL_BASIS),
    }
}

/// By how much a hypothesis must divide the error, if this many independent values bear it out.
/// Some hundreds are tried, and each value meets one of them by chance with odds of about 1/gain.
fn least_gain(values: usize, freedom: Freedom) -> Option<f64> {
    match (values - usize::from(freedom == Freedom::Factor), freedom) {
        (0, _) => None,
        (1, Freedom::None) => Some(1e5),
        (1 | 2, Freedom::Factor | Freedom::Phases) => Some(1e6),
        (2, _) | (_, Freedom::Factor | Freedom::Phases) => Some(1e3),
        _ => Some(GAIN),
    }
}
