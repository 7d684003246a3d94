//! Formula terms are known, and the Legendre terms are sought.

use edgewave::{Inversion, Stop};

use super::*;
use crate::common::{Scratch, edgewave};

const HEAD: &str = "levels = 6\nenergies = [1.1, 1.8, 2.6]";

/// Its support cuts that of the unknowns, and reaches past it.
fn known(pauli: u8) -> String {
    let formula = "2*exp(-4*x^2 - (y - 0.5)^2 + x*y)";
    format!("[[term]]\npauli = {pauli}\nsupport = [-1, 0.6]\nformula = '{formula}'\n")
}

fn sought(legendre: &[f64]) -> String {
    term(0, [0.0, 1.5], legendre, "{ hermite = 1 }")
}

#[test]
fn the_gradient_meets_differences() {
    for (model, pauli, quantity) in [
        ("dirac", 2, Quantity::S),
        ("dirac", 0, Quantity::Tr),
        ("klein-gordon", 0, Quantity::S),
    ] {
        let head = format!("model = '{model}'\n{HEAD}");
        let at = problem(&head, &[known(pauli), sought(&[0.3, -0.2])]);
        let observed = observe(&zeroed(&at), quantity);
        let gradient = |problem: &Problem| Solver::new().gradient(problem, &observed).unwrap();
        let found = gradient(&at).derivatives().concat();
        assert_eq!(found.len(), 2);
        for (place, derivative) in found.into_iter().enumerate() {
            let moved = |by: f64| changed(&at, |i, c| if i == place { c + by } else { c });
            let [above, below] = [1e-5, -1e-5].map(|by| gradient(&moved(by)).misfit());
            let difference = (above - below) / 2e-5;
            assert!(
                (derivative - difference).abs() < 1e-7,
                "{derivative} {difference}"
            );
        }
    }
}

#[test]
fn invert_finds_the_rest_and_writes_the_background_again() {
    let scratch = Scratch::new();
    for levels in ["6", "auto"] {
        let truth = problem(HEAD, &[known(0), sought(&[0.3, -0.2])]);
        let truth = truth.with_levels(levels.parse().unwrap()).unwrap();
        let data = edgewave(&["solve", &scratch.file("true.toml", truth.to_string())]).ok();
        let start = scratch.file("start.toml", zeroed(&truth).to_string());
        let run = edgewave(&[
            "invert",
            &start,
            &scratch.file("s.csv", data),
            "--tol",
            "1e-8",
        ]);
        run.fails(0, &["fitting 2 coefficients", "rank 2 of 2"]);
        let fitted: Problem = run.ok().parse().unwrap();
        assert_eq!(fitted.formulas(), truth.formulas());
        assert!(distance(&fitted, &truth) < 1e-6);
    }
}

/// The residual is tiny beside what the background scatters, yet it is all that was to be explained.
#[test]
fn a_strong_background_does_not_flatter_a_fit() {
    let truth = problem(
        HEAD,
        &[known(0), term(1, [2.0, 3.0], &[0.01], "{ hermite = 2 }")],
    );
    let start = problem(
        HEAD,
        &[known(0), term(0, [0.0, 3.0], &[0.0], "{ hermite = 1 }")],
    );
    let fit = (Inversion::new().with_restarts(0)).run(&start, &observe(&truth, Quantity::S));
    assert_eq!(fit.unwrap().stop(), Stop::PoorFit);
}

#[test]
fn a_background_alone_leaves_nothing_to_fit() {
    let alone = problem(HEAD, &[known(0)]);
    let observed = observe(&alone, Quantity::S);
    let error = Inversion::new().run(&alone, &observed).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("no term with Legendre coefficients")
    );
    let gradient = Solver::new().gradient(&alone, &observed).unwrap();
    assert!(gradient.derivatives().is_empty() && gradient.misfit() < 1e-22);
}
