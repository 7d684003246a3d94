//! The choice of N, and estimates of how far the level-N problem is from the physical one.
//!
//! The error falls like exp(−c√N), with a ripple. So S is compared along a ladder of levels that
//! are evenly spaced in √N and never adjacent: by parity, N and N + 1 often agree exactly.

use super::{Backend, Choice, Job, run, top_open};
use crate::problem::limits;
use crate::progress::Progress;
use crate::{Error, ErrorKind, Problem, Profile, Quantity, Result};

/// With more energies than this, a sample of them finds the level at which all are first compared.
const SCOUTS: usize = 5;
/// Up to this level a solve is cheap enough to try, however poor the outlook.
const PATIENCE: usize = 300;

/// The level of the ladder above `levels`.
pub fn next_level(levels: usize) -> usize {
    let root = (levels as f64).sqrt();
    ((root + (root / 8.0).max(1.0)).powi(2).ceil() as usize).max(levels + 4)
}

/// The first level that holds every open level and those that V couples it to most strongly. Below
/// it, agreement between two levels means nothing.
pub fn first_level(problem: &Problem) -> usize {
    // φₖ carries wavenumbers up to √(2k), and level n up to √(2n).
    let reach = problem.terms().iter().map(|term| match term.profile() {
        Profile::Constant => 0,
        Profile::Hermite(k) => k,
        Profile::ScaledHermite(k) => 2 * k,
    });
    top_open(problem) + reach.max().unwrap_or(0) + 2
}

/// S at one level.
struct Trial<M> {
    levels: usize,
    matrices: Vec<M>,
}

fn solve_at<B: Backend>(
    backend: &B,
    problem: &Problem,
    levels: usize,
    progress: &Progress,
) -> Result<Trial<B::Matrix>> {
    let energies = 0..problem.energies().len();
    let matrices = run(
        backend,
        &Job {
            problem,
            levels,
            quantity: Quantity::S,
            energies,
            progress,
        },
    )?;
    Ok(Trial { levels, matrices })
}

pub(super) fn choose<B: Backend>(
    backend: &B,
    problem: &Problem,
    quantity: Quantity,
    progress: &Progress,
) -> Result<Choice<B::Matrix>> {
    let too_high = |levels| {
        Error::input(format!(
            "automatic levels would start at {levels}, too near the limit of {}; fix `levels` to solve a truncated problem",
            limits::LEVELS
        ))
    };
    if quantity == Quantity::Born {
        // First order involves the open levels alone.
        let levels = top_open(problem);
        return if levels > limits::LEVELS {
            Err(too_high(levels))
        } else {
            Ok(Choice::of(levels, Some(f64::NEG_INFINITY)))
        };
    }
    let mut start = backend.first_level(problem, backend.log10_tolerance(), progress);
    if next_level(next_level(start)) > limits::LEVELS {
        return Err(too_high(start));
    }
    if problem.energies().len() > 2 * SCOUTS {
        let mut sorted: Vec<_> = problem.energies().iter().collect();
        sorted.sort();
        let sample = (0..SCOUTS).map(|i| sorted[i * (sorted.len() - 1) / (SCOUTS - 1)].clone());
        start = climb(
            backend,
            &problem.with_energies(sample.collect())?,
            start,
            progress,
        )?
        .from;
    }
    let Summit {
        top, log10_error, ..
    } = climb(backend, problem, start, progress)?;
    let matrices = (quantity == Quantity::S).then_some(top.matrices);
    Ok(Choice {
        matrices,
        ..Choice::of(top.levels, Some(log10_error))
    })
}

struct Summit<M> {
    /// The lowest of the three levels that showed convergence.
    from: usize,
    top: Trial<M>,
    log10_error: f64,
}

fn climb<B: Backend>(
    backend: &B,
    problem: &Problem,
    start: usize,
    progress: &Progress,
) -> Result<Summit<B::Matrix>> {
    let target = backend.log10_tolerance();
    let mut below = solve_at(backend, problem, start, progress)?;
    // For each step taken: the level that it left, and log₁₀ of the change of S.
    let mut steps: Vec<(usize, f64)> = Vec::new();
    loop {
        let levels = next_level(below.levels);
        let top = match solve_at(backend, problem, levels, progress) {
            Err(refusal) if refusal.kind() == ErrorKind::Input && !steps.is_empty() => {
                return Err(out_of_reach(
                    target,
                    below.levels,
                    &steps,
                    &format!("at level {levels}, {refusal}"),
                ));
            }
            outcome => outcome?,
        };
        let (mut change, mut settled) = (f64::NEG_INFINITY, true);
        for (a, b) in below.matrices.iter().zip(&top.matrices) {
            let distance = B::log10_distance(a, b);
            change = change.max(distance);
            settled &= distance <= target.max(B::log10_noise(a).max(B::log10_noise(b)) + 0.3);
        }
        if let (Some(&(from, earlier)), true) = (steps.last(), settled) {
            let log10_error = remaining_error(earlier, change);
            let at_noise = change > target;
            if log10_error <= target || at_noise {
                return Ok(Summit {
                    from,
                    top,
                    log10_error,
                });
            }
        }
        steps.push((below.levels, change));
        if next_level(levels) > limits::LEVELS {
            return Err(out_of_reach(
                target,
                levels,
                &steps,
                "the limit on levels is reached",
            ));
        }
        let is_hopeless = |needed: f64| {
            levels > PATIENCE && needed > 2.0 * limits::LEVELS as f64
                || backend.is_futile(problem, next_level(levels), needed as usize)
        };
        if forecast(&steps, target).is_some_and(is_hopeless) {
            return Err(out_of_reach(
                target,
                levels,
                &steps,
                "at this rate it would need more levels than the limits allow",
            ));
        }
        below = top;
    }
}

/// log₁₀ of the error at the top of two steps with these changes.
///
/// Were the changes to shrink by a ratio q from here on, it would be change·q/(1 − q). The last
/// change itself is returned while q < ½, which leaves a margin for the ripple.
fn remaining_error(earlier: f64, change: f64) -> f64 {
    if change == f64::NEG_INFINITY {
        return change;
    }
    let ratio = 10f64.powf(change - earlier).clamp(0.5, 0.8);
    change + (ratio / (1.0 - ratio)).log10()
}

/// The level at which the change would reach the target, at its rate over the last four steps.
fn forecast(steps: &[(usize, f64)], target: f64) -> Option<f64> {
    let [(first, earlier), .., (last, change)] = *steps.last_chunk::<5>()?;
    let (first, last) = ((first as f64).sqrt(), (last as f64).sqrt());
    let rate = ((earlier - change) / (last - first)).max(0.0);
    Some((last + (change - target).max(0.0) / rate).powi(2))
}

fn out_of_reach(target: f64, levels: usize, steps: &[(usize, f64)], cause: &str) -> Error {
    let (from, change) = steps[steps.len() - 1];
    Error::accuracy(format!(
        "convergence in the levels to {} is out of reach: S still changes by {} from level {from} to \
         {levels}, and {cause}. Ask for less accuracy, or fix `levels` to solve a truncated problem",
        power_of_ten(target),
        power_of_ten(change)
    ))
    .concerning("tol")
}

/// 10^logarithm to two digits, also beyond the range of `f64`.
pub fn power_of_ten(logarithm: f64) -> String {
    if logarithm == f64::NEG_INFINITY {
        return "0".into();
    }
    // The shift moves a mantissa that would round to 10.0 into the next decade.
    let exponent = (logarithm + 0.0022).floor();
    format!("{:.1}e{exponent}", 10f64.powf(logarithm - exponent))
}

/// For each of `levels`, log₁₀ of the largest difference of S from that at `reference`. Each level
/// must hold all the open ones.
pub(super) fn errors<B: Backend>(
    backend: &B,
    problem: &Problem,
    levels: &[usize],
    reference: usize,
    progress: &Progress,
) -> Result<Vec<f64>> {
    let reference = solve_at(backend, problem, reference, progress)?;
    let error = |&levels: &usize| {
        let matrices = solve_at(backend, problem, levels, progress)?.matrices;
        let distances = matrices
            .iter()
            .zip(&reference.matrices)
            .map(|(a, b)| B::log10_distance(a, b));
        Ok(distances.fold(f64::NEG_INFINITY, f64::max))
    };
    levels.iter().map(error).collect()
}

/// A solver whose automatic levels aim at another error than its own.
#[cfg(feature = "oracle")]
pub struct Target<B> {
    backend: B,
    log10_tolerance: f64,
}

#[cfg(feature = "oracle")]
impl<B> Target<B> {
    pub fn new(backend: B, tolerance: f64) -> Result<Self> {
        if !(tolerance > 0.0 && tolerance < 1.0) {
            return Err(Error::input("the tolerance must lie between 0 and 1").concerning("tol"));
        }
        Ok(Self {
            backend,
            log10_tolerance: tolerance.log10(),
        })
    }
}

#[cfg(feature = "oracle")]
impl<B: Backend> Backend for Target<B> {
    type Matrix = B::Matrix;

    fn solve_job(&self, job: &Job<'_>) -> Result<Vec<B::Matrix>> {
        self.backend.solve_job(job)
    }

    fn log10_tolerance(&self) -> f64 {
        self.log10_tolerance
    }

    fn log10_distance(a: &B::Matrix, b: &B::Matrix) -> f64 {
        B::log10_distance(a, b)
    }

    fn log10_noise(matrix: &B::Matrix) -> f64 {
        B::log10_noise(matrix)
    }

    fn first_level(&self, problem: &Problem, log10_tolerance: f64, progress: &Progress) -> usize {
        self.backend.first_level(problem, log10_tolerance, progress)
    }

    fn is_futile(&self, problem: &Problem, next: usize, needed: usize) -> bool {
        self.backend.is_futile(problem, next, needed)
    }
}
