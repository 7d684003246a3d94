//! The inner loops, compiled for each vector unit and chosen at run time.
//!
//! Every value here is an integer below 2⁵³, so the choice cannot change a result.

use std::array::from_fn;

use pulp::{Arch, Simd, WithSimd};

use super::limbs::{BASE, Lanes, PANEL_WIDTH};
use super::operator::Block;

/// Runs a loop on the best vector unit of this CPU.
pub(super) fn run<Loop: WithSimd>(task: Loop) -> Loop::Output {
    Arch::new().dispatch(task)
}

impl Lanes {
    #[inline(always)]
    fn vectors<S: Simd>(&self) -> &[S::f64s] {
        S::as_simd_f64s(&self.0).0
    }

    #[inline(always)]
    fn vectors_mut<S: Simd>(&mut self) -> &mut [S::f64s] {
        S::as_mut_simd_f64s(&mut self.0).0
    }
}

/// Splits `value` into a quotient, nearly the nearest one, and the exact remainder.
#[inline(always)]
fn split<S: Simd>(simd: S, value: S::f64s, divisor: f64) -> (S::f64s, S::f64s) {
    // Adding and subtracting this rounds a number below 2⁵¹ to an integer. A fused operation would
    // round differently, on some CPUs only.
    let rounder = simd.splat_f64s((3u64 << 51) as f64);
    let ratio = simd.mul_f64s(value, simd.splat_f64s(1.0 / divisor));
    let quotient = simd.sub_f64s(simd.add_f64s(ratio, rounder), rounder);
    (
        quotient,
        simd.mul_add_e_f64s(quotient, simd.splat_f64s(-divisor), value),
    )
}

/// The largest modulus among the digits.
pub(super) struct Largest<'a>(pub(super) &'a [Lanes]);

impl WithSimd for Largest<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let mut largest = Lanes::default();
        for lanes in self.0 {
            for (largest, &digit) in largest
                .vectors_mut::<S>()
                .iter_mut()
                .zip(lanes.vectors::<S>())
            {
                // `abs_f64s` is not always inlined, and then costs more than the rest of this loop.
                let negated = simd.sub_f64s(simd.splat_f64s(0.0), digit);
                *largest = simd.max_f64s(*largest, simd.max_f64s(digit, negated));
            }
        }
        largest.0.into_iter().fold(0.0, f64::max)
    }
}

/// Adds the second digits to the first.
pub(super) struct Add<'a>(pub(super) &'a mut [Lanes], pub(super) &'a [Lanes]);

impl WithSimd for Add<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (sum, term) in self.0.iter_mut().zip(self.1) {
            for (sum, &term) in sum.vectors_mut::<S>().iter_mut().zip(term.vectors::<S>()) {
                *sum = simd.add_f64s(*sum, term);
            }
        }
    }
}

/// Brings all limbs but the highest within ±B/2.
pub(super) struct Carry<'a> {
    pub(super) digits: &'a mut [Lanes],
    pub(super) rows: usize,
}

impl WithSimd for Carry<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for end in (self.rows..self.digits.len()).step_by(self.rows.max(1)) {
            let (low, high) = self.digits[end - self.rows..].split_at_mut(self.rows);
            for (low, high) in low.iter_mut().zip(high) {
                for (low, high) in low
                    .vectors_mut::<S>()
                    .iter_mut()
                    .zip(high.vectors_mut::<S>())
                {
                    let carry;
                    (carry, *low) = split(simd, *low, BASE);
                    *high = simd.add_f64s(*high, carry);
                }
            }
        }
    }
}

/// Long division of balanced digits. The quotient is within 0.51 of a unit of the lowest limb.
pub(super) struct Divide<'a> {
    pub(super) digits: &'a mut [Lanes],
    pub(super) rows: usize,
    pub(super) divisor: f64,
}

impl WithSimd for Divide<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (base, mut remainders) = (simd.splat_f64s(BASE), vec![Lanes::default(); self.rows]);
        for limb in self.digits.rchunks_exact_mut(self.rows) {
            for (digit, remainder) in limb.iter_mut().zip(&mut remainders) {
                for (digit, remainder) in digit
                    .vectors_mut::<S>()
                    .iter_mut()
                    .zip(remainder.vectors_mut::<S>())
                {
                    let dividend = simd.mul_add_e_f64s(*remainder, base, *digit);
                    (*digit, *remainder) = split(simd, dividend, self.divisor);
                }
            }
        }
    }
}

/// Adds the limbs of `block` from the `first` one up, times one limb of a panel, to `target`.
pub(super) struct Product<'a> {
    pub(super) block: &'a Block,
    pub(super) first: usize,
    pub(super) factor: &'a [Lanes],
    pub(super) target: &'a mut [Lanes],
}

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        // Eight to twelve sums hide the latency of the multiplier, and fit the registers of AVX2.
        let mut left = self.block.positions.len() - self.first;
        while left > 0 {
            left -= match left.div_ceil(left.div_ceil(5)) {
                1 if S::F64_LANES < PANEL_WIDTH => self.advance::<S, 1, 2>(simd),
                2 if S::F64_LANES < PANEL_WIDTH => self.advance::<S, 2, 2>(simd),
                3 if S::F64_LANES < PANEL_WIDTH => self.advance::<S, 3, 2>(simd),
                1 => self.advance::<S, 1, 1>(simd),
                2 => self.advance::<S, 2, 1>(simd),
                3 => self.advance::<S, 3, 1>(simd),
                4 => self.advance::<S, 4, 1>(simd),
                _ => self.advance::<S, 5, 1>(simd),
            };
        }
    }
}

impl Product<'_> {
    /// Multiplies by the next `LIMBS` limbs of the block, and moves past them. It takes `WIDTH`
    /// vectors of real parts at a time, with their imaginary parts.
    #[inline(always)]
    fn advance<S: Simd, const LIMBS: usize, const WIDTH: usize>(&mut self, simd: S) -> usize {
        let (block, factor) = (self.block, self.factor);
        let (rows, count, half) = (
            block.starts.len() - 1,
            block.columns.len(),
            PANEL_WIDTH / S::F64_LANES,
        );
        let (target, rest) = std::mem::take(&mut self.target).split_at_mut(LIMBS * rows);
        let (columns, digits) = (&block.columns[..], &block.digits[self.first * count..]);
        let digits: [&[f64]; LIMBS] = from_fn(|limb| &digits[limb * count..][..count]);
        for (row, span) in block.starts.windows(2).enumerate() {
            let columns = &columns[span[0]..span[1]];
            if columns.is_empty() {
                continue;
            }
            let digits: [&[f64]; LIMBS] = from_fn(|limb| &digits[limb][span[0]..span[1]]);
            for group in 0..half / WIDTH {
                let mut sums = [[[simd.splat_f64s(0.0); 2]; WIDTH]; LIMBS];
                for (entry, &column) in columns.iter().enumerate() {
                    let factor = factor[usize::from(column)].vectors::<S>();
                    let digits: [_; LIMBS] = from_fn(
                        #[inline(always)]
                        |limb| simd.splat_f64s(digits[limb][entry]),
                    );
                    for vector in 0..WIDTH {
                        for part in 0..2 {
                            let factor = factor[group * WIDTH + vector + part * half];
                            for (sums, digit) in sums.iter_mut().zip(digits) {
                                sums[vector][part] =
                                    simd.mul_add_e_f64s(digit, factor, sums[vector][part]);
                            }
                        }
                    }
                }
                for (limb, sums) in sums.iter().enumerate() {
                    let total = target[limb * rows + row].vectors_mut::<S>();
                    for (index, &[re, im]) in (group * WIDTH..).zip(sums) {
                        if block.imaginary {
                            total[index] = simd.sub_f64s(total[index], im);
                            total[index + half] = simd.add_f64s(total[index + half], re);
                        } else {
                            total[index] = simd.add_f64s(total[index], re);
                            total[index + half] = simd.add_f64s(total[index + half], im);
                        }
                    }
                }
            }
        }
        (self.target, self.first) = (rest, self.first + LIMBS);
        LIMBS
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Operator, Panel};
    use super::*;
    use crate::testing::{Dense, cases};

    /// The bits of every digit after each loop in turn.
    fn trace(arch: Arch, operator: &Operator, panel: &Panel, divisor: f64) -> Vec<u64> {
        let rows = panel.rows;
        let mut digits = vec![Lanes::default(); 12 * rows];
        for block in &operator.blocks {
            let factor = panel.limb(panel.positions.start);
            arch.dispatch(Product {
                block,
                first: 0,
                factor,
                target: &mut digits,
            });
        }
        arch.dispatch(Add(&mut digits, &panel.lanes));
        let mut trace = vec![arch.dispatch(Largest(&digits))];
        arch.dispatch(Carry {
            digits: &mut digits,
            rows,
        });
        trace.extend(digits.iter().flat_map(|lanes| lanes.0));
        arch.dispatch(Divide {
            digits: &mut digits,
            rows,
            divisor,
        });
        trace.extend(digits.iter().flat_map(|lanes| lanes.0));
        trace.into_iter().map(f64::to_bits).collect()
    }

    #[test]
    fn every_vector_unit_gives_the_bits_of_plain_arithmetic() {
        for mut random in cases(40) {
            let (size, floor) = (random.size(1..=9), random.int(-9..=-1));
            let matrix = Dense::random(&mut random, size, size).rounded(floor);
            let (operator, panel) = (Operator::new(&matrix), Panel::new(&matrix, 0));
            let divisor = random.int(1..=50).into();
            let plain = trace(Arch::Scalar, &operator, &panel, divisor);
            assert_eq!(plain, trace(Arch::new(), &operator, &panel, divisor));
            #[cfg(target_arch = "x86_64")]
            if let Some(avx2) = pulp::x86::V3::try_new() {
                assert_eq!(plain, trace(Arch::V3(avx2), &operator, &panel, divisor));
            }
        }
    }
}
