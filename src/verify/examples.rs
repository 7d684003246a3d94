//! The suite's fixed problems.

use crate::{Model, Problem};

fn parse(text: &str) -> Problem {
    text.parse().expect("the example is valid")
}

/// Overlapping and separated supports with every kind of profile, and for Dirac every Pauli matrix.
/// E = 2 is a threshold.
pub fn generic(model: Model) -> Problem {
    let (energies, [a, b, c]) = match model {
        Model::Dirac => ("[1.8, -2.3, 0, 2, 3.1]", [1, 2, 3]),
        Model::KleinGordon => ("[0.7, 1.8, 2, 3.1]", [0; 3]),
    };
    parse(&format!(
        r#"model = "{model}"
        levels = 5
        energies = {energies}
        term = [
          {{ support = [-0.3, 0.5], x.legendre = [1, 0.5, -0.25], y.hermite = 1 }},
          {{ pauli = {a}, support = [-0.3, 0.2], x.legendre = [0.4], y = "constant" }},
          {{ pauli = {b}, support = [0.2, 0.9], x.legendre = [0.7, -1], y.scaled_hermite = 2 }},
          {{ pauli = {c}, support = [1.5, "13/7"], x.legendre = [-1.8, 0.2], y.hermite = 0 }},
        ]"#
    ))
}

/// Barriers that reflect, that are tunnelled through, and that are wells in which closed levels
/// open. At E = 2.5 the first has q = 0: at level 2 for Dirac, and at level 3 for Klein–Gordon.
pub fn barrier(model: Model) -> Problem {
    let (energies, grazing) = match model {
        Model::Dirac => ("[2.5, -1.7, 0, 2, 3.3]", "0.5"),
        Model::KleinGordon => ("[2.5, 0.4, 2, 3.3]", "0.25"),
    };
    parse(&format!(
        r#"model = "{model}"
        levels = 6
        energies = {energies}
        term = [
          {{ support = [-0.2, 0.7], x.legendre = [{grazing}], y = "constant" }},
          {{ support = [1, 3], x.legendre = [2.9], y = "constant" }},
          {{ support = [-1.5, -0.4], x.legendre = [-4], y = "constant" }},
        ]"#
    ))
}

/// One potential twice: as Legendre terms, and with two of the three written as formulas.
pub fn two_spellings(model: Model) -> [Problem; 2] {
    let pauli = if model == Model::Dirac { 2 } else { 0 };
    let legendre = [
        "x.legendre = [1, 0.5], y.hermite = 1",
        "x.legendre = [0, 0, 1], y.scaled_hermite = 0",
    ];
    let formulas = [
        "formula = '(1 + x)*sqrt(2)*y*exp(-y^2/2)/pi^(1/4)'",
        "formula = '(6*x^2 - 6*x + 1)*sqrt(2)*exp(-y^2)'",
    ];
    [legendre, formulas].map(|[first, second]| {
        parse(&format!(
            r#"model = "{model}"
            levels = 2
            energies = [1.8]
            term = [
              {{ support = [-0.5, 0.5], {first} }},
              {{ pauli = {pauli}, support = [0, 1], {second} }},
              {{ support = [0, 0.5], x.legendre = [0.4], y = "constant" }},
            ]"#
        ))
    })
}

/// V = ∂ₓχ σ₃ − ∂_yχ σ₂ with χ = (1 − 4x²)·√2 π^¼ φ₀(√2 y).
pub fn pure_gauge() -> Problem {
    parse(include_str!("../../examples/problems/gauge.toml"))
}
