//! `gradient` and `invert` lose no work, and misread no table.

use std::fmt::Write;
use std::fs::read_to_string;

use super::*;
use crate::common::{Scratch, edgewave};

fn ramp(legendre: &[f64]) -> Problem {
    let head = "model = 'klein-gordon'\nlevels = 0\nenergies = [1]";
    problem(head, &[term(0, [-0.5, 0.5], legendre, CONSTANT)])
}

/// The paths of a start, and of S of the truth.
fn files(scratch: &Scratch) -> [String; 2] {
    let truth = scratch.file("true.toml", ramp(&[1.0, 0.5]).to_string());
    [
        scratch.file("start.toml", ramp(&[0.0, 0.0]).to_string()),
        scratch.file("s.csv", edgewave(&["solve", &truth]).ok()),
    ]
}

#[track_caller]
fn assert_fitted(path: &str) {
    assert!(distance(&Problem::load(path).unwrap(), &ramp(&[1.0, 0.5])) < 1e-9);
}

/// Read in the usual order, these columns would give an exact fit of the mirrored potential.
#[test]
fn a_header_in_other_words_is_understood_or_refused() {
    let scratch = Scratch::new();
    let [start, data] = files(&scratch);
    let mut table = String::from("E(eV),level_in,dir_in,level_out,dir_out,Re(S),Im(S)\n");
    for row in rows(&read_to_string(data).unwrap()) {
        let cells = [0, 3, 4, 1, 2, 5, 6].map(|column| row[column].to_string());
        table += &(cells.join(",") + "\n");
    }
    let fit = scratch.path("fit.toml");
    let run = edgewave(&[
        "invert",
        &start,
        &scratch.file("own.csv", table),
        "-o",
        &fit,
    ]);
    match run.status {
        0 => assert_fitted(&fit),
        _ => run.fails(2, &["own.csv:1"]),
    }
}

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let scratch = Scratch::new();
    let [start, data] = files(&scratch);
    let (before, twice) = ([&start, &data].map(read_to_string), scratch.path("twice"));
    let reconstruct = [
        "reconstruct",
        &data,
        "--model",
        "klein-gordon",
        "--order",
        "0",
        "--xi",
        "2",
    ];
    for (command, outputs) in [
        (&["invert", &start, &data][..], &["-o", &data][..]),
        (&["invert", &start, &data], &["--history", &start]),
        (
            &["invert", &start, &data],
            &["-o", &twice, "--history", &twice],
        ),
        (&["gradient", &start, &data], &["-o", &start]),
        (&["gradient", &start, &data], &["-o", &data]),
        (&reconstruct, &["-o", &data]),
        (&reconstruct, &["--problem", &start, "-o", &start]),
    ] {
        edgewave(&[command, outputs].concat()).fails(2, &["same file"]);
    }
    let after = [&start, &data].map(read_to_string);
    assert_eq!(before.map(Result::unwrap), after.map(Result::unwrap));
    assert!(!std::fs::exists(twice).unwrap());

    // A problem may be brought up to date.
    edgewave(&["invert", &start, &data, "-o", &start]).ok();
    assert_fitted(&start);
}

#[test]
fn too_many_energies_are_the_tables_fault() {
    let scratch = Scratch::new();
    let mut table = String::new();
    (1..=200_001).for_each(|energy| writeln!(table, "{energy},0,1,0,1,1,0").unwrap());
    let ([start, _], data) = (files(&scratch), scratch.file("long.csv", table));
    let run = edgewave(&["gradient", &start, &data]);
    run.fails(2, &["long.csv", "limit of 200000"]);
    assert!(!run.stderr.contains("start.toml"));
}

#[cfg(unix)]
mod processes {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    use rustix::process::{Pid, Signal, kill_process};

    use super::*;

    const EDGEWAVE: &str = env!("CARGO_BIN_EXE_edgewave");

    #[test]
    fn results_are_written_though_standard_error_is_closed() {
        let scratch = Scratch::new();
        let [start, data] = files(&scratch);
        let [fit, picture, folder] = ["fit.toml", "s.svg", "third"].map(|name| scratch.path(name));
        for arguments in [
            &["invert", &start, &data, "-o", &fit][..],
            &["gradient", &start, &data],
            &[
                "reconstruct",
                &data,
                "--model",
                "klein-gordon",
                "--order",
                "0",
                "--xi",
                "2",
            ],
            &["plot", "s", &start, "--levels", "auto", "-o", &picture],
            &["verify", "barrier S, dirac f64"],
            &[
                "experiment",
                "3",
                "--reduced",
                "--format",
                "svg",
                "-o",
                &folder,
            ],
        ] {
            let (_, closed) = std::io::pipe().unwrap();
            let run = Command::new(EDGEWAVE)
                .args(arguments)
                .stderr(closed)
                .output();
            assert_eq!(run.unwrap().status.code(), Some(0), "{arguments:?}");
        }
        assert_fitted(&fit);
        assert!(std::fs::exists(picture).unwrap());
    }

    /// As under `nohup`, and then as when Ctrl-C ends a `tee` too.
    #[test]
    fn a_fit_outlives_an_ignored_hangup_and_is_saved_after_its_reader_has_gone() {
        let scratch = Scratch::new();
        let ([start, data], fit) = (files(&scratch), scratch.path("fit.toml"));
        let endless = "--method descent --step 1e-9 --max-iterations 3000000";
        let script = format!("trap '' HUP; exec \"$@\" {endless}");
        crate::common::heed_interrupts();
        let mut child = Command::new("sh")
            .args([
                "-c", &script, "sh", EDGEWAVE, "invert", &start, &data, "-o", &fit,
            ])
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(lines.nth(2).unwrap().unwrap().starts_with("iteration"));
        kill_process(Pid::from_child(&child), Signal::HUP).unwrap();
        assert!(lines.nth(20).unwrap().unwrap().starts_with("iteration"));
        drop(lines);
        kill_process(Pid::from_child(&child), Signal::INT).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(1));
        assert!(read_to_string(fit).unwrap().contains("interrupted"));
    }
}
