//! Formula terms at a fixed level, against Legendre terms that equal them and against closed forms.

use std::f64::consts::PI;

use edgewave::num_complex::Complex64;
use edgewave::{ErrorKind, FormulaTerm, Levels, Method, Mode, Problem, Quantity, Solver};

use crate::build::{KLEIN_GORDON, distance, formula, header, parse, solve, term};
use crate::common::{Scratch, edgewave};

const PHI_0: &str = "pi^-0.25*exp(-y^2/2)";

#[test]
fn a_formula_gives_what_the_same_legendre_terms_give() {
    for (model, paulis) in [("", [2, 1]), (KLEIN_GORDON, [0, 0])] {
        let (head, shared) = (
            header(5, "1.8, 0.7"),
            term(0, "0.2, 1.5", "0.3, 1", "hermite = 2"),
        );
        let series = [
            term(paulis[0], "-1, 1", "0.5, 2, 1", "hermite = 1"),
            term(paulis[1], "0, 0.5", "0.7", "constant"),
        ];
        let formulas = [
            formula(
                paulis[0],
                "-1, 1",
                &format!("(2*x + 1.5*x^2)*sqrt(2)*y*{PHI_0}"),
            ),
            formula(paulis[1], "-1, 1", "0.7*(x > 0)*(x < 0.5)"),
        ];
        let [exact, typed] =
            [series, formulas].map(|terms| parse(&[model, &head, &shared, &terms.concat()]));
        for quantity in [Quantity::S, Quantity::Tr, Quantity::Born] {
            let expected = Solver::new().solve(&exact, quantity).unwrap();
            for method in [Method::Fast, Method::Dense] {
                let found = Solver::new()
                    .with_method(method)
                    .solve(&typed, quantity)
                    .unwrap();
                for (a, b) in found.matrices().iter().zip(expected.matrices()) {
                    assert!(distance(a, b) < 1e-12, "{model} {quantity} {method:?}");
                }
            }
        }
        let [a, b] = [&exact, &typed].map(|p| {
            Solver::new()
                .field(p, &p.energies()[0], Mode::left(1))
                .unwrap()
        });
        assert!((a.section(0.3).at(0.4)[1] - b.section(0.3).at(0.4)[1]).norm() < 1e-11);
    }
}

/// At level 0 Dirac has the edge mode alone, and a scalar V turns its phase by ∬Vφ₀² dx dy.
fn assert_edge_phase(support: &str, text: &str, integral: f64) {
    let solution = solve(&parse(&[&header(0, "0.5"), &formula(0, support, text)]));
    let s = &solution.matrices()[0];
    let error = (s.matrix()[(0, 0)] - Complex64::cis(-integral)).norm();
    assert!(
        error <= 1e-12_f64.max(3.0 * s.error_estimate()),
        "{text}: {error:e}"
    );
    assert!(
        s.error_estimate() < 1e-9,
        "{text}: {:e}",
        s.error_estimate()
    );
}

#[test]
fn narrow_features_are_found_on_a_long_support() {
    let gaussian = |width: f64| width * PI.sqrt();
    // ∫exp(−(y − c)²/w²)φ₀² dy.
    let across = |c: f64, w: f64| w / (1.0 + w * w).sqrt() * (-c * c / (1.0 + w * w)).exp();
    assert_edge_phase(
        "-500, 500",
        "100*exp(-((x - 123.456)/0.002)^2)",
        100.0 * gaussian(0.002),
    );
    assert_edge_phase("-500, 500", "100*exp(-x*x*1e6)", 100.0 * gaussian(0.001));
    assert_edge_phase(
        "-40, 40",
        "exp(-x^2/9) + 1e-3*sech((x - 1.37)*1e3)",
        gaussian(3.0) + 1e-6 * PI,
    );
    assert_edge_phase(
        "0, 100",
        "tanh(1e4*(x - 31.4)) - tanh(1e4*(x - 31.41))",
        0.02,
    );
    assert_edge_phase("0, 100", "(x > 77.7)*(x < 77.7001)", 1e-4);
    assert_edge_phase("0, 100", "max(0, 1 - 1e3*abs(x - 9.87))", 1e-3);
    assert_edge_phase(
        "0, 1",
        "50*exp(-((y - 0.377)/1e-4)^2)",
        50.0 * across(0.377, 1e-4),
    );
    let peak = "1e3*exp(-((x - 7.7)^2 + (y + 0.6)^2)/1e-5)";
    let width = 1e-5_f64.sqrt();
    assert_edge_phase("-30, 30", peak, 1e3 * gaussian(width) * across(0.6, width));
}

#[test]
fn overlaps_are_exact_across_jumps_kinks_and_fast_waves() {
    assert_edge_phase("0, 1", "(y > 0)", 0.5);
    assert_edge_phase("0, 1", "abs(y)*exp(-3*y^2)", 0.25 / PI.sqrt());
    assert_edge_phase(
        "0, 1",
        "cos(3*y) + cos(77*y) + cos(500*y)",
        (-2.25_f64).exp(),
    );
    assert_edge_phase("0, 1", "exp(30*y)/(1 + exp(30*y))", 0.5);
    // The factor undoes φ₀², which leaves the area of the disc.
    let disc = "((x - 3)^2 + (y - 0.2)^2 < 0.25)*exp(min(y^2, 1))*sqrt(pi)";
    assert_edge_phase("-10, 10", disc, PI / 4.0);
    assert_edge_phase("-0.3, 0.3", "sqrt(0.09 - x^2)", 0.045 * PI);
}

#[test]
fn a_function_serves_as_a_formula_does() {
    let typed = parse(&[
        &header(8, "1.8"),
        &formula(0, "-2, 2", "exp(-x^2 - (y - x)^2)"),
    ]);
    let support = typed.formulas()[0].support().clone();
    let with = |function: fn(f64, f64) -> f64| {
        let term = FormulaTerm::from_fn(support.clone(), function).unwrap();
        typed.clone().with_formulas(vec![term]).unwrap()
    };
    let called = with(|x, y| (-x * x - (y - x).powi(2)).exp());
    for levels in [Levels::Fixed(8), Levels::Auto] {
        let [a, b] = [&typed, &called].map(|p| solve(&p.clone().with_levels(levels).unwrap()));
        assert!(distance(&a.matrices()[0], &b.matrices()[0]) < 2e-12);
    }
    let failure = Solver::new()
        .solve(&with(|x, _| x.sqrt()), Quantity::S)
        .unwrap_err();
    assert_eq!(failure.kind(), ErrorKind::Input);
    assert!(
        failure.to_string().contains("no real value at x = -"),
        "{failure}"
    );
}

#[test]
fn a_formula_that_is_not_real_finite_and_bounded_is_refused_with_a_point() {
    let scratch = Scratch::new();
    for (text, phrase) in [
        ("1/(x - 0.3)", "x = 0.3,"),
        ("1/x", "x = 0,"),
        ("log(abs(x - 0.7))*exp(-y^2)", "x = 0.7,"),
        ("1/((x - 0.4)^2 + (y - 2.1)^2)", "y = 2.1"),
        ("sqrt(x - 0.5)", "no real value"),
        ("sqrt(1e6 - y^2)", "no real value"),
        ("sqrt(abs(x - 0.123) - 1e-6)", "no real value at x = 0.12"),
        ("tan(y)", "y = "),
        ("y", "in y"),
        ("1e-9*y*sin(y)", "in y"),
        ("log(1 + y^2)", "in y"),
        ("exp(y)", "unbounded"),
    ] {
        let path = scratch.file("p.toml", header(2, "1") + &formula(0, "0, 1", text));
        edgewave(&["solve", &path]).fails(2, &["p.toml:6", phrase]);
    }
    for text in [
        "y^3*exp(-y^2)",
        "y/sqrt(1 + y^2)",
        "cosh(y)*exp(-y^2)",
        "exp(y^2)/cosh(y^2)",
        "exp(-1/(x*(1 - x)))",
        "1/(y^2 - y + 1)",
        "x*log(x)",
        "(x^2 + y^2 < 0.9)*exp(-1/(0.9 - x^2 - y^2))",
    ] {
        let problem: Problem = (header(2, "1") + &formula(0, "0, 1", text))
            .parse()
            .unwrap();
        assert!(
            solve(&problem).matrices()[0].error_estimate() < 1e-10,
            "{text}"
        );
    }
}
