//! Matrices and fields, in `f64` or proven.

use edgewave::projection;
use edgewave::{Enclosure, FieldTable, Method, Oracle, Quantity, Solution, Solver};
use numpy::ToPyArray;
use pyo3::prelude::*;

use crate::convert::{self, Label, Record};
use crate::error::Result;
use crate::problem::Problem;
use crate::work;

#[pyfunction]
pub fn solve<'py>(
    py: Python<'py>,
    problem: &Problem,
    quantity: &str,
    tolerance: f64,
    dense: bool,
) -> Result<Record<'py>> {
    let (problem, quantity): (_, Quantity) = (problem.0.clone(), quantity.parse()?);
    let method = if dense { Method::Dense } else { Method::Fast };
    let solver = Solver::new().with_tolerance(tolerance)?.with_method(method);
    let (solution, effect) = work::run(py, move |caller| {
        let solution = (solver.with_progress(caller.progress())).solve(&problem, quantity)?;
        let effect = projection::effect(&problem, quantity, &caller.progress());
        Ok((solution, effect))
    })?;
    let mut items = Vec::new();
    for s in solution.matrices() {
        items.push(record!(py;
            exact_energy: s.energy().to_string(),
            quantity: quantity.to_string(),
            modes: convert::labels(s.modes()),
            matrix: convert::array(py, s.matrix()),
            error_estimate: s.error_estimate(),
        ));
    }
    solved(py, &solution, items, effect)
}

#[pyfunction]
pub fn prove<'py>(
    py: Python<'py>,
    problem: &Problem,
    quantity: &str,
    digits: usize,
    physical: bool,
) -> Result<Record<'py>> {
    let (problem, quantity): (_, Quantity) = (problem.0.clone(), quantity.parse()?);
    let oracle = Oracle::new(digits)?;
    let (solution, texts, effect) = work::run(py, move |caller| {
        let oracle = oracle.with_progress(caller.progress());
        let solution = match physical {
            true => oracle.solve_physical(&problem)?,
            false => oracle.solve(&problem, quantity)?,
        };
        let texts = Vec::from_iter(solution.matrices().iter().map(|s| {
            let row = |&out| (s.modes().iter()).filter_map(move |&incoming| s.get(out, incoming));
            Vec::from_iter(s.modes().iter().flat_map(row).map(decimals))
        }));
        let effect = projection::effect(&problem, quantity, &caller.progress());
        Ok((solution, texts, effect))
    })?;
    let mut items = Vec::new();
    for (s, entries) in solution.matrices().iter().zip(texts) {
        items.push(record!(py;
            exact_energy: s.energy().to_string(),
            quantity: quantity.to_string(),
            modes: convert::labels(s.modes()),
            entries: entries,
        ));
    }
    solved(py, &solution, items, effect)
}

#[pyfunction]
pub fn truncation_bound(py: Python<'_>, problem: &Problem, levels: usize) -> Result<Vec<f64>> {
    let problem = problem.0.clone();
    work::run(py, move |caller| {
        let oracle = Oracle::new(1)?.with_progress(caller.progress());
        Ok(oracle.truncation_bound(&problem, levels)?)
    })
}

#[pyfunction]
pub fn field<'py>(
    py: Python<'py>,
    problem: &Problem,
    points: Vec<[String; 2]>,
    arriving: Option<Label>,
    tolerance: f64,
) -> Result<Record<'py>> {
    let (problem, arriving) = (problem.0.clone(), arriving.map(convert::mode));
    let solver = Solver::new().with_tolerance(tolerance)?;
    let table = work::run(py, move |caller| {
        let solver = solver.with_progress(caller.progress());
        Ok(solver.field_at(&problem, &convert::points(&points)?, arriving)?)
    })?;
    let mut items = Vec::new();
    for wave in table.waves() {
        items.push(record!(py;
            exact_energy: wave.energy().to_string(),
            arriving: convert::label(wave.arriving()),
            values: wave.values().to_pyarray(py),
            error_estimate: table.error_estimate(),
        ));
    }
    tabulated(py, &table, items)
}

#[pyfunction]
pub fn prove_field<'py>(
    py: Python<'py>,
    problem: &Problem,
    points: Vec<[String; 2]>,
    arriving: Option<Label>,
    digits: usize,
) -> Result<Record<'py>> {
    let (problem, arriving) = (problem.0.clone(), arriving.map(convert::mode));
    let oracle = Oracle::new(digits)?;
    let table = work::run(py, move |caller| {
        let oracle = oracle.with_progress(caller.progress());
        Ok(oracle.field_at(&problem, &convert::points(&points)?, arriving)?)
    })?;
    let mut items = Vec::new();
    for wave in table.waves() {
        items.push(record!(py;
            exact_energy: wave.energy().to_string(),
            arriving: convert::label(wave.arriving()),
            entries: Vec::from_iter(wave.values().iter().map(decimals)),
        ));
    }
    tabulated(py, &table, items)
}

fn decimals(value: &Enclosure) -> [String; 3] {
    [value.re(), value.im(), value.radius()].map(ToString::to_string)
}

fn solved<'py, M>(
    py: Python<'py>,
    solution: &Solution<M>,
    items: Vec<Record<'py>>,
    projection_effect: edgewave::Result<Option<f64>>,
) -> Result<Record<'py>> {
    let mut warnings = solution.warnings().to_vec();
    let projection_estimate = projection_effect.unwrap_or_else(|cause| {
        warnings.push(format!(
            "the terms are a projection, whose effect is unknown: {cause}"
        ));
        None
    });
    Ok(record!(py;
        items: items,
        levels: solution.levels(),
        adapted_functions: solution.adapted_functions(),
        truncation_estimate: solution.truncation_estimate(),
        projection_estimate: projection_estimate,
        warnings: warnings,
    ))
}

fn tabulated<'py, T>(
    py: Python<'py>,
    table: &FieldTable<T>,
    items: Vec<Record<'py>>,
) -> Result<Record<'py>> {
    Ok(record!(py;
        items: items,
        levels: table.levels(),
        adapted_functions: None::<usize>,
        truncation_estimate: table.truncation_estimate(),
        projection_estimate: None::<f64>,
        warnings: table.warnings(),
    ))
}
