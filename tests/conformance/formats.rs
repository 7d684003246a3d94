//! Files of format 1 must open in every later release. Never edit those in `format-1`.

use edgewave::{Levels, Model, Pauli, Problem, Profile, Term};

use crate::common::{Scratch, edgewave};
use crate::{check, read};

const FOLDER: &str = "tests/conformance/format-1";

#[test]
fn problem_files_keep_their_meaning() {
    let numbers = |texts: &[&str]| {
        texts
            .iter()
            .map(|text| text.parse().unwrap())
            .collect::<Vec<_>>()
    };
    let term = |support, legendre, profile| {
        Term::new(
            numbers(support).try_into().unwrap(),
            numbers(legendre),
            profile,
        )
        .unwrap()
    };
    let terms = vec![
        term(&["-2/5", "2/5"], &["1/10", "1/3"], Profile::Hermite(1)),
        term(&["0", "1"], &["-1/2"], Profile::ScaledHermite(2)).with_pauli(Pauli::Sigma2),
        term(&["2", "5/2"], &["1/1000"], Profile::Constant).with_pauli(Pauli::Sigma3),
    ];
    let meant = Problem::new(Model::Dirac, numbers(&["1", "4/3", "5/3"]), terms).unwrap();
    for name in ["problem.toml", "problem.json"] {
        assert_eq!(
            Problem::load(format!("{FOLDER}/{name}")).unwrap(),
            meant.clone().with_levels(Levels::Fixed(3)).unwrap()
        );
    }
}

#[test]
fn result_tables_keep_their_meaning() {
    for name in ["f64.csv", "proven.csv"] {
        let report = check(&[
            &format!("{FOLDER}/problem.toml"),
            &format!("{FOLDER}/{name}"),
            "--tol",
            "1e-12",
        ]);
        assert_eq!(report["cases"][0]["compared"], 11);
        assert_eq!(report["verdict"], "pass");
    }
}

#[test]
fn a_suite_keeps_its_meaning_and_its_ids() {
    let suite = format!("{FOLDER}/suite");
    let listed: Vec<serde_json::Value> =
        serde_json::from_str(&edgewave(&["fixtures", "list", "--json", "--suite", &suite]).ok())
            .unwrap();
    assert!(listed.len() >= 2);
    for id in listed.iter().map(|case| case["id"].as_str().unwrap()) {
        let table = format!("fixtures/cases/{id}.csv");
        assert_eq!(
            check(&[id, &table, "--suite", &suite, "--tol", "1e-29"])["verdict"],
            "pass"
        );
    }
    // Its gradients were estimates, and a report says so.
    let gradient = ["gradient-edge", "fixtures/cases/gradient-edge.csv"];
    for (options, is_proven) in [(&["--suite", &suite][..], false), (&[], true)] {
        let report = check(&[&gradient, options].concat());
        assert_eq!(report["cases"][0]["reference"]["proven"], is_proven);
    }
}

#[test]
fn a_manifest_that_is_newer_or_damaged_is_refused() {
    let manifest = read(&format!("{FOLDER}/suite/manifest.json"));
    for (text, phrase) in [
        (
            manifest.replace("\"format\": 1", "\"format\": 2"),
            "format 2",
        ),
        (manifest[..2000].into(), "line"),
        (manifest.replace("\"cases/", "\"../"), "must lead down"),
        (manifest.replace("1e-10", "-1"), "tolerance"),
    ] {
        let scratch = Scratch::new();
        scratch.file("manifest.json", text);
        edgewave(&["fixtures", "list", "--suite", &scratch.path("")])
            .fails(2, &["manifest.json", phrase]);
    }
}
