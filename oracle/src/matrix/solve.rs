//! Linear systems, solved by refinement and certified by an approximate inverse.
//!
//! If ‖I − AR‖ ≤ θ < 1 then A is invertible and ‖A⁻¹‖ ≤ ‖R‖/(1 − θ). A candidate X is then within
//! ‖A⁻¹‖·‖B − AX‖ of the solution of AX = B, however it was found.

use super::{Enclosure, Fixed, Operator, inverse, position_below};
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

/// An approximate inverse R of a midpoint, and a bound on ‖I − AR‖ for that midpoint.
fn precondition(
    matrix: &Fixed,
    operator: &Operator,
    floor: i32,
) -> Result<(Fixed, Bound), Singular> {
    let checked = |inverse: Fixed, floor| {
        let product = operator.times(&inverse, floor);
        let defect = product
            .mid
            .plus(Fixed::identity(matrix.rows()).view().negated())
            .norm();
        (inverse, defect + product.radius)
    };
    let rough = inverse::rough(matrix).map(|inverse| checked(inverse, -3));
    rough
        .filter(|(_, defect)| *defect < Bound::pow2(-6))
        .or_else(|| inverse::precise(matrix).map(|inverse| checked(inverse, floor - 1)))
        .ok_or(Singular)
}

/// Solves `matrix`·X = `right` down to `floor`.
pub(crate) fn solve(
    matrix: &Enclosure,
    right: &Enclosure,
    floor: i32,
) -> Result<Solution, Singular> {
    let mut value = Fixed::sum(right.mid.rows(), right.mid.cols(), &[]);
    if value.rows() == 0 {
        return Ok(Solution {
            value,
            residual: Bound::ZERO,
            inverse_norm: Bound::ZERO,
        });
    }
    let operator = Operator::new(&matrix.mid);
    let (inverse, defect) = precondition(&matrix.mid, &operator, floor)?;
    let inverse_norm = inverse.norm() * (defect + matrix.radius * inverse.norm()).geometric();
    if !inverse_norm.is_finite() {
        return Err(Singular);
    }

    // A step shrinks the residual by the defect, so its lower limbs would be wasted.
    let gain = matrix.mid.norm().log2() - defect.log2() + SLACK;
    let inverse = Operator::new(&inverse);
    let mut residual = Enclosure {
        mid: right.mid.clone(),
        radius: Bound::ZERO,
    };
    let mut size = residual.mid.norm();
    while size > residual.radius {
        let step_floor = position_below(size.log2() - gain).max(floor);
        let step = inverse.times(&residual.mid, step_floor).mid;
        residual = residual.minus(&operator.times(&step, floor));
        value = value.plus(step.view());
        let previous = std::mem::replace(&mut size, residual.mid.norm());
        if size.shifted(1) > previous || previous * defect < residual.radius {
            break;
        }
    }
    let residual = residual.norm() + right.radius + matrix.radius * value.norm();
    Ok(Solution {
        value,
        residual,
        inverse_norm,
    })
}
