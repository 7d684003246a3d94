//! The stored suite.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use edgewave::conformance::{Kind, Selection, Suite, Task};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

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

/// The optional cases too.
fn all_cases() -> Vec<Value> {
    serde_json::from_str(&edgewave(&["fixtures", "list", "--json", "--all"]).ok()).unwrap()
}

fn ids(selection: &Selection) -> Vec<String> {
    let cases = Suite::builtin().unwrap().select(selection).unwrap();
    cases.iter().map(|case| case.id().into()).collect()
}

#[test]
fn the_f64_solver_meets_every_fixture_with_a_digit_to_spare() {
    for case in all_cases() {
        let [id, matrix] = ["id", "matrix"].map(|key| case[key].as_str().unwrap());
        let [problem, data, points] = ["problem_json", "data", "points"].map(|key| {
            format!(
                "fixtures/{}",
                case["files"][key]["path"].as_str().unwrap_or("")
            )
        });
        let table = match case["quantity"].as_str().unwrap() {
            "gradient" => edgewave(&["gradient", &problem, &data, "--quantity", matrix]),
            "field" => edgewave(&["field", &problem, "--points", &points]),
            _ => edgewave(&["solve", &problem, "--quantity", matrix]),
        };
        let tolerance = format!("{:e}", case["tolerance"].as_f64().unwrap() / 10.0);
        let report = grade(id, table.ok(), &["--tol", &tolerance]);
        assert_eq!(report["verdict"], "pass", "{report}");
    }
}

#[test]
fn the_suite_is_small_and_catches_every_known_mistake() {
    let cases = all_cases();
    let bytes: usize = contents("fixtures")
        .values()
        .flatten()
        .map(String::len)
        .sum();
    assert!(bytes < 8_000_000);
    for case in &cases {
        let is_near = |key: &str| case[key].as_f64().is_some_and(|distance| distance <= 1e-12);
        assert_eq!(case["kind"] == "converged", is_near("truncation_estimate"));
        // Only a field with coupled levels is converged without a proof.
        assert!(
            case["quantity"] == "field"
                || is_near("truncation_estimate") == is_near("truncation_bound")
        );
        assert!(case["digits"] == 40 || case["digits"] == 30);
        assert_eq!(case["proven"], true);
    }
    let manifest: Value = serde_json::from_str(&read("fixtures/manifest.json")).unwrap();
    for mistake in manifest["mistakes"].as_object().unwrap().keys() {
        let catches = |case: &Value| {
            case["catches"]
                .as_array()
                .unwrap()
                .contains(&json!(mistake))
        };
        assert!(cases.iter().any(catches), "{mistake}");
        assert!(
            read("docs/checking.md").contains(&format!("`{mistake}`")),
            "{mistake} is not documented"
        );
    }
}

#[test]
fn many_cases_are_proven_for_the_pde_to_fifteen_decimals() {
    let suite = Suite::builtin().unwrap();
    let count = |selection: Selection, is_counted: fn(f64) -> bool| {
        let cases = suite
            .select(&selection.kind(Kind::Physical).or_scattering())
            .unwrap();
        let bounds = cases.iter().map(|case| case.truncation_bound().unwrap());
        bounds
            .filter(|&bound| bound <= 1e-15 && is_counted(bound))
            .count()
    };
    let is_coupled = |bound| bound > 0.0;
    assert!(count(Selection::new(), |_| true) >= 30);
    assert!(count(Selection::new(), is_coupled) >= 20);
    assert!(count(Selection::new().rungs(["formula"]), is_coupled) >= 10);
    assert!(ids(&Selection::new().tasks([Task::Field])).len() >= 8);
}

/// The stored bounds against the oracle's values at a higher level.
#[test]
#[cfg(feature = "oracle")]
#[ignore = "twenty seconds"]
fn each_physical_case_is_within_its_bound_of_a_higher_level() {
    let physical = Selection::new()
        .kind(Kind::Physical)
        .with_optional()
        .or_scattering();
    for case in Suite::builtin().unwrap().select(&physical).unwrap() {
        let levels = edgewave::Levels::Fixed(case.levels() + case.levels() / 3 + 5);
        let finer = case.problem().unwrap().with_levels(levels).unwrap();
        let finer = edgewave::Oracle::new(22)
            .unwrap()
            .solve(&finer, case.quantity())
            .unwrap();
        let mut table = Vec::new();
        edgewave::table::write_proven(&mut table, finer.matrices(), 22).unwrap();
        let tolerance = format!("{:e}", case.truncation_bound().unwrap().max(1e-21));
        let report = grade(case.id(), table, &["--tol", &tolerance]);
        assert_eq!(report["verdict"], "pass", "{report}");
    }
}

#[test]
fn formulas_and_fields_are_met_only_by_those_who_ask() {
    let suite = Suite::builtin().unwrap();
    let is_plain = |id: &str| {
        let case = suite.case(id).unwrap();
        case.problem().unwrap().formulas().is_empty() && case.task() != Task::Field
    };
    for case in suite.cases() {
        assert_eq!(case.is_optional(), !is_plain(case.id()), "{case:?}");
    }
    // A script may loop over the manifest, over the folder, or over a selection.
    assert!(
        cases()
            .iter()
            .all(|case| is_plain(case["id"].as_str().unwrap()))
    );
    for name in contents("fixtures/cases").keys() {
        assert!(is_plain(name.to_str().unwrap().split('.').next().unwrap()));
    }
    let new = Selection::new;
    for selection in [
        new(),
        new().kind(Kind::Physical),
        new().containing(["barrier", "gauge"]),
    ] {
        assert!(ids(&selection).iter().all(|id| is_plain(id)));
    }

    let has = |selection: Selection, id: &str| ids(&selection).iter().any(|other| other == id);
    let (formulas, fields) = (|| new().rungs(["formula"]), || new().tasks([Task::Field]));
    assert!(has(formulas(), "formula-gate") && has(fields(), "field-free"));
    assert!(has(new().rungs(["field"]).or_scattering(), "field-free"));
    let both = "field-formula-tilted";
    assert!(!has(formulas(), both) && !has(fields(), both));
    assert!(has(formulas().tasks([Task::Field]), both) && has(new().ids([both]), both));
    let error = suite.select(&new().containing(["formula"])).unwrap_err();
    assert!(
        error.to_string().contains("asked for by their rung"),
        "{error}"
    );

    let converged = ids(&new().kind(Kind::Converged));
    assert!(
        ids(&new().kind(Kind::Physical))
            .iter()
            .all(|id| converged.contains(id))
    );
}

#[test]
fn the_cases_of_the_first_release_are_as_they_were() {
    let mut digest = Sha256::new();
    for case in &cases()[..104] {
        let files = ["problem", "problem_json", "data", "expected"];
        let checksums = files.iter().map(|file| &case["files"][file]["sha256"]);
        for text in [&case["id"], &case["rung"], &case["kind"]]
            .into_iter()
            .chain(checksums)
        {
            digest.update(text.as_str().unwrap_or(""));
        }
    }
    let digest: String = digest
        .finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    assert_eq!(
        digest,
        "90c678e22e007dcc80f10ea30fcb4121e1abd1ab5794206bb9efc1173859792d"
    );
}

#[test]
#[cfg(unix)]
fn a_command_is_run_on_the_optional_cases() {
    let run = |line: &str, options: &[&str]| {
        let report =
            crate::check(&[&["--run", &format!("'{}' {line}", crate::BINARY)], options].concat());
        assert_eq!(report["verdict"], "pass", "{report}");
        report["cases"].as_array().unwrap().len()
    };
    assert_eq!(
        run(
            "field {} --points {points}",
            &["--quantity", "field", "--kind", "physical"]
        ),
        3
    );
    assert_eq!(
        run("solve {json}", &["--rung", "formula", "--filter", "kg"]),
        3
    );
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
        ("pure-gauge", "2e-14"),
        ("formula-gauge", "1e-15"),
    ] {
        assert_eq!(
            grade(id, identity(id), &["--tol", tolerance])["verdict"],
            "pass"
        );
    }
    for (id, tolerance) in [("barrier-split", "1e-40"), ("formula-constant", "1e-30")] {
        assert_eq!(
            grade(id, expected("barrier"), &["--tol", tolerance])["verdict"],
            "pass"
        );
    }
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
