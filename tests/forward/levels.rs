//! Automatic levels, and the error against N.

use edgewave::{ErrorKind, Levels, Problem, Quantity, Scattering, Solver};

use crate::build::{distance, example, header, largest, parse, random, solve, term};
use crate::common::{Scratch, edgewave};

fn at_level(problem: &Problem, levels: usize) -> Scattering {
    let fixed = problem.clone().with_levels(Levels::Fixed(levels)).unwrap();
    solve(&fixed).matrices()[0].clone()
}

fn from_identity(s: &Scattering) -> f64 {
    let identity = edgewave::nalgebra::DMatrix::identity(s.modes().len(), s.modes().len());
    largest((s.matrix() - identity).iter().map(|z| z.norm()))
}

#[test]
fn the_estimate_covers_the_known_error_of_a_pure_gauge() {
    let gauge = example("gauge").with_levels(Levels::Auto).unwrap();
    let mut last = 0;
    for tolerance in [1e-3, 1e-6, 1e-9, 1e-12] {
        let solver = Solver::new().with_tolerance(tolerance).unwrap();
        let solution = solver.solve(&gauge, Quantity::S).unwrap();
        let (s, estimate) = (
            &solution.matrices()[0],
            solution.truncation_estimate().unwrap(),
        );
        assert!(estimate <= tolerance && solution.levels() > last);
        assert!(
            from_identity(s) <= estimate + s.error_estimate(),
            "{tolerance:e}"
        );
        last = solution.levels();
    }
}

fn assert_estimates_hold(seeds: std::ops::Range<u64>, tolerance: f64) {
    let solver = Solver::new().with_tolerance(tolerance).unwrap();
    for seed in seeds {
        let problem = random(seed, "auto", 1.0, 1.0);
        let solution = solver.solve(&problem, Quantity::S).unwrap();
        let (s, estimate) = (
            &solution.matrices()[0],
            solution.truncation_estimate().unwrap(),
        );
        let error = distance(s, &at_level(&problem, 2 * solution.levels() + 11));
        assert!(estimate <= tolerance);
        assert!(
            error <= estimate + s.error_estimate(),
            "{error:e} {estimate:e}\n{problem}"
        );
    }
}

#[test]
fn the_estimate_holds_on_random_problems() {
    assert_estimates_hold(0..20, 1e-5);
}

#[test]
#[ignore = "the same on many more problems, and to more digits"]
fn the_estimate_holds_on_hundreds_of_random_problems() {
    assert_estimates_hold(20..320, 1e-4);
    assert_estimates_hold(320..380, 1e-9);
}

#[test]
fn parity_does_not_feign_convergence() {
    let even = term(0, "0, 1", "3", "hermite = 0");
    let problem = parse(&["model = 'klein-gordon'\n", &header("auto", "1.2"), &even]);
    let limit = at_level(&problem, 150);
    assert!(distance(&at_level(&problem, 4), &at_level(&problem, 5)) < 1e-13);
    assert!(distance(&at_level(&problem, 4), &limit) > 1e-6);
    assert!(distance(&solve(&problem).matrices()[0], &limit) < 1e-12);
}

#[test]
fn a_profile_that_couples_only_high_levels_is_not_missed() {
    let problem = parse(&[
        &header("auto", "1.2"),
        &term(0, "0, 0.3", "3", "hermite = 41"),
    ]);
    let solver = Solver::new().with_tolerance(1e-5).unwrap();
    let solution = solver.solve(&problem, Quantity::S).unwrap();
    assert!(distance(&solution.matrices()[0], &at_level(&problem, 200)) < 1e-5);
}

#[test]
fn the_chosen_level_and_its_error_are_reported_as_an_estimate() {
    let scratch = Scratch::new();
    let path = scratch.file(
        "p.toml",
        "energies = [1.8]\n".to_owned() + &term(0, "0, 1", "1", "hermite = 0"),
    );
    let run = edgewave(&["solve", &path]);
    let levels = solve(&Problem::load(&path).unwrap()).levels();
    run.fails(
        0,
        &[&format!("levels = {levels}"), "an estimate, not a bound"],
    );
}

#[cfg(feature = "oracle")]
#[test]
fn the_oracle_chooses_levels_too() {
    let problem = parse(&[
        &header("auto", "1.2"),
        &term(0, "0, 0.5", "1", "hermite = 0"),
    ]);
    let oracle = edgewave::Oracle::new(8).unwrap();
    let solution = oracle.solve(&problem, Quantity::S).unwrap();
    assert!(solution.truncation_estimate().unwrap() <= 2e-8);
    assert!(
        distance(
            &at_level(&problem, solution.levels()),
            &at_level(&problem, 100)
        ) < 1e-8
    );
}

#[test]
#[ignore = "it climbs to several hundred levels first"]
fn convergence_out_of_reach_is_an_error() {
    let problem = parse(&[
        &header("auto", "1.8"),
        &term(2, "0, 0.02", "3000", "hermite = 6"),
    ]);
    let failure = Solver::new().solve(&problem, Quantity::S).unwrap_err();
    assert_eq!(failure.kind(), ErrorKind::Accuracy);
    assert!(failure.to_string().contains("out of reach"), "{failure}");
}

#[test]
fn cutting_off_open_levels_gives_a_warning() {
    let mixed = "examples/problems/mixed.toml";
    edgewave(&["solve", mixed, "--levels", "3"]).fails(0, &["warning", "cuts off open levels"]);
    assert!(
        !edgewave(&["solve", mixed, "--levels", "4"])
            .stderr
            .contains("warning")
    );
}

#[test]
fn converge_prints_the_error_against_the_level() {
    let gauge = "examples/problems/gauge.toml";
    let table = edgewave(&["converge", gauge, "--up-to", "31", "--step", "10"]).ok();
    let rows: Vec<_> = table
        .lines()
        .map(|row| row.split_once(',').unwrap())
        .collect();
    assert_eq!(rows[0], ("levels", "estimated_error"));
    assert_eq!(rows.len(), 5);
    for (levels, error) in &rows[1..] {
        let truth = from_identity(&at_level(&example("gauge"), levels.parse().unwrap()));
        assert!(
            (error.parse::<f64>().unwrap() / truth - 1.0).abs() < 0.2,
            "{levels}"
        );
    }
}
