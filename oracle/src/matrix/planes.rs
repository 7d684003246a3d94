//! Real matrices kept limb by limb, so that many of them combine quickly.

use super::enclosure::Enclosure;
use super::fixed::Fixed;
use super::limbs::{LIMB_BITS, frobenius, weight};
use crate::ball::{Ball, Bound};

/// An enclosure of a real matrix.
pub(crate) struct Planes {
    rows: usize,
    cols: usize,
    low: i32,
    /// By rising position, then by row and column.
    planes: Vec<Vec<i32>>,
    /// A bound on the norm of the midpoint.
    norm: Bound,
    radius: Bound,
}

impl Fixed {
    /// The real matrix whose entries are parts `[row, col, part]` of this one, or zero.
    pub(crate) fn gathered(
        &self,
        rows: usize,
        cols: usize,
        source: impl Fn(usize, usize) -> Option<[usize; 3]>,
    ) -> Self {
        let mut matrix = Self::zeros(rows, cols, self.low..self.end());
        for (i, j) in matrix.indices() {
            if let Some([row, col, part]) = source(i, j) {
                (matrix.part_mut(i, j, 0)).copy_from_slice(self.part(row, col, part));
            }
        }
        matrix.trimmed()
    }
}

impl Planes {
    /// The real part of a matrix.
    pub(crate) fn new(Enclosure { mid, radius }: &Enclosure) -> Self {
        let plane = |limb| (mid.indices().map(|(i, j)| mid.part(i, j, 0)[limb])).collect();
        Self {
            rows: mid.rows(),
            cols: mid.cols(),
            low: mid.low,
            planes: (0..mid.limbs).map(plane).collect(),
            norm: mid.norm(),
            radius: *radius,
        }
    }

    /// A precision that holds each entry.
    pub(crate) fn bits(&self) -> u32 {
        self.planes.len() as u32 * LIMB_BITS as u32 + 2
    }

    pub(crate) fn enclosure(&self) -> Enclosure {
        let end = self.low + self.planes.len() as i32;
        let mut mid = Fixed::zeros(self.rows, self.cols, self.low..end);
        for (limb, plane) in self.planes.iter().enumerate() {
            for ((i, j), &digit) in mid.indices().zip(plane) {
                mid.part_mut(i, j, 0)[limb] = digit;
            }
        }
        Enclosure {
            mid,
            radius: self.radius,
        }
    }

    /// Encloses Σ weight·matrix with no limb below `floor`, unless there is no summand.
    ///
    /// Products of limbs are added exactly, down to two guard limbs. Those below are at most B²/4
    /// each, and no position has more of them than the matrices have limbs.
    pub(crate) fn combination(summands: &[(&Self, &Ball)], floor: i32) -> Option<Enclosure> {
        let Self { rows, cols, .. } = *summands.first()?.0;
        let (guard, limbs) = (floor - 2, summands.iter().map(|s| s.0.planes.len()).sum());
        assert!(limbs < 1 << 18, "a sum of products must fit 63 bits");
        let (mut sums, mut radius) = (Vec::<Vec<i64>>::new(), Bound::ZERO);
        let vectors = pulp::Arch::new();
        for &(matrix, factor) in summands {
            let scalar = Enclosure::new(1, 1, floor - 1, [(0, 0, factor.clone().into())]);
            radius += matrix.norm * scalar.radius + matrix.radius * factor.magnitude();
            for (position, &digit) in (scalar.mid.low..).zip(scalar.mid.part(0, 0, 0)) {
                for (position, plane) in (position + matrix.low..).zip(&matrix.planes) {
                    let Ok(index) = usize::try_from(position - guard) else {
                        continue;
                    };
                    sums.resize_with(sums.len().max(index + 1), || vec![0; rows * cols]);
                    let entries = sums[index].iter_mut().zip(plane);
                    vectors.dispatch(
                        #[inline(always)]
                        || {
                            for (sum, &own) in entries {
                                *sum = sum.wrapping_add(i64::from(own) * i64::from(digit));
                            }
                        },
                    );
                }
            }
        }
        // Two more limbs take the carries, and balanced digits make truncation a rounding to nearest.
        let mut mid = Fixed::zeros(rows, cols, floor..floor + sums.len() as i32);
        for (entry, (i, j)) in mid.indices().enumerate() {
            let (number, mut carry) = (mid.part_mut(i, j, 0), 0);
            for index in 0..sums.len() + 2 {
                let value = carry + sums.get(index).map_or(0, |sum| sum[entry]);
                carry = (value + (1 << (LIMB_BITS - 1))) >> LIMB_BITS;
                if index >= 2 {
                    number[index - 2] = (value - (carry << LIMB_BITS)) as i32;
                }
            }
            debug_assert_eq!(carry, 0);
        }
        let dropped = Bound::count(limbs) * Bound::new(0.251) * weight(guard + 1);
        let rounding = Bound::new(0.501) * weight(floor) + dropped;
        Some(Enclosure {
            mid: mid.trimmed(),
            radius: radius + frobenius(rounding, rows, cols),
        })
    }
}
