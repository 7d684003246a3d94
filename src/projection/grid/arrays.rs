//! A grid among the arrays of a NumPy, MATLAB or Octave file.

use std::fmt::Display;

use super::samples::Samples;
use super::text::{self, SHAPES};
use crate::table::array::{Variable, Workspace};
use crate::{Error, Exact, Result};

const VALUES: [&str; 4] = ["v", "value", "potential", "z"];
/// How near a stated end must be to the file's own, relative to the interval: single precision.
const AGREEMENT: f64 = 1e-6;

/// Reads the one matrix, or that named `v`, with the coordinates `x` and `y` if the file has them.
pub fn read(
    mut workspace: Workspace,
    source: &dyn Display,
    extent: Option<&[[Exact; 2]; 2]>,
) -> Result<(Samples, Vec<String>)> {
    let fault = |cause: String| Error::input(cause).at(source);
    let inventory = workspace.inventory().unwrap_or("nothing".into());
    let has = |name| {
        workspace
            .variables
            .iter()
            .any(|variable| variable.is_named(&[name]))
    };
    let coordinates = (has("x") && has("y"))
        .then(|| ["x", "y"].map(|name| workspace.take(&[name]).expect("it is there")));
    let is_matrix = |variable: &mut Variable| variable.shape.len() == 2 && !variable.is_vector();
    let found = workspace.take(&VALUES).map(|named| vec![named]);
    let found = found.unwrap_or_else(|| workspace.variables.extract_if(.., is_matrix).collect());
    let Ok([values]) = <[_; 1]>::try_from(found) else {
        return Err(fault(format!(
            "there must be one matrix, or one named `v`; the file holds {inventory}"
        )));
    };
    let mut warnings = Vec::from_iter(
        workspace
            .inventory()
            .map(|rest| format!("{source}: not read: {rest}")),
    );
    let entries = real_entries(&values).map_err(|error| error.at(source))?;

    let samples = match (coordinates, extent, &values.shape[..]) {
        (Some([x, y]), ..) => {
            if x.is_vector() && !values.is_vector() && x.re.len() == y.re.len() {
                warnings.push(format!(
                    "{source}: {} is square, and so ambiguous: each row is taken to be one y",
                    values.describe()
                ));
            }
            gathered(&values, entries, [&x, &y], source)?
        }
        (None, Some(extent), &[rows, columns]) => {
            let points = (columns == 3).then(|| text::gathered(points_of(&entries), source));
            if points.is_some_and(|grid| grid.is_ok()) {
                return Err(fault(format!(
                    "the array seems to hold coordinates; {SHAPES}"
                )));
            }
            Samples::even(extent, [columns, rows], entries).map_err(|error| error.at(source))?
        }
        (None, None, [_, 3]) => text::gathered(points_of(&entries), source)?,
        _ => return Err(fault(format!("the file holds {inventory}; {SHAPES}"))),
    };
    for ((axis, stated), name) in samples
        .axes
        .iter()
        .zip(extent.into_iter().flatten())
        .zip(["x", "y"])
    {
        let ([from, to], [low, high]) = (
            [axis[0], axis[axis.len() - 1]],
            stated.each_ref().map(Exact::to_f64),
        );
        if (from - low).abs().max((to - high).abs()) > AGREEMENT * (high - low) {
            return Err(fault(format!(
                "the file's {name} runs from {from} to {to}, not from {low} to {high}"
            )));
        }
    }
    Ok((samples, warnings))
}

/// The entries of a vector, or of a matrix row by row.
fn real_entries(variable: &Variable) -> Result<Vec<f64>> {
    let (columns, strides) = match variable.shape[..] {
        [_, columns] => (columns, variable.strides()),
        _ if variable.is_vector() => (1, vec![1, 0]),
        _ => {
            return Err(Error::input(format!(
                "{} is not a matrix",
                variable.describe()
            )));
        }
    };
    let entry = |at: usize| {
        let (row, column) = (at / columns, at % columns);
        let value = variable.at(row * strides[0] + column * strides[1]);
        let real = match value.im == 0.0 {
            true => text::bounded(value.re),
            false => Err(Error::input("the value is not real")),
        };
        real.map_err(|e| {
            e.at(format_args!(
                "{}, row {}, column {}",
                variable.describe(),
                row + 1,
                column + 1
            ))
        })
    };
    (0..variable.re.len()).map(entry).collect()
}

fn points_of(entries: &[f64]) -> Vec<text::Point> {
    let rows = (1..).zip(entries.as_chunks().0);
    rows.map(|(row, &[x, y, v])| ([y, x], row, v)).collect()
}

/// With coordinates that are the two axes, or arrays of the shape of the values.
fn gathered(
    values: &Variable,
    entries: Vec<f64>,
    [x, y]: [&Variable; 2],
    source: &dyn Display,
) -> Result<Samples> {
    let [xs, ys] = [x, y].map(|axis| real_entries(axis).map_err(|error| error.at(source)));
    let (xs, ys) = (xs?, ys?);
    let (nx, ny, are_axes) = (xs.len(), ys.len(), x.is_vector() && y.is_vector());
    let place: &dyn Fn(usize) -> [f64; 2] = match values.shape[..] {
        _ if x.shape == values.shape && y.shape == values.shape => &|at| [ys[at], xs[at]],
        [rows, columns] if are_axes && [rows, columns] == [ny, nx] => {
            &|at| [ys[at / nx], xs[at % nx]]
        }
        [rows, columns] if are_axes && [rows, columns] == [nx, ny] => {
            &|at| [ys[at % ny], xs[at / ny]]
        }
        _ => {
            let [values, x, y] = [values, x, y].map(Variable::describe);
            return Err(Error::input(format!("{values} does not fit {x} and {y}")).at(source));
        }
    };
    let points = entries
        .into_iter()
        .enumerate()
        .map(|(at, value)| (place(at), at + 1, value));
    text::gathered(points.collect(), source)
}
