//! Pictures of a problem and of its solution, as panels of a [`Figure`](crate::plot::draw::Figure).

pub(crate) mod draw;
mod field;
mod scattering;

use std::io::{self, Write};

pub use field::FieldSamples;
pub use scattering::{probabilities, transmission, write_transmission};

use crate::plot::draw::{Axis, HeatMap, Palette, centres};
use crate::waveguide::potential;
use crate::{Model, Pauli, Problem};

/// A rectangle of the plane, and the cells at whose centres it is sampled.
#[derive(Clone, Copy)]
pub struct View {
    pub x: [f64; 2],
    pub y: [f64; 2],
    pub cells: [usize; 2],
}

impl View {
    fn centres(&self) -> [Vec<f64>; 2] {
        [(self.x, 0), (self.y, 1)].map(|(range, axis)| centres(range, self.cells[axis]).collect())
    }

    /// For values row by row from the lowest y.
    fn map(&self, title: impl Into<String>, bar: &str, values: Vec<f64>) -> HeatMap {
        HeatMap::new(title, self.x, self.y, self.cells[0], values).bar(Axis::linear(bar))
    }
}

/// The range of x that shows the supports, with `margin` to either side and more for long ones.
pub fn around_supports(problem: &Problem, margin: f64) -> [f64; 2] {
    let [left, right] = problem.hull().map(|end| end.to_f64());
    let margin = if left == right {
        margin.max(1.0)
    } else {
        margin.max((right - left) / 8.0)
    };
    [left - margin, right + margin]
}

/// The range of y that shows the Hermite functions up to this order.
pub fn across_order(order: usize) -> [f64; 2] {
    let reach = (2.0 * order as f64 + 1.0).sqrt() + 2.0;
    [-reach, reach]
}

/// The range of y outside which V stays below a twentieth of its peak, with a margin.
pub fn across_potential(problem: &Problem) -> [f64; 2] {
    let orders = problem
        .terms()
        .iter()
        .filter_map(|term| term.profile().order());
    let view = View {
        x: around_supports(problem, 0.0),
        y: across_order(orders.max().unwrap_or(0)),
        cells: [400, 100],
    };
    let ([xs, ys], mut reach) = (view.centres(), 0.0_f64);
    for pauli in Pauli::ALL {
        let values = potential::sample(problem.terms(), pauli, &xs, &ys);
        let peak = values.iter().fold(0.0, |peak, v| v.abs().max(peak));
        for (row, y) in values.chunks(xs.len()).zip(&ys) {
            if row.iter().any(|v| v.abs() > peak / 20.0) {
                reach = reach.max(y.abs());
            }
        }
    }
    let reach = if reach > 0.0 {
        view.y[1].min(1.3 * reach)
    } else {
        view.y[1]
    };
    [-reach, reach]
}

/// A panel for each Pauli matrix that occurs in V.
pub fn potential(problem: &Problem, view: &View) -> Vec<HeatMap> {
    const NAMES: [(&str, &str); 4] = [
        ("Scalar potential", "v₀"),
        ("Potential, σ₁ part", "v₁"),
        ("Potential, σ₂ part", "v₂"),
        ("Potential, σ₃ part", "v₃"),
    ];
    let ([xs, ys], terms) = (view.centres(), problem.terms());
    let occurs = |&pauli: &Pauli| match terms {
        [] => pauli == Pauli::Sigma0,
        _ => terms.iter().any(|term| term.pauli() == pauli),
    };
    let panel = |pauli: Pauli| {
        let (title, symbol) = match problem.model() {
            Model::Dirac => NAMES[pauli.index()],
            Model::KleinGordon => ("Potential", "V"),
        };
        let values = potential::sample(terms, pauli, &xs, &ys);
        view.map(title, symbol, values).palette(Palette::Diverging)
    };
    Pauli::ALL.into_iter().filter(occurs).map(panel).collect()
}

/// A line of CSV, each value the shortest decimal that reads back as the same `f64`.
fn write_row(out: &mut dyn Write, values: &[f64]) -> io::Result<()> {
    let mut number = zmij::Buffer::new();
    for (i, value) in values.iter().enumerate() {
        out.write_all(number.format(value + 0.0).as_bytes())?;
        out.write_all(if i + 1 == values.len() { b"\n" } else { b"," })?;
    }
    Ok(())
}
