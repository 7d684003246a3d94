//! The depth v of the potential: sup ‖V‖ for Dirac, and sup max(−V, 0) for Klein–Gordon.

use std::collections::BTreeMap;

use rug::Rational;

use crate::Model;
use crate::ball::{Ball, Bound};
use crate::guide::{Component, Potential};

const BITS: u32 = 64;

/// A bound on the depth over an interval of x that all of `components` cover, and over all y.
pub(super) fn depth(
    potential: &Potential,
    model: Model,
    [left, right]: [&Rational; 2],
    components: &[&Component],
) -> Bound {
    let centre = Rational::from(left + right) / 2u8;
    let half_width = Rational::from(right - left) / 2u8;
    let mut polynomials: BTreeMap<_, Vec<Ball>> = BTreeMap::new();
    let (mut by_pauli, mut heights) = ([Bound::ZERO; 4], Bound::ZERO);
    for component in components {
        // The summands of a formula say nothing of it beyond the levels in use.
        if let Some([below, above]) = component.extent {
            let reach = if model == Model::Dirac {
                below.max(above)
            } else {
                below
            };
            by_pauli[component.pauli] += reach;
            heights += reach;
            continue;
        }
        heights += component.height;
        let local = potential.local_polynomial(component, &centre, &half_width, BITS);
        let sum = (polynomials.entry((component.pauli, component.profile))).or_default();
        sum.resize(sum.len().max(local.len()), Ball::zero(BITS));
        (sum.iter_mut().zip(&local)).for_each(|(sum, value)| *sum += value);
    }
    for ((pauli, profile), polynomial) in polynomials {
        let profile = &potential.profiles[profile];
        let spread = polynomial[1..].iter().map(Ball::magnitude).sum();
        let range = polynomial[0].clone().widened(spread);
        let reach = match model == Model::KleinGordon && profile.is_positive() {
            true => (-range).positive_part(),
            false => range.magnitude(),
        };
        by_pauli[pauli] += reach * profile.height();
    }
    // The eigenvalues of Σ vⱼσⱼ are v₀ ± √(v₁² + v₂² + v₃²).
    let [scalar, first, second, third] = by_pauli;
    (scalar + first.hypot(second).hypot(third)).min(heights)
}

/// The same in a few parts, which is sharper for polynomials that are not linear.
pub(super) fn sharp_depth(
    potential: &Potential,
    model: Model,
    [left, right]: [&Rational; 2],
    components: &[&Component],
) -> Bound {
    let is_curved = components.iter().any(|c| c.legendre.len() > 2);
    let parts = if is_curved { 4u8 } else { 1 };
    let point = |index: u8| Rational::from(right - left) * index / parts + left;
    (0..parts)
        .map(|part| {
            depth(
                potential,
                model,
                [&point(part), &point(part + 1)],
                components,
            )
        })
        .fold(Bound::ZERO, Bound::max)
}

/// The greatest depth at a few points of each piece. It guides the choice of a level, and enters no
/// proof.
pub(super) fn sampled_depth(potential: &Potential, model: Model) -> f64 {
    let mut present = vec![Vec::new(); potential.cuts.len()];
    for component in &potential.components {
        (present[component.pieces.clone()].iter_mut()).for_each(|list| list.push(component));
    }
    let mut deepest = Bound::ZERO;
    for (ends, components) in potential.cuts.windows(2).zip(&present) {
        let length = components.iter().map(|c| c.legendre.len()).max();
        let steps = (2 * length.unwrap_or(0)).min(24);
        for step in (0..=steps).filter(|_| steps > 0) {
            let x = Rational::from(&ends[1] - &ends[0]) * step / steps + &ends[0];
            deepest = deepest.max(depth(potential, model, [&x, &x], components));
        }
    }
    deepest.to_f64()
}
