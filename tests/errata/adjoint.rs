//! Section 4.

use edgewave::num_complex::Complex64;
use edgewave::{Field, Mode, Profile};

use crate::forward::{odd_bar, scattered};
use crate::guide::{Guide, I, agree, bar, lambda, quoted};

const EDGE: Mode = Mode::left(0);

#[test]
fn the_incoming_greens_function() {
    // Level 1 is closed, with θ = −√(2 − E²). One mode is open, so the field that leaves as the bare
    // edge state, which is the one that the incoming Green's function builds, is ψ/S.
    let (energy, x): (f64, f64) = (1.2, 10.0);
    let theta = Complex64::from(-(2.0 - energy * energy).sqrt());
    let measured = odd_bar().derivative(|weak| {
        weak.field(energy, EDGE).section(x).coefficients()[1][1] / weak.s(energy)[(EDGE, EDGE)]
    });
    agree(scattered(theta.conj(), energy, x), measured);
    quoted(measured.norm() * 1e4, 3.6256);
    quoted(scattered(-theta, energy, x).norm() / 1e3, 1.1463);
}

/// ∬ a†b over |x| < ½, by Simpson's rule.
fn inner_product(a: &Field, b: &Field) -> Complex64 {
    const STEPS: u32 = 200;
    let part = |step: u32| {
        let x = f64::from(step) / f64::from(STEPS) - 0.5;
        let (a, b) = (a.section(x), b.section(x));
        let weight = if step.is_multiple_of(STEPS) {
            1
        } else {
            2 + 2 * (step % 2)
        };
        let components = a.coefficients().iter().zip(b.coefficients());
        components.map(|(a, b)| a.dotc(b)).sum::<Complex64>() * f64::from(weight)
    };
    (0..=STEPS).map(part).sum::<Complex64>() / f64::from(3 * STEPS)
}

#[test]
fn boundary_conditions_of_the_adjoint_field() {
    // Π = |S₀₋,₀₋ − i|² for V = height·φ̃₁ + κ on |x| < ½, differentiated in κ at κ = 0.
    let energy = 1.8;
    let gradients = |height: f64| {
        let with = |kappa| {
            Guide::dirac([
                bar(height, Profile::ScaledHermite(1)),
                bar(kappa, Profile::Constant),
            ])
        };
        let residual = |kappa| with(kappa).s(energy)[(EDGE, EDGE)] - I;
        let difference = (residual(1e-5).norm_sqr() - residual(-1e-5).norm_sqr()) / 2e-5;

        let (guide, s) = (with(0.0), with(0.0).s(energy));
        let forward = guide.field(energy, EDGE);
        // Eq. 45, for g = amplitude·ψᵐ. Eq. 52 gives g the amplitude (E/θ₀)·residual in the edge state.
        let gradient = |m: Mode, amplitude: Complex64| {
            -2.0 * (amplitude.conj() * inner_product(&guide.field(energy, m), &forward)).re
        };
        let amplitude = -I * residual(0.0);
        let leaving = s
            .modes()
            .iter()
            .map(|&m| gradient(m, amplitude * s[(EDGE, m)].conj()));
        [difference, gradient(EDGE, amplitude), leaving.sum()]
    };
    let [difference, arriving, leaving] = gradients(0.0);
    agree(arriving, difference);
    agree(leaving, difference);

    let [difference, arriving, leaving] = gradients(2.0);
    agree(leaving, difference);
    quoted(difference, -0.6109);
    quoted(arriving, 1.8823);
}

#[test]
fn equations_52_and_53_hold_for_open_modes() {
    // The source makes g jump by iσ₃ϑₘ, and ϑₘ = σ₃φₘ over the current of φₘ: the amplitude is E/θₙ.
    for (level, energy) in [(1, 1.8), (3, 2.9)] {
        let (gap, root) = (lambda(level, energy), (2.0 * level as f64).sqrt());
        let (ratio, p) = (energy / (I * gap), root / energy);
        for sign in [1.0, -1.0] {
            let norms = (energy + sign * gap) / root;
            agree(
                (ratio - p * norms * (ratio + sign * I)) / (1.0 - p * p),
                ratio,
            );
        }
        let current = Guide::dirac([])
            .field(energy, Mode::right(level))
            .section(0.0);
        let density: f64 = current
            .coefficients()
            .iter()
            .map(|c| c.norm_squared())
            .sum();
        agree(I * ratio, density / current.current());
    }
}
