//! Putting a command through the suite.

use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{fs, thread};

use super::command::{self, Breakdown, Output, Stop, Template};
use super::report::{Line, Report};
use super::suite::Case;
use super::{Question, Task, Tolerance};
use crate::progress::Progress;
use crate::{Error, Result};

/// A command, and the terms on which it is tested.
pub struct Trial<'a> {
    pub command: &'a str,
    /// In place of each case's own.
    pub tolerance: Option<Tolerance>,
    pub time_limit: Duration,
    pub jobs: NonZeroUsize,
}

impl Trial<'_> {
    /// Commands run on threads of their own, while this one marks what they print.
    pub fn run(&self, cases: &[Case], progress: &Progress) -> Result<Report> {
        let template = Template::new(self.command)?;
        let scratch = tempfile::Builder::new().prefix("edgewave-").tempdir();
        let scratch = scratch.map_err(|cause| Error::io("a temporary folder", cause))?;
        let (next, stop) = (AtomicUsize::new(0), Stop::on_interrupt()?);
        progress.begin("checking");
        let mut lines = thread::scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel(0);
            for _ in 0..self.jobs.get().min(cases.len()) {
                let (sender, next, stop, template, folder) =
                    (sender.clone(), &next, &stop, &template, scratch.path());
                scope.spawn(move || {
                    while let index = next.fetch_add(1, Ordering::Relaxed)
                        && index < cases.len()
                        && !stop.is_raised()
                    {
                        let start = Instant::now();
                        let output = self.ask(&cases[index], template, folder, stop);
                        _ = sender.send((index, output, start.elapsed()));
                    }
                });
            }
            drop(sender);
            let marked = receiver.into_iter().map(|(index, output, time)| {
                stop.check()?;
                progress.advance(1.0 / cases.len() as f64);
                Ok((index, self.mark(&cases[index], output?, time)?))
            });
            marked
                .collect::<Result<Vec<_>>>()
                .inspect_err(|_| stop.raise())
        })?;
        stop.check()?;
        lines.sort_by_key(|(index, _)| *index);
        Ok(Report::scorecard(
            lines.into_iter().map(|(_, line)| line).collect(),
        ))
    }

    /// The command is handed the question's files, and never the expected values.
    fn ask(
        &self,
        case: &Case,
        template: &Template,
        folder: &Path,
        stop: &Stop,
    ) -> Result<Result<Output, Breakdown>> {
        let path = |ending: &str| folder.join(format!("{}.{ending}", case.id()));
        for (ending, text) in case.inputs()? {
            fs::write(path(ending), text)
                .map_err(|cause| Error::io(path(ending).display(), cause))?;
        }
        let fields = command::Fields {
            problem: path("toml"),
            json: path("json"),
            data: (case.task() == Task::Gradient).then(|| path("data.csv")),
            out: path("out.csv"),
            id: case.id(),
            quantity: case.quantity(),
        };
        template.run(&fields, self.time_limit, stop)
    }

    fn mark(&self, case: &Case, output: Result<Output, Breakdown>, time: Duration) -> Result<Line> {
        let question = Question::of_case(case, self.tolerance)?;
        let table = output.and_then(|Output { text, stderr }| {
            let cause = |error| Breakdown {
                cause: format!("the table cannot be read: {error}"),
                stderr,
            };
            question.read(&text, &"output").map_err(cause)
        });
        let outcome = match table {
            Ok(table) => Ok(question.mark(&table, &Progress::default())?),
            Err(breakdown) => Err(breakdown),
        };
        Ok(Line {
            rung: Some(case.rung().into()),
            time: Some(time),
            ..Line::new(&question, outcome)
        })
    }
}
