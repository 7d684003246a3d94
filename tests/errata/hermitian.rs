//! Appendix C.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use edgewave::nalgebra::{DMatrix, Matrix3};
use edgewave::{Mode, Pauli, Problem, Profile, Quantity, Solver};

use crate::guide::{Guide, I, agree, bar, bar_transform, factorial, quoted, tensor};

#[test]
fn gauge_fields_are_invisible() {
    let gauge = Problem::load("examples/problems/gauge.toml").unwrap();
    let scattering = |problem: &Problem| {
        let solution = Solver::new().solve(problem, Quantity::S).unwrap();
        (solution.matrices()[0].matrix() - DMatrix::identity(3, 3)).camax()
    };
    assert!(scattering(&gauge) < 1e-11);
    assert!(scattering(&gauge.with_terms(gauge.terms()[..1].to_vec()).unwrap()) > 0.1);
}

#[test]
fn entries_at_the_opposite_energy() {
    // s = 1 and ξ = 1, so E = 3/2. The paper's 1− at −E has ξₘ = −Λ, and so moves to the right.
    let guide = Guide::dirac([bar(1.0, Profile::ScaledHermite(1))]);
    agree(guide.frequency(1.5, Mode::left(1), Mode::left(0)), 1.0);
    agree(guide.frequency(-1.5, Mode::right(1), Mode::left(0)), -2.0);
    agree(guide.frequency(-1.5, Mode::left(0), Mode::left(1)), 1.0);

    // With that entry, P₁ + Q₁ = 2ξ·v̂₀,₁ whatever the other components are.
    let terms = [(0, 0.3), (0, 0.7), (0, -0.4), (1, 0.9)]
        .into_iter()
        .zip(Pauli::ALL);
    let terms =
        terms.map(|((k, height), pauli)| bar(height, Profile::ScaledHermite(k)).with_pauli(pauli));
    let guide = Guide::dirac(terms.collect::<Vec<_>>());
    let p = I * guide.first_order(1.5, Mode::left(1), Mode::left(0));
    let q = I * guide.first_order(-1.5, Mode::left(0), Mode::left(1));
    agree((p + q) / 2.0, 0.7 * bar_transform(1.0));
}

#[test]
fn the_tensor_with_level_one() {
    let printed = |n: usize, k: usize| match (n - k) / 2 {
        0 => FRAC_1_SQRT_2 * (n as f64).sqrt(),
        l => common(n, k, l),
    };
    fn common(n: usize, k: usize, l: usize) -> f64 {
        let power = 2_f64.powf(k as f64 / 2.0 - n as f64);
        (-1_f64).powi(l as i32) * power * (2.0 * k as f64 - n as f64) / factorial(l)
    }
    for (n, k) in (1..=6).flat_map(|n| (n % 2..=n).step_by(2).map(move |k| (n, k))) {
        let right = common(n, k, (n - k) / 2) * (factorial(n - 1) / factorial(k)).sqrt();
        agree(right, tensor(n - 1, 1, k));
    }
    agree(tensor(1, 1, 2), FRAC_1_SQRT_2);
    agree(printed(2, 2), 1.0);
    quoted(tensor(3, 1, 0), -0.3062);
    agree(printed(4, 0), -0.125);
}

#[test]
fn the_first_odd_coefficient_of_the_mass() {
    // S²₃ and S³₃ of v̂₁ = φ̃ₖ, by eq. 71 and 72.
    let data = |k| (tensor(2, 1, k), tensor(3, 0, k));
    let printed =
        |(a, b): (f64, f64)| 4.0 * SQRT_2 / (6.0 * SQRT_2 + 1.0) * (a - 2.0 * 3_f64.sqrt() * b);
    let right = |(a, b): (f64, f64)| a - 3_f64.sqrt() * b;
    agree(right(data(1)), 1.0);
    agree(right(data(3)), 0.0);
    quoted(printed(data(1)), 1.0437);
    quoted(printed(data(3)), -0.3652);
}

#[test]
fn the_system_of_equation_80_is_singular() {
    // The rows give S⁵₃, S⁰₄ and S⁰₂ from the coefficients 0, 2 and 4 of V̂₂₂.
    let levels = [(3, 1), (4, 0), (2, 0)];
    let system = Matrix3::from_fn(|row, column| tensor(levels[row].0, levels[row].1, 2 * column));
    agree(
        (system.row(0) - 2.0 * system.row(1) - 3_f64.sqrt() * system.row(2)).norm(),
        0.0,
    );
    let printed = |data: [f64; 3]| {
        8.0 / (4.0 * 3_f64.sqrt() - 1.0)
            * (data[0] - 4.0 * SQRT_2 * data[1] - 2.0 * 6_f64.sqrt() * data[2])
    };
    quoted(printed(system.column(0).into()), 0.7555);
}
