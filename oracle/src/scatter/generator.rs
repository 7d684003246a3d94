//! A matrix polynomial in fixed point: the hM(t) of a slab.
//!
//! It is kept by powers, as Σ Mⱼtʲ. Where the profiles are few, their share is kept factored instead,
//! as Σ A·q(t) with scalar q, which takes one matrix product for each profile and not for each power.

use rayon::prelude::*;

use crate::ball::{Ball, Bound};
use crate::matrix::{Accumulator, Enclosure, Operator, PANEL_WIDTH, Panel, frobenius};

/// A polynomial M̃, the sum of its two forms, which is near the exact M.
pub(crate) struct Generator {
    /// By rising power of t.
    pub(super) powers: Vec<Operator>,
    pub(super) factored: Vec<Factored>,
    /// Bounds on the norm of each coefficient of M̃.
    pub(crate) norms: Vec<Bound>,
    /// δ, a bound on ‖M − M̃‖ over [−1, 1].
    pub(crate) error: Bound,
    /// μ, a bound on the Hermitian part of M over [−1, 1].
    pub(super) growth: Bound,
}

/// A summand A·q(t).
pub(super) struct Factored {
    pub(super) matrix: Operator,
    /// A bound on ‖A‖.
    pub(super) norm: Bound,
    /// The coefficients of q, as multiples of the identity.
    pub(super) polynomial: Vec<Operator>,
}

impl Generator {
    /// The polynomial Σ `powers`ⱼ·tʲ.
    pub(super) fn new(
        count: usize,
        powers: impl Fn(usize) -> Enclosure + Sync,
        growth: Bound,
    ) -> Self {
        let prepare = |power| {
            let Enclosure { mid, radius } = powers(power);
            (rayon::join(|| Operator::new(&mid), || mid.norm()), radius)
        };
        let ((powers, norms), radii): (_, Vec<_>) = (0..count).into_par_iter().map(prepare).unzip();
        Self {
            powers,
            factored: Vec::new(),
            norms,
            error: radii.into_iter().sum(),
            growth,
        }
    }

    /// Adds `matrix`·q(t), for a real q with the given coefficients.
    pub(super) fn add_factored(&mut self, matrix: &Enclosure, coefficients: &[Ball], floor: i32) {
        let (norm, mut polynomial) = (matrix.mid.norm(), Vec::new());
        self.norms
            .resize(self.norms.len().max(coefficients.len()), Bound::ZERO);
        for (total, coefficient) in self.norms.iter_mut().zip(coefficients) {
            let scalar = Enclosure::new(1, 1, floor, [(0, 0, coefficient.clone().into())]);
            *total += norm * scalar.mid.norm();
            self.error += norm * scalar.radius + matrix.radius * coefficient.magnitude();
            polynomial.push(Operator::real_scalar(matrix.mid.cols(), &scalar.mid));
        }
        self.factored.push(Factored {
            matrix: Operator::new(&matrix.mid),
            norm,
            polynomial,
        });
    }

    /// (M̃₀p₀ + M̃₁p₁ + …)/`divisor`, where `panels` has the pⱼ from j = `first` on, and a bound on the
    /// norm of its error. M̃ has `rows` rows.
    pub(super) fn convolved<'a>(
        &'a self,
        panels: impl Iterator<Item = &'a Panel> + Clone,
        first: usize,
        [rows, divisor]: [usize; 2],
        floor: i32,
        shared: bool,
    ) -> (Panel, Bound) {
        let rounded = |rows, products: Vec<(&Operator, &Panel)>, divisor| {
            let (panel, error) = Accumulator::of(rows, floor, &products, shared).finish(divisor);
            (panel, frobenius(error, rows, PANEL_WIDTH))
        };
        let paired = |factors: &'a [Operator]| factors.iter().skip(first).zip(panels.clone());
        let cols = panels.clone().next().map_or(0, Panel::rows);
        let (mut blends, mut inherited) = (Vec::new(), Bound::ZERO);
        for summand in &self.factored {
            let (blend, error) = rounded(cols, paired(&summand.polynomial).collect(), 1);
            blends.push(blend);
            inherited += summand.norm * error;
        }
        let mut products: Vec<(&Operator, &Panel)> = paired(&self.powers).collect();
        products.extend(
            self.factored
                .iter()
                .map(|summand| &summand.matrix)
                .zip(&blends),
        );
        let (sum, error) = rounded(rows, products, divisor);
        (sum, error + inherited / divisor)
    }
}
