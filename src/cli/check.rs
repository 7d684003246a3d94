//! `edgewave check`.

use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::selection::{self, Choice};
use super::{Outcome, console};
use crate::conformance::{
    Answer, Command, Data, Question, Report, Study, Suite, Task, Tolerance, Trial,
};
use crate::error::quoted;
use crate::table::read::{self, MAX_BYTES};
use crate::{Error, ErrorKind, Levels, Points, Problem, Quantity, Result, files};

/// Grade another code's results, and say what it gets wrong
///
/// Compares one table with a fixture or with a reference computed for any problem file; or, with
/// --run, puts a command through the suite. A table passes only if it has every entry, no other,
/// and each within the tolerance. With --resolutions, tables pass if their errors fall towards the
/// reference. The exit status is 0 if all pass, 1 if not, and 2 on bad input.
#[derive(clap::Args)]
#[command(override_usage = "edgewave check [OPTIONS] <CASE> <CANDIDATE>...
       edgewave check [OPTIONS] --run <COMMAND>")]
#[command(after_help = "Examples:
  edgewave check barrier s.csv
  edgewave check problem.toml s.csv --tol 1e-30
  edgewave check --run 'python solver.py {}' --model dirac
  edgewave check mixed a.npz b.npz c.npz --resolutions 10,20,40 --plot errors.png
  edgewave check --run 'python solver.py {} {n}' --resolutions 10,20,40 --order 2
  edgewave check --run 'cat results/{id}.csv' --format junit -o report.xml")]
pub struct Args {
    /// A fixture's id, or a problem file
    #[arg(required_unless_present = "run", requires = "candidate")]
    case: Option<PathBuf>,

    /// The table to grade, or plain matrices as text, .npy, .npz or .mat; - for standard input
    candidate: Vec<PathBuf>,

    /// Run this shell command on each case; it prints the case's table
    ///
    /// In it {} stands for the problem file, {json} for the same in JSON, {id} for the case's id,
    /// {quantity} for s, tr or born, {data} for a gradient's data, and {n} for a study's resolution.
    /// If it holds {out}, the table is read from that file instead of from standard output.
    #[arg(long, value_name = "COMMAND", conflicts_with_all = ["case", "levels"])]
    run: Option<String>,

    /// The largest error that passes [default: the fixture's own, or 1e-10]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    tol: Option<Tolerance>,

    /// Study convergence: a number for each table that grows as the method is refined
    #[arg(
        long,
        value_name = "N,N,…",
        value_delimiter = ',',
        allow_negative_numbers = true
    )]
    resolutions: Vec<f64>,

    /// In a study, also demand at least this order, less a margin of 15% or ½
    #[arg(
        long,
        value_name = "P",
        requires = "resolutions",
        allow_negative_numbers = true
    )]
    order: Option<f64>,

    /// In a study, draw the errors against the resolution, as .png or .svg
    #[arg(long, value_name = "FILE", requires = "resolutions")]
    plot: Option<PathBuf>,

    /// The truncation level, in place of the problem's
    #[arg(long, value_name = "N|auto", allow_negative_numbers = true)]
    levels: Option<Levels>,

    /// Grade a gradient, of the misfit to these observations
    #[arg(long, value_name = "DATA.csv", conflicts_with = "run")]
    data: Option<PathBuf>,

    /// Grade a field, at the points of this table with the columns x and y
    #[arg(long, value_name = "FILE", conflicts_with_all = ["run", "data"])]
    points: Option<PathBuf>,

    /// With --run, the seconds that each case may take
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = seconds, conflicts_with = "case")]
    timeout: Duration,

    /// With --run, how many cases run at once
    #[arg(
        short,
        long,
        value_name = "J",
        default_value = "1",
        conflicts_with = "case"
    )]
    jobs: NonZeroUsize,

    /// Use the suite that was exported to this folder, not the one built in
    #[arg(long, value_name = "DIR")]
    suite: Option<PathBuf>,

    /// The form of the report [default: json for -o FILE.json, junit for FILE.xml, otherwise text]
    #[arg(long, value_enum)]
    format: Option<Format>,

    /// Write the report here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    #[command(flatten)]
    selection: Choice,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// For people
    Text,
    /// For scripts
    Json,
    /// JUnit XML, for CI servers
    Junit,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let (form, text): (_, fn(&Report) -> String) = match self.format() {
            Format::Text => (files::Form::Text, Report::to_string),
            Format::Json => (files::Form::Json, Report::to_json),
            Format::Junit => (files::Form::Xml, Report::to_junit),
        };
        let inputs = self
            .case
            .iter()
            .chain(&self.candidate)
            .chain(&self.data)
            .chain(&self.points);
        (inputs.fold(files::Guard::new(), |guard, path| {
            guard.reads(path.as_path())
        }))
        .writes(self.output.as_deref(), form)
        .also_writes(self.plot.as_deref(), files::Form::Picture)
        .check()?;
        let (suite, study) = (selection::suite(self.suite.as_deref())?, self.study()?);
        let report = match (&self.run, &self.case) {
            (Some(command), _) => self.trial(&suite, command, study.as_ref())?,
            (None, Some(case)) => self.tables(&suite, case, study.as_ref())?,
            _ => unreachable!("clap requires one or the other"),
        };
        files::write_output(self.output.as_deref(), |out| {
            out.write_all(text(&report).as_bytes())
        })?;
        match self.plot.map(|path| report.plot(path)) {
            // Every case broke down, and the report has said so.
            Some(Err(error)) if error.setting() == Some("plot") => say!("warning: {error}"),
            drawn => drawn.unwrap_or(Ok(()))?,
        }
        Ok(if report.passed() {
            Outcome::Success
        } else {
            Outcome::Failure
        })
    }

    fn study(&self) -> Result<Option<Study>> {
        if self.resolutions.is_empty() {
            return Ok(None);
        }
        let study = Study::new(self.resolutions.iter().copied())?;
        Ok(Some(match self.order {
            Some(order) => study.with_order(order)?,
            None => study,
        }))
    }

    fn trial(&self, suite: &Suite, command: &str, study: Option<&Study>) -> Result<Report> {
        let cases = selection::select(suite, &self.selection.selection().or_scattering())?;
        let mut trial = Trial::of_cases(cases)?.with_progress(console::interruptible_progress());
        if let Some(tolerance) = self.tol {
            trial = trial.with_tolerance(tolerance);
        }
        let mut command = Command::new(command)?
            .with_time_limit(self.timeout)
            .with_jobs(self.jobs);
        command.time_limit_name = Some("--timeout");
        let report = match study {
            Some(study) => trial.study_command(study, &command),
            None => trial.run_command(&command),
        };
        report.map_err(|error| match error.kind() {
            ErrorKind::Cancelled => Error::accuracy("interrupted before all cases were checked"),
            _ => error,
        })
    }

    fn tables(&self, suite: &Suite, case: &Path, study: Option<&Study>) -> Result<Report> {
        let question = self
            .question(suite, case)?
            .with_name(case.display().to_string());
        let mut question = question.with_progress(console::progress());
        if let Some(tolerance) = self.tol {
            question = question.with_tolerance(tolerance);
        }
        let answers = self.candidate.iter().map(|path| answer(path));
        match (study, &self.candidate[..]) {
            (Some(study), _) => question.study(study, answers.collect::<Result<Vec<_>>>()?),
            (None, [only]) => question.check(answer(only)?),
            (None, _) => Err(Error::input(
                "several tables make a convergence study, which needs --resolutions",
            )),
        }
    }

    fn format(&self) -> Format {
        self.format.unwrap_or(match &self.output {
            Some(path) if files::has_ending(path, "json") => Format::Json,
            Some(path) if files::has_ending(path, "xml") => Format::Junit,
            _ => Format::Text,
        })
    }

    fn question(&self, suite: &Suite, name: &Path) -> Result<Question> {
        let task = match self.selection.quantity[..] {
            _ if self.selection.narrows() => {
                return Err(Error::input("options that choose cases need --run"));
            }
            [] => None,
            [task] => Some(task),
            _ => return Err(Error::input("one table holds one --quantity")),
        };
        let (text, case) = (
            name.display().to_string(),
            name.to_str().and_then(|id| suite.case(id).ok()),
        );
        if let Some(case) = case
            && self.levels.is_none()
            && self.data.is_none()
            && self.points.is_none()
            && task.is_none_or(|task| task == case.task())
        {
            return Question::of_case(case);
        }
        // With --data, --quantity may say what they observe, as it does for `gradient`.
        let matrix = task.and_then(Task::matrix);
        let data = |path: &Path| {
            let (entries, warnings) = read::load_observed(path)?;
            console::warn(&warnings);
            Data::new(entries, matrix, &path.display().to_string())
        };
        let data = self.data.as_deref().map(data).transpose()?;
        let mut problem = match (case, &data) {
            (Some(case), _) => case.problem()?,
            (None, _) if !name.exists() => {
                return Err(Error::input(format!(
                    "{} is neither a file nor a fixture's id; `edgewave fixtures list` shows those",
                    quoted(&text)
                )));
            }
            (None, Some(data)) => Problem::load_at(name, data.observations.energies())?,
            (None, None) => Problem::load(name)?,
        };
        if let Some(levels) = self.levels {
            problem = problem.with_levels(levels)?;
        }
        match (
            data,
            task.or(self.points.as_ref().map(|_| Task::Field))
                .or(case.map(|case| case.task()))
                .unwrap_or(Task::Matrix(Quantity::S)),
        ) {
            (Some(data), _) => Ok(Question::of_data(problem, data)),
            (None, task) if task != Task::Field && self.points.is_some() => Err(Error::input(
                format!("--points is for a field, not for the quantity {task}"),
            )),
            (None, Task::Matrix(quantity)) => Question::among(suite, problem, quantity),
            (None, Task::Field) => {
                let points = match (&self.points, case) {
                    (Some(path), _) => Some(Points::load(path)?),
                    (None, case) => case.map_or(Ok(None), |case| case.points())?,
                };
                let points = points
                    .ok_or_else(|| Error::input("a field that is no fixture needs --points"))?;
                console::warn(points.warnings());
                Ok(Question::of_field(problem, points))
            }
            (None, Task::Gradient) => {
                Err(Error::input("a gradient that is no fixture needs --data"))
            }
        }
    }
}

fn answer(path: &Path) -> Result<Answer> {
    if path != "-" {
        return Answer::load(path);
    }
    let mut bytes = Vec::new();
    match io::stdin().take(MAX_BYTES + 1).read_to_end(&mut bytes) {
        Ok(count) if count as u64 <= MAX_BYTES => Ok(Answer::from_bytes("-", bytes)),
        Ok(_) => Err(Error::input(format!(
            "standard input is over the limit of {} MB",
            MAX_BYTES >> 20
        ))),
        Err(cause) => Err(Error::io("standard input", cause)),
    }
}

fn seconds(text: &str) -> Result<Duration> {
    let duration = text
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or_else(|| Error::input("give a positive number of seconds"))
}
