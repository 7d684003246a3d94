//! The Pauli components of V.

use super::draw::{Figure, HeatMap, Palette};
use super::view::{View, Window, across_order, around_supports};
use crate::{Error, Model, Pauli, Problem, Result};

/// A formula's features are sought up to this |y|, as far as 450 levels reach.
const FURTHEST: f64 = 30.0;
/// The |y| that is shown of a formula that has not settled by half of that, such as a grating.
const UNSETTLED: f64 = 5.0;
/// What differs by less than this share of the largest difference is not worth showing.
const FAINT: f64 = 0.05;

pub fn potential(problem: &Problem, window: &Window) -> Result<Figure> {
    let view = window.view(problem, 0.0, || across(problem))?;
    Ok(Figure::grid(2, panels(problem, &view)?))
}

/// A panel for each Pauli matrix that occurs in V.
pub(super) fn panels(problem: &Problem, view: &View) -> Result<Vec<HeatMap>> {
    const NAMES: [(&str, &str); 4] = [
        ("Scalar potential", "v₀"),
        ("Potential, σ₁ part", "v₁"),
        ("Potential, σ₂ part", "v₂"),
        ("Potential, σ₃ part", "v₃"),
    ];
    let [xs, ys] = view.centres();
    let panel = |pauli: Pauli| {
        let (title, symbol) = match problem.model() {
            Model::Dirac => NAMES[pauli.index()],
            Model::KleinGordon => ("Potential", "V"),
        };
        let values = problem.potential(pauli, &xs, &ys);
        if let Some(cell) = values.iter().position(|value| !value.is_finite()) {
            let (x, y) = (xs[cell % xs.len()], ys[cell / xs.len()]);
            return Err(Error::input(format!(
                "the potential is not a finite number at x = {x}, y = {y}"
            )));
        }
        Ok(view.map(title, symbol, values).palette(Palette::Diverging))
    };
    components(problem).into_iter().map(panel).collect()
}

fn components(problem: &Problem) -> Vec<Pauli> {
    let occurs = |&pauli: &Pauli| problem.supports().any(|(own, _)| own == pauli);
    match Pauli::ALL.into_iter().filter(occurs).collect::<Vec<_>>() {
        none if none.is_empty() => vec![Pauli::Sigma0],
        some => some,
    }
}

/// The range of y outside which V has all but reached its limits, with a margin.
fn across(problem: &Problem) -> [f64; 2] {
    let orders = (problem.terms().iter()).filter_map(|term| term.profile().order());
    let [_, natural] = across_order(orders.max().unwrap_or(0));
    let (sought, rows) = match problem.formulas() {
        [] => (natural, 100),
        _ => (natural.max(FURTHEST), 1201),
    };
    let view = View {
        x: around_supports(problem, 0.0),
        y: [-sought, sought],
        cells: [400, rows],
    };
    let ([xs, ys], mut reach) = (view.centres(), 0.0_f64);
    for pauli in components(problem) {
        let values = problem.potential(pauli, &xs, &ys);
        let rows: Vec<_> = values.chunks(xs.len()).collect();
        let departure = |(row, &y): (&&[f64], &f64)| {
            let limit = rows[if y < 0.0 { 0 } else { rows.len() - 1 }];
            (row.iter().zip(limit)).fold(0.0, |most, (v, limit)| (v - limit).abs().max(most))
        };
        let departures: Vec<_> = rows.iter().zip(&ys).map(departure).collect();
        let peak = departures.iter().copied().fold(0.0, f64::max);
        let shown = (departures.iter().zip(&ys)).filter(|(size, _)| **size > FAINT * peak);
        reach = shown.fold(reach, |reach, (_, y)| reach.max(y.abs()));
    }
    let reach = match reach {
        0.0 => natural,
        _ if reach > natural.max(FURTHEST / 2.0) => natural.max(UNSETTLED),
        _ => sought.min(1.3 * reach),
    };
    [-reach, reach]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_view_follows_a_formula() {
        for (formula, expected) in [
            ("x^2 + y^2 < 1", 1.2..1.4),
            ("exp(-(y - 9)^2/0.01)", 9.2..12.5),
            ("tanh(y)", 2.0..3.0),
            ("cos(3*y)", 4.9..5.1),
            ("x", 2.9..3.1),
        ] {
            let text =
                format!("energies = [1]\nterm = [{{ support = [-1, 1], formula = '{formula}' }}]");
            let [_, reach] = across(&text.parse().unwrap());
            assert!(expected.contains(&reach), "{formula}: {reach}");
        }
    }
}
