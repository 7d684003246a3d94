//! The errors of a study against the resolution.

use std::path::Path;

use super::card::Report;
use crate::conformance::study::Convergence;
use crate::plot::draw::{Axis, Chart, Figure, Stroke};
use crate::{Error, Result};

/// As many as there are distinct colours.
const CASES_IN_A_PANEL: usize = 7;

impl Report {
    /// Draws a study's errors against the resolution on logarithmic axes, as PNG or SVG by the
    /// name's ending. Fails if the report holds no study.
    pub fn plot(&self, path: impl AsRef<Path>) -> Result<()> {
        let studies: Vec<_> = (self.outcomes().iter())
            .filter_map(|outcome| Some((outcome.name(), outcome.marking()?.convergence.as_ref()?)))
            .collect();
        if studies.is_empty() {
            return Err(
                Error::input("no case has errors at several resolutions to draw")
                    .concerning("plot"),
            );
        }
        Figure::grid(3, studies.chunks(CASES_IN_A_PANEL).map(chart)).save(path.as_ref())
    }
}

fn chart(studies: &[(&str, &Convergence)]) -> Chart {
    let ticks = studies[0]
        .1
        .steps
        .iter()
        .map(|step| (step.resolution, step.resolution.to_string()));
    let (x, y) = (
        Axis::log("resolution").named(ticks),
        Axis::log("largest error"),
    );
    let mut chart = Chart::new("Distance from the reference", x, y);
    for (name, convergence) in studies {
        let order = convergence
            .order
            .map_or(String::new(), |(order, _)| format!(", order {order:.2}"));
        let name = Path::new(name)
            .file_name()
            .map_or((*name).into(), |name| name.to_string_lossy());
        chart = chart.series(
            format!("{name}{order}"),
            Stroke::Joined,
            points(convergence),
        );
    }
    // A lone study gets the slope that it should have, a little below it.
    if let [(_, convergence)] = studies
        && let Some(order) = (convergence.demand.map(|[order, _]| order)).or(convergence
            .order
            .map(|(order, _)| order.round())
            .filter(|&order| order >= 1.0))
        && let [(first, error), .., (last, _)] = points(convergence)[..]
    {
        let slope = [first, last].map(|n| (n, error / 2.0 * (first / n).powf(order)));
        chart = chart.series(format!("slope −{order}"), Stroke::Solid, slope);
    }
    chart
}

fn points(convergence: &Convergence) -> Vec<(f64, f64)> {
    let error = |log10: Option<f64>| log10.map_or(f64::NAN, |log10| 10f64.powf(log10));
    (convergence.steps.iter())
        .map(|step| (step.resolution, error(step.log10_error)))
        .collect()
}
