//! A failed table in double precision, and the test of a hypothesis against it.

use super::sheet::{Misfit, Point, Sheet};
use crate::conformance::reference::Reference;
use crate::waveguide::Spectrum;
use crate::{Problem, Quantity};

/// Errors below this may be those of the predictions, which are made in `f64`.
pub const NOISE: f64 = 1e-11;
/// A hypothesis fits if it divides the error by at least this.
pub const GAIN: f64 = 100.0;
/// Fewer rows than this could fit one of the many hypotheses by chance, and must gain that twice.
const FEW_ROWS: usize = 8;

pub struct Evidence {
    pub problem: Problem,
    pub quantity: Quantity,
    pub levels: usize,
    /// These three hold an item for each energy.
    pub spectra: Vec<Spectrum>,
    pub truth: Vec<Sheet>,
    pub points: Vec<Vec<Point>>,
    /// The energies that have points, worst first, so that a wrong hypothesis is dropped at once.
    pub order: Vec<usize>,
    /// The misfit of the truth.
    pub base: Misfit,
    /// Whether that has values out of tolerance, and not merely wrong labels.
    has_wrong_values: bool,
    /// Whether a hypothesis may explain the values alone, and not the rows that were not asked for.
    pub may_leave_strays: bool,
}

impl Evidence {
    pub fn new(reference: &Reference, points: Vec<Vec<Point>>, tolerance: f64) -> Self {
        let problem = reference.problem.clone();
        let truth: Vec<_> = reference.matrices.iter().map(Sheet::from).collect();
        let misfits: Vec<_> = truth
            .iter()
            .zip(&points)
            .map(|(sheet, points)| sheet.misfit(points))
            .collect();
        let mut order: Vec<_> = (0..points.len())
            .filter(|&i| !points[i].is_empty())
            .collect();
        order.sort_by(|&i, &j| misfits[j].error.total_cmp(&misfits[i].error));
        let base = order
            .iter()
            .map(|&i| misfits[i])
            .fold(Misfit::default(), Misfit::join);
        Self {
            spectra: problem
                .energies()
                .iter()
                .map(|e| Spectrum::new(problem.model(), e))
                .collect(),
            problem,
            quantity: reference.quantity,
            levels: reference.basis.levels,
            truth,
            points,
            order,
            base,
            has_wrong_values: base.error > tolerance.max(NOISE / 10.0),
            may_leave_strays: false,
        }
    }

    /// Whether `f64` can see anything wrong.
    pub fn is_visible(&self) -> bool {
        self.has_wrong_values || self.base.strays + self.base.absent > 0
    }

    /// The error that remains if the matrix at each energy is as predicted, provided that this
    /// explains the failure.
    pub fn test(&self, predict: impl Fn(usize) -> Sheet) -> Option<f64> {
        let base = self.base;
        let gain = if base.predicted + base.strays < FEW_ROWS {
            GAIN * GAIN
        } else {
            GAIN
        };
        let allowed = match base.predicted {
            0 => 1.0 / gain,
            _ if self.has_wrong_values => base.error.min(1.0) / gain,
            _ => NOISE.max(10.0 * base.error),
        };
        let mut misfit = Misfit::default();
        for &i in &self.order {
            misfit = misfit.join(predict(i).misfit(&self.points[i]));
            if misfit.error > allowed || misfit.strays > base.strays {
                return None;
            }
        }
        let keeps_labels = (misfit.strays, misfit.absent) == (base.strays, base.absent);
        let explains_labels = match self.has_wrong_values {
            true => misfit.strays == 0 || (self.may_leave_strays && keeps_labels),
            false => misfit.strays + misfit.absent == 0,
        };
        (explains_labels && misfit.predicted > 0).then_some(misfit.error)
    }
}
