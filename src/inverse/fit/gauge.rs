//! The gauge fields among the unknowns.
//!
//! If χ vanishes on both sides of the supports, adding ∂ₓχ σ₃ − ∂_yχ σ₂ to V only multiplies the
//! field by e^{−iχ}, and changes no entry of S or TR. Truncation breaks that symmetry a little, so
//! the level-N Jacobian seems to see such a change, and it must be found from the basis instead:
//! with χ = ∫v₃ dx, it needs v₂ + ∂_yχ = 0 everywhere and χ = 0 on the right.

use std::f64::consts::SQRT_2;

use faer::Mat;

use super::quadratic::decompose;
use crate::inverse::triangle::{self, Triangle};
use crate::inverse::unknowns::{Piece, Unknowns};
use crate::waveguide::legendre;
use crate::{Pauli, Profile, Result};

/// A violation of the conditions this small, relatively, is rounding.
const ROUNDING: f64 = 1e-12;

/// Orthonormal columns, in scaled coefficients, that span the gauge fields.
pub fn directions(unknowns: &Unknowns) -> Result<Mat<f64>> {
    let (terms, norms) = (unknowns.problem().terms(), unknowns.norms());
    let term = |unknown| &terms[unknowns.label(unknown).0];
    let involved: Vec<_> = (0..norms.len())
        .filter(|&u| term(u).pauli() >= Pauli::Sigma2)
        .collect();
    if involved.iter().all(|&u| term(u).pauli() == Pauli::Sigma2) {
        return Ok(Mat::zeros(norms.len(), 0));
    }
    // What each unknown adds to v₂ + ∂_yχ, as a function of y.
    let order = involved
        .iter()
        .filter_map(|&u| term(u).profile().order())
        .max()
        .unwrap_or(0);
    let (count, reach) = (4 * order + 12, (2.0 * order as f64 + 3.0).sqrt() + 1.0);
    let across = Mat::from_fn(count, involved.len(), |i, j| {
        let (y, term) = (
            reach * (2.0 * i as f64 / (count - 1) as f64 - 1.0),
            term(involved[j]),
        );
        if term.pauli() == Pauli::Sigma2 {
            term.profile().at(y)
        } else {
            slope(term.profile(), y)
        }
    });
    let conditions_at = |along: &[f64]| {
        Mat::from_fn(count, involved.len(), |i, j| {
            across[(i, j)] * along[involved[j]] / norms[involved[j]]
        })
    };

    let (mut conditions, mut passed) = (Triangle::new(involved.len()), vec![0.0; norms.len()]);
    for piece in &unknowns.pieces {
        let members = piece.families.iter().flat_map(|family| &family.members);
        let degree = members
            .map(|member| member.unknowns.len())
            .max()
            .unwrap_or(0);
        for (t, _) in legendre::gauss(degree + 1) {
            let mut along = passed.clone();
            set_factors(&mut along, piece, t, &norms, true);
            conditions.push(&triangle::reduced(conditions_at(&along)));
        }
        set_factors(&mut passed, piece, 1.0, &norms, false);
    }
    conditions.push(&conditions_at(&passed));
    conditions.push(&Mat::from_fn(1, involved.len(), |_, j| {
        term(involved[j]).profile().at(0.0) * passed[involved[j]] / norms[involved[j]]
    }));

    let (_, violations, vectors) = decompose(conditions.finish().as_ref())?;
    let rank = violations.partition_point(|&v| v > ROUNDING * violations[0]);
    let entry = |u, j| {
        involved
            .binary_search(&u)
            .map_or(0.0, |i| vectors[(i, rank + j)])
    };
    Ok(Mat::from_fn(norms.len(), involved.len() - rank, entry))
}

/// Sets the factors in x of the terms on a piece: ∫Pⱼ dx for σ₃, and if asked Pⱼ for σ₂.
fn set_factors(factors: &mut [f64], piece: &Piece, t: f64, norms: &[f64], with_sigma2: bool) {
    for family in &piece.families {
        for member in &family.members {
            let (first, t) = (member.unknowns.start, member.coordinate(t));
            let p: Vec<_> = legendre::polynomials(t)
                .take(member.unknowns.len() + 1)
                .collect();
            for (j, factor) in factors[member.unknowns.clone()].iter_mut().enumerate() {
                let below = if j == 0 { -1.0 } else { p[j - 1] };
                match family.pauli {
                    // The squared norm is the support's width over 2j + 1.
                    Pauli::Sigma3 => *factor = norms[first + j].powi(2) * (p[j + 1] - below) / 2.0,
                    Pauli::Sigma2 if with_sigma2 => *factor = p[j],
                    _ => {}
                }
            }
        }
    }
}

/// The profile's derivative, by φₖ′ = √(k/2) φₖ₋₁ − √((k+1)/2) φₖ₊₁.
fn slope(profile: Profile, y: f64) -> f64 {
    let (family, k, stretch): (fn(usize) -> Profile, _, _) = match profile {
        Profile::Constant => return 0.0,
        Profile::Hermite(k) => (Profile::Hermite, k, 1.0),
        Profile::ScaledHermite(k) => (Profile::ScaledHermite, k, SQRT_2),
    };
    let part = |order: usize, n: usize| (n as f64 / 2.0).sqrt() * family(order).at(y);
    stretch * (part(k.saturating_sub(1), k) - part(k + 1, k + 1))
}
