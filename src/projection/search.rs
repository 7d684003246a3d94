//! Choosing the pieces, the degrees and the orders that meet a tolerance with few coefficients.

use rayon::prelude::*;

use super::basis::{Basis, Family};
use super::source::Source;
use super::strip::{self, Strip};
use super::transverse::Transverse;
use crate::problem::{self, limits};
use crate::{Error, Exact, Progress, Result, Term};

/// The highest degree and order that are chosen automatically.
const AUTO_DEGREE: usize = 20;
const AUTO_ORDER: usize = 60;
/// Automatic pieces start no longer than this, and are then halved where that helps, so often.
const LONGEST_PIECE: f64 = 4.0;
const HALVINGS: usize = 100;
const MAX_PIECES: usize = 2048;
/// Floating-point operations in one pass over the support: about a minute.
const MAX_WORK: f64 = 1e12;
/// Coefficients are rounded this many digits below the size of the potential.
const DIGITS: i32 = 14;

#[derive(Clone, Debug)]
pub(super) struct Approximation {
    /// Scalar terms, piece by piece and by rising order.
    pub terms: Vec<Term>,
    pub pieces: usize,
    /// The source's L² norm.
    pub norm: f64,
    /// The parts of the relative L² error that are due to x and to y, estimated by quadrature.
    pub errors: [f64; 2],
    /// The L² norm of the smooth parts that were dropped for being small.
    pub bias: f64,
}

impl Approximation {
    pub fn error(&self) -> f64 {
        self.errors[0].hypot(self.errors[1])
    }
}

pub(super) fn approximate(
    source: &Source,
    basis: &Basis,
    progress: &Progress,
) -> Result<Approximation> {
    if let Some(family) = basis.family {
        return project_on(source, basis, family, progress);
    }
    let plain = project_on(source, basis, Family::Hermite, progress);
    let scaled = project_on(source, basis, Family::ScaledHermite, progress);
    let tolerance = basis.tolerance.unwrap_or(source.usual_tolerance());
    let cost = |found: &Approximation| {
        let coefficients = found.terms.iter().map(|term| term.legendre().len());
        (found.error().max(tolerance), coefficients.sum::<usize>())
    };
    match (plain, scaled) {
        (Ok(plain), Ok(scaled)) if cost(&scaled) < cost(&plain) => Ok(scaled),
        (plain, scaled) => plain.or(scaled),
    }
}

fn project_on(
    source: &Source,
    basis: &Basis,
    family: Family,
    progress: &Progress,
) -> Result<Approximation> {
    let tolerance = basis.tolerance.unwrap_or(source.usual_tolerance());
    let degree = basis.degree.unwrap_or(AUTO_DEGREE);
    let order = basis.order.unwrap_or(AUTO_ORDER);
    let ends = first_cuts(source, basis)?;
    let transverse = Transverse::new(source, family, order)?;
    let sections = ends
        .windows(2)
        .map(|piece| strip::rule(source, piece, degree).len());
    if sections.sum::<usize>() as f64 * transverse.work() > MAX_WORK {
        return Err(Error::input(format!(
            "the projection is past the limit of {MAX_WORK:e} operations; lower the order, or use \
             fewer samples or a shorter support"
        )));
    }
    let sample = |ends: &[Exact]| -> Result<Vec<Strip>> {
        let strip = |piece: &[Exact]| Strip::new(source, &transverse, piece, degree, progress);
        ends.windows(2).map(strip).collect()
    };
    progress.begin("projecting");
    let mut strips = sample(&ends)?;
    let total = |strips: &[Strip], part: fn(&Strip) -> f64| strips.iter().map(part).sum::<f64>();
    // What is not worth chasing: a share of the tolerance, or of the error that cuts cannot cure.
    let slack = |strips: &[Strip]| {
        let wanted = tolerance.powi(2) * total(strips, |s| s.square_norm);
        (wanted / 4.0).max(total(strips, |s| s.missed_in_y) / 50.0)
    };
    for _ in 0..basis.pieces.map_or(HALVINGS, |_| 0) {
        let divisible = |&i: &usize| strips[i].length >= 2.0 * source.finest_piece();
        let candidates = (0..strips.len()).filter(divisible);
        let curable: f64 = candidates.clone().map(|i| strips[i].missed_in_x).sum();
        if curable <= slack(&strips).max(total(&strips, |s| s.missed_in_x) / 50.0) {
            break;
        }
        let worst = candidates
            .max_by(|&a, &b| strips[a].missed_in_x.total_cmp(&strips[b].missed_in_x))
            .expect("some error is curable");
        let [left, right] = &strips[worst].support;
        progress.begin(format!("cutting into {} pieces", strips.len() + 1));
        let halves = sample(&problem::grid(left, right, 3))?;
        strips.splice(worst..=worst, halves);
    }

    let square_norm = total(&strips, |s| s.square_norm);
    let size = (square_norm / total(&strips, |s| s.length)).sqrt();
    if size > limits::COEFFICIENT {
        return Err(Error::input(format!(
            "the potential is past the limit of ±{:e}",
            limits::COEFFICIENT
        )));
    }
    let quantum = size.max(1e-200).log10().floor() as i32 - DIGITS;
    // Of the squared error still to spare, most goes on a lower order, which solving needs most.
    let missed = total(&strips, |s| s.missed_in_x + s.missed_in_y);
    let mut spare = 0.9 * (tolerance.powi(2) * square_norm - missed).max(0.0);
    if spare == 0.0 {
        spare = missed / 50.0;
    }
    let reserve = spare / 4.0;
    for index in (1..=order + 1).rev().filter(|_| basis.order.is_none()) {
        let loss: f64 = strips.iter().map(|strip| strip.tail(index, 0)).sum();
        if spare - loss < reserve {
            break;
        }
        spare -= loss;
        strips.iter_mut().for_each(|strip| strip.truncate(index));
    }
    let allowance = spare / strips.len() as f64;
    let written: Vec<_> = (strips.par_iter())
        .map(|strip| strip.terms(&transverse, basis, allowance, quantum))
        .collect::<Result<_>>()?;
    let [in_x, in_y, smooth] =
        [0, 1, 2].map(|axis| written.iter().map(|(_, missed)| missed[axis]).sum::<f64>());
    let terms: Vec<_> = written.into_iter().flat_map(|(terms, _)| terms).collect();
    if terms.len() > limits::TERMS {
        return Err(Error::input(format!(
            "the projection has {} terms, past the limit of {}; raise the tolerance, or use a lower \
             order or fewer pieces",
            terms.len(),
            limits::TERMS
        )));
    }
    Ok(Approximation {
        norm: square_norm.sqrt(),
        terms,
        pieces: strips.len(),
        bias: smooth.max(0.0).sqrt(),
        errors: [in_x, in_y].map(|part| (part / square_norm.max(f64::MIN_POSITIVE)).sqrt()),
    })
}

/// The ends of the pieces before any is halved. A power of two keeps decimal ends decimal.
fn first_cuts(source: &Source, basis: &Basis) -> Result<Vec<Exact>> {
    let [left, right] = source.support();
    let length = (right - left).to_f64();
    let longest = LONGEST_PIECE * MAX_PIECES as f64;
    if length > longest {
        return Err(Error::input(format!(
            "the support is longer than the limit of {longest} for a projection"
        )));
    }
    let automatic = ((length / LONGEST_PIECE).ceil() as usize).next_power_of_two();
    let pieces = basis.pieces.unwrap_or(automatic);
    let sizes = [
        ("the number of pieces", pieces, 1, MAX_PIECES),
        ("the degree", basis.degree.unwrap_or(0), 0, limits::DEGREE),
        (
            "the order",
            basis.order.unwrap_or(0),
            0,
            limits::HERMITE_ORDER,
        ),
    ];
    for (what, size, least, limit) in sizes {
        if !(least..=limit).contains(&size) {
            return Err(Error::input(format!(
                "{what} must lie between {least} and the limit of {limit}, not {size}"
            )));
        }
    }
    Ok(problem::grid(left, right, pieces + 1))
}
