//! `edgewave reconstruct`, as a user runs it. The mathematics is checked by `edgewave verify`.

#[path = "../common/mod.rs"]
mod common;

mod bad_input;
mod data;
#[cfg(feature = "oracle")]
mod radii;
mod round_trips;

use common::{Run, Scratch, edgewave};
use edgewave::num_complex::Complex64;

/// Runs `edgewave reconstruct` with some paths, then options that hold no spaces of their own.
fn reconstruct(paths: &[&str], options: &str) -> Run {
    let options: Vec<_> = options.split_whitespace().collect();
    edgewave(&[&["reconstruct"], paths, &options].concat())
}

/// A problem without energies: for each (pauli, k, height), a bar on |x| < ½.
fn bars(model: &str, bars: &[(usize, usize, f64)]) -> String {
    let term = |(pauli, k, height): &(usize, usize, f64)| {
        format!(
            "[[term]]\npauli = {pauli}\nsupport = [-0.5, 0.5]\nx = {{ legendre = [{height}] }}\n\
             y = {{ scaled_hermite = {k} }}\n"
        )
    };
    format!(
        "model = \"{model}\"\n{}",
        bars.iter().map(term).collect::<String>()
    )
}

/// The Fourier transform of a bar of height 1.
fn bar_transform(xi: f64) -> f64 {
    (xi / 2.0).sin() / (xi / 2.0)
}

/// Plans a problem's energies, solves it, and returns the path of the table.
fn measure(scratch: &Scratch, problem: &str, plan: &str, solve: &str) -> String {
    let problem = scratch.file("problem.toml", problem);
    let planned = scratch.file(
        "planned.toml",
        reconstruct(&["--plan", "--energies", &problem], plan).ok(),
    );
    let options: Vec<_> = solve.split_whitespace().collect();
    scratch.file(
        "data.csv",
        edgewave(&[&["solve", &planned], &options[..]].concat()).ok(),
    )
}

/// The cells of each row below the header.
fn cells(table: &str) -> Vec<Vec<&str>> {
    table
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect())
        .collect()
}

fn number(cell: &str) -> f64 {
    cell.parse().unwrap()
}

/// The largest error of a reconstruction, given the value expected of (ξ, component, k).
fn error(table: &str, expected: impl Fn(f64, &str, usize) -> Complex64) -> f64 {
    assert!(table.starts_with("xi,component,k,re,im"), "{table}");
    let error = |row: &Vec<&str>| {
        let found = Complex64::new(number(row[3]), number(row[4]));
        (found - expected(number(row[0]), row[1], row[2].parse().unwrap())).norm()
    };
    cells(table)
        .iter()
        .map(error)
        .max_by(f64::total_cmp)
        .unwrap()
}

/// The same for scalar bars with these heights by order.
fn error_of_bars(table: &str, heights: &[f64]) -> f64 {
    error(table, |xi, _, k| (heights[k] * bar_transform(xi)).into())
}
