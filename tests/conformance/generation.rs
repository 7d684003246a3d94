//! `edgewave fixtures generate`, and shards.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

use crate::common::{Scratch, edgewave};
use crate::suite::{assert_same_files, contents};
use crate::{BINARY, read};

const SAMPLE: &str = "free-edge,barrier,sigma2,tr-mixed,born-negative,kg-coupling,threshold,far,gradient-edge,physical-flux,formula-ramp,field-kg-barrier";

fn generate(folder: &str, options: &[&str]) -> Command {
    let mut command = Command::new(BINARY);
    command
        .args(["fixtures", "generate", folder, "--case", SAMPLE])
        .args(options)
        .stderr(Stdio::piped());
    command
}

/// What the command says, after asserting success.
fn finished(mut command: Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

/// Each case file in the folder is whole, and the stored one.
fn assert_cases_are_stored(folder: &str) {
    for part in ["cases", "optional"] {
        for (name, text) in contents(format!("{folder}/{part}")) {
            let stored = read(&format!("fixtures/{part}/{}", name.display()));
            assert!(text == Some(stored), "{name:?}");
        }
    }
}

fn assert_is_the_sample(folder: &str) {
    assert_cases_are_stored(folder);
    let manifest: Value = serde_json::from_str(&read(&format!("{folder}/manifest.json"))).unwrap();
    let whole: Value = serde_json::from_str(&read("fixtures/manifest.json")).unwrap();
    for list in ["cases", "optional_cases"] {
        let stored = whole[list].as_array().unwrap().iter().cloned();
        let stored = stored.filter(|case| SAMPLE.split(',').any(|id| case["id"] == id));
        assert_eq!(manifest[list], Value::from_iter(stored));
    }
    assert!(!Path::new(folder).join(".unfinished").exists());
}

#[test]
fn shards_and_thread_counts_give_the_stored_bytes() {
    let scratch = Scratch::new();
    let [whole, in_turn, at_once] = ["whole", "in turn", "at once"].map(|name| scratch.path(name));
    finished(generate(&whole, &["--threads", "1"]));
    assert_is_the_sample(&whole);

    assert!(
        finished(generate(&in_turn, &["--shard", "2/2", "--threads", "5"])).contains("waits for")
    );
    assert!(!Path::new(&in_turn).join("manifest.json").exists());
    finished(generate(&in_turn, &["--shard", "1/2", "--threads", "2"]));
    assert_same_files(&whole, &in_turn);

    let shards =
        ["1/3", "2/3", "3/3"].map(|shard| generate(&at_once, &["--shard", shard]).spawn().unwrap());
    assert!(
        shards
            .into_iter()
            .all(|shard| shard.wait_with_output().unwrap().status.success())
    );
    assert_same_files(&whole, &at_once);
}

#[test]
fn generation_resumes_after_a_kill() {
    let scratch = Scratch::new();
    let folder = scratch.path("suite");
    // A slow case keeps the run from ending before the kill.
    let mut run = generate(&folder, &["--threads", "1", "--case", "letter"])
        .spawn()
        .unwrap();
    while !Path::new(&folder)
        .join(".unfinished/barrier/record.json")
        .exists()
    {
        assert!(run.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    run.kill().unwrap();
    run.wait().unwrap();
    assert_cases_are_stored(&folder);
    assert!(!Path::new(&folder).join("manifest.json").exists());

    let said = finished(generate(&folder, &[]));
    assert!(!said.contains(" 0 already there"), "{said}");
    assert_is_the_sample(&folder);

    fs::write(format!("{folder}/cases/sigma2.csv"), "damaged").unwrap();
    assert!(finished(generate(&folder, &[])).contains(": 1 made"));
    assert_is_the_sample(&folder);
}

#[test]
fn the_stored_suite_is_that_of_the_catalog() {
    let scratch = Scratch::new();
    let folder = scratch.path("suite");
    edgewave(&["fixtures", "export", &folder]).ok();
    edgewave(&["fixtures", "generate", &folder]).fails(0, &[": 0 made"]);
    assert_same_files(&folder, "fixtures");
}

#[test]
#[ignore = "a minute"]
fn the_whole_suite_regenerates_byte_for_byte() {
    let scratch = Scratch::new();
    edgewave(&["fixtures", "generate", &scratch.path("suite")]).ok();
    assert_same_files(&scratch.path("suite"), "fixtures");
}

#[test]
fn shards_of_solve_join_into_one_run() {
    let scratch = Scratch::new();
    let problem = |name, head: &str| {
        scratch.file(name, format!("{head}\n[[term]]\nsupport = [0, 0.5]\nx = {{ legendre = [1, 0.5] }}\ny = {{ hermite = 1 }}"))
    };
    let few = problem("few.toml", "levels = 4\nenergies = [1.8, -2.3, 0, 3.1]");
    let automatic = problem("automatic.toml", "energies = [0.5, 1.8, 2.6]");
    let sweep = problem(
        "sweep.toml",
        "levels = 4\nenergies = { from = 1.5, to = 2.5, count = 300 }",
    );
    for options in [
        &[&*few][..],
        &[&few, "--digits", "25"],
        &[&few, "--quantity", "born"],
        &[&automatic, "--tol", "1e-7"],
        &[&sweep],
    ] {
        let rows = |shard| {
            let table = edgewave(&[&["solve", "--shard", shard], options].concat()).ok();
            table.split_once('\n').unwrap().1.to_owned()
        };
        assert!(
            ["1/5", "2/5", "3/5", "4/5", "5/5"].map(rows).concat() == rows("1/1"),
            "{options:?}"
        );
    }
}
