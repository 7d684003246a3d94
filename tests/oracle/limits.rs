//! What the oracle refuses, and the memory that it needs.

use crate::table::*;

/// Runs `solve` on one thread, with its data limited to so many megabytes where the system can.
fn solve_within(megabytes: usize, problem: &str, options: &str) -> crate::common::Run {
    if !cfg!(target_os = "linux") {
        return solve(problem, options);
    }
    let scratch = crate::common::Scratch::new();
    let script = format!(
        "ulimit -d {} && exec \"$0\" solve \"$1\" --threads 1 {options}",
        1000 * megabytes
    );
    let arguments = [
        "-c",
        &script,
        env!("CARGO_BIN_EXE_edgewave"),
        &scratch.file("problem.toml", problem),
    ];
    let output = std::process::Command::new("sh")
        .args(arguments)
        .output()
        .unwrap();
    crate::common::Run {
        status: output.status.code().expect("the run fits its memory"),
        stdout: String::from_utf8(output.stdout).unwrap(),
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

#[test]
fn too_much_work_or_memory_is_refused_before_it_starts() {
    let sloped = |support, legendre| term(0, support, legendre, ODD);
    let sweep = format!(
        "levels = 60\nenergies = {{ from = 0, to = 1, count = 200000 }}\n{}",
        sloped("0, 9", "1, 1")
    );
    for (problem, options, cause) in [
        (
            dirac(4, "1", &sloped("0, 1e18", "1, 1")),
            "--digits 30",
            "of work",
        ),
        (
            dirac(4, "1", &sloped("0, 1", "1e18, 1")),
            "--digits 30",
            "of work",
        ),
        (
            dirac(4, "1e6", &sloped("0, 1e4", "1, 1")),
            "--digits 30",
            "of work",
        ),
        (
            dirac(200, "1", &sloped("0, 1", "1, 1")),
            "--digits 10000",
            "of work",
        ),
        (sweep, "--digits 30", "of work"),
        (
            dirac(2000, "1", &sloped("0, 1", "1")),
            "--digits 30",
            "of memory",
        ),
        (
            dirac(2000, "60", &sloped("0, 1", "1")),
            "--digits 100 --quantity born",
            "of memory",
        ),
    ] {
        solve_within(100, &problem, options).fails(2, &["problem.toml", cause, "past the limit"]);
    }
}

#[test]
fn digits_out_of_range_are_refused() {
    for digits in [0, 10_001] {
        solve(&dirac(1, "1", ""), &format!("--digits {digits}"))
            .fails(2, &["between 1 and the limit of 10000"]);
    }
}

#[test]
fn memory_does_not_grow_with_the_length() {
    // The 2,000 slabs would take 20 MB if they were all kept.
    let problem = dirac(7, "1.8", &term(0, "0, 9000", "0.5, 0.3", CONSTANT));
    Table::parse(&solve_within(8, &problem, "--digits 3 --quantity tr").ok());
}
