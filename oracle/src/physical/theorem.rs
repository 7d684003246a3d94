//! The bound on |S − S_N|, from the feedback at a level M ≤ N and the residual at N.

use super::feedback::{Feedback, eigenvalue};
use super::leak::Measure;
use crate::Model;
use crate::ball::{Ball, Bound, ComplexBall};
use crate::guide::Leads;

/// λ, the least modulus of H₀ on the levels above `levels`.
pub(super) fn edge(model: Model, levels: usize) -> Ball {
    let twice = Ball::new(64, 2 * levels + 2);
    match model {
        Model::Dirac => twice.sqrt(),
        Model::KleinGordon => twice,
    }
}

impl Feedback {
    /// A bound on (eigenvalue + v + η)/λ. The theorem's hypothesis is that this is below 1.
    pub(super) fn strain(&self, leads: &Leads) -> Bound {
        (eigenvalue(leads) + self.depth + self.gain.bound)
            * edge(leads.model, self.levels).recip().magnitude()
    }

    /// A bound on c‖Q·G·Q‖, where G is the physical resolvent and Q projects above the leads' level.
    /// It is infinite where the hypothesis fails.
    pub(super) fn stability(&self, leads: &Leads) -> Bound {
        if leads.levels < self.levels {
            return Bound::INFINITE;
        }
        let (strain, inverse) = (self.strain(leads), edge(leads.model, leads.levels).recip());
        let excess = strain * strain.geometric();
        inverse.magnitude()
            * match leads.model {
                Model::Dirac => {
                    Bound::ONE + (edge(leads.model, self.levels) * &inverse).magnitude() * excess
                }
                Model::KleinGordon => (Bound::ONE + excess).shifted(-1),
            }
    }
}

/// Bounds the largest ‖R·S_N†·eₘ‖·‖R·eₚ‖, which the stability turns into a bound on every entry of
/// S − S_N. `residuals` has the ‖R·eₚ‖, and `s` the entries of S_N.
pub(super) fn residual_product(s: &[ComplexBall], residuals: &[Measure]) -> Measure {
    let of = |part: fn(&Measure) -> Bound| {
        let norms = || residuals.iter().map(part);
        let row = |row: &[ComplexBall]| -> Bound {
            let sizes = row.iter().map(|z| z.re.magnitude().hypot(z.im.magnitude()));
            sizes.zip(norms()).map(|(size, norm)| size * norm).sum()
        };
        let leaving = s
            .chunks(residuals.len())
            .map(row)
            .fold(Bound::ZERO, Bound::max);
        // A row of S_N is a unit vector, so the Frobenius norm of R is a bound too.
        leaving.min(norms().fold(Bound::ZERO, Bound::hypot)) * norms().fold(Bound::ZERO, Bound::max)
    };
    Measure::new(of(|norm| norm.apparent), of(|norm| norm.bound))
}
