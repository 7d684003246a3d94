//! The paper's Figures 1 to 7 for both optimisers, and one on truncation.

use super::run::{Errors, Run};
use super::setup::OPTIMISERS;
use super::setup::{Study, is_baseline};
use crate::plot::draw::{Axis, Chart, Figure, HeatMap, Palette, Stroke, centres};
use crate::waveguide::legendre;
use crate::{Exact, Optimiser, Problem};

/// A map's range of y, and its cells in x and y.
const ACROSS: [f64; 2] = [-5.0, 5.0];
const CELLS: [usize; 2] = [120, 150];
const MAP_SIZE: (f64, f64) = (340.0, 320.0);
const ERROR: &str = "squared relative error";

/// Each figure of an experiment, with the stem of its file name.
pub fn all(number: u8, reference: &Problem, runs: &[Run]) -> Vec<(String, Figure)> {
    let select =
        |wanted: fn(&Run) -> bool| runs.iter().filter(|run| wanted(run)).collect::<Vec<_>>();
    let main = select(|run| run.study == Study::Main);
    let labelled = |runs: &[&Run], scale| {
        charts(runs, scale, |chart, run| {
            curve(chart, run, &run.label, |e| e.error)
        })
    };
    let on_both_scales = |of: &dyn Fn(Scale) -> [Chart; 2]| {
        Figure::grid(2, [of(Axis::log), of(Axis::linear)].into_iter().flatten())
    };
    match number {
        1 => {
            let windows = charts(
                &select(|run| run.study == Study::Window || is_baseline(run.study, run.noise)),
                Axis::log,
                |chart, run| {
                    let energies = run.fit.problem().energies();
                    let label = format!("E in [{}, {}]", energies[0], energies[energies.len() - 1]);
                    curve(chart, run, &label, |e| e.error)
                },
            );
            let truncated = select(|run| run.study == Study::Truncation);
            let mut figures = vec![
                (
                    "figure1-noise".into(),
                    Figure::grid(2, labelled(&main, Axis::log)),
                ),
                ("figure4-windows".into(), Figure::grid(2, windows)),
                (
                    "truncation".into(),
                    Figure::grid(2, labelled(&truncated, Axis::log)),
                ),
            ];
            figures.extend(
                OPTIMISERS
                    .into_iter()
                    .flat_map(|optimiser| maps(reference, &main, optimiser)),
            );
            figures
        }
        2 => vec![(
            "figure5-partial-data".into(),
            Figure::grid(2, labelled(&main, Axis::log)),
        )],
        3 => {
            let both = |chart, run: &Run| {
                curve(
                    curve(chart, run, "whole potential", |e| e.error),
                    run,
                    "its mean",
                    |e| e.mean_error.unwrap_or(f64::NAN),
                )
            };
            vec![(
                "figure6-sigma3".into(),
                on_both_scales(&|scale| charts(&main, scale, both)),
            )]
        }
        _ => vec![(
            "figure7-transmission-reflection".into(),
            on_both_scales(&|scale| labelled(&main, scale)),
        )],
    }
}

type Scale = fn(&'static str) -> Axis;

fn title(optimiser: Optimiser) -> &'static str {
    match optimiser {
        Optimiser::Descent => "Fixed-step descent",
        _ => "Levenberg–Marquardt",
    }
}

/// One chart for each optimiser, to which `add` adds each of its runs.
fn charts(runs: &[&Run], scale: Scale, add: impl Fn(Chart, &Run) -> Chart) -> [Chart; 2] {
    OPTIMISERS.map(|optimiser| {
        let own = || {
            runs.iter()
                .copied()
                .filter(|run| run.optimiser == optimiser)
        };
        let mut iterations = Axis::linear("iteration");
        let longest = own().map(|run| run.errors.len()).max().unwrap_or(0);
        if longest <= 12 {
            iterations = iterations.named((0..longest).map(|i| (i as f64, i.to_string())));
        }
        own().fold(Chart::new(title(optimiser), iterations, scale(ERROR)), &add)
    })
}

fn curve(chart: Chart, run: &Run, label: &str, value: fn(&Errors) -> f64) -> Chart {
    let stroke = if run.errors.len() <= 50 {
        Stroke::Joined
    } else {
        Stroke::Solid
    };
    chart.series(
        label,
        stroke,
        run.errors
            .iter()
            .enumerate()
            .map(|(i, e)| (i as f64, value(e))),
    )
}

/// Figures 2 and 3. The potentials share one colour scale, and so do the errors under noise.
fn maps(reference: &Problem, runs: &[&Run], optimiser: Optimiser) -> [(String, Figure); 2] {
    let along = reference.hull().each_ref().map(Exact::to_f64);
    let truth = sample(reference);
    let largest = |values: &[f64]| values.iter().fold(0.0, |most: f64, v| most.max(v.abs()));
    let map = |title: String, values| HeatMap::new(title, along, ACROSS, CELLS[0], values);
    let potential = |title, values| {
        let bar = Axis::linear("V").range(-largest(&truth), largest(&truth));
        map(title, values).palette(Palette::Diverging).bar(bar)
    };
    let (mut clean, mut noisy, mut errors) = (Vec::new(), Vec::new(), Vec::new());
    for run in runs.iter().filter(|run| run.optimiser == optimiser) {
        let fitted = sample(run.fit.problem());
        let error: Vec<_> = fitted
            .iter()
            .zip(&truth)
            .map(|(a, b)| (a - b).abs())
            .collect();
        if run.noise == 0.0 {
            clean = vec![
                potential("Reference".into(), truth.clone()),
                potential(title(optimiser).into(), fitted),
                map("Absolute error".into(), error).bar(Axis::linear("|error|")),
            ];
        } else {
            noisy.push(potential(
                format!("{}, {}", title(optimiser), run.label),
                fitted,
            ));
            errors.push(error);
        }
    }
    let bar = Axis::linear("|error|").range(0.0, largest(&errors.concat()));
    noisy.extend(
        errors
            .into_iter()
            .map(|error| map("Absolute error".into(), error).bar(bar.clone())),
    );
    [("figure2-letter", clean), ("figure3-noisy-letters", noisy)].map(|(name, panels)| {
        (
            format!("{name}.{optimiser}"),
            Figure::grid(3, panels).panel_size(MAP_SIZE.0, MAP_SIZE.1),
        )
    })
}

/// A scalar potential whose terms share one support, row by row.
fn sample(problem: &Problem) -> Vec<f64> {
    let mut values = vec![0.0; CELLS[0] * CELLS[1]];
    for term in problem.terms() {
        let series: Vec<_> = term.legendre().iter().map(Exact::to_f64).collect();
        let along: Vec<_> = centres([-1.0, 1.0], CELLS[0])
            .map(|t| legendre::evaluate(&series, t))
            .collect();
        for (row, y) in values.chunks_mut(CELLS[0]).zip(centres(ACROSS, CELLS[1])) {
            let across = term.profile().at(y);
            row.iter_mut()
                .zip(&along)
                .for_each(|(value, x)| *value += x * across);
        }
    }
    values
}
