//! The suite and the checker.

use std::error::Error;
use std::path::PathBuf;
use std::sync::Arc;

use edgewave::conformance::{self, Mistake, Selection, Study, Suite, Trial};
use edgewave::num_complex::Complex64;
use numpy::{PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::convert::{self, Label, Record};
use crate::error::Result;
use crate::problem::Problem;
use crate::work;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Choice {
    ids: Vec<String>,
    containing: Vec<String>,
    excluding: Vec<String>,
    rungs: Vec<String>,
    tasks: Vec<String>,
    kind: Option<String>,
    model: Option<String>,
    optional: bool,
}

#[pyfunction]
pub fn cases(choice: Choice) -> Result<Vec<Case>> {
    let tasks = choice.tasks.iter().map(|task| task.parse());
    let mut selection = Selection::new()
        .ids(choice.ids)
        .containing(choice.containing)
        .excluding(choice.excluding)
        .rungs(choice.rungs)
        .tasks(tasks.collect::<edgewave::Result<Vec<_>>>()?);
    if let Some(kind) = choice.kind {
        selection = selection.kind(kind.parse()?);
    }
    if let Some(model) = choice.model {
        selection = selection.model(model.parse()?);
    }
    if choice.optional {
        selection = selection.with_optional();
    }
    let cases = Suite::builtin()?.select(&selection.or_scattering())?;
    Ok(cases.into_iter().map(Case).collect())
}

#[pyclass(frozen, module = "edgewave._native")]
pub struct Case(conformance::Case);

#[pymethods]
impl Case {
    fn facts<'py>(&self, py: Python<'py>) -> Result<Record<'py>> {
        let case = &self.0;
        Ok(record!(py;
            id: case.id(),
            rung: case.rung(),
            description: case.description(),
            kind: case.kind().to_string(),
            digits: case.digits(),
            tolerance: case.tolerance(),
            catches: case.catches(),
            truncation_estimate: case.truncation_estimate(),
            truncation_bound: case.truncation_bound(),
        ))
    }

    fn question(&self) -> Result<Question> {
        Ok(Question(conformance::Question::of_case(&self.0)?))
    }

    fn matrices<'py>(&self, py: Python<'py>) -> Result<Vec<Bound<'py, PyArray2<Complex64>>>> {
        let matrices = self.0.matrices()?;
        Ok(matrices.iter().map(|m| convert::array(py, m)).collect())
    }

    fn table(&self) -> Result<String> {
        Ok(self.0.table()?)
    }

    fn observations(&self) -> Result<Option<String>> {
        Ok(self.0.observations()?)
    }
}

#[pyclass(frozen, module = "edgewave._native")]
pub struct Question(conformance::Question);

#[pymethods]
impl Question {
    #[new]
    fn new(problem: &Problem, quantity: &str) -> Result<Self> {
        let question = conformance::Question::new(problem.0.clone(), quantity.parse()?)?;
        Ok(Self(question))
    }

    #[staticmethod]
    fn of_gradient(problem: &Problem, table: &str, quantity: &str) -> Result<Self> {
        let (problem, quantity) = (problem.0.clone(), quantity.parse()?);
        let question = conformance::Question::of_gradient(problem, table, quantity)?;
        Ok(Self(question))
    }

    #[staticmethod]
    fn of_field(problem: &Problem, points: Vec<[String; 2]>) -> Result<Self> {
        let (problem, points) = (problem.0.clone(), convert::points(&points)?);
        Ok(Self(conformance::Question::of_field(problem, points)))
    }

    fn name(&self) -> &str {
        self.0.name()
    }

    fn problem(&self) -> Problem {
        Problem(self.0.problem().clone())
    }

    fn task(&self) -> String {
        self.0.task().to_string()
    }

    fn quantity(&self) -> String {
        self.0.quantity().to_string()
    }

    fn modes(&self) -> Result<Vec<Vec<Label>>> {
        let modes = self.0.modes()?;
        Ok(modes.iter().map(|modes| convert::labels(modes)).collect())
    }

    fn points(&self) -> Option<Vec<[f64; 2]>> {
        let points = self.0.points()?.as_slice().iter();
        Some(points.map(|[x, y]| [x.to_f64(), y.to_f64()]).collect())
    }

    /// Grades one answer, or with a plan one for each resolution.
    fn check(
        &self,
        py: Python<'_>,
        answers: Vec<Py<Answer>>,
        tolerance: Option<&str>,
        plan: Option<Plan>,
    ) -> Result<Report> {
        let mut question = self.0.clone();
        if let Some(tolerance) = tolerance {
            question = question.with_tolerance(tolerance.parse()?);
        }
        let study = plan.map(study).transpose()?;
        let mut answers = Vec::from_iter(answers.iter().map(|answer| answer.get().0.clone()));
        work::run(py, move |caller| {
            let question = question.with_progress(caller.progress());
            Ok(Report(match study {
                Some(study) => question.study(&study, answers)?,
                None => question.check(answers.swap_remove(0))?,
            }))
        })
    }
}

/// A study's resolutions, and the order that it demands.
type Plan = (Vec<f64>, Option<f64>);

fn study((resolutions, order): Plan) -> edgewave::Result<Study> {
    let study = Study::new(resolutions)?;
    match order {
        Some(order) => study.with_order(order),
        None => Ok(study),
    }
}

/// `solver` takes a question and a resolution, and returns an answer or why it has none.
#[pyfunction]
pub fn grade(
    py: Python<'_>,
    solver: Py<PyAny>,
    cases: Vec<Py<Case>>,
    tolerance: Option<&str>,
    plan: Option<Plan>,
) -> Result<Report> {
    let mut trial = Trial::of_cases(cases.iter().map(|case| case.get().0.clone()).collect())?;
    if let Some(tolerance) = tolerance {
        trial = trial.with_tolerance(tolerance.parse()?);
    }
    let (study, solver) = (plan.map(study).transpose()?, Arc::new(solver));
    work::run(py, move |caller| {
        let ask = |question: &conformance::Question, resolution: Option<f64>| {
            let (solver, question) = (solver.clone(), Question(question.clone()));
            let reply = caller.ask(move |py| {
                let reply = solver.bind(py).call1((question, resolution))?;
                Ok(match reply.cast::<Answer>() {
                    Ok(answer) => Ok(answer.get().0.clone()),
                    Err(_) => Err(reply.to_string()),
                })
            });
            (reply.unwrap_or_else(|| Err("interrupted".into()))).map_err(Box::<dyn Error>::from)
        };
        let trial = trial.with_progress(caller.progress());
        Ok(Report(match study {
            Some(study) => trial.study(&study, |question, n| ask(question, Some(n)))?,
            None => trial.run(|question| ask(question, None))?,
        }))
    })
}

#[pyclass(frozen, module = "edgewave._native")]
pub struct Answer(conformance::Answer);

#[pymethods]
impl Answer {
    #[staticmethod]
    fn matrices(arrays: Vec<PyReadonlyArray2<'_, Complex64>>) -> Self {
        let matrices = arrays.iter().map(convert::matrix);
        Self(conformance::Answer::matrices(matrices))
    }

    #[staticmethod]
    fn derivatives(derivatives: Vec<Vec<f64>>) -> Self {
        Self(conformance::Answer::derivatives(derivatives))
    }

    #[staticmethod]
    fn field(values: PyReadonlyArray1<'_, Complex64>) -> Self {
        Self(conformance::Answer::field(values.as_array().to_vec()))
    }

    #[staticmethod]
    fn table(text: String) -> Self {
        Self(text.into())
    }

    #[staticmethod]
    fn load(path: PathBuf) -> Result<Self> {
        Ok(Self(conformance::Answer::load(path)?))
    }
}

#[pyclass(frozen, module = "edgewave._native")]
pub struct Report(conformance::Report);

#[pymethods]
impl Report {
    fn passed(&self) -> bool {
        self.0.passed()
    }

    fn mistakes(&self) -> Vec<[&'static str; 3]> {
        described(self.0.mistakes())
    }

    fn outcomes<'py>(&self, py: Python<'py>) -> Result<Vec<Record<'py>>> {
        let mut outcomes = Vec::new();
        for outcome in self.0.outcomes() {
            outcomes.push(record!(py;
                name: outcome.name(),
                passed: outcome.passed(),
                correct_digits: outcome.correct_digits(),
                largest_error: outcome.largest_error(),
                observed_order: outcome.observed_order(),
                mistakes: described(outcome.mistakes()),
                details: outcome.to_string(),
            ));
        }
        Ok(outcomes)
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn to_junit(&self) -> String {
        self.0.to_junit()
    }

    fn plot(&self, path: PathBuf) -> Result<()> {
        Ok(self.0.plot(path)?)
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }
}

fn described(mistakes: &[Mistake]) -> Vec<[&'static str; 3]> {
    let describe = |mistake: &Mistake| [mistake.id(), mistake.title(), mistake.advice()];
    mistakes.iter().map(describe).collect()
}
