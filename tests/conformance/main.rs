//! The fixtures and the checker, through the command line.

#[path = "../common/mod.rs"]
mod common;

mod bugs;
#[cfg(unix)]
mod commands;
mod dialects;
mod fields;
mod formats;
#[cfg(feature = "oracle")]
mod generation;
mod gradients;
mod grading;
mod homemade;
mod library;
mod mutants;
#[cfg(unix)]
mod mutations;
mod posed;
mod studies;
mod suite;
mod wrong_names;

use serde_json::Value;

const BINARY: &str = env!("CARGO_BIN_EXE_edgewave");

fn read(path: &str) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|cause| panic!("{path}: {cause}"))
}

/// A fixture's table.
fn expected(id: &str) -> String {
    let suite = edgewave::conformance::Suite::builtin().unwrap();
    suite.case(id).unwrap().table().unwrap()
}

/// The manifest's entries.
fn cases() -> Vec<Value> {
    let manifest: Value = serde_json::from_str(&read("fixtures/manifest.json")).unwrap();
    manifest["cases"].as_array().unwrap().clone()
}

/// The report of `edgewave check`, whose exit status must agree with it.
#[track_caller]
fn check(args: &[&str]) -> Value {
    let run = common::edgewave(&[&["check", "--format", "json"], args].concat());
    let report: Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{run:?}"));
    assert_eq!(run.status, i32::from(report["verdict"] != "pass"));
    report
}

/// The report on one table.
#[track_caller]
fn grade(case: &str, table: impl AsRef<[u8]>, options: &[&str]) -> Value {
    let scratch = common::Scratch::new();
    check(&[&[case, &scratch.file("table.csv", table)], options].concat())["cases"][0].take()
}

/// The table with the cells of each row changed.
fn edited(table: &str, mut edit: impl FnMut(usize, &mut Vec<String>)) -> String {
    let rows = table.lines().skip(1).enumerate().map(|(i, line)| {
        let mut cells: Vec<_> = line.split(',').map(String::from).collect();
        edit(i, &mut cells);
        cells.join(",") + "\n"
    });
    format!(
        "{}\n{}",
        table.lines().next().unwrap(),
        rows.collect::<String>()
    )
}
