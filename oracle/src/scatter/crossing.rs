//! Σ for a slab on which the potential is one polynomial.
//!
//! In the variable t = (x − centre)/h the equation is Y′ = hM·Y. For any fundamental solution Y,
//! Σ = (u(1); w(−1))·(u(−1); w(1))⁻¹. Klein–Gordon is integrated in its real coordinates (p, q),
//! where half the columns of Y are the conjugates of the others.

use super::attempt::Attempt;
use super::slab::Slab;
use crate::Model;
use crate::ball::Bound;
use crate::matrix::{Enclosure, Fixed, Singular, solve};

/// What a slab's fundamental solution gives.
pub(crate) struct Crossing {
    pub(crate) sigma: Enclosure,
    /// The transpose of (u(−1); w(1)).
    pub(crate) incoming: Enclosure,
}

impl Slab<'_> {
    /// Encloses a fundamental solution (u; w) at t = −1 and t = 1.
    fn fundamental(&self, share: f64) -> [Enclosure; 2] {
        let Attempt {
            basis,
            effort,
            progress,
            ..
        } = self.attempt;
        let propagate = |initial| {
            self.generator()
                .propagate(&initial, *effort, &|part| progress(part * share))
        };
        let (half, size) = (basis.rightward(), basis.size());
        if basis.leads.model == Model::Dirac {
            return propagate(Fixed::identity(size));
        }
        let unit = Fixed::identity(half);
        propagate(Fixed::sum(
            size,
            half,
            &[unit.view(), unit.view().turned(1).at(half, 0)],
        ))
        .map(|end| {
            let real = Fixed::sum(
                size,
                size,
                &[end.mid.view(), end.mid.view().conj().at(0, half)],
            );
            let (p, q) = (
                || real.view().rows(0..half),
                || real.view().rows(half..size),
            );
            let mid = Fixed::sum(
                size,
                size,
                &[
                    p(),
                    q().turned(3),
                    p().at(half, 0),
                    q().turned(1).at(half, 0),
                ],
            );
            // Appending the conjugate and changing coordinates each enlarge a norm by √2 at most.
            Enclosure {
                mid,
                radius: end.radius.shifted(1),
            }
        })
    }

    /// Encloses Σ, reporting `share` of the attempt's progress.
    pub(crate) fn scatter(&self, share: f64) -> Result<Crossing, Singular> {
        let (upper, size) = (self.attempt.basis.rightward(), self.attempt.basis.size());
        let [left, right] = self.fundamental(share);
        let transposed_stack = |u: &Enclosure, w: &Enclosure| Enclosure {
            mid: Fixed::sum(
                size,
                size,
                &[
                    u.mid.view().rows(0..upper),
                    w.mid.view().rows(upper..size).at(upper, 0),
                ],
            )
            .transposed(),
            radius: u.radius.hypot(w.radius),
        };
        let (incoming, outgoing) = (
            transposed_stack(&left, &right),
            transposed_stack(&right, &left),
        );
        drop((left, right));
        let solution = solve(&incoming, &outgoing, self.attempt.effort.floor())?;
        Ok(Crossing {
            sigma: solution.enclosure().transposed(),
            incoming,
        })
    }

    /// The states at the centre, in the coordinates of the series, for the amplitudes that are
    /// `arriving` at the slab. `incoming` is from its [`Crossing`].
    pub(crate) fn centre(
        &self,
        incoming: &Enclosure,
        arriving: &Enclosure,
    ) -> Result<Enclosure, Singular> {
        let Attempt { basis, effort, .. } = self.attempt;
        let weights = solve(&incoming.transposed(), arriving, effort.floor())?.enclosure();
        if basis.leads.model == Model::Dirac {
            return Ok(weights);
        }
        // The fundamental solution starts from (p; q) = [[I, I], [iI, −iI]], whose norm is √2.
        let (half, size) = (basis.rightward(), basis.size());
        let [first, second] = [0..half, half..size].map(|rows| weights.mid.view().rows(rows));
        let parts = [
            first.clone(),
            second.clone(),
            first.turned(1).at(half, 0),
            second.turned(3).at(half, 0),
        ];
        Ok(Enclosure {
            mid: Fixed::sum(size, weights.mid.cols(), &parts),
            radius: weights.radius * Bound::count(2).sqrt(),
        })
    }
}
