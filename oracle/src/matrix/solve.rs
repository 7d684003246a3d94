//! Linear systems, solved by refinement and certified by an approximate inverse.
//!
//! If ‖I − AR‖ ≤ θ < 1 then A is invertible and ‖A⁻¹‖ ≤ ‖R‖/(1 − θ). A candidate X is then within
//! ‖A⁻¹‖·‖B − AX‖ of the solution of AX = B, however it was found.

use rayon::prelude::*;

use super::accumulator::Accumulator;
use super::enclosure::Enclosure;
use super::fixed::Fixed;
use super::inverse;
use super::limbs::{PANEL_WIDTH, frobenius, position_below};
use super::operator::Operator;
use super::panel::Panel;
use crate::ball::Bound;

/// At this precision the matrix cannot be told from a singular one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Singular;

/// A candidate X, with bounds that hold for every A and B in the given enclosures.
pub(crate) struct Solution {
    pub(crate) value: Fixed,
    /// ‖B − AX‖.
    pub(crate) residual: Bound,
    /// ‖A⁻¹‖.
    pub(crate) inverse_norm: Bound,
}

impl Solution {
    /// Encloses A⁻¹B.
    pub(crate) fn enclosure(self) -> Enclosure {
        Enclosure {
            mid: self.value,
            radius: self.inverse_norm * self.residual,
        }
    }
}

/// Bits kept beyond those a step needs, since a product's error bound is some 2¹⁴ units of its floor.
const SLACK: i64 = 14;

/// A midpoint A and an approximate inverse R, ready to refine solutions with.
struct Refiner {
    /// −A.
    negated: Operator,
    inverse: Operator,
    /// A bound on ‖I − AR‖.
    defect: Bound,
    /// How many bits below a residual a step needs to reach.
    gain: i64,
    floor: i32,
}

impl Refiner {
    /// Also returns a bound on ‖R‖.
    fn new(matrix: &Fixed, floor: i32) -> Result<(Self, Bound), Singular> {
        let (negated, rough) = rayon::join(
            || Operator::new(&matrix.view().negated().to_fixed()),
            || inverse::rough(matrix),
        );
        let checked = |inverse: Fixed, floor| {
            let product = negated.times(&inverse, floor);
            let defect = product
                .mid
                .plus(Fixed::identity(matrix.rows()).view())
                .norm();
            (inverse, defect + product.radius)
        };
        let (inverse, defect) = rough
            .map(|inverse| checked(inverse, -3))
            .filter(|(_, defect)| *defect < Bound::pow2(-10))
            .or_else(|| inverse::precise(matrix).map(|inverse| checked(inverse, floor - 1)))
            .ok_or(Singular)?;
        // A step shrinks the residual by the defect, so its lower limbs would be wasted.
        let gain = matrix.norm().log2() - defect.log2() + SLACK;
        Ok((
            Self {
                negated,
                inverse: Operator::new(&inverse),
                defect,
                gain,
                floor,
            },
            inverse.norm(),
        ))
    }

    /// A candidate X for one panel of B, and a bound on ‖B − AX‖.
    fn refine(&self, mut residual: Panel) -> (Panel, Bound) {
        let rows = residual.rows;
        let product = |operator, panel: &Panel, floor| {
            Accumulator::of(rows, floor, &[(operator, panel)], false)
        };
        let mut value = Accumulator::new(rows, self.floor);
        let (mut size, mut rounding) = (residual.norm(), Bound::ZERO);
        while size > rounding {
            let step_floor = position_below(size.log2() - self.gain).max(self.floor);
            let (step, _) = product(&self.inverse, &residual, step_floor).finish(1);
            value.add(&step);
            let mut rest = product(&self.negated, &step, self.floor);
            rest.add(&residual);
            let error;
            (residual, error) = rest.finish(1);
            rounding += frobenius(error, rows, PANEL_WIDTH);
            let previous = std::mem::replace(&mut size, residual.norm());
            if size.shifted(1) > previous || previous * self.defect < rounding {
                break;
            }
        }
        // No step has a limb below the floor, so their sum is exact.
        (value.finish(1).0, size + rounding)
    }
}

/// Solves `matrix`·X = `right` down to `floor`.
pub(crate) fn solve(
    matrix: &Enclosure,
    right: &Enclosure,
    floor: i32,
) -> Result<Solution, Singular> {
    let (rows, cols) = (right.mid.rows(), right.mid.cols());
    if rows == 0 {
        return Ok(Solution {
            value: right.mid.clone(),
            residual: Bound::ZERO,
            inverse_norm: Bound::ZERO,
        });
    }
    let (refiner, norm) = Refiner::new(&matrix.mid, floor.min(right.mid.low))?;
    let inverse_norm = norm * (refiner.defect + matrix.radius * norm).geometric();
    if !inverse_norm.is_finite() {
        return Err(Singular);
    }
    let (panels, residuals): (Vec<_>, Vec<_>) = Panel::split(&right.mid)
        .map(|panel| refiner.refine(panel))
        .unzip();
    let value = Panel::join(&panels, rows, cols);
    let residual = residuals.into_iter().fold(Bound::ZERO, Bound::hypot);
    Ok(Solution {
        residual: residual + right.radius + matrix.radius * value.norm(),
        value,
        inverse_norm,
    })
}
