//! Products of whole matrices, and the norms that need them.

use rayon::prelude::*;

use super::accumulator::Accumulator;
use super::enclosure::Enclosure;
use super::fixed::Fixed;
use super::limbs::frobenius;
use super::operator::Operator;
use super::panel::Panel;
use crate::ball::Bound;

impl Operator {
    /// Encloses `self`·`factor`, with no limb below `floor`.
    pub(crate) fn times(&self, factor: &Fixed, floor: i32) -> Enclosure {
        let shared = Panel::are_few(factor, floor);
        let product =
            |panel| Accumulator::of(self.rows, floor, &[(self, &panel)], shared).finish(1);
        let (panels, errors): (Vec<_>, Vec<_>) = Panel::split(factor).map(product).unzip();
        Enclosure {
            mid: Panel::join(&panels, self.rows, factor.cols()),
            radius: frobenius(
                errors.into_iter().fold(Bound::ZERO, Bound::max),
                self.rows,
                factor.cols(),
            ),
        }
    }
}

impl Fixed {
    /// Encloses `self`·`factor`, with no limb below `floor`.
    pub(crate) fn times(&self, factor: &Fixed, floor: i32) -> Enclosure {
        Operator::new(self).times(factor, floor)
    }

    /// A bound on the spectral norm through ‖A‖² = ‖A†A‖, which costs a short product.
    pub(crate) fn sharp_norm(&self) -> Bound {
        let square = self.adjoint().times(self, 2 * self.end() - 3);
        square.norm().sqrt().min(self.norm())
    }

    /// The same through ‖A‖⁴ = ‖(A†A)²‖, which costs two.
    pub(crate) fn sharpest_norm(&self) -> Bound {
        let square = self.adjoint().times(self, 2 * self.end() - 4);
        (square.mid.sharp_norm() + square.radius)
            .sqrt()
            .min(self.norm())
    }
}

impl Enclosure {
    /// Encloses the products of members, with no limb below `floor`.
    pub(crate) fn times(&self, factor: &Self, floor: i32) -> Self {
        let mut product = self.mid.times(&factor.mid, floor);
        product.radius += self.norm() * factor.radius + self.radius * factor.mid.norm();
        product
    }
}
