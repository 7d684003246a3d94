//! How far a reconstruction can be trusted, and what its radii rest on.

use std::f64::consts::LOG10_2;

use rayon::prelude::*;

use super::extent::Extent;
use super::measurements::Measurements;
use super::recovery::Amplification;
use super::survey::{Survey, data_digits};
use crate::solution::truncation::power_of_ten;
use crate::{Error, Result};

/// In `f64`, a relative error that deserves a warning: from the energies, and from the values.
const LOG10_ENERGY_ALARM: f64 = -9.0;
const LOG10_VALUE_ALARM: f64 = -3.0;
/// An entry of S − I above this is not small.
const STRONG: f64 = 0.1;

/// What is said of a reconstruction.
#[derive(Clone, Debug, Default)]
pub(crate) struct Remarks {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// What the radii take for granted, beyond the data's own radii.
    pub conditions: Vec<String>,
    /// The potentials that the radii are meant for, where that matters: at rounded energies.
    pub scope: Option<Extent>,
    /// Whether rounded energies may cost digits.
    pub energies_are_short: bool,
    /// Whether the radii rest on a guess at the potential's extent.
    pub extent_is_assumed: bool,
}

pub(super) struct Appraisal<'a> {
    survey: &'a Survey,
    data: &'a [Measurements<'a>],
    amplifications: Vec<Amplification>,
    /// The bounds on the potential under which the radii hold.
    pub extent: Extent,
    remarks: Remarks,
}

impl<'a> Appraisal<'a> {
    /// Takes the survey's extent; or the limits', if that costs no digit; or else assumes one.
    pub fn new(survey: &'a Survey, data: &'a [Measurements<'a>]) -> Result<Self> {
        let mut appraisal = Self {
            survey,
            data,
            amplifications: survey.amplifications(),
            extent: survey.extent.unwrap_or(Extent::LIMITS),
            remarks: Remarks::default(),
        };
        let least = appraisal.least_norm();
        // The factor allows for an entry whose energy was rounded next to a threshold.
        let is_possible = least <= 2.0 * appraisal.extent.norm();
        if survey.extent.is_some() && !is_possible {
            return Err(Error::input(format!(
                "these Born data need ∫ sup|V| dx ≥ {least:.2e}, so it is not true that {}",
                appraisal.extent
            )));
        }
        if survey.extent.is_none() && !(is_possible && appraisal.costs_no_digit()) {
            let ample = Extent::USUAL.with_norm(10_f64.powf(least.log10().ceil() + 1.0));
            appraisal.extent = Extent::USUAL.max(ample);
            appraisal.remarks.extent_is_assumed = survey.digits.is_some();
        }
        Ok(appraisal)
    }

    fn least_norm(&self) -> f64 {
        (self.data.iter().map(Measurements::least_norm)).fold(0.0, f64::max)
    }

    /// Whether every drift is below a tenth of the last decimal, or of its datum's radius.
    fn costs_no_digit(&self) -> bool {
        let Some(digits) = self.survey.digits else {
            return false;
        };
        let plans = self.data.par_iter().zip(&self.amplifications);
        plans.all(|(data, amplification)| {
            let unit = -(digits as f64) - amplification.factor.log10();
            let mut drifts = data.log10_drifts(self.extent).into_iter().zip(&data.values);
            drifts.all(|(drift, value)| drift + 1.0 <= unit.max(value.radius.log10()))
        })
    }

    /// `largest` is the greatest modulus of a result, and `strength` that of an entry of S − I, if
    /// the data are S.
    pub fn remarks(mut self, largest: f64, strength: Option<f64>) -> Remarks {
        self.remarks.notes = self.survey.amplification_notes(&self.amplifications);
        let entries = self.data.iter().flat_map(|data| &data.values);
        let size = (entries.map(|value| value.centre().norm())).fold(largest, f64::max);
        self.short_values(size.log10());
        self.short_energies(size.log10());
        if self.survey.scheme.is_hermitian() {
            self.remarks.notes.push(
                "v2 and v3 are not determined: adding the gauge field (∂x χ)σ3 − (∂y χ)σ2 changes \
                 no entry of S. The data fix only b = ∂x v2 + ∂y v3"
                    .into(),
            );
        }
        if let Some(strength) = strength {
            self.nonlinearity(strength);
        }
        if self.survey.digits.is_some() {
            self.conditions(strength.is_some());
        }
        self.remarks
    }

    fn short_values(&mut self, log10_size: f64) {
        let rounding = self.survey.digits.map_or(f64::EPSILON, |_| 0.0);
        let errors = (self.data.iter().zip(&self.amplifications)).flat_map(|(data, gain)| {
            data.values.iter().map(|value| {
                let floor = (value.centre().norm() * rounding).log10();
                value.radius.log10().max(floor) + gain.factor.log10()
            })
        });
        let error = errors.fold(f64::NEG_INFINITY, f64::max);
        self.remarks.warnings.push(match self.survey.digits {
            Some(digits) if error > -(digits as f64) - LOG10_2 => format!(
                "not all {digits} decimals are proven: the data's own errors leave radii up to {}. \
                 The data would need {} decimals",
                power_of_ten(error),
                data_digits(digits, &self.amplifications)
            ),
            None if error > log10_size + LOG10_VALUE_ALARM => format!(
                "the data have too few digits for this order: they leave an error of about {} in \
                 the result",
                power_of_ten(error)
            ),
            _ => return,
        });
    }

    /// log₁₀ of the largest effect of a rounded energy on a result, and which plan and row has it.
    fn worst_drift(&self, extent: Extent) -> (f64, usize, usize) {
        let of_plan = |(plan, data): (usize, &Measurements<'_>)| {
            let gain = self.amplifications[plan].factor.log10();
            let drifts = data.log10_drifts(extent).into_iter().enumerate();
            drifts.map(move |(row, drift)| (drift + gain, plan, row))
        };
        let all = self.data.par_iter().enumerate().flat_map_iter(of_plan);
        (all.max_by(|a, b| a.0.total_cmp(&b.0))).expect("there is a sample")
    }

    fn short_energies(&mut self, log10_size: f64) {
        let (effect, plan, row) = self.worst_drift(self.extent);
        self.remarks.extent_is_assumed &= effect > f64::NEG_INFINITY;
        self.remarks.scope = (effect > f64::NEG_INFINITY).then_some(self.extent);
        let matters = match (self.survey.digits, self.survey.extent) {
            (Some(digits), _) => effect > -(digits as f64) - 1.0,
            (None, Some(_)) => effect > log10_size + LOG10_ENERGY_ALARM,
            // The alarm is relative, so it goes by a potential no larger than the data show.
            (None, None) => {
                let (least_effect, ..) = self.worst_drift(self.extent.with_norm(self.least_norm()));
                least_effect > log10_size + LOG10_ENERGY_ALARM
            }
        };
        if !matters {
            return;
        }
        let data = &self.data[plan];
        let (sample, row) = (&data.plan.samples()[row], data.rows[row]);
        self.remarks.energies_are_short = true;
        self.remarks.warnings.push(format!(
            "the energy on line {} is {} from the planned one. If it was rounded only in print, \
             nothing is lost. If the data were computed there, the result is off by up to about \
             {}, provided that {}",
            row.line,
            power_of_ten(sample.log10_distance(&row.energy)),
            power_of_ten(effect),
            self.extent
        ));
    }

    fn nonlinearity(&mut self, strength: f64) {
        let found = format!("the data are S, with entries of S − I up to {strength:.1e}");
        if strength > STRONG {
            self.remarks.warnings.push(format!(
                "{found}: too strong for a first-order formula. Take the result as the start of an \
                 inversion"
            ));
        } else {
            self.remarks.notes.push(format!(
                "{found}: as Born data they are off by about {:.0e}, before amplification",
                strength * strength
            ));
        }
        (self.remarks.warnings).extend(self.survey.threshold_warning());
    }

    fn conditions(&mut self, is_nonlinear: bool) {
        let mut rows = self.data.iter().flat_map(|data| &data.rows);
        let conditions = [
            is_nonlinear.then(|| {
                "the data count as Born data, though they are S: the radii leave out the \
                 difference"
                    .into()
            }),
            rows.any(|row| row.radius.is_none()).then(|| {
                "the data, which have no radius column, are right to their last digit (or to the \
                 15th, if they look like f64)"
                    .into()
            }),
            (self.remarks.extent_is_assumed).then(|| self.extent.to_string()),
            self.survey.scheme.premise(),
        ];
        self.remarks.conditions = conditions.into_iter().flatten().collect();
    }
}
