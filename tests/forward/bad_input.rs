//! Bad input exits 2, and names the file, the line and the cause.

use crate::common::{Scratch, edgewave};

const GOOD: &str = "model = 'dirac'
levels = 3
energies = [1.8]
[[term]]
pauli = 1
support = [0, 1]
x = { legendre = [1, 2] }
y = { hermite = 2 }
";

#[test]
fn each_fault_is_placed_and_named() {
    let scratch = Scratch::new();
    edgewave(&["solve", &scratch.file("good.toml", GOOD)]).ok();
    for (right, wrong, line, cause) in [
        ("[0, 1]", "[0 1]", 6, "syntax"),
        ("levels", "level", 2, "unknown key"),
        ("hermite", "laguerre", 8, "unknown key"),
        ("levels = 3", "format = 2", 2, "format"),
        ("levels = 3", "levels = -1", 2, "whole number"),
        ("levels = 3", "levels = 2.5", 2, "whole number"),
        ("levels = 3", "levels = true", 2, "whole number"),
        ("dirac", "schroedinger", 1, "unknown model"),
        ("dirac", "klein-gordon", 5, "scalar potential"),
        ("[0, 1]", "[1, 0]", 6, "support"),
        ("[0, 1]", "[1, 1]", 6, "support"),
        ("[0, 1]", "[0, 1, 2]", 6, "two numbers"),
        ("[0, 1]", "[0, inf]", 6, "finite"),
        ("[1, 2]", "[1, nan]", 7, "finite"),
        ("[1, 2]", "[1, '1/0']", 7, "zero"),
        ("[1, 2]", "[1, '2,5']", 7, "2,5"),
        ("[1, 2]", "[]", 7, "coefficient"),
        ("[1.8]", "[]", 3, "no energies"),
        ("[1.8]", "{ from = 1, to = 2 }", 3, "`count` is missing"),
        ("energies = [1.8]", "", 1, "`energies` is missing"),
        ("pauli = 1", "pauli = 4", 5, "0, 1, 2 or 3"),
        ("y = { hermite = 2 }", "", 4, "`y` is missing"),
        ("= 2 }", "= 2, scaled_hermite = 1 }", 8, "`y` must be"),
    ] {
        let path = scratch.file("bad.toml", GOOD.replacen(right, wrong, 1));
        let run = edgewave(&["solve", &path]);
        run.fails(2, &[&format!("bad.toml:{line}:"), cause]);
        assert_eq!(run.stdout, "");
    }
}

#[test]
fn faults_in_json_are_placed_too() {
    let scratch = Scratch::new();
    for (text, line, cause) in [
        ("{\n\"energies\": [1,]\n}", 2, "JSON syntax"),
        ("{\"energies\": [1],\n\"energies\": [2]}", 2, "twice"),
        (
            "{\"model\": \"klein-gordon\",\n\n\"energies\": [0]}",
            3,
            "positive",
        ),
        ("{\"energies\":\n[null]}", 2, "a number"),
        ("{\"energies\": [1, NaN]}", 1, "NaN"),
    ] {
        let run = edgewave(&["solve", &scratch.file("bad.json", text)]);
        run.fails(2, &[&format!("bad.json:{line}:"), cause]);
    }
}

#[test]
fn what_is_no_problem_file_is_refused() {
    let scratch = Scratch::new();
    let nested = format!("energies = {}", "[".repeat(100_000));
    let nested_json = format!(
        "{{\"energies\": {}1{}}}",
        "[".repeat(50_000),
        "]".repeat(50_000)
    );
    let binary: Vec<u8> = (0..4096u32).map(|i| (i * i % 251) as u8).collect();
    for contents in [&b""[..], nested.as_bytes(), nested_json.as_bytes(), &binary] {
        edgewave(&["solve", &scratch.file("odd", contents)]).fails(2, &["odd:"]);
    }
    edgewave(&["solve", &scratch.path("absent.toml")]).fails(2, &["absent.toml"]);
    edgewave(&["solve", "examples"]).fails(2, &["examples"]);
}

#[test]
fn bad_options_are_named() {
    let scratch = Scratch::new();
    let (good, nowhere) = (scratch.file("good.toml", GOOD), scratch.path("no/s.csv"));
    for (option, value, cause) in [
        ("--tol", "nan", "--tol"),
        ("--tol", "-1", "--tol"),
        ("--tol", "1e-30", "oracle"),
        ("--levels", "-1", "whole number"),
        ("--quantity", "t", "s, tr or born"),
        ("--threads", "0", "--threads"),
        ("--shard", "3/2", "shard"),
        ("--digits", "0", "digits"),
        ("-o", &nowhere, "s.csv"),
    ] {
        edgewave(&["solve", &good, option, value]).fails(2, &[cause]);
    }
}
