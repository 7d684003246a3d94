//! A grid as text: rows of x, y and v, or a matrix of values alone.

use std::fmt::Display;

use super::samples::{LARGEST, MAX_SIDE, Samples};
use crate::table::read::matrix::Matrix;
use crate::table::read::{Layout, number, rows};
use crate::{Error, Exact, Result};

const LAYOUT: Layout = Layout {
    columns: &[&["x"], &["y"], &["v", "value", "potential", "z", "v(x,y)"]],
    required: 3,
    widest_bare: 3,
};
pub const SHAPES: &str =
    "a grid is either rows of x,y,v, or with a support and a window a matrix of values alone";

/// A sample's [y, x], its line and its value.
pub type Point = ([f64; 2], usize, f64);

/// Reads rows of x, y and v, in any order.
pub fn table(text: &str, source: &dyn Display) -> Result<(Samples, Vec<String>)> {
    let mut points = Vec::new();
    let warnings = rows::for_each(text, source, &LAYOUT, |row| {
        let [x, y, v] = [0, 1, 2].map(|column| row.nearest(column).and_then(bounded));
        points.push(([y?, x?], row.line, v?));
        Ok(())
    });
    let warnings = warnings
        .map_err(|error| Error::input(format!("{error} ({SHAPES})")).concerning("window"))?;
    Ok((gathered(points, source)?, warnings))
}

/// Fails unless the points fill a rectangular grid, once each.
pub fn gathered(mut points: Vec<Point>, source: &dyn Display) -> Result<Samples> {
    points.sort_by(|a, b| a.0.partial_cmp(&b.0).expect("the numbers are finite"));
    if let Some(pair) = points.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        let (([y, x], first, _), (_, again, _)) = (pair[0], pair[1]);
        let cause = format!("x = {x}, y = {y} was already given on line {first}");
        return Err(Error::input(cause).at(format_args!("{source}:{again}")));
    }
    let axes = [1, 0].map(|place| distinct(points.iter().map(|point| point.0[place])));
    let mut present = points.iter().map(|point| point.0);
    let mut wanted = (axes[1].iter()).flat_map(|&y| axes[0].iter().map(move |&x| [y, x]));
    if let Some([y, x]) = wanted.find(|&point| present.next() != Some(point)) {
        let cause = format!("the grid has no sample at x = {x}, y = {y} ({SHAPES})");
        return Err(Error::input(cause).at(source));
    }
    Samples::new(axes, points.into_iter().map(|point| point.2).collect()).map_err(|e| e.at(source))
}

/// Reads a matrix as `meshgrid` lays it out: x rises along a row, and y from row to row.
pub fn matrix(
    text: &str,
    source: &dyn Display,
    extent: &[[Exact; 2]; 2],
) -> Result<(Samples, Vec<String>)> {
    let value = |cell: &str| match number::ordinary(cell) {
        Some(value) => bounded(value),
        None => bounded(number::exact(cell)?.to_f64()),
    };
    let mut matrix = Matrix::read(text, source, ((MAX_SIDE + 1).pow(2), false), value)?;
    let at = |line: usize, cause: String| format!("{source}:{line}: {cause}");
    let width = matrix.rows.first().map_or(0, |(_, row)| row.len());
    if let Some((line, row)) = matrix.rows.iter().find(|(_, row)| row.len() != width) {
        let cause = format!(
            "this row has {} cells, and the first has {width}",
            row.len()
        );
        return Err(Error::input(at(*line, cause)));
    }
    let (lines, rows): (Vec<_>, Vec<_>) = matrix.rows.into_iter().unzip();
    let samples =
        Samples::even(extent, [width, rows.len()], rows.concat()).map_err(|e| e.at(source))?;

    let column = |j: usize| rows.iter().map(|row| row[j]).collect::<Vec<_>>();
    let is_coordinate = |name: &&String| {
        let word = name.split(|c: char| !c.is_alphanumeric()).next();
        matches!(word, Some("x" | "X" | "y" | "Y"))
    };
    let named =
        (matrix.names.as_ref()).filter(|(_, names)| names.iter().any(|n| is_coordinate(&n)));
    let is_list = |[i, j]: [usize; 2]| {
        let counts = [i, j].map(|j| distinct(column(j).into_iter()).len());
        counts[0].min(counts[1]) > 1 && counts[0] * counts[1] == rows.len()
    };
    let is_headed = !matrix.has_header && labels_columns(&rows, &samples.axes[0]);
    if named.is_some() || is_headed || (width == 3 && is_list([0, 1])) {
        let cause = format!("the file seems to hold coordinates or column numbers; {SHAPES}");
        return Err(Error::input(at(
            named.map_or(lines[0], |names| names.0),
            cause,
        )));
    }

    let first_columns: Vec<_> = (0..width.min(3)).map(column).collect();
    // Whole parts and decimals, if the commas of `0,25,1,75` are of both kinds.
    let total = |first: usize| {
        rows.iter()
            .flat_map(|row| row.iter().skip(first).step_by(2))
            .map(|v| v.abs())
            .sum::<f64>()
    };
    let is_split = width % 2 == 0
        && text.contains(',')
        && !text.contains(['.', ';', '\t', '/'])
        && total(1) > 2.0 * total(0);
    let doubts = [
        (
            is_split,
            lines[0],
            "every other comma could be a decimal mark",
        ),
        (
            !matrix.has_header && stands_apart(&rows, &samples.axes[0]),
            lines[0],
            "the first row could be values of x or column numbers",
        ),
        (
            !matrix.is_labelled && stands_apart(&first_columns, &samples.axes[1]),
            lines[0],
            "the first column could be values of y or row numbers",
        ),
        (
            width <= 5 && (1..width).any(|j| is_list([j - 1, j])),
            lines[0],
            "two columns could be x and y",
        ),
        (
            (2..rows.len()).contains(&matrix.runs.len()),
            *matrix.runs.get(1).unwrap_or(&0),
            "a second matrix could start here",
        ),
    ];
    for (_, line, doubt) in doubts.into_iter().filter(|doubt| doubt.0) {
        let cause = format!("the matrix is ambiguous: {doubt}; every cell is read as a value of V");
        matrix.warnings.push(at(line, cause));
    }
    Ok((samples, matrix.warnings))
}

pub fn bounded(value: f64) -> Result<f64> {
    match value {
        _ if value.abs() < LARGEST => Ok(value + 0.0),
        _ if value.is_nan() => Err(Error::input("a value is NaN")),
        _ => Err(Error::input(format!(
            "a number is past the limit of ±{LARGEST:e}"
        ))),
    }
}

fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

fn counts(line: &[f64]) -> bool {
    [0, 1]
        .iter()
        .any(|&from| (from..).map(f64::from).zip(line).all(|(n, &v)| n == v))
}

/// Whether the first row is all but surely the columns' numbers, or their x after a corner.
fn labels_columns(rows: &[Vec<f64>], xs: &[f64]) -> bool {
    let (top, last) = (&rows[0], xs.len() - 1);
    let borders = (top[1], top[last]) == (xs[0], xs[last]) && top[1..].is_sorted_by(|a, b| a < b);
    last > 2 && *top != rows[1] && (borders || counts(top))
}

/// Whether the first of some rows, or columns, looks like labels: it only rises or only falls,
/// perhaps after a corner, and does not lead on to the next as that does to the third.
fn stands_apart(lines: &[Vec<f64>], axis: &[f64]) -> bool {
    let first = &lines[0];
    let gap = |i: usize| {
        let pairs = lines[i].iter().zip(&lines[i + 1]);
        pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
    };
    let is_monotone =
        |line: &[f64]| line.is_sorted_by(|a, b| a < b) || line.is_sorted_by(|a, b| a > b);
    let is_plain = counts(first) || first == axis;
    let could_label = match first.len() {
        2 => is_plain,
        3 => is_monotone(first) || first[1..] == [axis[0], axis[2]] || counts(&first[1..]),
        _ => is_monotone(&first[1..]),
    };
    let runs_alongside = (first.windows(2).zip(lines[1].windows(2)))
        .all(|(a, b)| ((b[1] - b[0]) / (a[1] - a[0]) - 1.0).abs() <= 0.5);
    let leads_on = match lines.len() {
        2 => is_monotone(&lines[1]) && !is_plain,
        _ => gap(0) <= 2.0 * gap(1) && (runs_alongside || !is_plain),
    };
    could_label && gap(0) > 0.0 && !leads_on
}
