//! A projection, judged against its source.

use std::fmt;

use super::basis::Basis;
use super::search::{self, Approximation};
use super::source::{Origin, Source};
use crate::problem::ProjectionError;
use crate::waveguide::potential;
use crate::{Exact, Pauli, Problem, Progress, Result, Term};

/// The test points of [`largest_error`], along x and y. Primes stay clear of the ends
/// of pieces and of pixels.
const TEST_POINTS: [usize; 2] = [1009, 503];
/// A largest error this many times the L² error, both relative, contradicts it.
const CONTRADICTION: f64 = 1000.0;

/// The sum of terms that is nearest to `source` in L².
///
/// Fails if the source is not finite or has no one limit in y, or past a limit. A missed tolerance
/// is no failure: see [`Projection::shortfall`].
pub fn project(source: &Source, basis: &Basis, progress: &Progress) -> Result<Projection> {
    let found = progress.guard(|| search::approximate(source, basis, progress))?;
    let [largest, peak] = largest_error(&found.terms, source)?;
    let tolerance = basis.tolerance.unwrap_or(source.usual_tolerance());
    // Whoever fixes a size and states no tolerance takes the error that comes with it.
    let is_wanted =
        basis.tolerance.is_some() || basis.degree.or(basis.order).or(basis.pieces).is_none();
    let shortfall = match found.errors {
        _ if largest > peak * tolerance.max(CONTRADICTION * found.error()) => {
            Some(Shortfall::Unresolved)
        }
        _ if !is_wanted || found.error() <= tolerance => None,
        [x, y] if x > y => Some(Shortfall::InX),
        _ => Some(Shortfall::InY),
    };
    Ok(Projection {
        found,
        support: source.support().clone(),
        origin: source.origin,
        tolerance,
        largest,
        peak,
        shortfall,
    })
}

/// Why a projection misses its tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shortfall {
    /// The polynomials in x miss the most.
    InX,
    /// The functions of y miss the most.
    InY,
    /// A feature is too narrow for the quadrature, so the estimate of the error is wrong.
    Unresolved,
}

/// Scalar terms, and how well they match their source. It prints as a report of a few lines.
#[derive(Clone, Debug)]
pub struct Projection {
    found: Approximation,
    support: [Exact; 2],
    origin: Origin,
    tolerance: f64,
    /// The largest error and the largest value at the test points.
    largest: f64,
    peak: f64,
    shortfall: Option<Shortfall>,
}

impl Projection {
    /// The terms, piece by piece and by rising order.
    pub fn terms(&self) -> &[Term] {
        &self.found.terms
    }

    /// The relative L² error: an estimate, not a bound.
    pub fn error(&self) -> f64 {
        self.found.error()
    }

    /// The relative L² error that was aimed at.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// Why the tolerance was missed, if it was.
    pub fn shortfall(&self) -> Option<Shortfall> {
        self.shortfall
    }

    /// `problem` with the terms added as a multiple of `pauli`, and their error on record for
    /// [`effect`](super::effect).
    pub fn add_to(&self, problem: &Problem, pauli: Pauli) -> Result<Problem> {
        let mut bias = self.found.bias;
        if let Origin::Grid { interpolation, .. } = self.origin {
            bias += interpolation * self.found.norm;
        }
        if self.shortfall == Some(Shortfall::Unresolved) {
            // As if the feature filled the gap between two test points.
            let length = (&self.support[1] - &self.support[0]).to_f64();
            bias += self.largest * (length / TEST_POINTS[0] as f64).sqrt();
        }
        let [error, bias] =
            [self.error() * self.found.norm, bias].map(|norm| format!("{norm:.1e}").parse());
        let record = ProjectionError {
            pauli,
            support: self.support.clone(),
            error: error?,
            bias: bias?,
        }
        .checked()?;
        let added = self
            .terms()
            .iter()
            .map(|term| term.clone().with_pauli(pauli));
        let records = problem.projection_errors().iter().cloned().chain([record]);
        let terms = problem.terms().iter().cloned().chain(added);
        let problem =
            (problem.with_terms(terms.collect())?).with_projection_errors(records.collect());
        // The limits on a file's size are those of its reader, to which a closure means nothing.
        let written = problem.clone().with_formulas(Vec::new())?.to_string();
        (written.parse::<Problem>()).map_err(|error| error.at("the projection"))?;
        Ok(problem)
    }
}

impl fmt::Display for Projection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (terms, [in_x, in_y]) = (self.terms(), self.found.errors);
        let degree = terms.iter().map(|term| term.legendre().len() - 1).max();
        let order = terms.iter().filter_map(|term| term.profile().order()).max();
        let counted = |n: usize, noun| format!("{n} {noun}{}", if n == 1 { "" } else { "s" });
        write!(
            f,
            "{} on {}, up to degree {} and order {}\n\
             relative L2 error {:.1e} ({in_x:.1e} in x, {in_y:.1e} in y): an estimate, not a bound\n\
             largest error at the test points {:.1e}, where |V| reaches {:.2e}",
            counted(terms.len(), "term"),
            counted(self.found.pieces, "piece"),
            degree.unwrap_or(0),
            order.unwrap_or(0),
            self.error(),
            self.largest,
            self.peak,
        )?;
        match self.origin {
            Origin::Grid {
                shape: [columns, rows],
                ambiguity,
                ..
            } => write!(
                f,
                "\nthat is against the interpolant of {columns} × {rows} samples; linear and cubic \
                 interpolation differ by {ambiguity:.1e}"
            ),
            _ => Ok(()),
        }
    }
}

/// The largest difference between the terms and the source, and the largest value of the
/// source, on a grid that has nothing to do with the quadrature.
fn largest_error(terms: &[Term], source: &Source) -> Result<[f64; 2]> {
    let reach = (source.window()).map_or(12.0, |[low, high]| low.abs().max(high.abs()) + 2.0);
    let extents = [
        source.support().each_ref().map(Exact::to_f64),
        [-reach, reach],
    ];
    let [xs, ys] = [0, 1].map(|axis| {
        let ([low, high], count) = (extents[axis], TEST_POINTS[axis]);
        let point = |i| low + (high - low) * (i as f64 + 0.4142) / count as f64;
        (0..count).map(point).collect::<Vec<_>>()
    });
    let values = potential::sample(terms, Pauli::Sigma0, &xs, &ys);
    let points = ys.iter().flat_map(|&y| xs.iter().map(move |&x| (x, y)));
    points
        .zip(values)
        .try_fold([0.0; 2], |[error, peak], ((x, y), value)| {
            let truth = source.at(x, y)?;
            Ok([(value - truth).abs().max(error), truth.abs().max(peak)])
        })
}
