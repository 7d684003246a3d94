//! The user's command, and its runs on the cases of one trial.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{fs, process};

use super::process::{self as child, Fault, MAX_OUTPUT};
use super::template::{Placeholder, Template};
use crate::conformance::answer::Answer;
use crate::conformance::marking::{Breakdown, Reply};
use crate::conformance::question::Question;
use crate::conformance::suite::Case;
use crate::{Error, Progress, Quantity, Result, files};

/// A line for the shell that prints the table of a case.
///
/// | Placeholder | Stands for |
/// | --- | --- |
/// | `{}`, `{json}` | The problem file, in TOML or JSON. Without any placeholder, `{}` is added at the end. |
/// | `{id}`, `{quantity}` | The case's id; `s`, `tr` or `born` |
/// | `{data}`, `{points}` | A gradient's observations; a field's points |
/// | `{out}` | A file to write the table to, in place of standard output |
/// | `{n}` | In a study, the resolution |
///
/// ```
/// use edgewave::conformance::{Command, Selection, Trial};
///
/// # #[cfg(unix)] {
/// let command = Command::new("cat fixtures/cases/{id}.csv")?;
/// let report = Trial::new(&Selection::new().rungs(["sanity"]))?.run_command(&command)?;
/// assert!(report.passed(), "{report}");
/// # }
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Command {
    line: String,
    time_limit: Duration,
    /// How the caller's user sets the time limit, for the message when it is passed.
    pub(crate) time_limit_name: Option<&'static str>,
    pub(in crate::conformance) jobs: NonZeroUsize,
}

impl Command {
    /// One run at a time, of at most 300 seconds. Fails if the line is blank.
    pub fn new(line: &str) -> Result<Self> {
        if line.trim().is_empty() {
            let cause = "a trial needs a command, such as 'python solver.py {}'";
            return Err(Error::input(cause).concerning("run"));
        }
        Ok(Self {
            line: line.into(),
            time_limit: Duration::from_secs(300),
            time_limit_name: None,
            jobs: NonZeroUsize::MIN,
        })
    }

    /// Sets how long each run may take.
    #[must_use]
    pub fn with_time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    /// Sets how many cases run at once.
    #[must_use]
    pub fn with_jobs(self, jobs: NonZeroUsize) -> Self {
        Self { jobs, ..self }
    }
}

/// What a command is handed, which is never the expected values.
pub struct Request {
    id: String,
    quantity: Quantity,
    /// Files, by their endings.
    inputs: Vec<(&'static str, String)>,
}

impl Request {
    pub fn of_case(case: &Case) -> Result<Self> {
        Ok(Self {
            id: case.id().into(),
            quantity: case.quantity(),
            inputs: case.inputs()?,
        })
    }

    pub fn of_question(question: &Question) -> Self {
        let problem = question.problem();
        Self {
            id: question.name().into(),
            quantity: question.quantity(),
            inputs: vec![("toml", problem.to_string()), ("json", problem.to_json())],
        }
    }
}

pub struct Session<'a> {
    command: &'a Command,
    template: Template,
    folder: tempfile::TempDir,
    /// Commands are in process groups of their own, which Ctrl-C does not reach. These two end them.
    is_stopped: AtomicBool,
    progress: &'a Progress,
}

impl<'a> Session<'a> {
    pub fn new(
        command: &'a Command,
        is_study: bool,
        has_points: bool,
        progress: &'a Progress,
    ) -> Result<Self> {
        use Placeholder as P;
        let mut known = vec![P::Problem, P::Json, P::Data, P::Out, P::Id, P::Quantity];
        known.extend(is_study.then_some(P::Resolution));
        known.extend(has_points.then_some(P::Points));
        let template = Template::new(&command.line, &known);
        if is_study
            && !template.used.contains(&P::Resolution)
            && !command.line.contains(P::Resolution.variable())
        {
            let cause = "in a study the command needs {n} for the resolution, as in 'python solver.py {} {n}'";
            return Err(Error::input(cause).concerning("run"));
        }
        let folder = tempfile::Builder::new().prefix("edgewave-").tempdir();
        Ok(Self {
            command,
            template,
            folder: folder.map_err(|cause| Error::io("a temporary folder", cause))?,
            is_stopped: AtomicBool::new(false),
            progress,
        })
    }

    pub fn stop(&self) {
        self.is_stopped.store(true, Ordering::Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        if self.progress.is_cancelled() {
            self.stop();
        }
        self.is_stopped.load(Ordering::Relaxed)
    }

    /// Whether the command goes by the problem file alone, and not by the case's id.
    pub fn takes_any_problem(&self) -> bool {
        let uses = |placeholder| self.template.used.contains(&placeholder);
        (uses(Placeholder::Problem) || uses(Placeholder::Json)) && !uses(Placeholder::Id)
    }

    /// The outer error is for a command that cannot be started.
    pub fn ask(
        &self,
        request: &Request,
        resolution: Option<f64>,
    ) -> Result<Result<Reply, Breakdown>> {
        let path = |ending: &str| self.folder.path().join(format!("{}.{ending}", request.id));
        for (ending, text) in &request.inputs {
            fs::write(path(ending), text)
                .map_err(|cause| Error::io(path(ending).display(), cause))?;
        }
        let input = |ending| match request.inputs.iter().any(|(given, _)| *given == ending) {
            true => path(ending).into(),
            false => OsString::new(),
        };
        let out = path("out.csv");
        let values = [
            (Placeholder::Problem, input("toml")),
            (Placeholder::Json, input("json")),
            (Placeholder::Data, input("data.csv")),
            (Placeholder::Points, input("points.csv")),
            (Placeholder::Out, out.clone().into()),
            (Placeholder::Id, request.id.clone().into()),
            (Placeholder::Quantity, request.quantity.to_string().into()),
            (
                Placeholder::Resolution,
                resolution.map_or(String::new(), |n| n.to_string()).into(),
            ),
        ];
        let mut shell = shell(&self.template.script);
        shell.envs(values.map(|(placeholder, value)| (placeholder.variable(), value)));

        let ended = child::run(shell, self.command.time_limit, &out, &|| self.is_stopped())
            .map_err(|cause| Error::io("starting the command", cause))?;
        // `numpy.save` and MATLAB's `save` may add their own ending to the name.
        let names = ["", ".npy", ".npz", ".mat"].map(|added| path(&format!("out.csv{added}")));
        let bytes = match (ended.fault, names.iter().find(|name| name.is_file())) {
            (Some(fault), _) => Err(self.describe(fault)),
            _ if !self.template.used.contains(&Placeholder::Out) => Ok(ended.stdout),
            (_, None) => Err("the command did not write the file {out}".into()),
            (_, Some(name)) => {
                files::read_bytes(name, MAX_OUTPUT).map_err(|error| error.to_string())
            }
        };
        for name in names {
            _ = fs::remove_file(name);
        }
        let stderr = ended.stderr;
        Ok(match bytes {
            Ok(bytes) => Ok(Reply {
                answer: Answer::from_bytes("output", bytes),
                stderr,
            }),
            Err(cause) => Err(Breakdown { cause, stderr }),
        })
    }

    fn describe(&self, fault: Fault) -> String {
        let Command {
            time_limit,
            time_limit_name,
            ..
        } = self.command;
        match fault {
            Fault::Flooded => format!("the output is over the limit of {} MB", MAX_OUTPUT >> 20),
            Fault::Stopped => "interrupted".into(),
            Fault::TimedOut => {
                let name = time_limit_name.map_or(String::new(), |name| format!(" ({name})"));
                format!("timed out after {} s{name}", time_limit.as_secs_f64())
            }
            Fault::Status(status) => format!("the command ended with {status}"),
        }
    }
}

#[cfg(unix)]
fn shell(script: &str) -> process::Command {
    let mut command = process::Command::new("/bin/sh");
    command.args(["-c", script]);
    command
}

#[cfg(windows)]
fn shell(script: &str) -> process::Command {
    let mut command = process::Command::new("cmd");
    std::os::windows::process::CommandExt::raw_arg(&mut command, format!("/S /C \"{script}\""));
    command
}
