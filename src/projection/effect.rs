//! What a projection's error does to a matrix.
//!
//! To first order a change δV moves entry (m, p) by ∬ χ_m† δV ψ_p, where ψ_p is the wave that
//! arrives in p and χ_m the one that leaves in m. Only the norm of δV is on record, and a bound from
//! that alone is often a million times too high, since δV oscillates and the waves average it out.
//! So stand-ins of the same norm are added to V, and the problem is solved again:
//!
//! - the projection's highest orders, and its highest degrees, which oscillate a little less than
//!   what comes after them;
//! - a constant, which no wave averages out. It stands for the bias, and caps the rest.

use std::collections::HashMap;
use std::f64::consts::TAU;

use crate::problem::{ProjectionError, limits};
use crate::{Exact, Levels, Problem, Profile, Progress, Quantity, Result, Solver, Term, solution};

/// The factor on the oscillating stand-ins. Together they gave 0.38 of the true change or more, on
/// seven formulas and an image at tolerances from 0.3 to 1e-6.
const MARGIN: f64 = 10.0;
/// The norms at which a stand-in is tried: above the solver's error, and small enough to be linear.
const STEPS: [f64; 2] = [1e-5, 1e-2];
const TOLERANCE: f64 = 1e-10;
/// Closed levels kept at the least, and beyond the highest order. One digit needs no more.
const CLOSED_LEVELS: [usize; 2] = [24, 8];

/// An estimate, often some tens of times too high, of how far an entry of `quantity` is from that
/// of the formulas, grids or images that were [projected](super::Projection::add_to) to make
/// `problem`. `None` if it records no projection.
///
/// It costs four solves at a modest level.
pub fn effect(problem: &Problem, quantity: Quantity, progress: &Progress) -> Result<Option<f64>> {
    let records = problem.projection_errors();
    if records.is_empty() {
        return Ok(None);
    }
    let problem = (problem.clone()).with_levels(Levels::Fixed(levels(problem, quantity)))?;
    let solver = (Solver::new().with_tolerance(TOLERANCE)?).with_progress(progress.clone());
    // Every solve has terms on the whole supports, so that TR refers to the same ends.
    let zero = |record: &ProjectionError| {
        Term::new(record.support.clone(), vec![0.into()], Profile::Constant)
    };
    let zeros = records.iter().map(zero).collect::<Result<Vec<_>>>()?;
    let solve = |added: &[Term]| {
        let terms = [problem.terms(), &zeros, added].concat();
        solver.solve(&problem.with_terms(terms)?, quantity)
    };
    let base = solve(&[])?;
    let change = |parts: &[StandIn]| -> Result<f64> {
        let norm = parts.iter().map(|part| part.norm).fold(0.0, f64::hypot);
        if norm < f64::MIN_POSITIVE {
            return Ok(0.0);
        }
        let step = norm.clamp(STEPS[0], STEPS[1]);
        let added = parts.iter().map(|part| part.terms(part.norm / norm * step));
        let moved = solve(&added.collect::<Result<Vec<_>>>()?.concat())?;
        let pairs = base.matrices().iter().zip(moved.matrices());
        Ok(pairs.map(|(a, b)| a.distance(b)).fold(0.0, f64::max) * norm / step)
    };

    let (mut orders, mut degrees, mut constants) = (Vec::new(), Vec::new(), Vec::new());
    let (mut biased, mut whole) = (0.0, f64::MIN_POSITIVE);
    for (record, zero) in records.iter().zip(&zeros) {
        let own: Vec<_> = problem
            .terms()
            .iter()
            .filter(|term| record.covers(term))
            .collect();
        let (error, mut bias) = (record.error.to_f64(), record.bias.to_f64());
        match (
            StandIn::new(highest_orders(&own), error),
            StandIn::new(highest_degrees(&own), error),
        ) {
            (Some(across), Some(along)) => {
                orders.push(across);
                degrees.push(along);
            }
            _ => bias += error,
        }
        constants.extend(StandIn::new(vec![(zero.clone(), vec![1.0])], error + bias));
        let width = length(zero).sqrt();
        (biased, whole) = (biased + bias * width, whole + (error + bias) * width);
    }
    let (oscillating, constant) = (change(&orders)? + change(&degrees)?, change(&constants)?);
    let effect = (MARGIN * oscillating + constant * biased / whole).min(constant.max(oscillating));
    // No two entries of unitary matrices are further apart.
    Ok(Some(if quantity == Quantity::S {
        effect.min(2.0)
    } else {
        effect
    }))
}

fn levels(problem: &Problem, quantity: Quantity) -> usize {
    let orders = problem
        .terms()
        .iter()
        .filter_map(|term| term.profile().order());
    let closed = CLOSED_LEVELS[0].max(orders.max().unwrap_or(0) + CLOSED_LEVELS[1]);
    let enough = (solution::top_open(problem) + closed).min(limits::LEVELS);
    match problem.levels() {
        Levels::Fixed(levels) if quantity == Quantity::Tr => levels,
        Levels::Fixed(levels) => levels.min(enough),
        Levels::Auto => enough,
    }
}

/// Terms, each with other coefficients.
type Shape = Vec<(Term, Vec<f64>)>;

/// A potential that stands for an error of the given norm.
struct StandIn {
    shape: Shape,
    /// The norm of `shape` itself.
    size: f64,
    norm: f64,
}

impl StandIn {
    /// `None` if the shape is zero.
    fn new(shape: Shape, norm: f64) -> Option<Self> {
        let square = |(term, series): &(Term, Vec<f64>)| {
            let along = series
                .iter()
                .zip((1..).step_by(2))
                .map(|(c, odd)| c * c / f64::from(odd));
            let across = match term.profile() {
                Profile::ScaledHermite(_) => TAU.sqrt(),
                _ => 1.0,
            };
            length(term) * along.sum::<f64>() * across
        };
        let size = shape.iter().map(square).sum::<f64>().sqrt();
        (size > 0.0).then_some(Self { shape, size, norm })
    }

    fn terms(&self, norm: f64) -> Result<Vec<Term>> {
        let scaled = |(term, series): &(Term, Vec<f64>)| {
            let series = series.iter().map(|c| Exact::try_from(c / self.size * norm));
            term.with_legendre(series.collect::<Result<_>>()?)
        };
        self.shape.iter().map(scaled).collect()
    }
}

fn length(term: &Term) -> f64 {
    (&term.support()[1] - &term.support()[0]).to_f64()
}

/// On each piece the two highest orders, so that both parities count.
fn highest_orders(terms: &[&Term]) -> Shape {
    let rank = |term: &Term| term.profile().order().map_or(0, |order| order + 1);
    let mut tops = HashMap::new();
    for term in terms {
        let top = tops.entry(term.support()).or_insert(0);
        *top = rank(term).max(*top);
    }
    let highest = terms
        .iter()
        .filter(|term| rank(term) + 2 > tops[term.support()]);
    highest
        .map(|&term| {
            (
                term.clone(),
                term.legendre().iter().map(Exact::to_f64).collect(),
            )
        })
        .collect()
}

/// Of each term the two highest degrees.
fn highest_degrees(terms: &[&Term]) -> Shape {
    let tail = |&term: &&Term| {
        let mut series: Vec<_> = term.legendre().iter().map(Exact::to_f64).collect();
        series[..term.legendre().len().saturating_sub(2)].fill(0.0);
        (term.clone(), series)
    };
    terms.iter().map(tail).collect()
}
