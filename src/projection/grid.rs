//! Samples of a potential on a rectangular grid, from a table of numbers.

use std::path::Path;

use super::{Source, matrix};
use crate::table::read::{Layout, rows};
use crate::{Error, Exact, Result, files, problem};

const MAX_BYTES: u64 = 128 << 20;
pub(super) const MAX_SIDE: usize = 4096;
const LAYOUT: Layout = Layout {
    columns: &[&["x"], &["y"], &["v", "value", "potential", "z", "v(x,y)"]],
    required: 3,
    widest_bare: 3,
};
pub(super) const SHAPES: &str = "a grid is either rows of x,y,v, or with --support and --window a matrix of \
                      values alone";

/// The potential is zero outside the grid.
pub struct Grid {
    support: [Exact; 2],
    /// The rising values of x, and of y.
    axes: [Vec<f64>; 2],
    /// A row for each y.
    values: Vec<f64>,
}

impl Grid {
    /// Reads rows of x, y and v, in any order.
    pub fn from_columns(path: &Path) -> Result<Self> {
        let (text, mut samples) = (files::read_text(path, MAX_BYTES)?, Vec::new());
        let read = rows::for_each(&text, &path.display(), &LAYOUT, |row| {
            let [x, y, v] = [0, 1, 2].map(|column| finite(&row.exact(column)?));
            samples.push(([y?, x?], row.line, v?));
            Ok(())
        });
        read.map_err(|error| Error::input(format!("{error} ({SHAPES})")))?;
        samples.sort_by(|a, b| a.0.partial_cmp(&b.0).expect("the numbers are finite"));
        if let Some(pair) = samples.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let (([y, x], first, _), (_, again, _)) = (pair[0], pair[1]);
            let cause = format!("x = {x}, y = {y} was already given on line {first}");
            return Err(Error::input(cause).at(format_args!("{}:{again}", path.display())));
        }
        let axes = [1, 0].map(|place| {
            let mut axis: Vec<_> = samples.iter().map(|sample| sample.0[place]).collect();
            axis.sort_by(f64::total_cmp);
            axis.dedup();
            axis
        });
        let mut present = samples.iter().map(|sample| sample.0);
        let mut points = (axes[1].iter()).flat_map(|&y| axes[0].iter().map(move |&x| [y, x]));
        if let Some([y, x]) = points.find(|&point| present.next() != Some(point)) {
            let cause = format!("the grid has no sample at x = {x}, y = {y} ({SHAPES})");
            return Err(Error::input(cause).at(path.display()));
        }
        check_shape(axes.each_ref().map(Vec::len)).map_err(|error| error.at(path.display()))?;
        let [left, right] = [axes[0][0], axes[0][axes[0].len() - 1]].map(Exact::try_from);
        Ok(Self {
            support: [left?, right?],
            axes,
            values: samples.into_iter().map(|sample| sample.2).collect(),
        })
    }

    /// Reads a matrix as `meshgrid` lays it out: x rises along a row and y from row to row, evenly,
    /// with the first and last samples on the ends of `support` and `window`.
    pub fn from_matrix(path: &Path, support: [Exact; 2], window: &[Exact; 2]) -> Result<Self> {
        let text = files::read_text(path, MAX_BYTES)?;
        let rows = matrix::rows(&text)
            .map_err(|(line, error)| error.at(format_args!("{}:{line}", path.display())))?;
        let shape = [rows.first().map_or(0, Vec::len), rows.len()];
        let axes = [(&support, shape[0]), (window, shape[1])].map(|([from, to], count)| {
            Vec::from_iter(problem::grid(from, to, count).iter().map(Exact::to_f64))
        });
        check_shape(shape).map_err(|error| error.at(path.display()))?;
        if matrix::holds_coordinates(&rows, &axes[0]) {
            let cause = format!("the file seems to hold coordinates or column numbers; {SHAPES}");
            return Err(Error::input(cause).at(path.display()));
        }
        Ok(Self {
            support,
            axes,
            values: rows.concat(),
        })
    }

    pub fn shape(&self) -> [usize; 2] {
        self.axes.each_ref().map(Vec::len)
    }

    /// How far linear and cubic interpolation are apart, relative to the potential, in the mean
    /// square over the cells' centres: a measure of what the samples leave open.
    pub fn ambiguity(&self) -> f64 {
        let (mut apart, mut size) = (0.0, f64::MIN_POSITIVE);
        for y in self.axes[1].windows(2) {
            for x in self.axes[0].windows(2) {
                let (area, x, y) = (
                    (x[1] - x[0]) * (y[1] - y[0]),
                    x[0].midpoint(x[1]),
                    y[0].midpoint(y[1]),
                );
                let cubic = self.at::<4>(x, y);
                apart += area * (cubic - self.at::<2>(x, y)).powi(2);
                size += area * cubic * cubic;
            }
        }
        (apart / size).sqrt()
    }

    pub fn interpolated(self, cubic: bool) -> Result<Source> {
        let (support, edges) = (self.support.clone(), self.axes.clone());
        let window = [edges[1][0], edges[1][edges[1].len() - 1]];
        let at = if cubic { Self::at::<4> } else { Self::at::<2> };
        let source = Source::new(support, Some(window), move |x, y| at(&self, x, y))?;
        Ok(source.with_edges(edges, if cubic { 3 } else { 1 }))
    }

    /// Lagrange's polynomial through the nearest `WIDTH` × `WIDTH` samples.
    fn at<const WIDTH: usize>(&self, x: f64, y: f64) -> f64 {
        let [(left, along), (bottom, across)] = [(0, x), (1, y)].map(|(axis, at)| {
            let (axis, mut weights) = (&self.axes[axis], [1.0; WIDTH]);
            let (width, above) = (WIDTH.min(axis.len()), axis.partition_point(|&a| a <= at));
            let first = above.saturating_sub(WIDTH / 2).min(axis.len() - width);
            let nodes = &axis[first..first + width];
            for (weight, &own) in weights.iter_mut().zip(nodes) {
                let others = nodes.iter().filter(|&&other| other != own);
                *weight = others.map(|other| (at - other) / (own - other)).product();
            }
            (first, weights)
        });
        let rows = self.values.chunks(self.axes[0].len()).skip(bottom);
        let along_row = |row: &[f64]| {
            row[left..]
                .iter()
                .zip(along)
                .map(|(v, w)| v * w)
                .sum::<f64>()
        };
        rows.zip(across).map(|(row, w)| along_row(row) * w).sum()
    }
}

pub(super) fn finite(value: &Exact) -> Result<f64> {
    let rounded = Some(value.to_f64() + 0.0).filter(|value| value.abs() < 1e100);
    rounded.ok_or_else(|| Error::input("a number is past the limit of ±1e100"))
}

fn check_shape([columns, rows]: [usize; 2]) -> Result<()> {
    if columns.min(rows) < 2 || columns.max(rows) > MAX_SIDE {
        return Err(Error::input(format!(
            "the grid has {columns} values of x and {rows} of y; each needs from 2 to the limit of {MAX_SIDE}"
        )));
    }
    Ok(())
}
