//! The verification suite, and the dense method as a user meets it.

mod common;

use common::{Scratch, edgewave};
use edgewave::{Method, Problem, Quantity, Solver};

/// The rows of a run in which every check passed.
fn passing_rows(args: &[&str]) -> Vec<String> {
    let run = edgewave(&[&["verify"], args].concat());
    let rows: Vec<_> = run.stdout.lines().skip(1).map(String::from).collect();
    let failed: Vec<_> = rows.iter().filter(|row| !row.starts_with("pass")).collect();
    assert!(failed.is_empty(), "{failed:#?}\n{}", run.stderr);
    run.fails(0, &[&format!("{0} of {0} checks passed", rows.len())]);
    assert_eq!(
        run.stderr.contains("without the oracle"),
        cfg!(not(feature = "oracle"))
    );
    rows
}

#[test]
fn every_solver_passes_the_whole_suite() {
    let rows = passing_rows(&[]);
    let has = |words: [&str; 3]| {
        rows.iter()
            .any(|row| words.iter().all(|word| row.contains(word)))
    };
    for law in ["unitarity", "barrier TR", "splitting"] {
        assert!(has([law, " f64 ", " 1e-12 "]) && has([law, " dense ", " 1e-12 "]));
        assert_eq!(has([law, " oracle ", " 1e-50 "]), cfg!(feature = "oracle"));
    }
}

#[test]
#[ignore = "takes a minute or two"]
fn many_more_random_problems_pass() {
    passing_rows(&["random", "--cases", "300", "--seed", "2"]);
}

#[test]
fn words_select_checks_and_a_seed_repeats_them() {
    let with =
        |seed, threads| passing_rows(&["Unitarity", "f64", "--seed", seed, "--threads", threads]);
    assert_eq!(with("5", "1").len(), 3);
    assert_eq!(with("5", "1"), with("5", "3"));
    assert_ne!(with("5", "1"), with("6", "1"));
    edgewave(&["verify", "no such law"]).fails(2, &["no check matches `no such law`"]);
}

#[test]
fn the_dense_method_meets_the_expected_tables() {
    let numbers = |table: &str| -> Vec<Vec<f64>> {
        let cells = |row: &str| row.split(',').map(|cell| cell.parse().unwrap()).collect();
        table.lines().skip(1).map(cells).collect()
    };
    for (name, quantity) in [("mixed", "s"), ("mixed", "tr"), ("klein-gordon", "s")] {
        let problem = format!("examples/problems/{name}.toml");
        let found = edgewave(&[
            "solve",
            &problem,
            "--method",
            "dense",
            "--quantity",
            quantity,
        ])
        .ok();
        let expected = std::fs::read_to_string(format!("tests/expected/{name}.{quantity}.csv"));
        let (found, expected) = (
            numbers(&found).concat(),
            numbers(&expected.unwrap()).concat(),
        );
        assert_eq!(found.len(), expected.len());
        assert!(
            found
                .iter()
                .zip(expected)
                .all(|(a, b)| (a - b).abs() < 1e-12)
        );
    }
}

#[test]
fn the_dense_method_follows_the_tolerance() {
    let problem: Problem = "levels = 4
        energies = [2.9]
        term = [{ support = [0, 3], x.legendre = [2], y.hermite = 1 }]"
        .parse()
        .unwrap();
    let solve = |method, tolerance| {
        let solver = Solver::new().with_method(method).with_tolerance(tolerance);
        solver
            .unwrap()
            .solve(&problem, Quantity::S)
            .unwrap()
            .matrices()[0]
            .clone()
    };
    let reference = solve(Method::Fast, 1e-14);
    let [rough, _, fine] = [1e-1, 1e-6, 1e-12].map(|tolerance| {
        let dense = solve(Method::Dense, tolerance);
        let difference = dense.matrix() - reference.matrix();
        let error = difference.iter().map(|z| z.norm()).fold(0.0, f64::max);
        assert!(error < tolerance && dense.error_estimate() < tolerance);
        error
    });
    assert!(rough > 100.0 * fine, "a loose tolerance saved no work");
}

#[test]
fn the_dense_method_refuses_what_it_cannot_do() {
    let scratch = Scratch::new();
    let long = "levels = 40
        energies = [1]
        term = [{ support = [0, 1e7], x.legendre = [1], y.hermite = 0 }]";
    for (problem, cause) in [
        ("examples/problems/threshold.toml", "threshold of level 2"),
        ("examples/problems/wide.toml", "unknowns in a slab"),
        (
            &scratch.file("long.toml", long),
            "more operations than its limit",
        ),
    ] {
        edgewave(&["solve", problem, "--method", "dense"]).fails(2, &[problem, cause]);
    }
}
