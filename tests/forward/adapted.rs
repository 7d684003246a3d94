//! S of the physical problem in an adapted basis, and the estimate of its error.

use std::ops::Range;

use edgewave::{Levels, Mode, Problem, Quantity, Solution, Solver};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::build::{KLEIN_GORDON, distance, example, formula, header, largest, parse, solve, term};
use crate::common::{Scratch, edgewave};

fn solve_to(problem: &Problem, tolerance: f64) -> Solution {
    let solver = Solver::new().with_tolerance(tolerance).unwrap();
    solver
        .solve(problem, Quantity::S)
        .unwrap_or_else(|error| panic!("{error}\n{problem}"))
}

fn at_level(problem: &Problem, levels: usize) -> Solution {
    solve(&problem.clone().with_levels(Levels::Fixed(levels)).unwrap())
}

fn estimate(solution: &Solution) -> f64 {
    let own = largest(solution.matrices().iter().map(|s| s.error_estimate()));
    own + solution.truncation_estimate().unwrap()
}

fn apart(a: &Solution, b: &Solution) -> f64 {
    largest(
        a.matrices()
            .iter()
            .zip(b.matrices())
            .map(|(a, b)| distance(a, b)),
    )
}

/// Up to three terms: off centre, narrow, slowly decaying, winding, or not decaying at all.
fn random_formulas(seed: u64, narrowest: f64) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let dirac = rng.random_ratio(2, 3);
    let energy = rng.random_range(if dirac { -3.2 } else { 0.1 }..3.2);
    let mut text =
        if dirac { "" } else { KLEIN_GORDON }.to_owned() + &header("auto", &format!("{energy:.3}"));
    for _ in 0..rng.random_range(1..=3) {
        let mut number = |range: Range<f64>| format!("({:.2})", rng.random_range(range));
        let (height, x, rate) = (number(-3.0..3.0), number(-0.5..0.5), number(0.5..4.0));
        let y = format!("((y - {})/{})", number(-2.5..2.5), number(narrowest..2.0));
        let shape = [
            format!("exp(-{rate}*(x - {x})^2 - {y}^2)"),
            format!("cos({rate}*x)*sech({y})"),
            format!("(1 + x)/(2 + {y}^2)"),
            format!("tanh({y}/2)*sin({rate}*x + 1)/2"),
            format!("exp(-({y} - sin({rate}*x))^2)"),
            format!("cos({rate}*y + x)*exp(-{y}^2/4)"),
        ];
        let (shape, left) = (&shape[rng.random_range(0..6)], rng.random_range(-1.0..0.5));
        let support = format!("{left:.2}, {:.2}", left + rng.random_range(0.2..1.5));
        let pauli = if dirac { rng.random_range(0..4) } else { 0 };
        text += &formula(pauli, &support, &format!("{height}*{shape}"));
    }
    text.parse().unwrap()
}

/// Returns the largest ratio of an error to its estimate.
fn assert_honest(problem: &Problem, truth: &Solution, tolerances: &[f64]) -> f64 {
    let ratio = |&tolerance: &f64| {
        let found = solve_to(problem, tolerance);
        let (error, estimate) = (apart(&found, truth), estimate(&found));
        assert!(
            found.warnings().is_empty(),
            "{:?}\n{problem}",
            found.warnings()
        );
        assert!(
            error <= 3.0 * estimate && error <= 2.0 * tolerance,
            "{error:e} {estimate:e}\n{problem}"
        );
        error / estimate
    };
    largest(tolerances.iter().map(ratio))
}

#[test]
fn the_estimate_holds_against_hermite_levels() {
    for seed in 0..6 {
        let problem = random_formulas(seed, 0.9);
        assert_honest(&problem, &at_level(&problem, 110), &[1e-3, 1e-6]);
    }
}

#[test]
#[ignore = "the same on hundreds of sharper formulas"]
fn the_estimate_holds_on_hundreds_of_random_formulas() {
    let ratio = |seed| {
        let problem = random_formulas(seed, 0.3);
        let truth = solve_to(&problem, 1e-12);
        if truth.levels() < 200 {
            assert!(
                apart(&truth, &at_level(&problem, truth.levels())) < 3e-12,
                "{problem}"
            );
        }
        assert_honest(&problem, &truth, &[1e-3, 1e-6, 1e-9])
    };
    println!(
        "the worst error is {:.2} of its estimate",
        largest((100..400).map(ratio))
    );
}

#[test]
fn a_pure_gauge_scatters_nothing() {
    // V = σ₃∂ₓχ − σ₂∂_yχ, with χ off centre and narrow.
    let across = "exp(-(y - 1)^2/0.5)";
    let problem = parse(&[
        &header("auto", "1.8, -2.3"),
        &formula(3, "-1, 1", &format!("-8*x*(1 - x^2)*{across}")),
        &formula(2, "-1, 1", &format!("8*(y - 1)*(1 - x^2)^2*{across}")),
    ]);
    assert_honest(
        &problem,
        &solve(&parse(&[&header(3, "1.8, -2.3")])),
        &[1e-4, 1e-8, 1e-12],
    );
}

#[test]
fn the_reported_level_does_the_same_work() {
    let problem = example("grating");
    let adapted = solve(&problem);
    assert!(2 * adapted.adapted_functions().unwrap() < adapted.levels());
    assert!(apart(&adapted, &at_level(&problem, adapted.levels())) < 2e-12);
}

#[test]
fn a_faint_ripple_far_beyond_the_first_basis_is_not_missed() {
    let problem = parse(&[
        &header("auto", "1.2"),
        &formula(1, "0, 0.3", "exp(-y^2) + 0.05*cos(19*y)"),
    ]);
    assert_honest(&problem, &at_level(&problem, 320), &[1e-8]);
}

#[test]
fn a_wall_that_is_moved_far_is_followed() {
    let problem = parse(&[&header("auto", "1.2"), &term(1, "0, 1", "7", "constant")]);
    assert_honest(&problem, &at_level(&problem, 200), &[1e-5, 1e-10]);
}

#[test]
fn energies_between_the_scouts_are_as_good_as_alone() {
    let terms = formula(0, "-1, 1", "-6*exp(-2*x^2 - (y - 1)^2)");
    let problem = parse(&[
        KLEIN_GORDON,
        "energies = { from = 0.3, to = 3, count = 60 }\n",
        &terms,
    ]);
    let together = solve_to(&problem, 1e-9);
    assert!(apart(&together, &at_level(&problem, 90)) <= estimate(&together).min(1e-9));
}

#[test]
fn a_step_across_the_guide_gets_a_warning_and_an_honest_estimate() {
    let scratch = Scratch::new();
    let text = [
        KLEIN_GORDON,
        &header("auto", "1.2"),
        &formula(0, "0, 0.2", "5*(abs(y - 0.3) < 1)"),
    ]
    .concat();
    let run = edgewave(&["solve", &scratch.file("p.toml", &text)]);
    run.fails(0, &["warning", "a jump", "an estimate, not a bound"]);
    let problem = parse(&[&text]);
    let best = solve(&problem);
    assert!(estimate(&best) < 1e-4);
    assert_honest(&problem, &best, &[1e-2, 1e-3]);
}

#[test]
#[ignore = "it takes a quarter of a minute"]
fn a_bump_of_height_100_is_answered() {
    let bump = |left: f64| term(0, &format!("{left}, {}", left + 1.0), "100", "hermite = 0");
    let whole = solve_to(&parse(&[&header("auto", "1.8"), &bump(-0.5)]), 1e-10);
    assert!(estimate(&whole) < 1e-9);
    // Another energy changes the reservoir, the basis and the slabs.
    let again = solve_to(&parse(&[&header("auto", "1.8, 2.1"), &bump(-0.5)]), 1e-10);
    assert!(apart(&whole, &again) < 1e-9);
}

#[test]
fn a_field_that_needs_many_levels_comes_from_the_adapted_basis() {
    let (problem, solver) = (
        example("impurity"),
        Solver::new().with_tolerance(1e-10).unwrap(),
    );
    let field = solver
        .field(&problem, &problem.energies()[0], Mode::left(0))
        .unwrap();
    let coarse = problem.clone().with_levels(Levels::Fixed(100)).unwrap();
    let coarse = Solver::new()
        .with_tolerance(1e-6)
        .unwrap()
        .field(&coarse, &problem.energies()[0], Mode::left(0))
        .unwrap();
    assert!(field.levels() > 300);
    for x in [-3.0, 0.3, 2.0] {
        let (section, near) = (field.section(x), coarse.section(x).at(0.9));
        assert_eq!(section.coefficients()[1].len(), field.levels() + 1);
        assert!((section.current() - field.section(9.0).current()).abs() < 1e-9);
        assert!(
            section
                .at(0.9)
                .iter()
                .zip(near)
                .all(|(a, b)| (a - b).norm() < 2e-3),
            "{x}"
        );
    }
}
