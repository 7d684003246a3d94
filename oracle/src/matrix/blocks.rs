//! Blocks, adjoints and congruences of enclosures.

use std::ops::Range;

use super::enclosure::Enclosure;
use super::fixed::Fixed;
use super::operator::Operator;
use crate::ball::{Ball, Bound};

impl From<Fixed> for Enclosure {
    fn from(mid: Fixed) -> Self {
        Self {
            mid,
            radius: Bound::ZERO,
        }
    }
}

impl Enclosure {
    pub(crate) fn zeros(rows: usize, cols: usize) -> Self {
        Fixed::sum(rows, cols, &[]).into()
    }

    /// `value` times the identity.
    pub(crate) fn scalar(size: usize, value: &Ball, floor: i32) -> Self {
        Self::new(
            size,
            size,
            floor,
            (0..size).map(|i| (i, i, value.clone().into())),
        )
    }

    /// A block, whose norm is at most that of the whole.
    pub(crate) fn block(&self, rows: Range<usize>, cols: Range<usize>) -> Self {
        Self {
            mid: self.mid.view().rows(rows).cols(cols).to_fixed(),
            radius: self.radius,
        }
    }

    pub(crate) fn rows(&self, rows: Range<usize>) -> Self {
        self.block(rows, 0..self.mid.cols())
    }

    /// `self` with the rows of `lower` beneath it.
    pub(crate) fn above(&self, lower: &Self) -> Self {
        let rows = self.mid.rows();
        let views = [self.mid.view(), lower.mid.view().at(rows, 0)];
        Self {
            mid: Fixed::sum(rows + lower.mid.rows(), self.mid.cols(), &views),
            radius: self.radius.hypot(lower.radius),
        }
    }

    /// `self` with the columns of `right` after it.
    pub(crate) fn beside(&self, right: &Self) -> Self {
        self.transposed().above(&right.transposed()).transposed()
    }

    /// The same entries in the same order, `cols` to a row. The radius passes through the Frobenius norm.
    pub(crate) fn reshaped(self, cols: usize) -> Self {
        let rank = self.mid.rows().min(self.mid.cols());
        Self {
            mid: self.mid.reshaped(cols),
            radius: self.radius * Bound::count(rank).sqrt(),
        }
    }

    /// The block diagonal matrix of two square ones.
    pub(crate) fn diagonal(first: &Self, second: &Self) -> Self {
        let (corner, size) = (first.mid.rows(), first.mid.rows() + second.mid.rows());
        let views = [first.mid.view(), second.mid.view().at(corner, corner)];
        Self {
            mid: Fixed::sum(size, size, &views),
            radius: first.radius.max(second.radius),
        }
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        Self {
            mid: self.mid.plus(other.mid.view()),
            radius: self.radius + other.radius,
        }
    }

    pub(crate) fn transposed(&self) -> Self {
        Self {
            mid: self.mid.transposed(),
            radius: self.radius,
        }
    }

    pub(crate) fn adjoint(&self) -> Self {
        Self {
            mid: self.mid.adjoint(),
            radius: self.radius,
        }
    }

    /// Encloses AΓA† for the Hermitian members Γ of `self` and those members A of `outer` whose norm
    /// is at most `norm`. A sharp `norm` keeps repeated congruences from inflating the radius.
    pub(crate) fn congruence(&self, outer: &Self, norm: Bound, floor: i32) -> Self {
        let (operator, mid_norm) = (Operator::new(&outer.mid), norm + outer.radius);
        let half = operator.times(&self.mid, floor);
        let mut whole = operator.times(&half.mid.adjoint(), floor);
        whole.radius += mid_norm * half.radius
            + norm * norm * self.radius
            + (norm + mid_norm) * outer.radius * self.mid.norm();
        whole
    }
}
