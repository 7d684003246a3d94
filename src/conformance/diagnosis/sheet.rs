//! A labelled matrix in double precision, and how well it predicts a candidate's rows.

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::conformance::reference::Matrix;
use crate::{Mode, Scattering};

/// A finite row of a candidate: out mode, in mode and value.
pub type Point = (Mode, Mode, Complex64);

/// The labels are sorted. Under a mistake, those of the rows and of the columns may differ.
#[derive(Clone)]
pub struct Sheet {
    pub rows: Vec<Mode>,
    pub columns: Vec<Mode>,
    pub values: DMatrix<Complex64>,
}

/// How far some rows are from a prediction.
#[derive(Clone, Copy, Debug, Default)]
pub struct Misfit {
    /// The largest error among the rows that are predicted.
    pub error: f64,
    pub predicted: usize,
    /// Rows that are not predicted.
    pub strays: usize,
    /// Predictions for which there is no row.
    pub absent: usize,
}

impl Misfit {
    pub fn join(self, other: Self) -> Self {
        Self {
            error: self.error.max(other.error),
            predicted: self.predicted + other.predicted,
            strays: self.strays + other.strays,
            absent: self.absent + other.absent,
        }
    }
}

impl From<&Scattering> for Sheet {
    fn from(matrix: &Scattering) -> Self {
        Self {
            rows: matrix.modes().into(),
            columns: matrix.modes().into(),
            values: matrix.matrix().clone(),
        }
    }
}

impl From<&Matrix> for Sheet {
    fn from(matrix: &Matrix) -> Self {
        let size = matrix.modes.len();
        let values =
            DMatrix::from_row_iterator(size, size, matrix.values.iter().map(|v| v.rounded));
        Self {
            rows: matrix.modes.clone(),
            columns: matrix.modes.clone(),
            values,
        }
    }
}

impl Sheet {
    pub fn place(&self, out: Mode, incoming: Mode) -> Option<(usize, usize)> {
        (self.rows.binary_search(&out).ok()).zip(self.columns.binary_search(&incoming).ok())
    }

    /// Multiplies each row, and each column, by a function of its label.
    pub fn scaled(
        mut self,
        row: impl Fn(Mode) -> Complex64,
        column: impl Fn(Mode) -> Complex64,
    ) -> Self {
        let rows: Vec<_> = self.rows.iter().map(|&mode| row(mode)).collect();
        for (mut values, &mode) in self.values.column_iter_mut().zip(&self.columns) {
            let factor = column(mode);
            values
                .iter_mut()
                .zip(&rows)
                .for_each(|(value, row)| *value *= row * factor);
        }
        self
    }

    /// The rows and columns of the modes that are wanted.
    pub fn restricted(&self, wanted: impl Fn(Mode) -> bool) -> Self {
        self.picked([&self.rows, &self.columns].map(|labels| {
            labels
                .iter()
                .copied()
                .zip(0..)
                .filter(|&(mode, _)| wanted(mode))
                .collect()
        }))
    }

    /// For the rows and for the columns: each new label, and the place that it is taken from.
    fn picked(&self, [rows, columns]: [Vec<(Mode, usize)>; 2]) -> Self {
        let values = DMatrix::from_fn(rows.len(), columns.len(), |i, j| {
            self.values[(rows[i].1, columns[j].1)]
        });
        let [rows, columns] =
            [rows, columns].map(|picks| picks.iter().map(|pick| pick.0).collect());
        Self {
            rows,
            columns,
            values,
        }
    }

    /// The entries of the points, in their order; zero for a point that is not predicted.
    pub fn at(&self, points: &[Point]) -> Vec<Complex64> {
        let entry = |&(out, incoming, _): &Point| Some(self.values[self.place(out, incoming)?]);
        points
            .iter()
            .map(|point| entry(point).unwrap_or_default())
            .collect()
    }

    /// Adds a multiple of the identity.
    pub fn shifted(mut self, by: f64) -> Self {
        for (i, mode) in self.rows.iter().enumerate() {
            if let Ok(j) = self.columns.binary_search(mode) {
                self.values[(i, j)] += by;
            }
        }
        self
    }

    /// Gives the rows and columns, as they stand, other labels.
    pub fn relabelled(self, rows: Vec<Mode>, columns: Vec<Mode>) -> Self {
        self.picked([rows, columns].map(|labels| {
            let mut sorted: Vec<_> = labels.into_iter().zip(0..).collect();
            sorted.sort_unstable();
            sorted
        }))
    }

    /// The error of each point, as the grade defines it, or `None` if it is not predicted.
    pub fn errors(&self, points: &[Point]) -> impl Iterator<Item = Option<f64>> {
        points.iter().map(|&(out, incoming, found)| {
            let predicted = self.values[self.place(out, incoming)?];
            let error = ((found - predicted).norm_sqr() / predicted.norm_sqr().max(1.0)).sqrt();
            Some(if error.is_nan() { f64::INFINITY } else { error })
        })
    }

    pub fn misfit(&self, points: &[Point]) -> Misfit {
        let (error, predicted) = (self.errors(points).flatten())
            .fold((0.0, 0), |(largest, count), error| {
                (error.max(largest), count + 1)
            });
        Misfit {
            error,
            predicted,
            strays: points.len() - predicted,
            absent: self.values.len().saturating_sub(predicted),
        }
    }

    /// The rows of a candidate that gives this matrix.
    pub fn points(&self) -> Vec<Point> {
        let row = |(i, &out): (usize, &Mode)| {
            (self.columns.iter().enumerate())
                .map(move |(j, &incoming)| (out, incoming, self.values[(i, j)]))
        };
        self.rows.iter().enumerate().flat_map(row).collect()
    }
}
