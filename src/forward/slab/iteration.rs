//! Sweeping until the collocation equations hold, in mixed precision.
//!
//! Most sweeps run in `f32`, on twice as many states at once. The first ones only supply a guess.
//! A sweep in `f64` then sees whatever is wrong with it, and the last ones carry nothing but that
//! sweep's small change, of which seven digits are enough.

use std::sync::OnceLock;

use pulp::Simd;

use super::gauss_seidel::{Equations, Kind, Unknowns, Work};
use crate::forward::simd::lanes::{Double, Lanes, Single, narrow, widen};
use crate::forward::simd::panel::{Row, Scratch, add_multiple, reciprocal_sizes, zero};
use crate::forward::tally::{tally, tally_single};

/// Far more than any planned slab needs; reaching it shows in the returned error.
const MAX_SWEEPS: usize = 100;
/// The relative error of a sweep in `f32`.
const SINGLE_ROUNDING: f64 = 2.0 * f32::EPSILON as f64;
/// The size of a state in `f32`: high in the range, to keep clear of the slow subnormal numbers.
const SINGLE_SIZE: f64 = 1e24;

pub struct Iteration {
    pub double: Equations<f64>,
    single: OnceLock<Equations<f32>>,
    tolerance: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Guess,
    Full,
    Refine,
}

/// The states of one panel in `f64`, which are half of those of a panel in `f32`.
pub struct Half<'a, S: Simd> {
    pub unknowns: Unknowns<'a, Double<S>>,
    /// The slopes before the last sweep.
    before: &'a mut [Row<Double<S>>],
    /// Brings each state to [`SINGLE_SIZE`].
    scale: S::f64s,
}

impl Iteration {
    pub fn new(double: Equations<f64>, tolerance: f64) -> Self {
        Self {
            double,
            single: OnceLock::new(),
            tolerance,
        }
    }

    /// Finds the slopes, and returns their relative error.
    #[inline(always)]
    pub fn solve<S: Simd>(
        &self,
        simd: S,
        columns: usize,
        halves: &mut [Half<'_, S>],
        work: &mut Work<'_, Double<S>>,
        scratch: &mut Scratch,
    ) -> f64 {
        let (double, single) = (Double(simd), Single(simd));
        let (work_rows, size) = (self.double.work_rows(), self.double.unknown_rows());
        let (slim_work, slim) =
            (scratch.zeroed::<Single<S>>(work_rows + size)).split_at_mut(work_rows);
        let slim_work = &mut self.double.work::<Single<S>>(slim_work);
        let slim = &mut self.double.unknowns::<Single<S>>(slim);

        // With one half empty, `f32` would save nothing.
        let mixed = halves.len() == 2;
        let mut stage = if mixed { Stage::Guess } else { Stage::Full };
        if mixed {
            for (index, half) in halves.iter().enumerate() {
                half.store(simd, index, half.unknowns.start, slim.start);
            }
        }
        let (mut error, mut rounding, mut last_change) = (f64::INFINITY, 0.0, 0.0);
        let mut guess_noise = 0f64;
        // The largest forecast change that `f32` can carry. The forecast's margin covers the 3.
        let refinable = 3.0 * self.tolerance / SINGLE_ROUNDING;
        for sweep in 0..MAX_SWEEPS {
            let kind = match stage {
                Stage::Refine => Kind::OfChanges,
                _ if sweep == 0 => Kind::First,
                _ => Kind::Later,
            };
            let mut change = 0f64;
            if stage == Stage::Full {
                tally(self.double.operations(kind) * columns);
                for half in &mut *halves {
                    if mixed {
                        half.before.copy_from_slice(half.unknowns.slopes);
                    }
                    let sizes = self.double.sweep(double, kind, &mut half.unknowns, work);
                    change = change.max(double.largest(double.mul(sizes, half.scale)));
                }
            } else {
                tally_single(self.double.operations(kind) * columns);
                let equations = self.single.get_or_init(|| self.double.narrowed());
                change = single.largest(equations.sweep(single, kind, slim, slim_work));
            }
            change /= SINGLE_SIZE;
            // The next change is forecast from the last two, with a margin of 3.
            let contraction = (3.0 * change / last_change).min(1.0);
            (error, last_change) = (change * contraction, change);

            if stage == Stage::Guess {
                guess_noise = guess_noise.max(SINGLE_ROUNDING * change);
                let enough = error * contraction <= refinable;
                let stalled = sweep > 2 && contraction == 1.0 && change < 100.0 * guess_noise;
                if error > guess_noise && !enough && !stalled && sweep < MAX_SWEEPS / 2 {
                    continue;
                }
            }
            if stage != Stage::Full {
                for (index, half) in halves.iter_mut().enumerate() {
                    half.add(simd, index, slim.slopes);
                }
            }
            let stalled = sweep > 0 && contraction == 1.0 && change < 1e-13;
            match stage {
                Stage::Guess => stage = Stage::Full,
                Stage::Refine => {
                    rounding += SINGLE_ROUNDING * change;
                    if error <= self.tolerance {
                        break;
                    }
                }
                Stage::Full if error <= self.tolerance || stalled => break,
                Stage::Full if mixed && error <= refinable => {
                    for (index, half) in halves.iter_mut().enumerate() {
                        for (old, &new) in half.before.iter_mut().zip(&*half.unknowns.slopes) {
                            *old = add_multiple(double, -1.0, *old, new);
                        }
                        half.store(simd, index, half.before, slim.slopes);
                    }
                    slim.start.fill(zero(single));
                    stage = Stage::Refine;
                }
                Stage::Full => {}
            }
        }
        error + rounding
    }
}

impl<'a, S: Simd> Half<'a, S> {
    /// `spare` is as long as the slopes, and `states` is the panel that they start from.
    #[inline(always)]
    pub fn new(
        simd: Double<S>,
        unknowns: Unknowns<'a, Double<S>>,
        spare: &'a mut [Row<Double<S>>],
        states: &[Row<Double<S>>],
    ) -> Self {
        Self {
            unknowns,
            before: spare,
            scale: simd.mul(reciprocal_sizes(simd, states), simd.splat(SINGLE_SIZE)),
        }
    }

    /// Writes `rows`, scaled and rounded, into its half of `target`.
    #[inline(always)]
    fn store(&self, simd: S, half: usize, rows: &[Row<Double<S>>], target: &mut [Row<Single<S>>]) {
        for (&from, to) in rows.as_flattened().iter().zip(target.as_flattened_mut()) {
            narrow::<S>(simd.mul_f64s(from, self.scale), half, to);
        }
    }

    /// Adds its half of `slopes` to its own.
    #[inline(always)]
    fn add(&mut self, simd: S, half: usize, slopes: &[Row<Single<S>>]) {
        let unscale = simd.div_f64s(simd.splat_f64s(1.0), self.scale);
        let own = self.unknowns.slopes.as_flattened_mut();
        for (sum, part) in own.iter_mut().zip(slopes.as_flattened()) {
            *sum = simd.mul_add_e_f64s(widen::<S>(part, half), unscale, *sum);
        }
    }
}
