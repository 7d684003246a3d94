//! The mistakes that a fixture catches.

use num_complex::Complex64;

use super::evidence::Evidence;
use super::galerkin::{self, Overlaps, Span};
use super::hypotheses::Hypotheses;
use super::mistake::Mistake;
use super::sheet::Sheet;
use crate::conformance::potential;
use crate::conformance::reference::Reference;
use crate::{Error, Levels, Mode, Problem, Quantity, Result};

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
    let evidence = Evidence::new(reference, points.collect(), tolerance, &Default::default());
    let (problem, quantity, truth) = (&evidence.problem, evidence.quantity, &evidence.truth);
    let hypotheses = Hypotheses::new(&evidence, true);

    let mut seeded: Vec<(Mistake, Vec<Sheet>)> = Vec::new();
    let mut seed = |mistake, predict: &dyn Fn(usize) -> Option<Sheet>| {
        if seeded.iter().all(|(earlier, _)| *earlier != mistake) {
            let sheets = (0..truth.len()).map(predict).collect::<Option<_>>();
            seeded.extend(sheets.map(|sheets| (mistake, sheets)));
        }
    };
    for (mistake, predict) in hypotheses.predictions() {
        seed(mistake, &predict);
    }
    let solve = |other: &Result<Problem>, i| evidence.solve(other.as_ref().ok()?, quantity, i);
    let one_more = problem
        .clone()
        .with_levels(Levels::Fixed(evidence.levels + 1));
    seed(Mistake::Truncation, &|i| solve(&one_more, i));
    let halved = potential::scaled(problem, &"0.5".parse()?);
    seed(Mistake::ScaleOfV, &|i| solve(&halved, i));
    seed(Mistake::BothAtN, &|i| {
        let sheet = galerkin::solve(&evidence, Span::ExtraUpper, Overlaps::Exact, i)?;
        Some(sheet.restricted(|mode| mode != galerkin::SPURIOUS))
    });
    seed(Mistake::CoarseQuadrature, &|i| {
        let nodes = evidence.levels + 1;
        let rule = Overlaps::Gauss {
            nodes,
            is_matched: false,
            spares_constants: false,
        };
        galerkin::solve(&evidence, Span::Right, rule, i)
    });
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
