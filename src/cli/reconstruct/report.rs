//! What `reconstruct` says on standard error: how far its result can be trusted.

use std::path::Path;

use num_complex::Complex64;
use rayon::prelude::*;

use super::measurements::Measurements;
use crate::born::{Amplification, Plan, Scheme};
use crate::solution::truncation::power_of_ten;

/// Frequencies that each get a line; of more, only the worst does.
const LISTED: usize = 12;
/// In `f64`, a relative error that deserves a warning: from the energies, and from the values.
const LOG10_ENERGY_ALARM: f64 = -9.0;
const LOG10_VALUE_ALARM: f64 = -3.0;
/// An entry of S − I above this is not small.
const STRONG: f64 = 0.1;
/// A fit with a greater condition number, or a greater relative residual, deserves a warning.
const ILL_CONDITIONED: f64 = 1e4;
const POOR_FIT: f64 = 0.1;
/// |E² − 2n| below which an energy is said to lie on a threshold.
const THRESHOLD_MARGIN: f64 = 1e-6;

/// Prints the amplification of errors, and returns its log₁₀ for each plan.
fn amplification(plans: &[Plan]) -> Vec<f64> {
    let all: Vec<_> = plans.par_iter().map(Plan::amplification).collect();
    let worst = all.iter().map(|a| a.factor).fold(0.0, f64::max);
    let lines =
        (plans.iter().zip(&all)).filter(|(_, a)| plans.len() <= LISTED || a.factor == worst);
    for (plan, Amplification { factor, unknown }) in lines.take(LISTED) {
        let among = if plans.len() <= LISTED {
            ""
        } else {
            ", the worst"
        };
        say!(
            "xi = {}{among}: error amplification {factor:.2e} (from the data to {} at k = {})",
            plan.xi().brief(),
            unknown.component,
            unknown.k
        );
    }
    all.iter().map(|a| a.factor.log10()).collect()
}

/// The decimals that the data need for a result of `digits` decimals.
fn data_digits(digits: usize, log10_amplification: &[f64]) -> usize {
    let lost = log10_amplification.iter().copied().fold(0.0, f64::max);
    // Rounding the result takes half of its radius.
    digits + (lost + 0.4).ceil() as usize
}

fn thresholds(plans: &[Plan]) {
    let mut samples = plans
        .iter()
        .flat_map(|plan| plan.samples().iter().map(move |s| (plan, s)));
    let on_threshold = samples.find_map(|(plan, sample)| {
        Some((plan, sample, sample.threshold_within(THRESHOLD_MARGIN)?))
    });
    if let Some((plan, sample, level)) = on_threshold {
        say!(
            "warning: for xi = {}, {sample} lies at the threshold of level {level}. Born data are \
             sound there, but S does not tend to them as the potential weakens: for S, move xi",
            plan.xi().brief()
        );
    }
}

pub fn plan(plans: &[Plan], digits: Option<usize>) {
    let amplification = amplification(plans);
    if let Some(digits) = digits {
        let needed = data_digits(digits, &amplification);
        say!("{digits} decimals of the result need {needed} decimals of the data");
    }
    thresholds(plans);
}

pub fn levels(scheme: Scheme) {
    say!(
        "the entries reach level {}. Higher levels leave Born data unchanged, but not S: for the \
         physical S, solve with --levels auto",
        scheme.top_level()
    );
}

pub fn fit(path: &Path, condition: f64, residual: f64) {
    say!(
        "fitted {}: condition number {condition:.1e}, relative residual {residual:.1e}",
        path.display()
    );
    if condition > ILL_CONDITIONED {
        say!(
            "warning: the fit amplifies relative errors up to {condition:.0e} times more. Lower the \
             degree, or spread xi up to about 2·degree over the support's length"
        );
    }
    if residual > POOR_FIT {
        say!(
            "warning: the fit is poor: the support is wrong, the degree too low, or the data far from Born data"
        );
    }
}

pub fn reconstruction(
    plans: &[Plan],
    data: &[Measurements<'_>],
    values: &[Vec<Complex64>],
    digits: Option<usize>,
) {
    let amplification = amplification(plans);
    // Each is a log₁₀: the largest entry or value, and the error that the data's radii leave.
    let centres = data
        .iter()
        .flat_map(|d| &d.values)
        .map(|value| value.centre());
    let size = largest(
        centres
            .chain(values.iter().flatten().copied())
            .map(|z| z.norm().log10()),
    );
    let error = largest(
        data.iter()
            .zip(&amplification)
            .flat_map(|(data, amplification)| {
                let floor = |z: Complex64| digits.map_or(z.norm() * f64::EPSILON, |_| 0.0).log10();
                (data.values.iter())
                    .map(move |v| v.radius.log10().max(floor(v.centre())) + amplification)
            }),
    );
    match digits {
        Some(digits) => proof(data, digits, error, data_digits(digits, &amplification)),
        None if error > size + LOG10_VALUE_ALARM => say!(
            "warning: the data have too few digits for this order: they leave an error of about {} \
             in the result",
            power_of_ten(error)
        ),
        None => {}
    }
    let allowed = digits.map_or(size + LOG10_ENERGY_ALARM, |digits| -(digits as f64) - 1.0);
    rounded_energies(plans, data, &amplification, allowed, digits);
    if plans[0].scheme().is_hermitian() {
        say!(
            "v2 and v3 are not determined: adding the gauge field (∂x χ)σ3 − (∂y χ)σ2 changes no entry \
             of S. The data fix only b = ∂x v2 + ∂y v3"
        );
    }
}

fn largest(logarithms: impl Iterator<Item = f64>) -> f64 {
    logarithms.fold(f64::NEG_INFINITY, f64::max)
}

fn proof(data: &[Measurements<'_>], digits: usize, log10_error: f64, needed: usize) {
    if data
        .iter()
        .flat_map(|d| &d.rows)
        .any(|row| row.radius.is_none())
    {
        say!(
            "warning: the data have no radius column, so the result's radii hold only if the data \
             are right to their last digit (or to the 15th, if they look like f64)"
        );
    }
    if log10_error > -(digits as f64) - std::f64::consts::LOG10_2 {
        say!(
            "warning: not all {digits} decimals are proven: the data's own errors leave radii up to \
             {}. The data would need {needed} decimals",
            power_of_ten(log10_error)
        );
    }
}

/// Warns if data computed at the printed energies would be off by more than 10^`allowed`.
fn rounded_energies(
    plans: &[Plan],
    data: &[Measurements<'_>],
    amplification: &[f64],
    allowed: f64,
    digits: Option<usize>,
) {
    let mut worst = (allowed, None);
    for ((plan, data), amplification) in plans.iter().zip(data).zip(amplification) {
        for ((sample, row), drift) in plan
            .samples()
            .iter()
            .zip(&data.rows)
            .zip(&data.log10_drifts)
        {
            if drift + amplification > worst.0 {
                worst = (drift + amplification, Some((sample, row)));
            }
        }
    }
    let (effect, Some((sample, row))) = worst else {
        return;
    };
    let remedy = digits.map_or(String::new(), |digits| {
        format!(
            ". The radii include that estimate; for all the digits, take the energies from --plan \
             --digits {digits}"
        )
    });
    say!(
        "warning: the energy on line {} is {} from the planned one. If it was rounded only in print, \
         nothing is lost; if the data were computed there, the result may be off by about {}{remedy}",
        row.line,
        power_of_ten(sample.log10_distance(&row.energy)),
        power_of_ten(effect)
    );
}

/// For data that are S itself, with `strength` the largest entry of S − I.
pub fn nonlinearity(plans: &[Plan], strength: Option<f64>) {
    let Some(strength) = strength else {
        return;
    };
    if strength > STRONG {
        say!(
            "warning: the data are S, with entries of S − I up to {strength:.1e}: too strong for a \
             first-order formula. Take the result as a start for `edgewave invert`"
        );
    } else {
        say!(
            "the data are S, with entries of S − I up to {strength:.1e}: as Born data they are off \
             by about {:.0e}, before amplification",
            strength * strength
        );
    }
    thresholds(plans);
}
