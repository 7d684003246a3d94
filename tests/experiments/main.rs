//! The paper's four experiments: assertions on the physics, and snapshots of the results.
//!
//! The paper's own sizes are behind `#[ignore]`.

#[path = "../common/mod.rs"]
mod common;

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use common::{Scratch, edgewave};
use serde::Deserialize;

/// Of x + 0.1 on [−0.2, 0.2], the share of the squared norm that is not in the mean.
const PLATEAU: f64 = 4.0 / 7.0;

#[derive(Debug, Deserialize)]
struct Summary {
    case: String,
    method: String,
    stop: String,
    jacobians: usize,
    rank: usize,
    unknowns: usize,
    error: f64,
    mean_error: Option<f64>,
    data_misfit: f64,
}

#[derive(Deserialize)]
struct Iterate {
    case: String,
    method: String,
    iteration: usize,
    error: f64,
}

struct Experiment {
    summary: Vec<Summary>,
    history: Vec<Iterate>,
    files: Vec<String>,
}

impl Experiment {
    fn run(options: &[&str]) -> Self {
        fn table<T: for<'a> Deserialize<'a>>(path: PathBuf) -> Vec<T> {
            csv::Reader::from_path(path)
                .unwrap()
                .deserialize()
                .map(Result::unwrap)
                .collect()
        }
        // The folder is kept, so that the figures behind a failure can be seen.
        let folder =
            Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("experiment{}", options.concat()));
        if folder.exists() {
            fs::remove_dir_all(&folder).unwrap();
        }
        let printed =
            edgewave(&[&["experiment", "--out", folder.to_str().unwrap()], options].concat()).ok();
        assert_eq!(
            printed,
            fs::read_to_string(folder.join("summary.csv")).unwrap()
        );
        let mut files = Vec::new();
        for entry in fs::read_dir(&folder).unwrap().map(Result::unwrap) {
            let name = entry.file_name().into_string().unwrap();
            assert!(
                !name.ends_with(".png") || fs::read(entry.path()).unwrap().starts_with(b"\x89PNG")
            );
            files.push(name);
        }
        files.sort();
        let summary: Vec<Summary> = table(folder.join("summary.csv"));
        for run in &summary {
            edgewave::Problem::load(
                folder.join(format!("potentials/{}.{}.toml", run.case, run.method)),
            )
            .unwrap();
        }
        let history = table(folder.join("history.csv"));
        Self {
            summary,
            history,
            files,
        }
    }

    fn of(&self, case: &str, method: &str) -> &Summary {
        self.summary
            .iter()
            .find(|run| run.case == case && run.method == method)
            .unwrap()
    }

    /// Two digits of each result and of ℰ on the way. Whatever rounding decides is left out: values
    /// near the solver's error, and the number of steps that it takes to get there.
    fn snapshot(&self) -> String {
        let rounded = |value: f64| {
            if value < 1e-15 {
                "<1e-15".into()
            } else {
                format!("{value:.1e}")
            }
        };
        let mut text = format!("{}\n", self.files.join("\n"));
        for run in &self.summary {
            let Summary {
                case,
                method,
                stop,
                rank,
                unknowns,
                ..
            } = run;
            let marks: &[usize] = if method == "lm" {
                &[1, 2]
            } else {
                &[1, 10, 50, 150, 300]
            };
            let own = self
                .history
                .iter()
                .filter(|row| row.case == *case && row.method == *method);
            write!(
                text,
                "\n{case} by {method}: {stop}, rank {rank} of {unknowns}\n  error"
            )
            .unwrap();
            for row in own.filter(|row| marks.contains(&row.iteration)) {
                write!(text, " [{}] {}", row.iteration, rounded(row.error)).unwrap();
            }
            let (error, misfit) = (rounded(run.error), rounded(run.data_misfit));
            write!(text, " [end] {error}; data misfit {misfit}").unwrap();
        }
        text
    }
}

fn letter(options: &[&str], levels: [usize; 3]) -> String {
    let experiment = Experiment::run(options);
    let clean = experiment.of("noise-0", "lm");
    assert!(
        clean.error <= 1e-16 && clean.jacobians <= 25 && clean.rank == clean.unknowns,
        "{clean:?}"
    );
    let mut floor = 0.0;
    for case in ["noise-0.04", "noise-0.08", "noise-0.16"] {
        let (default, descent) = (experiment.of(case, "lm"), experiment.of(case, "descent"));
        assert!(
            floor < default.error && default.error <= descent.error,
            "{default:?} {descent:?}"
        );
        floor = default.error;
    }
    // The paper's finding: low energies alone resolve x worst.
    let low = experiment
        .summary
        .iter()
        .find(|run| run.case.starts_with("window-1.5"))
        .unwrap();
    for method in ["descent", "lm"] {
        assert!(experiment.of(&low.case, method).error > experiment.of("noise-0.08", method).error);
    }
    let truncated = levels.map(|n| experiment.of(&format!("converged-{n}"), "lm").error);
    assert!(
        truncated[0] > 1e-6 && truncated.is_sorted_by(|a, b| a > b),
        "{truncated:?}"
    );
    experiment.snapshot()
}

fn partial_data(options: &[&str], even_unknowns: usize) -> String {
    let experiment = Experiment::run(options);
    for set in ["M0", "MA", "MB"] {
        assert!(experiment.of(set, "lm").error <= 1e-12, "{set}");
        assert!(experiment.of(set, "descent").error >= experiment.of("M0", "descent").error);
    }
    // M^B does not see odd Hermite orders at an even potential, and M^A sees all once V is not 0.
    assert_eq!(experiment.of("MB", "lm").rank, even_unknowns);
    assert_eq!(
        experiment.of("MA", "lm").rank,
        experiment.of("MA", "lm").unknowns
    );
    experiment.snapshot()
}

fn sigma3(options: &[&str]) -> String {
    let experiment = Experiment::run(options);
    for run in &experiment.summary {
        assert!(
            (run.error - PLATEAU).abs() < 1e-6 && run.mean_error.unwrap() < 1e-20,
            "{run:?}"
        );
        assert!(run.rank == 1 && run.data_misfit < 1e-20, "{run:?}");
    }
    experiment.snapshot()
}

fn transmission_and_reflection(options: &[&str]) -> String {
    let experiment = Experiment::run(options);
    assert!(experiment.of("M0", "lm").error <= 1e-10 && experiment.of("MR", "lm").error <= 1e-10);
    // Transmission is the same for V(x) and V(−x), so the odd part is never found. Descent hardly
    // moves the even degrees above 0 either, which leaves the error of the mean alone.
    for method in ["descent", "lm"] {
        let run = experiment.of("MT", method);
        assert!(
            run.error > PLATEAU - 1e-6 && run.mean_error.unwrap() < 1e-3,
            "{run:?}"
        );
        assert_eq!(run.rank, run.unknowns.div_ceil(2));
    }
    assert!(experiment.of("MT", "descent").error < PLATEAU + 1e-3);
    experiment.snapshot()
}

#[test]
fn reduced_1() {
    insta::assert_snapshot!(letter(&["1", "--reduced"], [4, 8, 16]));
}

#[test]
fn reduced_2() {
    insta::assert_snapshot!(partial_data(&["2", "--reduced", "--threads", "3"], 15));
}

#[test]
fn reduced_3() {
    insta::assert_snapshot!(sigma3(&["3", "--reduced", "--format", "svg"]));
}

#[test]
fn reduced_4() {
    insta::assert_snapshot!(transmission_and_reflection(&[
        "4",
        "--reduced",
        "--threads",
        "1"
    ]));
}

#[test]
#[ignore = "takes minutes"]
fn full_1() {
    insta::assert_snapshot!(letter(&["1"], [15, 30, 60]));
}

#[test]
#[ignore = "takes half a minute"]
fn full_2() {
    insta::assert_snapshot!(partial_data(&["2"], 42));
}

#[test]
fn full_3() {
    insta::assert_snapshot!(sigma3(&["3"]));
}

#[test]
#[ignore = "takes half a minute"]
fn full_4() {
    insta::assert_snapshot!(transmission_and_reflection(&["4"]));
}

#[test]
fn bad_requests_are_refused_at_once() {
    let scratch = Scratch::new();
    edgewave(&["experiment", "5", "--out", &scratch.path("out")]).fails(2, &["1..=4"]);
    edgewave(&["experiment", "1", "--out", &scratch.file("taken", "")]).fails(2, &["taken"]);
}
