//! What the data cannot see is reported.

use edgewave::{Fit, Inversion, Levels, ObservationSet, Problem, Quantity, Stop};

use crate::{CONSTANT, coefficients, example, observe, problem, term, zeroed};

const HEAD: &str = "levels = 6\nenergies = [1.8, 2.5, -3.1, -1.9]";

fn fit(truth: &Problem, set: ObservationSet) -> Fit {
    let observed = observe(truth, Quantity::S).restrict(set).unwrap();
    Inversion::new().run(&zeroed(truth), &observed).unwrap()
}

#[track_caller]
fn assert_direction(found: &[(usize, usize, f64)], expected: &[(usize, usize, f64)]) {
    let same =
        |(a, b): (&(_, _, f64), &(_, _, f64))| (a.0, a.1) == (b.0, b.1) && (a.2 - b.2).abs() < 1e-8;
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(same),
        "{found:?}"
    );
}

#[test]
fn of_a_sigma3_potential_only_the_mean() {
    let truth = problem(HEAD, &[term(3, [-0.2, 0.2], &[0.1, 0.2, -0.3], CONSTANT)]);
    let fit = fit(&truth, ObservationSet::All);
    assert_eq!((fit.stop(), fit.rank()), (Stop::Exact, Some(1)));
    assert_direction(&fit.invisible()[0], &[(0, 1, 1.0)]);
    assert_direction(&fit.invisible()[1], &[(0, 2, 1.0)]);
    assert!(fit.warnings()[0].contains("2 directions (2 of pure gauge"));
    assert!(fit.warnings()[1].contains("modulo 2π"));
    let found = coefficients(fit.problem());
    assert!((found[0] - 0.1).abs() < 1e-12 && found[1].abs() + found[2].abs() < 1e-12);
}

#[test]
fn a_gauge_field_even_where_truncation_seems_to_show_it() {
    let terms = [
        term(3, [-0.5, 0.5], &[0.3, -1.0], "{ scaled_hermite = 0 }"),
        term(2, [-0.5, 0.5], &[0.4, 0.2, 0.1], "{ scaled_hermite = 1 }"),
    ];
    let fit = fit(&problem(HEAD, &terms), ObservationSet::All);
    assert_eq!((fit.rank(), fit.invisible().len()), (Some(4), 1));
    // The direction of examples/problems/gauge.toml.
    assert_direction(
        &fit.invisible()[0],
        &[(0, 1, 1.0), (1, 0, -1.0 / 6.0), (1, 2, 1.0 / 6.0)],
    );
}

#[test]
fn a_gauge_field_across_several_supports() {
    // χ = φ₀(y) times a ramp up, a level stretch and a ramp down; −φ₀′ = φ₁/√2.
    let (along, across) = ("{ hermite = 0 }", "{ hermite = 1 }");
    let terms = [
        term(3, [0.0, 1.0], &[0.3], along),
        term(3, [2.0, 4.0], &[0.1], along),
        term(2, [0.0, 1.0], &[0.1, 0.2], across),
        term(2, [1.0, 2.0], &[0.2], across),
        term(2, [2.0, 4.0], &[0.1, 0.1], across),
    ];
    let fit = fit(&problem(HEAD, &terms), ObservationSet::All);
    let (whole, half) = (0.5_f64.sqrt(), 0.125_f64.sqrt());
    assert_eq!(fit.invisible().len(), 1);
    assert_direction(
        &fit.invisible()[0],
        &[
            (0, 0, 1.0),
            (3, 0, whole),
            (1, 0, -0.5),
            (2, 0, half),
            (2, 1, half),
            (4, 0, half),
            (4, 1, -half),
        ],
    );
}

#[test]
fn a_pure_gauge_is_fitted_by_almost_nothing() {
    let fit = fit(
        &example("gauge").with_levels(Levels::Fixed(20)).unwrap(),
        ObservationSet::All,
    );
    assert!(fit.stop().is_converged() && fit.warnings().concat().contains("1 of pure gauge"));
    assert_eq!(fit.history().last().unwrap().restart, 0);
}

#[test]
fn overlapping_terms_that_can_cancel() {
    let profile = "{ hermite = 0 }";
    let terms = [
        term(0, [0.0, 2.0], &[0.5], profile),
        term(0, [0.0, 1.0], &[0.2], profile),
        term(0, [1.0, 2.0], &[-0.1], profile),
    ];
    let fit = fit(&problem(HEAD, &terms), ObservationSet::All);
    assert_eq!((fit.stop(), fit.rank()), (Stop::Exact, Some(2)));
    assert_direction(
        &fit.invisible()[0],
        &[(0, 0, 1.0), (1, 0, -1.0), (2, 0, -1.0)],
    );
}

#[test]
fn transmission_alone_ends_on_a_saddle_and_says_so() {
    let truth = problem(HEAD, &[term(0, [-0.2, 0.2], &[0.1, 0.2, 0.0], CONSTANT)]);
    let fit = fit(&truth, ObservationSet::Transmission);
    assert_direction(&fit.invisible()[0], &[(0, 1, 1.0)]);
    let warnings = fit.warnings().concat();
    assert!(
        warnings.contains("saddle") && warnings.contains("mirror image"),
        "{warnings}"
    );
}

#[test]
fn data_that_see_nothing_leave_the_start() {
    let truth = problem(HEAD, &[term(3, [0.0, 1.0], &[0.5, 0.2], CONSTANT)]);
    let fit = fit(&truth, ObservationSet::Reflection);
    assert_eq!(
        (fit.rank(), coefficients(fit.problem())),
        (Some(0), vec![0.0; 2])
    );
}

#[test]
fn a_direction_that_the_noise_drowns_is_named() {
    let truth = problem(
        "levels = 2\nenergies = [1.6, 1.9]",
        &[term(0, [0.0, 1.0], &[0.5, 0.2, 0.0, 0.1], CONSTANT)],
    );
    let warnings = |sigma| {
        let inversion = Inversion::new().with_noise(sigma).unwrap();
        inversion
            .run(&zeroed(&truth), &observe(&truth, Quantity::S))
            .unwrap()
            .warnings()
            .concat()
    };
    assert!(
        warnings(1e-2).contains("barely see") && warnings(1e-2).contains("\n  (term 0, degree 3)"),
        "{}",
        warnings(1e-2)
    );
    assert_eq!(warnings(1e-9), "");
}
