//! Observations, the gradient of the misfit to them, and the fit.

use std::path::PathBuf;

use edgewave::num_complex::Complex64;
use edgewave::table::Table;
use edgewave::{Exact, Inversion, Solver};
use pyo3::prelude::*;

use crate::convert::{self, Label, Record};
use crate::error::Result;
use crate::problem::Problem;
use crate::work;

/// The energy, the leaving and the arriving mode, the value and its weight.
type Entry<Energy> = (Energy, Label, Label, Complex64, f64);

#[pyclass(frozen, module = "edgewave._native")]
pub struct Observations(edgewave::Observations);

#[pymethods]
impl Observations {
    /// Each entry gives its energy as an index into `energies`.
    #[new]
    fn new(quantity: &str, energies: Vec<String>, entries: Vec<Entry<usize>>) -> Result<Self> {
        let (quantity, energies) = (quantity.parse()?, convert::exact(&energies)?);
        let entries = (entries.into_iter()).map(|(energy, out, incoming, value, weight)| {
            let [out, incoming] = [out, incoming].map(convert::mode);
            (&energies[energy], out, incoming, value, weight)
        });
        Ok(Self(edgewave::Observations::new(quantity, entries)?))
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, quantity: Option<&str>) -> Result<Self> {
        let quantity = quantity.map(str::parse).transpose()?;
        work::run(py, move |_| {
            Ok(Self(edgewave::Observations::load(path, quantity)?))
        })
    }

    fn restrict(&self, set: &str) -> Result<Self> {
        Ok(Self(self.0.restrict(set.parse()?)?))
    }

    fn quantity(&self) -> String {
        self.0.quantity().to_string()
    }

    fn energies(&self) -> Vec<String> {
        self.0.energies().iter().map(Exact::to_string).collect()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }
}

#[pyfunction]
pub fn read_table(bytes: &[u8]) -> Result<Vec<Entry<String>>> {
    let table = Table::parse(bytes, "the table")?;
    let entries = table.entries().iter().map(|entry| {
        let [out, incoming] = [entry.out, entry.incoming].map(convert::label);
        let weight = entry.weight.unwrap_or(1.0);
        (
            entry.energy.to_string(),
            out,
            incoming,
            entry.value(),
            weight,
        )
    });
    Ok(entries.collect())
}

#[pyfunction]
pub fn gradient<'py>(
    py: Python<'py>,
    problem: &Problem,
    observations: Py<Observations>,
    tolerance: f64,
) -> Result<Record<'py>> {
    let (problem, solver) = (problem.0.clone(), Solver::new().with_tolerance(tolerance)?);
    let gradient = work::run(py, move |caller| {
        let solver = solver.with_progress(caller.progress());
        Ok(solver.gradient(&problem, &observations.get().0)?)
    })?;
    Ok(record!(py;
        misfit: gradient.misfit(),
        derivatives: gradient.derivatives(),
        levels: gradient.levels(),
        warnings: gradient.warnings(),
    ))
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings {
    method: String,
    tol: f64,
    noise: f64,
    relative_noise: f64,
    max_iterations: Option<usize>,
    restarts: Option<usize>,
    step: Option<f64>,
}

impl Settings {
    fn inversion(&self) -> edgewave::Result<Inversion> {
        let mut inversion = Inversion::new()
            .with_optimiser(self.method.parse()?)
            .with_tolerance(self.tol)?
            .with_noise(self.noise)?
            .with_relative_noise(self.relative_noise)?;
        if let Some(iterations) = self.max_iterations {
            inversion = inversion.with_max_iterations(iterations);
        }
        if let Some(restarts) = self.restarts {
            inversion = inversion.with_restarts(restarts);
        }
        match self.step {
            Some(step) => inversion.with_step(step),
            None => Ok(inversion),
        }
    }
}

#[pyfunction]
pub fn invert<'py>(
    py: Python<'py>,
    start: &Problem,
    observations: Py<Observations>,
    settings: Settings,
) -> Result<Record<'py>> {
    let (start, inversion) = (start.0.clone(), settings.inversion()?);
    let fit = work::run(py, move |caller| {
        let inversion = inversion.with_progress(caller.progress());
        Ok(inversion.run(&start, &observations.get().0)?)
    })?;
    let mut history = Vec::new();
    for row in fit.history() {
        history.push(record!(py;
            iteration: row.iteration,
            restart: row.restart,
            levels: row.levels,
            misfit: row.misfit,
            step: row.step,
            damping: row.damping,
            regularisation: row.regularisation,
        ));
    }
    Ok(record!(py;
        problem: Problem(fit.problem().clone()),
        converged: fit.stop().is_converged(),
        stop: fit.stop().to_string(),
        misfit: fit.misfit(),
        levels: fit.levels(),
        rank: fit.rank(),
        invisible: fit.invisible(),
        history: history,
        warnings: fit.warnings(),
    ))
}
