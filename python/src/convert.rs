//! Modes, numbers and matrices, to and from Python.

use edgewave::nalgebra::DMatrix;
use edgewave::num_complex::Complex64;
use edgewave::{Exact, Mode, Points, Result};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub type Record<'py> = Bound<'py, PyDict>;

/// A mode as its level and the sign of its direction.
pub type Label = (usize, i32);

pub fn label(mode: Mode) -> Label {
    (mode.level, mode.direction.sign())
}

pub fn labels(modes: &[Mode]) -> Vec<Label> {
    modes.iter().copied().map(label).collect()
}

pub fn mode((level, sign): Label) -> Mode {
    match sign {
        ..0 => Mode::left(level),
        _ => Mode::right(level),
    }
}

pub fn exact(texts: &[String]) -> Result<Vec<Exact>> {
    texts.iter().map(|text| text.parse()).collect()
}

pub fn points(pairs: &[[String; 2]]) -> Result<Points> {
    let point = |[x, y]: &[String; 2]| Ok([x.parse()?, y.parse()?]);
    Points::new(pairs.iter().map(point).collect::<Result<_>>()?)
}

pub fn array<'py>(py: Python<'py>, matrix: &DMatrix<Complex64>) -> Bound<'py, PyArray2<Complex64>> {
    Array2::from_shape_fn(matrix.shape(), |place| matrix[place]).into_pyarray(py)
}

pub fn matrix(array: &PyReadonlyArray2<'_, Complex64>) -> DMatrix<Complex64> {
    let view = array.as_array();
    DMatrix::from_fn(view.nrows(), view.ncols(), |row, column| {
        view[(row, column)]
    })
}
