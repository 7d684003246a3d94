//! Whether a table conserves flux, which it does if it is the right answer to any problem at all.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::evidence::Evidence;
use super::sheet::Sheet;
use crate::{Direction, Quantity};

/// The table at one energy, over the open modes at unit flux; `None` if it lacks one of those entries.
pub fn found(evidence: &Evidence, energy: usize) -> Option<Sheet> {
    let mut sheet = evidence.truth[energy].clone();
    sheet.values.fill(f64::NAN.into());
    for &(out, incoming, value) in &evidence.points[energy] {
        if let Some(place) = sheet.place(out, incoming) {
            sheet.values[place] = value;
        }
    }
    Some(at_unit_flux(evidence, &sheet, energy))
        .filter(|open| open.values.iter().all(|z| z.is_finite()))
}

/// For TR this is S but for phases, which change no flux.
fn at_unit_flux(evidence: &Evidence, sheet: &Sheet, energy: usize) -> Sheet {
    let spectrum = &evidence.spectra[energy];
    let open = sheet.restricted(|mode| spectrum.is_open(mode.level));
    let root = |mode: crate::Mode| Complex64::from(spectrum.flux(mode.level).sqrt());
    match evidence.quantity {
        Quantity::Tr => open.scaled(root, |mode| root(mode).inv()),
        _ => open,
    }
}

fn largest(matrix: &DMatrix<Complex64>) -> f64 {
    matrix.iter().map(|z| z.norm()).fold(0.0, f64::max)
}

/// The largest entry of |S†S − I|, or for Born data of its first-order term |B + B†|.
pub fn defect(sheet: &Sheet, quantity: Quantity) -> f64 {
    let (matrix, size) = (&sheet.values, sheet.rows.len());
    largest(&match quantity {
        Quantity::Born => matrix + matrix.adjoint(),
        _ => matrix.adjoint() * matrix - DMatrix::identity(size, size),
    })
}

/// Left-going less right-going transmission.
pub fn conductance(sheet: &Sheet) -> f64 {
    let transmitted = |(out, incoming, value): (crate::Mode, crate::Mode, Complex64)| match (
        out.direction,
        incoming.direction,
    ) {
        (Direction::Left, Direction::Left) => value.norm_sqr(),
        (Direction::Right, Direction::Right) => -value.norm_sqr(),
        _ => 0.0,
    };
    sheet.points().into_iter().map(transmitted).sum()
}

/// Whether the table conserves flux far better than it meets the reference. One that is
/// incomplete gets the benefit of the doubt.
pub fn may_be_conserved(evidence: &Evidence) -> bool {
    let found = evidence.worst().and_then(|worst| found(evidence, worst));
    found.is_none_or(|sheet| defect(&sheet, evidence.quantity) < evidence.base.error / 5.0)
}

/// Noise breaks the conservation of flux about as much as it does not, and knows no symmetry. A
/// bug in V, like most coarse methods, conserves it, and one that damps does nothing else.
pub fn errors_are_like_noise(evidence: &Evidence) -> bool {
    const LEAST_MODES: usize = 3;
    let parts = |energy| {
        let found = found(evidence, energy).filter(|sheet| sheet.rows.len() >= LEAST_MODES)?;
        let truth = at_unit_flux(evidence, &evidence.truth[energy], energy).values;
        let error = found.values - &truth;
        let turned = match evidence.quantity {
            Quantity::Born => error.clone(),
            _ => truth.adjoint() * &error,
        };
        let mut sizes: Vec<_> = error.iter().map(|z| z.norm()).collect();
        sizes.sort_by(f64::total_cmp);
        let spread = sizes[sizes.len() / 4] / sizes[sizes.len() - 1];
        Some((
            (&turned + turned.adjoint()).norm() / (&turned - turned.adjoint()).norm(),
            spread,
        ))
    };
    let like_noise = |(ratio, spread)| (0.5..2.0).contains(&ratio) && spread > 0.1;
    let mut judged = evidence
        .order
        .iter()
        .filter_map(|&energy| parts(energy))
        .peekable();
    judged.peek().is_some() && judged.take(2).all(like_noise)
}
