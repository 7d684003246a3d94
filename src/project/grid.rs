//! Samples of a potential on a rectangular grid, from a table of numbers.

use std::path::Path;

use super::Source;
use crate::error::quoted;
use crate::table::read::{Layout, dialect, number, rows};
use crate::{Error, Exact, Result, files, problem};

const MAX_BYTES: u64 = 128 << 20;
const MAX_SIDE: usize = 4096;
const LAYOUT: Layout = Layout {
    columns: &[&["x"], &["y"], &["v", "value", "potential", "z", "v(x,y)"]],
    required: 3,
    widest_bare: 3,
};
const SHAPES: &str = "a grid is either rows of x,y,v, or with --support and --window a matrix of \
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
        let rows = matrix(&text)
            .map_err(|(line, error)| error.at(format_args!("{}:{line}", path.display())))?;
        let shape = [rows.first().map_or(0, Vec::len), rows.len()];
        let axes = [(&support, shape[0]), (window, shape[1])].map(|([from, to], count)| {
            Vec::from_iter(problem::grid(from, to, count).iter().map(Exact::to_f64))
        });
        check_shape(shape).map_err(|error| error.at(path.display()))?;
        if holds_coordinates(&rows, &axes[0]) {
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
        Ok(source.with_edges(edges))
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

fn finite(value: &Exact) -> Result<f64> {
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

/// The rows of numbers below any title, all of one length. An error comes with its line.
fn matrix(text: &str) -> Result<Vec<Vec<f64>>, (usize, Error)> {
    let numbers = |cells: &[String]| cells.iter().filter(|c| number::is_numeric(c)).count();
    let (mut rows, mut found, mut marks) = (Vec::<Vec<f64>>::new(), None, [false; 2]);
    for (place, line) in (1..).zip(text.lines()) {
        let (line, fail) = (dialect::without_comment(line), |e| (place, Error::input(e)));
        if dialect::is_blank(line) {
            continue;
        }
        if rows.len() > MAX_SIDE || line.len() > 64 * MAX_SIDE {
            return Err(fail(format!(
                "the grid is past the limit of {MAX_SIDE} to a side"
            )));
        }
        let delimiter = match found {
            Some(delimiter) => delimiter,
            None if !line.contains(|c: char| c.is_ascii_digit()) => continue,
            None => {
                let score = |cells: &[String]| (3 * numbers(cells)).saturating_sub(cells.len());
                let (delimiter, cells) = dialect::best_split(line, score);
                // A damaged first row must not be mistaken for a title.
                if 2 * numbers(&cells) <= cells.len() {
                    continue;
                }
                *found.insert(delimiter)
            }
        };
        let spaced = line.replace('\t', if delimiter == b' ' { " " } else { "\t" });
        let record = dialect::reader(&spaced, delimiter).into_records().next();
        let record = record.and_then(Result::ok).unwrap_or_default();
        let mut row = Vec::new();
        for (column, cell) in (1..).zip(dialect::cells(&record, delimiter)) {
            let value = match cell.parse::<f64>() {
                Ok(value) if value.abs() < 1e100 => Ok(value),
                _ => number::exact(cell).and_then(|value| finite(&value)),
            };
            row.push(value.map_err(|cause| fail(format!("column {column}: {cause} ({SHAPES})")))?);
            marks = [
                marks[0] || cell.contains('.'),
                marks[1] || cell.contains(','),
            ];
            if marks == [true; 2] {
                let cell = quoted(cell);
                return Err(fail(format!("{cell}: the numbers mix points and commas")));
            }
        }
        if let Some(first) = rows.first().filter(|first| first.len() != row.len()) {
            let (own, usual) = (row.len(), first.len());
            return Err(fail(format!(
                "this row has {own} cells, and the first has {usual}"
            )));
        }
        rows.push(row);
    }
    Ok(rows)
}

/// Whether a matrix is really rows of x, y and v, or has a first row that labels its columns.
fn holds_coordinates(rows: &[Vec<f64>], xs: &[f64]) -> bool {
    let distinct = |column: usize| {
        let mut values: Vec<_> = rows.iter().map(|row| row[column]).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        values.len()
    };
    let (top, last) = (&rows[0], xs.len() - 1);
    let is_list =
        last == 2 && distinct(0).min(distinct(1)) > 1 && distinct(0) * distinct(1) == rows.len();
    let counts = [0, 1].map(|from| (from..).map(f64::from).zip(top).all(|(n, &v)| n == v));
    let borders = (top[1], top[last]) == (xs[0], xs[last]) && top[1..].is_sorted_by(|a, b| a < b);
    is_list || (last > 2 && *top != rows[1] && (borders || counts.contains(&true)))
}
