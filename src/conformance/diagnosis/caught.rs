//! The mistakes that a fixture catches.

use num_complex::Complex64;

use super::evidence::Evidence;
use super::sheet::Sheet;
use super::{Hypotheses, Mistake, substitute};
use crate::conformance::reference::Reference;
use crate::{Error, Levels, Mode, Quantity, Result};

/// A mistake counts as caught if its error is this many times the tolerance.
const MARGIN: f64 = 10.0;
/// An error within this factor of that line is refused. So rounding, which is far smaller, cannot
/// change what the manifest lists.
const CLEARANCE: f64 = 1.2;

/// The mistakes that, made in their usual form, fail against this reference.
pub fn caught_by(reference: &Reference, tolerance: f64) -> Result<Vec<Mistake>> {
    let points = reference
        .matrices
        .iter()
        .map(|matrix| Sheet::from(matrix).points());
    let evidence = Evidence::new(reference, points.collect(), tolerance);
    let (problem, quantity, truth) = (&evidence.problem, evidence.quantity, &evidence.truth);
    let hypotheses = Hypotheses::new(&evidence, true);

    let mut seeded: Vec<(Mistake, Vec<Sheet>)> = Vec::new();
    for (mistake, predict) in hypotheses.predictions() {
        if seeded.iter().all(|(earlier, _)| *earlier != mistake) {
            seeded.push((mistake, (0..truth.len()).map(predict).collect()));
        }
    }
    let one_more = problem
        .clone()
        .with_levels(Levels::Fixed(evidence.levels + 1));
    let one_more = one_more
        .ok()
        .and_then(|problem| substitute::solve(&problem, quantity));
    seeded.extend(one_more.map(|sheets| (Mistake::Truncation, sheets)));
    if quantity == Quantity::Born {
        let doubled = |sheet: &Sheet| sheet.clone().scaled(|_| 2.0.into(), |_| Complex64::ONE);
        seeded.push((Mistake::BornFactor, truth.iter().map(doubled).collect()));
    }
    let turn =
        |mode: Mode| Complex64::cis(mode.level as f64 + 0.25 * f64::from(mode.direction.sign()));
    let turned = truth
        .iter()
        .map(|sheet| sheet.clone().scaled(turn, |mode| turn(mode).conj()));
    seeded.push((Mistake::ModePhases, turned.collect()));
    let round = |x: f64| (x * 1e5).round() / 1e5;
    let rounded = |sheet: &Sheet| Sheet {
        values: sheet
            .values
            .map(|z| Complex64::new(round(z.re), round(z.im))),
        ..sheet.clone()
    };
    seeded.push((Mistake::FewDigits, truth.iter().map(rounded).collect()));

    let error = |(truth, wrong): (&Sheet, &Sheet)| {
        let misfit = truth.misfit(&wrong.points());
        if misfit.strays + misfit.absent > 0 {
            f64::INFINITY
        } else {
            misfit.error
        }
    };
    let largest = |sheets: &[Sheet]| truth.iter().zip(sheets).map(error).fold(0.0, f64::max);
    above_tolerance(
        seeded
            .iter()
            .map(|(mistake, sheets)| (*mistake, largest(sheets))),
        tolerance,
    )
}

/// The mistakes whose errors are well above the tolerance, in order.
pub fn above_tolerance(
    errors: impl Iterator<Item = (Mistake, f64)>,
    tolerance: f64,
) -> Result<Vec<Mistake>> {
    let mut caught = Vec::new();
    for (mistake, error) in errors {
        let ratio = error / (MARGIN * tolerance);
        if ratio > CLEARANCE {
            caught.push(mistake);
        } else if ratio > 1.0 / CLEARANCE {
            let id = mistake.id();
            return Err(Error::accuracy(format!(
                "`{id}` is neither clearly caught nor clearly missed; change the case"
            )));
        }
    }
    caught.sort();
    Ok(caught)
}
