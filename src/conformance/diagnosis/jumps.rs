//! Whether an error is that of jumps of V which are a little out of place.
//!
//! A step that straddles a jump gives its two sides the wrong shares. To first order that moves the
//! jump, so the error is Σⱼ δⱼ·∂S/∂xⱼ for some real δⱼ, which least squares find.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::evidence::Evidence;
use crate::conformance::potential;
use crate::{Exact, Quantity};

const MOST_JUMPS: usize = 24;
/// The share of the error that the moves may leave.
const LEFT_OVER: f64 = 0.15;
/// The step of a difference quotient, as a share of the shortest piece.
const STEP: f64 = 1e-4;

/// The jumps that matter and their moves, if those account for the error at the telling energy with
/// the most entries, and do so better than a change in the strength of V.
pub fn moved(evidence: &Evidence) -> Option<Vec<(Exact, f64)>> {
    let problem = &evidence.problem;
    let is_telling = |&&i: &&usize| {
        evidence.truth[i].misfit(&evidence.points[i]).error > evidence.base.error / 10.0
    };
    let energy =
        *(evidence.order.iter().filter(is_telling)).max_by_key(|&&i| evidence.points[i].len())?;
    let (points, hull) = (&evidence.points[energy], problem.hull());
    let mut places = potential::jumps(problem);
    // TR refers to the ends of the hull, which must stay.
    places.retain(|x| evidence.quantity != Quantity::Tr || !hull.contains(x));
    if !(1..=MOST_JUMPS.min(points.len() / 2)).contains(&places.len()) {
        return None;
    }
    let cuts = problem.cuts();
    let shortest = cuts
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).to_f64())
        .reduce(f64::min)?;
    let truth = evidence.truth[energy].at(points);
    let change = |values: Vec<Complex64>| {
        let parts = values
            .iter()
            .zip(&truth)
            .flat_map(|(a, b)| [a.re - b.re, a.im - b.im]);
        DVector::from_iterator(2 * truth.len(), parts)
    };
    let change_to = |other: crate::Result<_>| {
        Some(change(
            evidence
                .solve(&other.ok()?, evidence.quantity, energy)?
                .at(points),
        ))
    };
    let error = change(points.iter().map(|point| point.2).collect());

    let step = STEP * shortest.min(1.0);
    let distance = step.try_into().ok()?;
    let slope = |x| Some(change_to(potential::with_jump_moved(problem, x, &distance))? / step);
    let slopes = DMatrix::from_columns(&places.iter().map(slope).collect::<Option<Vec<_>>>()?);
    let (moves, left_over) = least_squares(&slopes, &error)?;
    if left_over > LEFT_OVER || moves.amax() > shortest {
        return None;
    }
    let stronger = change_to(potential::scaled(problem, &(1.0 + STEP).try_into().ok()?))?;
    let by_strength = least_squares(&DMatrix::from_columns(&[stronger]), &error);
    if by_strength.is_some_and(|(_, other)| other < 2.0 * left_over + 0.01) {
        return None;
    }
    let matters = |j: usize| moves[j].abs() * slopes.column(j).norm() > LEFT_OVER * error.norm();
    Some(
        (0..places.len())
            .filter(|&j| matters(j))
            .map(|j| (places[j].clone(), moves[j]))
            .collect(),
    )
}

/// The solution, and the share of the right side that it leaves. The ridge keeps columns that are
/// nearly alike from cancelling.
fn least_squares(columns: &DMatrix<f64>, right: &DVector<f64>) -> Option<(DVector<f64>, f64)> {
    let mut normal = columns.tr_mul(columns);
    normal.set_diagonal(
        &normal
            .diagonal()
            .map(|d| d * (1.0 + 1e-4) + f64::MIN_POSITIVE),
    );
    let solution = normal.try_inverse()? * columns.tr_mul(right);
    let left_over = (columns * &solution - right).norm() / right.norm();
    left_over.is_finite().then_some((solution, left_over))
}
