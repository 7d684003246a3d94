//! S at one energy, and its totals against the energy.

use std::io::{self, Write};

use super::draw::{Axis, Chart, Figure, HeatMap, Stroke};
use super::table::write_row;
use crate::Direction::{Left, Right};
use crate::{Exact, Mode, Scattering, Solution};

/// A logarithmic colour bar spans this many decades at most.
const DECADES: i32 = 12;
/// With fewer energies than this, each is marked.
const FEW: usize = 40;

/// A mode, with a true minus sign.
pub(super) fn name(mode: Mode) -> String {
    mode.to_string().replace('-', "−")
}

/// What S was solved on, for a title.
pub(super) fn basis(solution: &Solution) -> String {
    match solution.adapted_functions() {
        Some(functions) => format!("({functions} adapted functions)"),
        None => format!("(N = {})", solution.levels()),
    }
}

pub(super) fn at_energy(energy: &Exact) -> String {
    format!("at E = {}", energy.brief().replace('-', "−"))
}

/// How a curve through so many energies is drawn.
pub(super) fn stroke(energies: usize) -> Stroke {
    if energies < FEW {
        Stroke::Joined
    } else {
        Stroke::Solid
    }
}

/// A chart against the energy, with each level's threshold E = ±√(2n) marked.
pub(super) fn with_thresholds(chart: Chart, levels: usize) -> Figure {
    let thresholds = (1..=levels).flat_map(|n| [(n, 1.0), (n, -1.0)]);
    let marked = thresholds.fold(chart, |chart, (n, sign)| {
        chart.vertical(sign * (2.0 * n as f64).sqrt(), format!("n={n}"))
    });
    Figure::single(marked).panel_size(640.0, 340.0)
}

/// |S|² at the first energy, laid out as the matrix is written, with its first row on top.
pub fn probabilities(solution: &Solution, logarithmic: bool) -> Figure {
    let s = &solution.matrices()[0];
    let title = format!("|S|² {} {}", at_energy(s.energy()), basis(solution));
    let (modes, end) = (s.modes(), s.modes().len() as f64 - 0.5);
    let rows = modes.iter().rev();
    let values: Vec<_> =
        (rows.flat_map(|&m| modes.iter().map(move |&p| s[(m, p)].norm_sqr()))).collect();
    let axis = |label| {
        let names = modes.iter().copied().map(name);
        Axis::linear(label).named((0..).map(f64::from).zip(names))
    };
    let bar = match logarithmic {
        true => {
            let least = values.iter().copied().fold(0.1, f64::min);
            Axis::log("|S|²").range(least.max(0.1f64.powi(DECADES)), 1.0)
        }
        false => Axis::linear("|S|²").range(0.0, 1.0),
    };
    let map = HeatMap::new(title, [-0.5, end], [end, -0.5], modes.len(), values)
        .axes(axis("arriving mode"), axis("leaving mode"))
        .bar(bar);
    Figure::single(map).panel_size(480.0, 410.0)
}

/// The energy, the transmission to the left and to the right, and the reflection, by rising energy.
/// Unitarity makes the reflection the same from either side.
fn totals(solution: &Solution) -> Vec<[f64; 4]> {
    let row = |s: &Scattering| {
        let [left, right] = [Left, Right].map(|way| s.transmission(way));
        [s.energy().to_f64(), left, right, s.reflection(Left)]
    };
    let mut rows: Vec<_> = solution.matrices().iter().map(row).collect();
    rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
    rows
}

/// The totals against the energy.
pub fn transmission(solution: &Solution) -> Figure {
    let title = format!("Transmission and reflection {}", basis(solution));
    let rows = totals(solution);
    let curve = |column: usize| rows.iter().map(move |row| (row[0], row[column]));
    let stroke = stroke(rows.len());
    // For Klein–Gordon the two transmissions are equal, and one would hide the other.
    let coincide = rows.iter().all(|row| (row[1] - row[2]).abs() < 0.5);
    let chart = Chart::new(
        title,
        Axis::linear("energy E"),
        Axis::linear("Σ |S|², in channels"),
    );
    let chart = match coincide {
        true => chart.series("transmitted, either way", stroke, curve(1)),
        false => (chart.series("transmitted to the left", stroke, curve(1))).series(
            "transmitted to the right",
            stroke,
            curve(2),
        ),
    };
    with_thresholds(
        chart.series("reflected", stroke, curve(3)),
        solution.levels(),
    )
}

pub fn write_transmission(out: &mut dyn Write, solution: &Solution) -> io::Result<()> {
    writeln!(
        out,
        "energy,transmission_left,transmission_right,reflection"
    )?;
    (totals(solution).iter()).try_for_each(|row| write_row(out, row))
}
