//! Problems that break other scattering codes. The oracle is the judge.

use edgewave::nalgebra::DMatrix;
use edgewave::num_complex::Complex64;
use edgewave::{Direction, Mode, Problem, Quantity, Solver};

use crate::build::{
    KLEIN_GORDON, distance, example, header, largest, parse, solve, term, true_errors,
};
use crate::common::{Scratch, edgewave};

#[track_caller]
fn assert_accurate(problem: &Problem) {
    let solution = solve(problem);
    let error = largest(true_errors(problem, &solution));
    assert!(error < 1e-12, "{error:e}");
    let about_accuracy = |warning: &&String| warning.contains("conditioning");
    assert_eq!(solution.warnings().iter().find(about_accuracy), None);
}

/// For a problem whose conditioning costs digits: the warning must own up to them all.
#[track_caller]
fn assert_warned(problem: &Problem, at_most: f64) {
    let solution = solve(problem);
    assert!(
        solution
            .warnings()
            .iter()
            .any(|w| w.contains("conditioning"))
    );
    for (matrix, error) in solution
        .matrices()
        .iter()
        .zip(true_errors(problem, &solution))
    {
        let estimate = matrix.error_estimate();
        assert!(
            error <= estimate && estimate <= at_most,
            "{error:e} {estimate:e}"
        );
    }
}

fn bump() -> String {
    term(0, "-0.5, 0.5", "1.5, 0.5", "hermite = 1")
}

#[test]
fn on_a_threshold_and_just_beside_it() {
    let beside = "2, 2.0000000000000001, 1.9999999999999999, 2.000000000000000000000000000001";
    assert_accurate(&parse(&[
        &header(5, &format!("{beside}, -2, -2.0000000000000001")),
        &bump(),
    ]));
    assert_accurate(&parse(&[KLEIN_GORDON, &header(5, beside), &bump()]));
}

#[test]
fn a_singular_matching_still_has_an_answer() {
    let gauge = term(3, "-1, 2", "0.25, 3", "constant");
    let zero = term(0, "0, 1", "0", "hermite = 1");
    for (terms, integral) in [("", 0.0), (&zero, 0.0), (&gauge, 0.75)] {
        let problem = parse(&[
            &header(4, "2, -2, 2.0000000000000001, 1.4142135623730951"),
            terms,
        ]);
        for s in solve(&problem).matrices() {
            let phase = |m: &Mode| Complex64::cis(-f64::from(m.direction.sign()) * integral);
            let diagonal: Vec<_> = s.modes().iter().map(phase).collect();
            let expected = DMatrix::from_diagonal(&diagonal.into());
            assert!(largest((s.matrix() - expected).iter().map(|z| z.norm())) < 1e-12);
        }
    }
}

#[test]
fn a_singular_matching_still_has_a_field() {
    let energy: edgewave::Exact = "2.00000000000000001".parse().unwrap();
    // v = 0.3 + 0.5t on [0, 2], so the integral of v is 0.140625 up to x = 1.25 and 0.6 in all.
    let [free, gauged] = [String::new(), term(3, "0, 2", "0.3, 0.5", "constant")]
        .map(|v| parse(&[&header(3, "1"), &v]));
    for (mode, angle) in [(Mode::right(2), -0.140625), (Mode::left(1), 0.459375)] {
        let [plain, turned] =
            [&free, &gauged].map(|p| Solver::new().field(p, &energy, mode).unwrap().section(1.25));
        for (a, b) in plain.at(0.4).into_iter().zip(turned.at(0.4)) {
            assert!((b / a - Complex64::cis(angle)).norm() < 1e-14);
        }
        let elsewhere = plain.coefficients()[1].iter().filter(|z| z.norm() > 0.0);
        assert_eq!(elsewhere.count(), 1);
    }
}

#[test]
fn tr_is_refused_on_a_threshold() {
    let run = edgewave(&[
        "solve",
        "examples/problems/threshold.toml",
        "--quantity",
        "tr",
    ]);
    run.fails(
        2,
        &["threshold.toml", "TR does not exist at E = 2", "level 2"],
    );
}

#[test]
fn one_term_so_long_that_growth_overflows() {
    // √(2·6 − 1.8²)·300 = 888.
    let long = term(0, "-150, 150", "0.3, 0.2", "hermite = 1");
    assert_accurate(&parse(&[&header(6, "1.8"), &long]));
}

#[test]
fn a_long_disordered_guide_conserves_current() {
    for s in solve(&example("long")).matrices() {
        assert!(s.unitarity_defect() < 1e-12 && (s.conductance() - 1.0).abs() < 1e-12);
    }
}

#[test]
#[ignore = "the oracle takes a while"]
fn a_long_disordered_guide() {
    assert_accurate(&example("long"));
}

#[test]
fn a_gap_of_any_length_takes_one_step() {
    let far = term(1, "1e12, 1000000000000.5", "1", "hermite = 0");
    assert_accurate(&parse(&[&header(5, "1.8, -2.5"), &bump(), &far]));
}

#[test]
fn supports_far_from_the_origin() {
    let far = term(
        0,
        "-1000000000000000.3, -999999999999999.4",
        "1, 2",
        "hermite = 1",
    );
    assert_accurate(&parse(&[&header(6, "1.8, '-22/7'"), &far]));
}

#[test]
fn height_100() {
    for pauli in 0..4 {
        let tall = term(pauli, "0, 1", "100, 20", "hermite = 0");
        assert_accurate(&parse(&[&header(5, "1.8"), &tall]));
    }
    for height in ["100", "-100"] {
        let tall = term(0, "0, 1", height, "hermite = 0");
        assert_accurate(&parse(&[KLEIN_GORDON, &header(5, "1.8"), &tall]));
    }
}

#[test]
fn height_1e_minus_20() {
    assert_accurate(&parse(&[
        &header(4, "1.8"),
        &term(0, "0, 1", "1e-20", "hermite = 1"),
    ]));
}

#[test]
fn a_thin_tall_spike() {
    let spike = term(0, "0, 1e-12", "1e12, -3e11, 2e12, 0, 1e12", "hermite = 1");
    assert_accurate(&parse(&[&header(4, "1.8"), &spike]));
    assert_accurate(&parse(&[KLEIN_GORDON, &header(4, "1.8"), &spike]));
}

#[test]
fn level_zero() {
    let even = term(0, "0, 1", "1, 2, 3", "hermite = 0");
    assert_accurate(&parse(&[&header(0, "0, 1, -7"), &even]));
    assert_accurate(&parse(&[KLEIN_GORDON, &header(0, "0.1, 7"), &even]));
}

#[test]
fn a_high_degree() {
    let wiggle = term(0, "0, 1", &format!("{}2", "0, ".repeat(60)), "hermite = 1");
    assert_accurate(&parse(&[&header(2, "1.8"), &wiggle]));
}

#[test]
#[ignore = "the oracle takes a while"]
fn orders_and_levels_in_the_hundreds() {
    let fine = term(0, "0, 0.1", "20", "hermite = 201");
    assert_accurate(&parse(&[&header(220, "2.5"), &fine]));
}

#[test]
fn more_digits_than_f64_holds() {
    // Rounded to f64, the energy would be the threshold and the support empty.
    let support = "1.00000000000000000000001, 1.00000000000000000000002";
    let thin = term(0, support, "1e18", "hermite = 1");
    let problem = parse(&[&header(3, "2.00000000000000000000000001"), &bump(), &thin]);
    assert_eq!(solve(&problem).matrices()[0].modes().len(), 5);
    assert_accurate(&problem);
}

#[test]
fn terms_that_nearly_cancel() {
    let large = |support, legendre| term(0, support, legendre, "hermite = 1");
    let (plus, minus) = ("1000000000.123456789, 2000000000.5", "-1e9, -2e9");
    let same_support = large("0, 1", plus) + &large("0, 1", minus);
    assert_accurate(&parse(&[&header(3, "1.8"), &same_support, &bump()]));

    // The second line is the same polynomial, in two halves.
    let halves = large("0, 0.5", "0, -1e9") + &large("0.5, 1", "-2e9, -1e9");
    let problem = parse(&[&header(3, "1.8"), &large("0, 1", plus), &halves]);
    let solution = solve(&problem);
    let exact = parse(&[&header(3, "1.8"), &large("0, 1", "0.123456789, 0.5")]);
    let error = distance(&solution.matrices()[0], &solve(&exact).matrices()[0]);
    assert!(error > 1e-12 && error < solution.matrices()[0].error_estimate());
    assert!(solution.warnings()[0].contains("conditioning"));
}

/// Two Klein–Gordon barriers of height 25 around a well, at the peak of its first resonance.
fn resonator(thickness: f64) -> Problem {
    let at = |energy: f64| {
        let walls = [(-thickness, 0.0), (2.0, 2.0 + thickness)]
            .map(|(left, right)| term(0, &format!("{left}, {right}"), "25", "constant"));
        parse(&[
            KLEIN_GORDON,
            &header(0, &energy.to_string()),
            &walls.concat(),
        ])
    };
    let transmission = |energy| solve(&at(energy)).matrices()[0].transmission(Direction::Right);
    let (mut low, mut high) = (1.2, 1.4);
    for _ in 0..90 {
        let third = (high - low) / 3.0;
        if transmission(low + third) < transmission(high - third) {
            low += third;
        } else {
            high -= third;
        }
    }
    assert!(transmission(low) > 0.999);
    at(low)
}

#[test]
fn a_sharp_resonance() {
    assert_accurate(&resonator(0.4));
    assert_warned(&resonator(2.0), 1e-4);
}

#[test]
fn a_result_without_digits_is_withheld() {
    // So weak a well binds a state within rounding of the threshold.
    let text = header(2, "2") + &term(0, "0, 1", "1e-20", "hermite = 1");
    let failure = Solver::new()
        .solve(&text.parse().unwrap(), Quantity::S)
        .unwrap_err();
    assert_eq!(failure.kind(), edgewave::ErrorKind::Accuracy);
    let scratch = Scratch::new();
    let run = edgewave(&["solve", &scratch.file("weak.toml", text)]);
    run.fails(1, &["weak.toml", "--digits"]);
    assert_eq!(run.stdout, "");
}
