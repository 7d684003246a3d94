//! Putting a solver through the suite.

use std::error::Error as StdError;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use super::answer::Answer;
use super::command::{Command, Request, Session};
use super::diagnosis::OrderInV;
use super::marking::{Breakdown, Reply};
use super::question::Question;
use super::report::{Outcome, Report};
use super::study::Study;
use super::suite::{Case, Selection, Suite};
use super::task::Task;
use super::tolerance::Tolerance;
use super::weakening;
use crate::{Error, Observer, Progress, Quantity, Result};

/// Cases of the suite, and the terms on which a solver is put through them.
///
/// A case is an error in the report if the solver fails or panics on it, and the others still run.
/// If S is wrong and nothing explains it, one such case is put to the solver twice more with V
/// weakened, to measure the order of the error in V.
///
/// ```
/// use edgewave::conformance::{Mistake, Selection, Trial};
/// use edgewave::Solver;
///
/// let trial = Trial::new(&Selection::new().ids(["barrier", "mixed", "tr-mixed"]))?;
/// let report = trial.with_tolerance("1e-8".parse()?).run(|question| {
///     let solution = Solver::new().solve(question.problem(), question.quantity())?;
///     Ok(solution.matrices().iter().map(|s| s.matrix().transpose()).collect::<Vec<_>>())
/// })?;
/// assert!(!report.passed());
/// assert_eq!(report.mistakes(), [Mistake::Transposed]);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Trial {
    cases: Vec<Case>,
    tolerance: Option<Tolerance>,
    progress: Progress,
}

/// A reply for each resolution, or the first failure to give one; and the time that all took.
type Attempt = (Result<Vec<Reply>, Breakdown>, Duration);

impl Trial {
    /// The cases that a selection picks from the built-in suite. They are those of S unless it
    /// names tasks or ids.
    pub fn new(selection: &Selection) -> Result<Self> {
        Self::of_cases(Suite::builtin()?.select(&selection.clone().or_scattering())?)
    }

    /// These cases, of any suite. Fails if there are none.
    pub fn of_cases(cases: Vec<Case>) -> Result<Self> {
        if cases.is_empty() {
            return Err(Error::input("a trial needs at least one case"));
        }
        let (tolerance, progress) = (None, Progress::default());
        Ok(Self {
            cases,
            tolerance,
            progress,
        })
    }

    /// Sets one tolerance in place of each case's own.
    #[must_use]
    pub fn with_tolerance(self, tolerance: Tolerance) -> Self {
        let tolerance = Some(tolerance);
        Self { tolerance, ..self }
    }

    /// Sets what watches, and may cancel, the trial.
    #[must_use]
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// Asks `solver` each case in turn, on this thread.
    pub fn run<A: Into<Answer>>(
        &self,
        mut solver: impl FnMut(&Question) -> Result<A, Box<dyn StdError>>,
    ) -> Result<Report> {
        self.call(None, &mut |question, _| solver(question).map(Into::into))
    }

    /// Asks `solver` each case at each of the study's resolutions, and grades where its answers tend.
    pub fn study<A: Into<Answer>>(
        &self,
        study: &Study,
        mut solver: impl FnMut(&Question, f64) -> Result<A, Box<dyn StdError>>,
    ) -> Result<Report> {
        self.call(Some(study), &mut |question, resolution| {
            solver(question, resolution.expect("a study has resolutions")).map(Into::into)
        })
    }

    /// As [`run`](Self::run), for a program in any language.
    pub fn run_command(&self, command: &Command) -> Result<Report> {
        self.progress.guard(|| self.launch(None, command))
    }

    /// As [`study`](Self::study), for a program in any language. `{n}` stands for the resolution.
    pub fn study_command(&self, study: &Study, command: &Command) -> Result<Report> {
        self.progress.guard(|| self.launch(Some(study), command))
    }

    fn call(&self, study: Option<&Study>, solver: &mut Function<'_>) -> Result<Report> {
        let mut ask = |question: &Question, resolution| {
            let answer = panic::catch_unwind(AssertUnwindSafe(|| solver(question, resolution)));
            let stderr = String::new();
            let cause = match answer {
                Ok(Ok(answer)) => return Ok(Reply { answer, stderr }),
                Ok(Err(error)) => format!("the solver failed: {error}"),
                Err(payload) => {
                    let text = payload.downcast_ref::<String>().map(String::as_str);
                    let text = text.or(payload.downcast_ref::<&str>().copied());
                    format!("the solver panicked: {}", text.unwrap_or("no message"))
                }
            };
            Err(Breakdown { cause, stderr })
        };
        self.progress.guard(|| {
            self.progress.begin("checking");
            let mut outcomes = Vec::new();
            for case in &self.cases {
                let question = self.question(case)?;
                let attempt = attempt(study, |resolution| Ok(ask(&question, resolution)))?;
                outcomes.push(self.mark(case, attempt, study)?);
            }
            self.conclude(outcomes, |question| {
                Ok(ask(question, None).ok().map(|reply| reply.answer))
            })
        })
    }

    /// Commands run on threads of their own, while this one marks what they print.
    fn launch(&self, study: Option<&Study>, command: &Command) -> Result<Report> {
        let has_points = self.cases.iter().any(|case| case.task() == Task::Field);
        let session = Session::new(command, study.is_some(), has_points, &self.progress)?;
        let next = AtomicUsize::new(0);
        self.progress.begin("checking");
        let mut outcomes = thread::scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel(0);
            for _ in 0..command.jobs.get().min(self.cases.len()) {
                let (sender, next, session) = (sender.clone(), &next, &session);
                scope.spawn(move || {
                    while let index = next.fetch_add(1, Ordering::Relaxed)
                        && let Some(case) = self.cases.get(index)
                        && !session.is_stopped()
                    {
                        let ask = |resolution| session.ask(&Request::of_case(case)?, resolution);
                        _ = sender.send((index, attempt(study, ask)));
                    }
                });
            }
            drop(sender);
            let marked = receiver.into_iter().map(|(index, attempt)| {
                Ok((index, self.mark(&self.cases[index], attempt?, study)?))
            });
            marked
                .collect::<Result<Vec<_>>>()
                .inspect_err(|_| session.stop())
        })?;
        if session.is_stopped() {
            return Err(Error::cancelled());
        }
        outcomes.sort_by_key(|(index, _)| *index);
        let outcomes = outcomes.into_iter().map(|(_, outcome)| outcome).collect();
        self.conclude(outcomes, |question| {
            let request = Request::of_question(question);
            let reply = session
                .takes_any_problem()
                .then(|| session.ask(&request, None))
                .transpose()?;
            Ok(reply.and_then(Result::ok).map(|reply| reply.answer))
        })
    }

    fn question(&self, case: &Case) -> Result<Question> {
        let question =
            Question::of_case(case)?.with_progress(Progress::new(Silent(self.progress.clone())));
        Ok(match self.tolerance {
            Some(tolerance) => question.with_tolerance(tolerance),
            None => question,
        })
    }

    fn mark(
        &self,
        case: &Case,
        (replies, time): Attempt,
        study: Option<&Study>,
    ) -> Result<Outcome> {
        self.progress.advance(1.0 / self.cases.len() as f64);
        let question = self.question(case)?;
        let read = |Reply { answer, stderr }| {
            let cause = |error| format!("the table cannot be read: {error}");
            (question.read(&answer)).map_err(|error| Breakdown {
                cause: cause(error),
                stderr,
            })
        };
        let result = match replies.and_then(|replies| replies.into_iter().map(read).collect()) {
            Ok::<Vec<_>, _>(tables) => Ok(question.mark(&tables, study)?),
            Err(breakdown) => Err(breakdown),
        };
        Ok(Outcome {
            rung: Some(case.rung().into()),
            time: Some(time),
            ..question.outcome(result)
        })
    }

    /// Measures the order in V of the first error that nothing explains.
    fn conclude(
        &self,
        mut outcomes: Vec<Outcome>,
        ask: impl FnMut(&Question) -> Result<Option<Answer>>,
    ) -> Result<Report> {
        let unexplained = (self.cases.iter().zip(&mut outcomes)).find_map(|(case, outcome)| {
            let marking = outcome.result.as_mut().ok()?;
            let is_open = marking.explanations.is_empty() && marking.convergence.is_none();
            let order = marking.clues.as_mut()?.order_in_v.as_mut()?;
            (is_open && case.task() == Task::Matrix(Quantity::S)).then_some((case, order))
        });
        if let Some((case, order)) = unexplained
            && let Some(measured) = weakening::order_in_v(&self.question(case)?, ask)?
        {
            *order = OrderInV::Measured(measured);
        }
        self.progress.advance(0.0);
        Ok(Report::scorecard(outcomes))
    }
}

type Function<'a> = dyn FnMut(&Question, Option<f64>) -> Result<Answer, Box<dyn StdError>> + 'a;

/// Asks once, or at each resolution from the coarsest on.
fn attempt(
    study: Option<&Study>,
    mut ask: impl FnMut(Option<f64>) -> Result<Result<Reply, Breakdown>>,
) -> Result<Attempt> {
    let resolutions = study.map_or(vec![None], |study| {
        study.rising(study.resolutions().iter().copied().map(Some).collect())
    });
    let (start, mut replies) = (Instant::now(), Vec::new());
    for resolution in resolutions {
        match ask(resolution)? {
            Ok(reply) => replies.push(reply),
            Err(mut breakdown) => {
                if let Some(n) = resolution {
                    breakdown.cause = format!("at resolution {n}, {}", breakdown.cause);
                }
                return Ok((Err(breakdown), start.elapsed()));
            }
        }
    }
    Ok((Ok(replies), start.elapsed()))
}

/// Lets a cancellation reach the work on one case, whose stages are not the trial's.
struct Silent(Progress);

impl Observer for Silent {
    fn is_cancelled(&self) -> bool {
        self.0.is_cancelled()
    }
}
