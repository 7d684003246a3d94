//! `edgewave gradient` and `edgewave invert` as a user runs them.

use edgewave::Problem;

use crate::common::{Scratch, edgewave};
use crate::{CONSTANT, distance, example, problem, rows, term, zeroed};

const MIXED: &str = "examples/problems/mixed.toml";
const MIXED_S: &str = "tests/expected/mixed.s.csv";
const HEADER: &str = "energy,out_level,out_dir,in_level,in_dir,re,im";

fn read(path: &str) -> String {
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn the_energies_are_those_of_the_data() {
    let scratch = Scratch::new();
    // Π = |e^{iW} − i|² with W = 2c₀, so ∂Π/∂c₀ = −4 cos W.
    let guess = scratch.file(
        "guess.toml",
        format!(
            "levels = 1\n{}",
            term(3, [0.0, 2.0], &[0.25, 1.0], CONSTANT)
        ),
    );
    let data = scratch.file("data.csv", format!("{HEADER}\n0.7,0,-1,0,-1,0,1\n"));
    let table = edgewave(&["gradient", &guess, &data]).ok();
    assert!(table.starts_with("term,degree,value\n0,0,"));
    let found = rows(&table);
    assert!((found[0][2] + 4.0 * 0.5f64.cos()).abs() < 1e-12 && found[1][2].abs() < 1e-12);
}

#[test]
fn invert_prints_a_problem_file_and_writes_its_history() {
    let (scratch, truth) = (Scratch::new(), example("mixed"));
    let (start, history) = (
        scratch.file("start.toml", zeroed(&truth).to_string()),
        scratch.path("history.csv"),
    );
    let run = edgewave(&[
        "invert",
        &start,
        "tests/expected/mixed.tr.csv",
        "--history",
        &history,
    ]);
    run.fails(
        0,
        &[
            "324 entries of TR",
            "iteration   1: misfit",
            "converged: exact fit",
            "rank 8 of 8",
        ],
    );
    assert!(distance(&run.stdout.parse().unwrap(), &truth) < 1e-10);
    assert!(read(&history).starts_with("iteration,restart,levels,misfit,"));
    let history = rows(&read(&history));
    assert!(history[0][3] > 1.0 && history[history.len() - 1][3] < 1e-22);
}

#[test]
fn an_unfinished_fit_is_written_with_status_1() {
    let (scratch, truth) = (Scratch::new(), example("mixed"));
    let (start, fitted) = (
        scratch.file("start.toml", zeroed(&truth).to_string()),
        scratch.path("fit.toml"),
    );
    let run = edgewave(&[
        "invert",
        &start,
        MIXED_S,
        "--max-iterations",
        "2",
        "-o",
        &fitted,
    ]);
    run.fails(1, &["not converged: iteration limit (2 iterations"]);
    assert!(read(&fitted).starts_with("# not converged"));
    assert!((1e-6..0.2).contains(&distance(&Problem::load(&fitted).unwrap(), &truth)));
}

#[test]
fn the_example_start_is_the_example_without_its_answer() {
    let [start, truth] = ["mixed-start", "mixed"].map(example);
    assert_eq!(start.to_string(), zeroed(&truth).to_string());
}

#[test]
fn each_set_selects_its_entries() {
    // 3, 5, 1 and 9 modes are open at the four energies.
    for (set, count) in [
        ("all", 324),
        ("M0", 116),
        ("MA", 32),
        ("b", 32),
        ("M^T", 18),
        ("reflection", 14),
    ] {
        let run = edgewave(&[
            "invert",
            MIXED,
            "tests/expected/mixed.tr.csv",
            "--observe",
            set,
        ]);
        run.fails(0, &[&format!("to {count} entries")]);
    }
}

#[test]
fn invisible_directions_are_listed() {
    let scratch = Scratch::new();
    let truth = problem(
        "levels = 2\nenergies = [1.8]",
        &[term(3, [0.0, 1.0], &[0.1, 0.2], CONSTANT)],
    );
    let data = scratch.file(
        "data.csv",
        edgewave(&["solve", &scratch.file("truth.toml", truth.to_string())]).ok(),
    );
    let (start, directions) = (
        scratch.file("start.toml", zeroed(&truth).to_string()),
        scratch.path("d.csv"),
    );
    let run = edgewave(&["invert", &start, &data, "--directions", &directions]);
    run.fails(
        0,
        &[
            "rank 1 of 2",
            "cannot see 1 direction",
            "(term 0, degree 1)",
        ],
    );
    assert!(run.stdout.contains("# warning: the data cannot see"));
    assert_eq!(rows(&read(&directions)), [[0.0, 0.0, 0.0, 1.0, 1.0]]);
}

#[test]
fn rounded_energies_are_noticed_and_can_be_restored() {
    let scratch = Scratch::new();
    let truth = example("mixed")
        .with_energies(vec!["17/7".parse().unwrap(), "1.8".parse().unwrap()])
        .unwrap();
    let table = edgewave(&["solve", &scratch.file("truth.toml", truth.to_string())]).ok();
    let data = scratch.file(
        "data.csv",
        table.replace("2.4285714285714285714", "2.42857"),
    );
    let start = scratch.file("start.toml", zeroed(&truth).to_string());

    let run = edgewave(&["invert", &start, &data]);
    run.fails(0, &["least-squares minimum", "--exact-energies"]);
    assert!((1e-9..1e-3).contains(&distance(&run.stdout.parse().unwrap(), &truth)));
    let fitted: Problem = edgewave(&["invert", &start, &data, "--exact-energies"])
        .ok()
        .parse()
        .unwrap();
    assert!(fitted.energies() == truth.energies() && distance(&fitted, &truth) < 1e-10);
}

#[test]
fn bad_data_are_refused_by_line() {
    let scratch = Scratch::new();
    for (row, options, cause) in [
        ("1.8,0,1,0,-1,0,0", &[][..], "no mode 0+"),
        (
            "5,7,1,0,-1,0,0",
            &[],
            "level 7 is observed, but the problem has levels = 4",
        ),
        (
            "1.8,2,1,0,-1,0,0",
            &["--quantity", "s"],
            "level 2 is closed at E = 1.8",
        ),
        ("2.449,3,1,0,-1,0,0", &[], "print more digits"),
        ("2,2,1,0,-1,0,0", &[], "TR does not exist at E = 2"),
        ("1e30,0,-1,0,-1,0,0", &[], "past the limit"),
        ("1.8,0,-1,0,-1,1e200,0", &[], "must lie within"),
        ("1.8,0,-1,0,-1,nan,0", &[], "finite"),
    ] {
        let data = scratch.file("data.csv", format!("{HEADER}\n1.7,0,-1,0,-1,1,0\n{row}\n"));
        for command in ["gradient", "invert"] {
            edgewave(&[&[command, MIXED, &data], options].concat())
                .fails(2, &["data.csv:3", cause]);
        }
    }
}

#[test]
fn bad_requests_are_refused() {
    let scratch = Scratch::new();
    for (options, cause) in [
        (&["--noise", "-1"][..], "--noise: a noise level"),
        (&["--relative-noise", "nan"], "--relative-noise"),
        (&["--step", "0.1"], "--step belongs to --method descent"),
        (&["--method", "descent", "--step", "0"], "positive"),
        (&["--method", "newton"], "choose lm or descent"),
        (&["--observe", "MZ"], "unknown observation set"),
        (&["--quantity", "born"], "not of born"),
        (&["--history", &scratch.path("absent/h.csv")], "h.csv"),
    ] {
        edgewave(&[&["invert", MIXED, MIXED_S], options].concat()).fails(2, &[cause]);
    }
    let weightless = scratch.file(
        "data.csv",
        format!("{HEADER},weight\n1.7,0,-1,0,-1,1,0,0\n"),
    );
    edgewave(&["invert", MIXED, &weightless]).fails(2, &["every weight is zero"]);
    edgewave(&["invert", MIXED, &weightless, "--observe", "MR"])
        .fails(2, &["data.csv: no entry belongs"]);
    edgewave(&["invert", &scratch.file("empty.toml", "levels = 4"), MIXED_S])
        .fails(2, &["no term"]);
}

#[cfg(unix)]
#[test]
fn an_interrupted_fit_leaves_its_best_iterate() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    use rustix::process::{Pid, Signal, kill_process};

    let (scratch, truth) = (Scratch::new(), example("mixed"));
    let start = scratch.file("start.toml", zeroed(&truth).to_string());
    let [fitted, history] = ["fit.toml", "history.csv"].map(|name| scratch.path(name));
    crate::common::heed_interrupts();
    let mut child = Command::new(env!("CARGO_BIN_EXE_edgewave"))
        .args([
            "invert",
            &start,
            MIXED_S,
            "-o",
            &fitted,
            "--history",
            &history,
        ])
        .args([
            "--method",
            "descent",
            "--step",
            "1e-5",
            "--max-iterations",
            "20000",
        ])
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap())
        .lines()
        .map(Result::unwrap);
    assert!(lines.any(|line| line.starts_with("iteration  50")));
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert!(
        lines
            .collect::<String>()
            .contains("not converged: interrupted")
    );
    assert_eq!(child.wait().unwrap().code(), Some(1));

    let history = rows(&read(&history));
    let report = edgewave(&["gradient", &fitted, MIXED_S]).stderr;
    let misfit: f64 = report.split_whitespace().last().unwrap().parse().unwrap();
    assert!(history.len() > 50 && (misfit / history[history.len() - 1][3] - 1.0).abs() < 1e-12);
}
