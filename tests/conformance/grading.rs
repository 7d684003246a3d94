//! `edgewave check CASE CANDIDATE`.

use edgewave::Exact;
use serde_json::json;

use crate::common::{Scratch, edgewave};
use crate::{edited, expected, grade, read};

fn nudged(table: &str, row: usize, by: &str) -> String {
    edited(table, |i, cells| {
        if i == row {
            cells[5] = (&cells[5].parse::<Exact>().unwrap() + &by.parse().unwrap()).to_string();
        }
    })
}

#[test]
fn an_error_in_the_thirtieth_digit_is_found_and_placed() {
    let table = nudged(&expected("mixed"), 5, "3e-30");
    assert_eq!(
        grade("mixed", &table, &["--tol", "3.1e-30"])["verdict"],
        "pass"
    );
    let report = grade("mixed", &table, &["--tol", "2.9e-30"]);
    assert_eq!(
        [
            &report["verdict"],
            &report["correct_digits"],
            &report["out_of_tolerance"]
        ],
        [&json!("fail"), &json!(29), &json!(1)]
    );
    let worst = &report["worst"][0];
    let label =
        ["energy", "out_level", "out_dir", "in_level", "in_dir"].map(|key| worst[key].clone());
    assert_eq!(json!(label), json!(["1.8", 1, -1, 1, 1]));
    assert!((worst["error"].as_f64().unwrap() / 3e-30 - 1.0).abs() < 1e-15);
    assert_eq!(
        report["diagnosis"],
        json!([]),
        "one bad entry is no lack of digits"
    );
}

#[test]
fn an_f64_code_is_told_that_it_has_too_few_digits_for_thirty() {
    let table = edgewave(&["solve", "fixtures/cases/mixed.toml"]).ok();
    assert_eq!(grade("mixed", &table, &[])["verdict"], "pass");
    assert_eq!(
        grade("mixed", &table, &["--tol", "1e-30"])["summary"],
        "few-digits"
    );
}

#[test]
fn empty_partial_and_nan_tables_fail_without_blame() {
    let table = expected("barrier");
    let lines: Vec<_> = table.lines().collect();
    let nan = |word: &'static str| {
        edited(&table, |i, cells| {
            if i == 2 {
                cells[6] = word.into()
            }
        })
    };
    for (text, summary) in [
        (String::new(), "9 missing"),
        (lines[0].into(), "9 missing"),
        (lines[..9].join("\n"), "1 missing"),
        (lines[..2].join("\n"), "8 missing"),
        (nan("NaN"), "1 not finite"),
        (nan("-inf"), "1 not finite"),
        (nan("********"), "1 not finite"),
        (
            edited(&table, |_, cells| cells[5] = "nan".into()),
            "9 not finite",
        ),
        (format!("{table}1.8,2,1,2,1,0,0,0"), "1 extra"),
        (table.replace("1.8,", "1.9,"), "9 missing, 9 extra"),
    ] {
        let report = grade("barrier", &text, &["--tol", "1e-3"]);
        assert_eq!(
            [&report["verdict"], &report["summary"]],
            ["fail", summary],
            "{text}"
        );
    }
}

#[test]
fn absurd_values_fail() {
    for value in ["1e308", "-1e5000", "1e-5000"] {
        assert_eq!(
            grade(
                "barrier",
                edited(&expected("barrier"), |_, cells| cells[5] = value.into()),
                &[]
            )["verdict"],
            "fail"
        );
    }
}

#[test]
fn the_text_report_says_what_is_wrong() {
    let (scratch, table) = (
        Scratch::new(),
        edited(&expected("mixed"), |_, cells| cells[1..5].rotate_left(2)),
    );
    let run = edgewave(&[
        "check",
        "mixed",
        &scratch.file("s.csv", table.trim_end().rsplit_once('\n').unwrap().0),
    ]);
    assert_eq!(run.status, 1);
    for phrase in [
        "FAIL mixed (s)",
        "1 missing       E = 3.1, out 4+, in 4+",
        "transposed: the matrix is transposed",
        "proven to 8.5e-41",
    ] {
        assert!(
            run.stdout.contains(phrase),
            "no {phrase:?} in {}",
            run.stdout
        );
    }
}

#[test]
fn a_problem_file_that_is_a_fixture_uses_its_values() {
    let report = grade(
        "fixtures/cases/tr-mixed.json",
        expected("tr-mixed"),
        &["--quantity", "tr", "--tol", "1e-39"],
    );
    assert_eq!(
        [&report["verdict"], &report["reference"]["source"]],
        ["pass", "fixture"]
    );
}

#[test]
fn any_other_problem_gets_a_computed_reference() {
    let (problem, table) = (
        "examples/problems/mixed.toml",
        read("tests/expected/mixed.s.csv"),
    );
    let report = grade(problem, &table, &[]);
    assert_eq!(report["verdict"], "pass");
    assert_eq!(report["reference"]["proven"], cfg!(feature = "oracle"));
    assert_eq!(
        grade(problem, nudged(&table, 3, "1e-9"), &[])["verdict"],
        "fail"
    );
    assert_eq!(
        grade(problem, &table, &["--levels", "6"])["summary"],
        "truncation (N = 4, not 6)"
    );

    let run = edgewave(&[
        "check",
        problem,
        "tests/expected/mixed.s.csv",
        "--tol",
        "1e-38",
    ]);
    if cfg!(feature = "oracle") {
        assert!(run.ok().contains("computed by the oracle"));
    } else {
        run.fails(2, &["cannot decide the tolerance 1e-38", "oracle"]);
        assert!(
            edgewave(&["check", problem, "tests/expected/mixed.s.csv"])
                .ok()
                .contains("f64 solver")
        );
    }
}

#[test]
fn automatic_levels_mean_the_physical_problem() {
    let scratch = Scratch::new();
    let problem = scratch.file(
        "p.toml",
        read("fixtures/cases/edge-only.toml").replace("levels = 4", ""),
    );
    for quantity in ["s", "tr", "born"] {
        let table = edgewave(&["solve", &problem, "--quantity", quantity, "--tol", "1e-8"]).ok();
        assert_eq!(
            grade(&problem, table, &["--quantity", quantity, "--tol", "1e-7"])["verdict"],
            "pass"
        );
    }
    let summary = grade(&problem, expected("edge-only"), &[])["summary"].take();
    assert!(
        summary.as_str().unwrap().starts_with("truncation (N = 4"),
        "{summary}"
    );
}

#[cfg(feature = "oracle")]
#[test]
fn the_oracle_takes_over_beyond_a_fixtures_digits() {
    let table = edgewave(&["solve", "fixtures/cases/sigma0.toml", "--digits", "400"]).ok();
    assert_eq!(
        grade("sigma0", &table, &["--tol", "1e-399"])["verdict"],
        "pass"
    );
    assert_eq!(
        grade("sigma0", expected("sigma0"), &["--tol", "1e-60"])["summary"],
        "few-digits"
    );
}

#[test]
fn bad_input_is_refused() {
    let table = "fixtures/cases/barrier.csv";
    for (args, phrase) in [
        (&["barier", table][..], "neither a file nor a fixture's id"),
        (&["barrier", "absent.csv"], "absent.csv"),
        (
            &["barrier", "fixtures/cases/barrier.toml"],
            "barrier.toml:2",
        ),
        (&["barrier"], "CANDIDATE"),
        (&["barrier", table, "--tol", "0"], "above 0"),
        (&["barrier", table, "--tol", "nan"], "not a finite number"),
        (&["barrier", table, "--tol", "1e-10001"], "10000 decimals"),
        (&["barrier", table, table], "needs --resolutions"),
        (
            &["barrier", table, table, "--resolutions", "1,2,3"],
            "as many tables",
        ),
        (
            &["barrier", table, table, "--resolutions", "2,2"],
            "given twice",
        ),
        (
            &["barrier", table, table, "--resolutions", "0,2"],
            "positive",
        ),
        (
            &["barrier", table, "--resolutions", "2"],
            "from 2 resolutions",
        ),
        (&["barrier", table, "--order", "2"], "--resolutions"),
        (&["barrier", table, "--rung", "hard"], "need --run"),
        (
            &["threshold", table, "--quantity", "tr"],
            "TR does not exist",
        ),
        (
            &["--run", "true", "--filter", "nothing-is-named-so"],
            "no case",
        ),
        (&["--run", "true", "--case", "barrier,barier"], "`barier`"),
        (&["--run", "true", "--timeout", "0"], "positive"),
        (&["--run", " "], "needs a command"),
    ] {
        edgewave(&[&["check"], args].concat()).fails(2, &[phrase]);
    }
}
