//! Iterating until the collocation equations hold, in mixed precision.
//!
//! A Gauss–Seidel pass is an affine map of the slopes, and a vector holds twice as many states in
//! `f32` as in `f64`. So the iteration has three stages.
//!
//! 1. **Guess**, in `f32` from zero, until its rounding or the next stage's needs are reached.
//! 2. **Full**, in `f64`. A pass sees whatever is wrong with the guess, and usually one is enough.
//! 3. **Refine**, in `f32` again. By linearity the further passes need only carry the last pass's
//!    small change, and seven digits of that are enough.

use std::sync::OnceLock;

use pulp::Simd;

use super::gauss_seidel::{Equations, Kind, Unknowns, Work};
use crate::forward::simd::lanes::{Double, Lanes, Single, narrow, widen};
use crate::forward::simd::panel::{Row, Scratch, add_multiple, reciprocal_sizes, zero};
use crate::forward::tally::{tally, tally_single};

/// Far more than any planned slab needs; reaching it shows in the returned error.
const MAX_PASSES: usize = 100;
/// The relative error of a pass in `f32`.
const SINGLE_ROUNDING: f64 = 2.0 * f32::EPSILON as f64;
/// The size of a state in `f32`: high in the range, to keep clear of the slow subnormal numbers.
const SINGLE_SIZE: f64 = 1e24;

pub struct Iteration {
    pub double: Equations<f64>,
    single: OnceLock<Equations<f32>>,
    tolerance: f64,
}

/// How the changes of the slopes have shrunk, relative to the states.
struct Decline {
    passes: usize,
    change: f64,
    /// The forecast ratio of the next change to the last: their last ratio, with a margin of 3.
    contraction: f64,
}

impl Decline {
    fn record(&mut self, scaled_change: f64) {
        let change = scaled_change / SINGLE_SIZE;
        self.contraction = (3.0 * change / self.change).min(1.0);
        (self.change, self.passes) = (change, self.passes + 1);
    }

    /// The forecast of the next change.
    fn error(&self) -> f64 {
        self.change * self.contraction
    }

    /// Whether the changes have stopped shrinking, at a size that rounding explains.
    fn has_stalled(&self, after: usize, below: f64) -> bool {
        self.passes > after && self.contraction == 1.0 && self.change < below
    }

    fn kind(&self) -> Kind {
        if self.passes == 0 {
            Kind::First
        } else {
            Kind::Later
        }
    }
}

/// All the states in `f32`, and room to work on them.
struct Slim<'a, S: Simd> {
    unknowns: Unknowns<'a, Single<S>>,
    work: Work<'a, Single<S>>,
    columns: usize,
}

/// The states of one panel in `f64`, which are half of those of a panel in `f32`.
pub struct Half<'a, S: Simd> {
    pub unknowns: Unknowns<'a, Double<S>>,
    /// The slopes before the last pass.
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
        let (work_rows, size) = (self.double.work_rows(), self.double.unknown_rows());
        let (room, unknowns) =
            (scratch.zeroed::<Single<S>>(work_rows + size)).split_at_mut(work_rows);
        let slim = &mut Slim {
            unknowns: self.double.unknowns(unknowns),
            work: self.double.work(room),
            columns,
        };
        let decline = &mut Decline {
            passes: 0,
            change: 0.0,
            contraction: 1.0,
        };
        // With one half empty, `f32` would save nothing.
        let mixed = halves.len() == 2;
        if mixed {
            self.guess(simd, halves, slim, decline);
        }
        while decline.passes < MAX_PASSES {
            tally(self.double.operations(decline.kind()) * columns);
            let (double, mut change) = (Double(simd), 0f64);
            for half in &mut *halves {
                if mixed {
                    half.before.copy_from_slice(half.unknowns.slopes);
                }
                let sizes = self
                    .double
                    .pass(double, decline.kind(), &mut half.unknowns, work);
                change = change.max(double.largest(double.mul(sizes, half.scale)));
            }
            decline.record(change);
            if decline.error() <= self.tolerance || decline.has_stalled(1, 1e-13) {
                break;
            }
            if mixed && decline.error() <= self.refinable() {
                return self.refine(simd, halves, slim, decline);
            }
        }
        decline.error()
    }

    /// The largest forecast change that `f32` can carry. The forecast's margin covers the 3.
    fn refinable(&self) -> f64 {
        3.0 * self.tolerance / SINGLE_ROUNDING
    }

    #[inline(always)]
    fn guess<S: Simd>(
        &self,
        simd: S,
        halves: &mut [Half<'_, S>],
        slim: &mut Slim<'_, S>,
        decline: &mut Decline,
    ) {
        for (index, half) in halves.iter().enumerate() {
            half.store(simd, index, half.unknowns.start, slim.unknowns.start);
        }
        let mut noise = 0f64;
        while decline.passes <= MAX_PASSES / 2 {
            decline.record(self.slim_pass(simd, decline.kind(), slim));
            noise = noise.max(SINGLE_ROUNDING * decline.change);
            // One full pass is to follow in any case.
            let is_enough = decline.error() * decline.contraction <= self.refinable();
            if decline.error() <= noise || is_enough || decline.has_stalled(3, 100.0 * noise) {
                break;
            }
        }
        for (index, half) in halves.iter_mut().enumerate() {
            half.add(simd, index, slim.unknowns.slopes);
        }
    }

    /// Returns the error, with the rounding of these passes.
    #[inline(always)]
    fn refine<S: Simd>(
        &self,
        simd: S,
        halves: &mut [Half<'_, S>],
        slim: &mut Slim<'_, S>,
        decline: &mut Decline,
    ) -> f64 {
        for (index, half) in halves.iter_mut().enumerate() {
            for (old, &new) in half.before.iter_mut().zip(&*half.unknowns.slopes) {
                *old = add_multiple(Double(simd), -1.0, *old, new);
            }
            half.store(simd, index, half.before, slim.unknowns.slopes);
        }
        slim.unknowns.start.fill(zero(Single(simd)));
        let mut rounding = 0.0;
        while decline.error() > self.tolerance && decline.passes < MAX_PASSES {
            decline.record(self.slim_pass(simd, Kind::OfChanges, slim));
            rounding += SINGLE_ROUNDING * decline.change;
            for (index, half) in halves.iter_mut().enumerate() {
                half.add(simd, index, slim.unknowns.slopes);
            }
        }
        decline.error() + rounding
    }

    /// Returns the largest change.
    #[inline(always)]
    fn slim_pass<S: Simd>(&self, simd: S, kind: Kind, slim: &mut Slim<'_, S>) -> f64 {
        tally_single(self.double.operations(kind) * slim.columns);
        let (single, equations) = (
            Single(simd),
            self.single.get_or_init(|| self.double.narrowed()),
        );
        single.largest(equations.pass(single, kind, &mut slim.unknowns, &mut slim.work))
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
