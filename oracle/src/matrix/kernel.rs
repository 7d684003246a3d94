//! The inner loops, compiled for each vector unit and chosen at run time.
//!
//! Every value here is an integer below 2⁵³, so the choice cannot change a result.

use pulp::{Arch, Simd, WithSimd};

use super::operator::Block;
use super::panel::Lanes;
use super::{BASE, PANEL_WIDTH};

/// Adding and subtracting this rounds a number below 2⁵¹ to an integer.
const ROUNDER: f64 = (3u64 << 51) as f64;

/// Runs a loop that the compiler vectorises by itself.
macro_rules! vectorised {
    ($body:block) => {
        Arch::new().dispatch(
            #[inline(always)]
            || $body,
        )
    };
}

/// The largest modulus among the digits.
pub(super) fn largest(digits: &[Lanes]) -> f64 {
    vectorised!({
        // Non-negative floats are ordered as their bits are, and integer maxima vectorise.
        let mut largest = [0; 2 * PANEL_WIDTH];
        for lanes in digits {
            for (largest, digit) in largest.iter_mut().zip(&lanes.0) {
                *largest = digit.abs().to_bits().max(*largest);
            }
        }
        f64::from_bits(largest.into_iter().fold(0, u64::max))
    })
}

pub(super) fn add(sum: &mut [Lanes], terms: &[Lanes]) {
    vectorised!({
        for (sum, term) in sum.iter_mut().zip(terms) {
            for (sum, term) in sum.0.iter_mut().zip(&term.0) {
                *sum += term;
            }
        }
    });
}

/// Brings all limbs but the highest within ±B/2.
pub(super) fn carry(digits: &mut [Lanes], rows: usize) {
    vectorised!({
        for index in rows..digits.len() {
            let (mut low, mut high) = (digits[index - rows], digits[index]);
            for (low, high) in low.0.iter_mut().zip(&mut high.0) {
                let carry = (*low * (1.0 / BASE) + ROUNDER) - ROUNDER;
                *low -= carry * BASE;
                *high += carry;
            }
            (digits[index - rows], digits[index]) = (low, high);
        }
    });
}

/// Long division of balanced digits. The quotient is within 0.51 of a unit of the lowest limb.
pub(super) fn divide(digits: &mut [Lanes], rows: usize, divisor: f64) {
    vectorised!({
        let reciprocal = 1.0 / divisor;
        for index in (0..digits.len()).rev() {
            let (mut quotient, mut remainder) = (Lanes::default(), digits[index]);
            for (quotient, remainder) in quotient.0.iter_mut().zip(&mut remainder.0) {
                // Any integer near the quotient will do, since the remainder is exact.
                *quotient = (*remainder * reciprocal + ROUNDER) - ROUNDER;
                *remainder -= *quotient * divisor;
            }
            digits[index] = quotient;
            if index >= rows {
                for (low, remainder) in digits[index - rows].0.iter_mut().zip(&remainder.0) {
                    *low += remainder * BASE;
                }
            }
        }
    });
}

/// Adds the limbs of `block` from position `first` up, times one limb of a panel, to `target`.
pub(super) fn multiply(block: &Block, first: i32, factor: &[Lanes], target: &mut [Lanes]) {
    Arch::new().dispatch(Product {
        block,
        first: (first - block.positions.start) as usize,
        factor,
        target,
    });
}

struct Product<'a> {
    block: &'a Block,
    first: usize,
    factor: &'a [Lanes],
    target: &'a mut [Lanes],
}

impl WithSimd for Product<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        // Six limbs keep twelve sums in registers, which fits the sixteen of AVX2.
        let mut left = self.block.positions.len() - self.first;
        while left > 0 {
            left -= match left.div_ceil(left.div_ceil(6)) {
                1 => self.advance::<S, 1>(simd),
                2 => self.advance::<S, 2>(simd),
                3 => self.advance::<S, 3>(simd),
                4 => self.advance::<S, 4>(simd),
                5 => self.advance::<S, 5>(simd),
                _ => self.advance::<S, 6>(simd),
            };
        }
    }
}

impl Product<'_> {
    /// Multiplies by the next `LIMBS` limbs of the block, and moves past them.
    #[inline(always)]
    fn advance<S: Simd, const LIMBS: usize>(&mut self, simd: S) -> usize {
        let Block {
            starts,
            columns,
            digits,
            imaginary,
            ..
        } = self.block;
        let (rows, stride, vectors) = (
            starts.len() - 1,
            self.block.positions.len(),
            PANEL_WIDTH / S::F64_LANES,
        );
        let (target, rest) = std::mem::take(&mut self.target).split_at_mut(LIMBS * rows);
        for (row, span) in starts
            .windows(2)
            .enumerate()
            .filter(|(_, span)| span[0] < span[1])
        {
            for re in 0..vectors {
                let im = re + vectors;
                let mut sums = [[simd.splat_f64s(0.0); 2]; LIMBS];
                let mut offset = span[0] * stride + self.first;
                for &col in &columns[span[0]..span[1]] {
                    let factor = S::as_simd_f64s(&self.factor[usize::from(col)].0).0;
                    for (sum, &digit) in sums.iter_mut().zip(&digits[offset..offset + LIMBS]) {
                        let digit = simd.splat_f64s(digit);
                        sum[0] = simd.mul_add_e_f64s(digit, factor[re], sum[0]);
                        sum[1] = simd.mul_add_e_f64s(digit, factor[im], sum[1]);
                    }
                    offset += stride;
                }
                for (limb, sum) in sums.into_iter().enumerate() {
                    let total = S::as_mut_simd_f64s(&mut target[limb * rows + row].0).0;
                    if *imaginary {
                        total[re] = simd.sub_f64s(total[re], sum[1]);
                        total[im] = simd.add_f64s(total[im], sum[0]);
                    } else {
                        total[re] = simd.add_f64s(total[re], sum[0]);
                        total[im] = simd.add_f64s(total[im], sum[1]);
                    }
                }
            }
        }
        (self.target, self.first) = (rest, self.first + LIMBS);
        LIMBS
    }
}
