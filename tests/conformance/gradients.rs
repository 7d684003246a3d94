//! Checking adjoint codes.

use edgewave::Problem;
use serde_json::json;

use crate::common::{Scratch, edgewave};
use crate::{edited, expected, grade, read};

const CASE: &str = "gradient-mixed";
const PROBLEM: &str = "fixtures/cases/gradient-mixed.toml";
const DATA: &str = "fixtures/cases/gradient-mixed.data.csv";

/// The right table with each value times a function of its term and degree.
fn scaled(factor: impl Fn(usize, f64) -> f64) -> String {
    edited(&expected(CASE), |_, cells| {
        let factor = factor(cells[0].parse().unwrap(), cells[1].parse().unwrap());
        cells[2] = (cells[2].parse::<f64>().unwrap() * factor).to_string();
    })
}

#[test]
fn each_mistake_is_caught_and_named() {
    let (scratch, problem) = (Scratch::new(), Problem::load(PROBLEM).unwrap());
    let length = |term: usize| {
        (&problem.terms()[term].support()[1] - &problem.terms()[term].support()[0]).to_f64()
    };
    let unweighted = scratch.file(
        "data.csv",
        edited(&read(DATA), |_, cells| cells[7] = "1".into()),
    );
    let from_one = |cells: &mut Vec<String>| {
        (0..2).for_each(|i| cells[i] = (cells[i].parse::<u8>().unwrap() + 1).to_string())
    };
    let catches = crate::cases()
        .into_iter()
        .find(|case| case["id"] == CASE)
        .unwrap()["catches"]
        .take();
    for (mistakes, table) in [
        (&["gradient-sign"][..], scaled(|_, _| -1.0)),
        (&["factor-two"], scaled(|_, _| 0.5)),
        (&["gradient-sign", "factor-two"], scaled(|_, _| -0.5)),
        (&["constant-factor"], scaled(|_, _| 1.0 / 30.0)),
        (&["support-length"], scaled(|term, _| 2.0 / length(term))),
        (
            &["legendre-norm"],
            scaled(|_, degree| ((2.0 * degree + 1.0) / 2.0).sqrt()),
        ),
        (
            &["counted-from-one"],
            edited(&expected(CASE), |_, cells| from_one(cells)),
        ),
        (
            &["weights-ignored"],
            edgewave(&["gradient", PROBLEM, &unweighted]).ok(),
        ),
        (
            &["truncation"],
            edgewave(&["gradient", PROBLEM, DATA, "--levels", "5"]).ok(),
        ),
        (
            &["few-digits"],
            scaled(|term, degree| 1.0 + 1e-7 * (term as f64 - degree)),
        ),
    ] {
        assert_eq!(
            grade(CASE, table, &[])["diagnosis"][0]["mistakes"],
            json!(mistakes)
        );
        assert!(catches.as_array().unwrap().contains(&json!(mistakes[0])));
    }
}

#[test]
fn other_failures_get_no_blame() {
    let table = expected(CASE);
    for (text, summary) in [
        (scaled(|_, _| 0.0), "8 wrong, and no known mistake fits"),
        (
            scaled(|term, _| if term == 1 { -1.0 } else { 1.0 }),
            "2 wrong, and no known mistake fits",
        ),
        (
            scaled(|term, _| if term == 2 { f64::NAN } else { 1.0 }),
            "1 not finite",
        ),
        (
            table.trim_end().rsplit_once('\n').unwrap().0.into(),
            "1 missing",
        ),
        (String::new(), "8 missing"),
    ] {
        assert_eq!(grade(CASE, text, &[])["summary"], summary);
    }
}

#[test]
fn any_problem_and_data_get_a_computed_reference() {
    assert_eq!(
        grade(PROBLEM, expected(CASE), &["--data", DATA])["verdict"],
        "pass"
    );
    assert_eq!(
        grade(PROBLEM, scaled(|_, _| -1.0), &["--data", DATA])["summary"],
        "gradient-sign"
    );
    edgewave(&["check", PROBLEM, DATA, "--quantity", "gradient"]).fails(2, &["needs --data"]);
}

#[cfg(unix)]
#[test]
fn a_command_is_given_the_data() {
    let command = format!(
        "'{}' gradient {{}} {{data}} --quantity {{quantity}}",
        crate::BINARY
    );
    assert_eq!(
        crate::check(&["--run", &command, "--case", "gradient-edge,gradient-tr"])["passed"],
        2
    );
}
