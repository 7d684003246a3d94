//! The stored suite.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::common::{Scratch, edgewave};
use crate::{cases, expected, grade, read};

/// Every file and folder under `root`, hidden ones too.
pub fn contents(root: impl AsRef<Path>) -> BTreeMap<PathBuf, Option<String>> {
    let (mut found, mut folders) = (BTreeMap::new(), vec![root.as_ref().to_owned()]);
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().path())
        {
            found.insert(
                path.strip_prefix(&root).unwrap().into(),
                fs::read_to_string(&path).ok(),
            );
            folders.extend(path.is_dir().then_some(path));
        }
    }
    found
}

#[track_caller]
pub fn assert_same_files(a: &str, b: &str) {
    let (a, b) = (contents(a), contents(b));
    let differing: Vec<_> = a
        .keys()
        .chain(b.keys())
        .filter(|path| a.get(*path) != b.get(*path))
        .collect();
    assert!(differing.is_empty(), "{differing:?}");
}

#[test]
fn the_f64_solver_meets_every_fixture_with_a_digit_to_spare() {
    for case in cases() {
        let [id, matrix] = ["id", "matrix"].map(|key| case[key].as_str().unwrap());
        let (problem, data) = (
            format!("fixtures/cases/{id}.json"),
            format!("fixtures/cases/{id}.data.csv"),
        );
        let table = match case["quantity"] == "gradient" {
            true => edgewave(&["gradient", &problem, &data, "--quantity", matrix]),
            false => edgewave(&["solve", &problem, "--quantity", matrix]),
        };
        let tolerance = format!("{:e}", case["tolerance"].as_f64().unwrap() / 10.0);
        let report = grade(id, table.ok(), &["--tol", &tolerance]);
        assert_eq!(report["verdict"], "pass", "{report}");
    }
}

#[test]
fn the_suite_is_broad_small_and_catches_every_known_mistake() {
    let cases = cases();
    assert!(cases.len() >= 60);
    assert!(
        contents("fixtures")
            .values()
            .flatten()
            .map(String::len)
            .sum::<usize>()
            < 5_000_000
    );
    for case in &cases {
        assert_eq!(
            case["kind"] == "converged",
            case["truncation_estimate"]
                .as_f64()
                .is_some_and(|e| e <= 1e-12)
        );
        assert!(case["digits"] == 40 || case["digits"] == 30);
    }
    let manifest: Value = serde_json::from_str(&read("fixtures/manifest.json")).unwrap();
    for mistake in manifest["mistakes"].as_object().unwrap().keys() {
        assert!(
            cases.iter().any(|case| case["catches"]
                .as_array()
                .unwrap()
                .contains(&json!(mistake))),
            "{mistake}"
        );
        assert!(
            read("docs/checking.md").contains(&format!("`{mistake}`")),
            "{mistake} is not documented"
        );
    }
}

#[test]
fn fixtures_agree_with_closed_forms() {
    let identity = |id| {
        crate::edited(&expected(id), |_, cells| {
            (cells[5], cells[6]) = (u8::from(cells[1..3] == cells[3..5]).to_string(), "0".into());
        })
    };
    for (id, tolerance) in [
        ("cancelling-terms", "1e-40"),
        ("negative-free", "1e-40"),
        ("pure-gauge", "1e-12"),
    ] {
        assert_eq!(
            grade(id, identity(id), &["--tol", tolerance])["verdict"],
            "pass"
        );
    }
    assert_eq!(
        grade("barrier-split", expected("barrier"), &["--tol", "1e-40"])["verdict"],
        "pass"
    );
}

#[test]
fn the_binary_exports_what_the_repository_holds() {
    let scratch = Scratch::new();
    let folder = scratch.path("new/suite");
    edgewave(&["fixtures", "export", &folder]).ok();
    assert_same_files(&folder, "fixtures");

    fs::write(format!("{folder}/cases/barrier.csv"), expected("well")).unwrap();
    let check = || {
        edgewave(&[
            "check",
            "barrier",
            "fixtures/cases/barrier.csv",
            "--suite",
            &folder,
        ])
    };
    check().fails(2, &["barrier.csv", "checksum"]);
    edgewave(&["fixtures", "export", "--out", &folder]).ok();
    check().ok();
}

#[test]
fn export_overwrites_nothing_outside_a_suite() {
    let scratch = Scratch::new();
    let readme = scratch.file("README.md", "mine");
    edgewave(&["fixtures", "export", &scratch.path("")])
        .fails(2, &["README.md", "would be overwritten"]);
    assert_eq!(
        (read(&readme), contents(scratch.path("")).len()),
        ("mine".into(), 1)
    );
}

#[test]
fn the_list_has_a_line_for_each_case() {
    assert_eq!(
        edgewave(&["fixtures", "list"]).ok().lines().count(),
        1 + cases().len()
    );
    let listed: Vec<Value> = serde_json::from_str(
        &edgewave(&["fixtures", "list", "--json", "--kind", "converged"]).ok(),
    )
    .unwrap();
    assert_eq!(
        listed,
        cases()
            .into_iter()
            .filter(|case| case["kind"] == "converged")
            .collect::<Vec<_>>()
    );
}
