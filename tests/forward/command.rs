//! What `edgewave solve` writes, and where.

use crate::common::{Scratch, edgewave};

const MIXED: &str = "examples/problems/mixed.toml";

#[test]
fn the_table_does_not_depend_on_the_number_of_threads() {
    let scratch = Scratch::new();
    let sweep = std::fs::read_to_string("examples/problems/sweep.toml").unwrap();
    let sweep = scratch.file("sweep.toml", sweep.replace("count = 2000", "count = 100"));
    for args in [[&sweep, "--levels", "5"], [MIXED, "--levels", "70"]] {
        let [one, three] =
            ["1", "3"].map(|t| edgewave(&[&["solve", "--threads", t], &args[..]].concat()).ok());
        assert!(one == three, "{args:?}");
    }
}

#[test]
fn a_file_gets_what_standard_output_would() {
    let scratch = Scratch::new();
    let path = scratch.file("s.csv", "old");
    let run = edgewave(&["solve", MIXED, "-o", &path]);
    run.fails(0, &["unitarity defect"]);
    assert_eq!(run.stdout, "");
    assert_eq!(
        std::fs::read_to_string(path).unwrap(),
        edgewave(&["solve", MIXED]).ok()
    );
}

#[test]
fn a_failed_run_leaves_the_old_file() {
    let scratch = Scratch::new();
    let path = scratch.file("tr.csv", "old");
    let threshold = "examples/problems/threshold.toml";
    edgewave(&["solve", threshold, "--quantity", "tr", "-o", &path]).fails(2, &["threshold"]);
    assert_eq!(std::fs::read_to_string(path).unwrap(), "old");
}

#[test]
fn energies_are_printed_exactly_where_they_terminate() {
    let scratch = Scratch::new();
    let path = scratch.file(
        "p.toml",
        "energies = [0.100000000000000000000000001, '-5/4', '1/3']",
    );
    let table = edgewave(&["solve", &path]).ok();
    let energies: Vec<_> = table
        .lines()
        .map(|row| row.split(',').next().unwrap())
        .collect();
    let third = "0.33333333333333333333";
    assert_eq!(
        energies,
        ["energy", "0.100000000000000000000000001", "-1.25", third]
    );
}

#[test]
fn completions_name_the_subcommands() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(
            edgewave(&["completions", shell])
                .ok()
                .contains("reconstruct")
        );
    }
}
