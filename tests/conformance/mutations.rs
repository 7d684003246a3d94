//! Each seeded mistake is caught where the manifest says, and named rightly.

use edgewave::num_complex::Complex64;
use edgewave::{Levels, Problem, Quantity};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::common::Scratch;
use crate::mutants::{self, Row, converted, mutant, solve, table};
use crate::{cases, check, grade};

const MISTAKES: [&str; 21] = [
    "conjugated",
    "transposed",
    "minus-identity",
    "plus-identity",
    "no-flux",
    "slab-ends",
    "other-origin",
    "paper-labels",
    "directions-swapped",
    "blocks-by-lead",
    "sign-of-v",
    "pauli-frame",
    "born-prefactor",
    "born-factor",
    "born-for-full",
    "full-for-born",
    "tr-for-s",
    "s-for-tr",
    "truncation",
    "mode-phases",
    "few-digits",
];
const SAMPLE: [&str; 8] = [
    "free-three-modes",
    "barrier",
    "mixed",
    "negative-mixed",
    "kg-coupling",
    "tr-negative",
    "born-negative",
    "born-kg-barrier",
];

fn problem(id: &str) -> Problem {
    Problem::load(format!("fixtures/cases/{id}.toml")).unwrap()
}

/// Puts a code through the cases that it answers.
fn scorecard(cases: &[Value], code: impl Fn(&Problem, Quantity) -> Option<Vec<Row>>) -> Value {
    let (scratch, mut ids) = (Scratch::new(), Vec::new());
    for case in cases {
        let (id, quantity) = (
            case["id"].as_str().unwrap(),
            case["quantity"].as_str().unwrap(),
        );
        if let Some(rows) = quantity
            .parse()
            .ok()
            .and_then(|quantity| code(&problem(id), quantity))
        {
            scratch.file(id, table(&rows));
            ids.push(id);
        }
    }
    check(&[
        "--run",
        &format!("cat '{}'/{{id}}", scratch.path("")),
        "--case",
        &ids.join(","),
    ])
}

fn assert_caught_and_named(cases: &[Value]) {
    let mut faults = Vec::new();
    for mistake in MISTAKES {
        let report = scorecard(cases, |problem, quantity| {
            mutant(mistake, problem, quantity)
        });
        assert_eq!(report["diagnosis"][0]["mistakes"], json!([mistake]));
        for line in report["cases"].as_array().unwrap() {
            let case = cases.iter().find(|case| case["id"] == line["id"]).unwrap();
            let is_listed = case["catches"]
                .as_array()
                .unwrap()
                .contains(&json!(mistake));
            let is_named = line["diagnosis"][0]["mistakes"] == json!([mistake]);
            let is_marginal =
                line["largest_error"].as_f64() < case["tolerance"].as_f64().map(|t| 10.0 * t);
            if is_listed != is_named && !(is_named && is_marginal)
                || !is_named && line["verdict"] != "pass"
            {
                faults.push(format!(
                    "{mistake} on {}: listed {is_listed}, but {}",
                    line["id"], line["summary"]
                ));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn sample() -> Vec<Value> {
    cases()
        .into_iter()
        .filter(|case| SAMPLE.iter().any(|id| case["id"] == *id))
        .collect()
}

#[test]
fn each_mistake_is_caught_and_named_on_a_sample() {
    assert_caught_and_named(&sample());
}

#[test]
#[ignore = "a minute"]
fn each_mistake_is_caught_and_named_on_the_whole_suite() {
    assert_caught_and_named(&cases());
}

#[test]
fn two_mistakes_are_both_named() {
    for [first, second] in [
        ["no-flux", "slab-ends"],
        ["conjugated", "transposed"],
        ["sign-of-v", "mode-phases"],
        ["minus-identity", "no-flux"],
    ] {
        let report = scorecard(&sample(), |problem, quantity| {
            let rows = mutant(first, problem, quantity)?.into_iter();
            rows.map(|row| converted(second, problem, quantity, row))
                .collect()
        });
        assert_eq!(report["diagnosis"][0]["mistakes"], json!([first, second]));
    }
}

#[test]
fn a_mistake_shows_through_a_rough_solver() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for mistake in [
        "transposed",
        "no-flux",
        "pauli-frame",
        "truncation",
        "mode-phases",
    ] {
        let mut rows = mutant(mistake, &problem("mixed"), Quantity::S).unwrap();
        rows.iter_mut()
            .for_each(|row| row.value += random.random_range(-1e-7..1e-7));
        assert_eq!(
            grade("mixed", table(&rows), &[])["diagnosis"][0]["mistakes"],
            json!([mistake])
        );
    }
}

#[test]
fn the_other_level_is_found() {
    for (id, quantity, levels) in [
        ("mixed", Quantity::S, 2),
        ("mixed", Quantity::S, 13),
        ("tr-mixed", Quantity::Tr, 7),
        ("kg-converged", Quantity::S, 9),
    ] {
        let other = problem(id).with_levels(Levels::Fixed(levels)).unwrap();
        let report = grade(id, table(&solve(&other, quantity).unwrap()), &[]);
        assert!(
            report["summary"]
                .as_str()
                .unwrap()
                .starts_with(&format!("truncation (N = {levels},")),
            "{report}"
        );
    }
}

#[test]
fn the_papers_boundary_conditions_below_zero_are_named() {
    let problem = problem("mixed")
        .with_energies(vec!["-2.3".parse().unwrap()])
        .unwrap();
    let scratch = Scratch::new();
    let report = grade(
        &scratch.file("p.toml", problem.to_string()),
        table(&mutants::arriving_by_wavenumber(&problem)),
        &[],
    );
    assert_eq!(report["summary"], "paper-labels");
}

#[test]
fn a_mistake_that_explains_the_labels_too_comes_first() {
    let swapped = mutant(
        "directions-swapped",
        &problem("negative-sigma0"),
        Quantity::S,
    )
    .unwrap();
    let report = grade("negative-sigma0", table(&swapped), &[]);
    assert_eq!(
        report["diagnosis"][0]["mistakes"],
        json!(["directions-swapped"])
    );

    let conjugated = mutant("conjugated", &problem("mixed"), Quantity::S).unwrap();
    let report = grade("mixed", table(&conjugated) + "1.8,9,1,9,1,0,0", &[]);
    assert_eq!(report["summary"], "conjugated, 1 extra");
}

#[test]
fn no_mistake_is_named_when_none_fits() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for id in [
        "edge-phase",
        "barrier",
        "mixed",
        "negative-mixed",
        "kg-coupling",
    ] {
        let truth = solve(&problem(id), Quantity::S).unwrap();
        let mut scrambled = truth.clone();
        scrambled
            .iter_mut()
            .for_each(|row| row.value = Complex64::cis(random.random_range(0.0..6.0)));
        let mut one_wrong = truth.clone();
        one_wrong[0].value *= 1.05;
        let widened = problem(id).to_string()
            + "[[term]]\nsupport = [0, 1]\nx = { legendre = [0.3] }\ny = { hermite = 0 }";
        let widened = solve(&widened.parse().unwrap(), Quantity::S).unwrap();
        for rows in [scrambled, one_wrong, widened] {
            let report = grade(id, table(&rows), &[]);
            assert!(
                report["summary"]
                    .as_str()
                    .unwrap()
                    .ends_with("no known mistake fits"),
                "{id}: {}",
                report["summary"]
            );
        }
    }
}

#[test]
fn errors_within_the_tolerance_are_never_blamed() {
    let report = scorecard(&sample(), |problem, quantity| {
        let mut rows = solve(problem, quantity)?;
        rows.iter_mut()
            .enumerate()
            .for_each(|(i, row)| row.value += Complex64::from_polar(9e-11, i as f64));
        Some(rows)
    });
    assert_eq!(
        (&report["passed"], &report["diagnosis"]),
        (&json!(SAMPLE.len()), &json!([]))
    );
}
