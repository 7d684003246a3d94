//! From the states at the cuts to ψ at the points.

use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;
use rug::Rational;

use super::hermite;
use crate::Model;
use crate::ball::{Ball, ComplexBall};
use crate::matrix::{Enclosure, Singular};
use crate::scatter::Attempt;

/// Points of one section that share a matrix product, and so a radius.
const GROUP: usize = 64;

/// The numbers in ψ at a point: the spinor's two, or the scalar.
pub(super) fn components(model: Model) -> usize {
    match model {
        Model::Dirac => 2,
        Model::KleinGordon => 1,
    }
}

/// Encloses ψ by arriving mode, then by point, then by component. Each x must be a cut.
pub(super) fn values<'a>(
    attempt: &'a Attempt<'a>,
    points: &[[Rational; 2]],
) -> Result<Vec<ComplexBall>, Singular> {
    let (cuts, leads) = (&attempt.potential.cuts, &attempt.basis.leads);
    let mut sections = vec![Vec::new(); cuts.len()];
    for (index, [x, _]) in points.iter().enumerate() {
        let cut = cuts.binary_search(x).expect("each x is a cut");
        sections[cut].push(index);
    }
    let states = attempt.states_at_cuts()?;

    let bits = attempt.effort.scalar_bits;
    let heights: BTreeSet<_> = points.iter().map(|[_, y]| y).collect();
    let bases: BTreeMap<_, _> = (heights.into_par_iter())
        .map(|y| (y, hermite::functions(leads.levels, y, bits)))
        .collect();
    let groups: Vec<_> = (sections.iter().zip(&states))
        .flat_map(|(section, state)| section.chunks(GROUP).map(move |group| (group, state)))
        .collect();
    let sums: Vec<_> = (groups.par_iter())
        .map(|(group, state)| {
            let bases: Vec<_> = group.iter().map(|&i| &bases[&points[i][1]][..]).collect();
            summed(attempt, state, &bases)
        })
        .collect();

    let mut places = vec![(0, 0); points.len()];
    for (group, (indices, _)) in groups.iter().enumerate() {
        for (row, &index) in indices.iter().enumerate() {
            places[index] = (group, row);
        }
    }
    let at = |index: usize| {
        let (mode, (group, row)) = (index / points.len(), places[index % points.len()]);
        let [u, w] = sums[group].each_ref().map(|sum| sum.entry(row, mode, bits));
        match leads.model {
            Model::Dirac => vec![u, w],
            // The field's coefficients are p = (u + w)/2.
            Model::KleinGordon => vec![&(u + w) * &Ball::new(bits, 0.5)],
        }
    };
    let count = leads.open_modes().len() * points.len();
    Ok((0..count).into_par_iter().flat_map_iter(at).collect())
}

/// Σuₙφₙ(y) and Σwₙφₙ(y), with a row for each of `bases` and a column for each arriving mode.
fn summed(attempt: &Attempt, state: &Enclosure, bases: &[&[Ball]]) -> [Enclosure; 2] {
    let floor = attempt.effort.floor();
    let (upper, size) = (attempt.basis.rightward(), attempt.basis.size());
    [0..upper, upper..size].map(|rows| {
        let (count, coefficients) = (rows.len(), &state.rows(rows));
        let entries = bases.iter().enumerate().flat_map(|(row, basis)| {
            let functions = basis[..count].iter().enumerate();
            functions.map(move |(n, value)| (row, n, value.clone().into()))
        });
        Enclosure::new(bases.len(), count, floor, entries).times(coefficients, floor)
    })
}
