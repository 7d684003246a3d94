//! A field on a grid, with its density and current.

use std::io::{self, Write};

use num_complex::Complex64;
use rayon::prelude::*;

use super::draw::{Figure, HeatMap};
use super::potential;
use super::scattering::{at_energy, name};
use super::table::write_row;
use super::view::{View, Window, across_order};
use crate::problem::limits;
use crate::solution::top_open;
use crate::waveguide::hermite;
use crate::{Field, Levels, Mode, Model, Problem, Progress, Quantity, Result, Solution, Solver};

/// The distance along x that is shown of each lead, at least.
const LEAD: f64 = 3.0;
/// The least and the greatest width and height of a map, and the room around it, in points.
const MAP: [[f64; 2]; 2] = [[280.0, 500.0], [168.0, 300.0]];
const MARGINS: [f64; 2] = [142.0, 72.0];
/// Points between arrows.
const ARROW_SPACING: f64 = 12.5;

/// The field at one point.
struct Sample {
    /// As in [`Section`](crate::Section).
    components: [Complex64; 2],
    density: f64,
    current: [f64; 2],
}

pub struct FieldSamples {
    problem: Problem,
    levels: usize,
    mode: Mode,
    view: View,
    /// A column for each x.
    columns: Vec<Vec<Sample>>,
}

impl FieldSamples {
    /// The wave that arrives in a mode at the problem's one energy, and the S that says how good it is.
    pub fn solve(
        solver: &Solver,
        problem: &Problem,
        mode: Mode,
        window: &Window,
        progress: &Progress,
    ) -> Result<(Self, Solution)> {
        let across = || across_order(top_open(problem).min(limits::LEVELS));
        let view = window.view(problem, LEAD, across)?;
        // A mode that cannot arrive is refused before any search for the level.
        let lowest = Levels::Fixed(mode.level.min(limits::LEVELS));
        let free = Problem::new(problem.model(), problem.energies().to_vec(), Vec::new())?;
        (solver.field(&free.with_levels(lowest)?, &problem.energies()[0], mode))
            .map_err(|error| error.concerning("mode"))?;

        let solution = solver.solve(problem, Quantity::S)?;
        let field = solver.field(problem, &problem.energies()[0], mode)?;
        let columns = Self::sample(&field, problem.model(), view, progress);
        let samples = Self {
            problem: problem.clone(),
            levels: field.levels(),
            mode,
            view,
            columns,
        };
        Ok((samples, solution))
    }

    fn sample(field: &Field, model: Model, view: View, progress: &Progress) -> Vec<Vec<Sample>> {
        let [xs, ys] = view.centres();
        let bases: Vec<_> = (ys.iter())
            .map(|&y| hermite::functions(field.levels() + 2, y))
            .collect();
        let column = |&x: &f64| {
            let section = field.section(x);
            let sample = |basis: &Vec<f64>| {
                let sum = |component: usize, function: &dyn Fn(usize) -> f64| -> Complex64 {
                    let series = section.coefficients()[component].iter().enumerate();
                    series.map(|(n, c)| c * function(n)).sum()
                };
                let components @ [first, second] = [0, 1].map(|i| sum(i, &|n| basis[n]));
                let (density, current) = match model {
                    // The velocity is (σ₃, −σ₂).
                    Model::Dirac => {
                        let [upper, lower] = components.map(|z| z.norm_sqr());
                        (
                            upper + lower,
                            [upper - lower, -2.0 * (first.conj() * second).im],
                        )
                    }
                    Model::KleinGordon => {
                        let gradient = [second, sum(0, &|n| derivative(basis, n))];
                        (first.norm_sqr(), gradient.map(|d| (first.conj() * d).im))
                    }
                };
                Sample {
                    components,
                    density,
                    current,
                }
            };
            progress.advance(1.0 / xs.len() as f64);
            bases.iter().map(sample).collect()
        };
        progress.begin("sampling the field");
        xs.par_iter().map(column).collect()
    }

    /// Each sample with its x and y, row by row from the lowest y.
    fn points(&self) -> impl Iterator<Item = ([f64; 2], &Sample)> {
        let [xs, ys] = self.view.centres();
        (0..xs.len() * ys.len()).map(move |i| {
            let (row, column) = (i / xs.len(), i % xs.len());
            ([xs[column], ys[row]], &self.columns[column][row])
        })
    }

    /// The field's panels, beneath those of the potential if asked.
    pub fn figure(&self, with_potential: bool) -> Result<Figure> {
        let [[narrowest, widest], [lowest, tallest]] = MAP;
        let aspect = self.view.aspect();
        let width = (tallest / aspect).clamp(narrowest, widest);
        let height = (width * aspect).clamp(lowest, tallest);
        let mut panels = match with_potential {
            true => potential::panels(&self.problem, &self.view)?,
            false => Vec::new(),
        };
        let (mode, energy) = (name(self.mode), at_energy(&self.problem.energies()[0]));
        let caption = format!("of mode {mode} {energy} (N = {})", self.levels);
        panels.extend(self.panels(&caption, [width, height]));
        Ok(Figure::grid(1, panels)
            .panel_size((width + MARGINS[0]).round(), (height + MARGINS[1]).round()))
    }

    /// The density, and the size of the current with arrows for its direction.
    fn panels(&self, caption: &str, size: [f64; 2]) -> [HeatMap; 2] {
        let values = |of: fn(&Sample) -> f64| self.points().map(|(_, s)| of(s)).collect();
        let symbol = match self.problem.model() {
            Model::Dirac => "|ψ|²",
            Model::KleinGordon => "|u|²",
        };
        let (view, [xs, ys]) = (&self.view, self.view.centres());
        let [columns, rows] = [0, 1].map(|axis| {
            let count = ((size[axis] / ARROW_SPACING) as usize).min(view.cells[axis]);
            Vec::from_iter((0..count).map(|i| (2 * i + 1) * view.cells[axis] / (2 * count)))
        });
        let places = columns
            .iter()
            .flat_map(|&i| rows.iter().map(move |&j| (i, j)));
        let arrows = places.map(|(i, j)| [(xs[i], ys[j]), self.columns[i][j].current.into()]);
        [
            view.map(format!("Density {caption}"), symbol, values(|s| s.density)),
            (view.map(
                "Current",
                "|j|",
                values(|s| s.current[0].hypot(s.current[1])),
            ))
            .arrows(columns.len(), arrows.collect()),
        ]
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let [a, b] = match self.problem.model() {
            Model::Dirac => ["upper", "lower"],
            Model::KleinGordon => ["u", "du_dx"],
        };
        writeln!(
            out,
            "x,y,{a}_re,{a}_im,{b}_re,{b}_im,density,current_x,current_y"
        )?;
        self.points().try_for_each(|([x, y], sample)| {
            let ([a, b], [along, across]) = (sample.components, sample.current);
            write_row(
                out,
                &[x, y, a.re, a.im, b.re, b.im, sample.density, along, across],
            )
        })
    }
}

/// φₙ′ = √(n/2) φₙ₋₁ − √((n+1)/2) φₙ₊₁.
fn derivative(basis: &[f64], n: usize) -> f64 {
    let ladder = |n: usize| (n as f64 / 2.0).sqrt();
    ladder(n) * basis[n.saturating_sub(1)] - ladder(n + 1) * basis[n + 1]
}
