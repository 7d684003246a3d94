//! Sections 2 and 3, up to Lemma 3.1, and Proposition 5.1.

use std::f64::consts::FRAC_1_SQRT_2;

use edgewave::num_complex::Complex64;
use edgewave::{Mode, Pauli, Profile};

use crate::guide::{Guide, I, agree, bar, bar_transform, lambda, quoted};

pub fn odd_bar() -> Guide {
    Guide::dirac([bar(1.0, Profile::ScaledHermite(1))])
}

#[test]
fn born_prefactor() {
    let forms = |energy: f64| {
        let wavenumber = lambda(1, energy).copysign(energy);
        let lower = (energy - wavenumber) / (2.0 + (energy - wavenumber).powi(2)).sqrt();
        let integral = lower * FRAC_1_SQRT_2 * bar_transform(wavenumber + energy);
        let printed = I * energy / lambda(0, energy);
        let right = -I * energy.abs() / (lambda(1, energy) * lambda(0, energy)).sqrt();
        [printed * integral, right * integral]
    };
    let measured = |energy| odd_bar().first_order(energy, Mode::right(1), Mode::left(0));
    for energy in [1.8, -2.5] {
        agree(forms(energy)[1], measured(energy));
    }
    quoted(measured(1.8), -0.2677 * I);
    quoted(forms(1.8)[0], 0.2106 * I);
}

#[test]
fn gauge_phase() {
    let s = Guide::dirac([bar(1.0, Profile::Constant)])
        .with_pauli(Pauli::Sigma3)
        .s(1.8);
    let printed = Complex64::cis(-1.0);
    for &mode in s.modes() {
        agree(
            s[(mode, mode)],
            Complex64::cis(-f64::from(mode.direction.sign())),
        );
        assert!((s[(mode, mode)] - 1.0 - printed).norm() > 0.99);
    }
    quoted(s[(Mode::left(0), Mode::left(0))], 0.5403 + 0.8415 * I);
}

/// What a Green's function with the exponent θ in level 1 (eq. 7 and 17) scatters from the edge state
/// off the odd bar: the lower component's coefficient of φ₁, at an x to the right of the bar.
pub fn scattered(theta: Complex64, energy: f64, x: f64) -> Complex64 {
    let rate = theta + I * energy;
    let source = FRAC_1_SQRT_2 * (rate / 2.0).sinh() / (rate / 2.0);
    (energy + I * theta) / (2.0 * theta) * (theta * x).exp() * source
}

#[test]
fn negative_energies() {
    let (energy, x) = (-1.8, 2.0);
    let measured = odd_bar()
        .derivative(|weak| weak.field(energy, Mode::left(0)).section(x).coefficients()[1][1]);
    let printed = I * lambda(1, energy);
    agree(scattered(-printed, energy, x), measured);
    quoted(measured, -0.1178 + 0.0907 * I);
    quoted(scattered(printed, energy, x), -0.7186 - 0.5534 * I);

    // The wave e^{+iΛx}, which the paper labels 1+, carries its current to the left.
    let wave = Guide::dirac([]).field(energy, Mode::left(1));
    let [here, there] = [0.0, 1.0].map(|x| wave.section(x));
    agree(
        there.coefficients()[1][1] / here.coefficients()[1][1],
        printed.exp(),
    );
    agree(here.current(), -1.0);
}

#[test]
fn lemma_3_1_and_the_edge_state() {
    // For (n, q) = (1, 0) and ξ = −3 the lemma names the entry (1−, 0+), at E = ±11/6.
    let energy = 11.0 / 6.0;
    for energy in [energy, -energy] {
        assert_eq!(odd_bar().s(energy).get(Mode::left(1), Mode::right(0)), None);
    }
    let frequency = |energy, out| odd_bar().frequency(energy, out, Mode::left(0));
    agree(frequency(energy, Mode::right(1)), 3.0);
    agree(frequency(energy, Mode::left(1)), 2.0 / 3.0);
    agree(frequency(-energy, Mode::right(1)), -3.0);
}

#[test]
fn odd_potentials_within_a_level() {
    let (out, incoming) = (Mode::right(1), Mode::left(1));
    let first_order =
        Pauli::ALL.map(|pauli| odd_bar().with_pauli(pauli).first_order(1.8, out, incoming));
    agree(first_order[0], 0.0);
    agree(first_order[3], 0.0);
    quoted(first_order[1], -0.9210 * I);
    quoted(first_order[2], -0.5698);
    let converged = Guide {
        levels: 60,
        ..odd_bar()
    };
    quoted(converged.s(1.8)[(out, incoming)].norm(), 0.4327);
}
