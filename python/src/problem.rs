//! A problem, whose formula terms may be Python functions.

use std::path::PathBuf;

use edgewave::conformance::Question;
use edgewave::{Exact, FormulaTerm, Levels, Pauli};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, ToPyArray};
use pyo3::prelude::*;

use crate::convert::{self, Label};
use crate::error::Result;
use crate::work;

#[pyclass(frozen, eq, module = "edgewave._native")]
#[derive(PartialEq)]
pub struct Problem(pub edgewave::Problem);

#[pymethods]
impl Problem {
    #[new]
    fn parse(py: Python<'_>, text: String) -> Result<Self> {
        work::run(py, move |_| Ok(Self(text.parse()?)))
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, energies: Option<Vec<String>>) -> Result<Self> {
        work::run(py, move |_| {
            Ok(Self(match energies {
                Some(energies) => edgewave::Problem::load_at(path, convert::exact(&energies)?)?,
                None => edgewave::Problem::load(path)?,
            }))
        })
    }

    fn with_energies(&self, energies: Vec<String>) -> Result<Self> {
        Ok(Self(self.0.with_energies(convert::exact(&energies)?)?))
    }

    fn with_levels(&self, levels: &str) -> Result<Self> {
        Ok(Self(self.0.clone().with_levels(levels.parse()?)?))
    }

    /// Each formula term that is given a sampler takes it in place of its formula.
    fn with_samplers(&self, samplers: Vec<Option<Py<PyAny>>>) -> Result<Self> {
        let mut terms = self.0.formulas().to_vec();
        for (term, sampler) in terms.iter_mut().zip(samplers) {
            let Some(sampler) = sampler else { continue };
            let on_grid = move |xs: &[f64], ys: &[f64]| sample(&sampler, xs, ys);
            *term = FormulaTerm::from_grid_fn(term.support().clone(), on_grid)?
                .with_pauli(term.pauli());
        }
        Ok(Self(self.0.clone().with_formulas(terms)?))
    }

    fn model(&self) -> String {
        self.0.model().to_string()
    }

    fn levels(&self) -> Option<usize> {
        match self.0.levels() {
            Levels::Auto => None,
            Levels::Fixed(levels) => Some(levels),
        }
    }

    fn energies(&self) -> Vec<String> {
        self.0.energies().iter().map(Exact::to_string).collect()
    }

    fn modes(&self, quantity: &str) -> Result<Vec<Vec<Label>>> {
        let modes = Question::new(self.0.clone(), quantity.parse()?)?.modes()?;
        Ok(modes.iter().map(|modes| convert::labels(modes)).collect())
    }

    /// The coefficients of the Pauli matrices on a grid: by matrix, then by y, then by x.
    fn potential<'py>(
        this: &Bound<'py, Self>,
        xs: PyReadonlyArray1<'py, f64>,
        ys: PyReadonlyArray1<'py, f64>,
    ) -> Result<Bound<'py, PyArray1<f64>>> {
        let (py, this) = (this.py(), this.clone().unbind());
        let (xs, ys) = (xs.as_array().to_vec(), ys.as_array().to_vec());
        let values = work::run(py, move |_| {
            let component = |pauli| this.get().0.potential(pauli, &xs, &ys);
            Ok(Pauli::ALL.map(component).concat())
        })?;
        Ok(values.into_pyarray(py))
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }
}

fn sample(sampler: &Py<PyAny>, xs: &[f64], ys: &[f64]) -> Vec<f64> {
    let values = Python::try_attach(|py| -> PyResult<_> {
        let values = (sampler.bind(py)).call1((xs.to_pyarray(py), ys.to_pyarray(py)))?;
        let values: PyReadonlyArray1<'_, f64> = values.extract()?;
        Ok(values.as_array().to_vec())
    });
    match values {
        Some(values) => values.unwrap_or_else(|exception| work::throw(exception)),
        // The interpreter is shutting down. The solver refuses a grid without values.
        None => Vec::new(),
    }
}
