//! The feedback η ≥ ‖BGB†‖, where G is the resolvent of the level-M guide with its leads.
//!
//! Let G° be the resolvent of a stretch at which nothing arrives, and Y map the amplitudes that
//! arrive there to its field. The stretch carries Σ, Γ = ∫Y†B†BY dx, and a bound on ‖BG°B†‖. A cell
//! is too short to resonate, which bounds its G°. A source f makes a stretch emit iνΣY†f. So if parts
//! are wired together by (arriving) = Λ·(leaving), their G° gains iνY(Z − I)Y† with Z = (I − ΛΣ)⁻¹.

use rug::Rational;

use super::depth::sharp_depth;
use super::leak::{Leaks, Measure, joined_gram};
use crate::ball::{Ball, Bound};
use crate::guide::{Leads, Spills};
use crate::matrix::{Enclosure, Fixed, Singular, solve};
use crate::scatter::{Ascent, Attempt, Effort, Slab, merge};
use crate::{Mode, Model};

/// The numbers of the theorem's hypothesis at one level M.
#[derive(Clone, Copy, Debug)]
pub(super) struct Feedback {
    pub(super) levels: usize,
    /// v.
    pub(super) depth: Bound,
    /// η.
    pub(super) gain: Measure,
}

struct Stretch {
    sigma: Enclosure,
    gram: Enclosure,
    gain: Measure,
    depth: Bound,
}

struct Cells<'a> {
    attempt: &'a Attempt<'a>,
    leaks: Leaks<'a>,
}

/// A bound on |E| for Dirac, and on E² for Klein–Gordon.
pub(super) fn eigenvalue(leads: &Leads) -> Bound {
    let size = Ball::new(53, leads.energy).magnitude();
    match leads.model {
        Model::Dirac => size,
        Model::KleinGordon => size * size,
    }
}

/// Cells to a unit of length that keep the `load` near half their stiffness, and the `growth` of
/// solutions from a centre below e³. For Klein–Gordon, κ is near that rate.
pub(super) fn cell_density(model: Model, load: Bound, growth: Bound) -> Bound {
    let stiff = match model {
        Model::Dirac => load * Bound::new(1.27),
        Model::KleinGordon => load.sqrt() * Bound::new(0.8),
    };
    stiff.max(growth / 6)
}

fn inverse(matrix: &Enclosure, floor: i32) -> Result<Enclosure, Singular> {
    let identity = Fixed::identity(matrix.mid.rows()).into();
    Ok(solve(matrix, &identity, floor)?.enclosure())
}

impl Cells<'_> {
    /// The depth on a cell, a bound s on the inverse of H₀ there, and s·(eigenvalue + depth).
    fn strain(&self, slab: &Slab) -> [Bound; 3] {
        let Attempt {
            basis, potential, ..
        } = self.attempt;
        let ends = [-1, 1].map(|side| slab.half_width.clone() * side + &slab.centre);
        let depth = sharp_depth(
            potential,
            basis.leads.model,
            ends.each_ref(),
            &slab.components,
        );
        let half = Ball::new(53, &slab.half_width);
        let softness = match basis.leads.model {
            Model::Dirac => &half * 4 / Ball::pi(53),
            Model::KleinGordon => &half / Ball::new(53, &basis.kappa) + &(&half * &half) / 2,
        };
        let softness = softness.magnitude();
        [
            depth,
            softness,
            softness * (eigenvalue(&basis.leads) + depth),
        ]
    }

    /// Bounds ν‖√`arriving`·`circuit`·√`leaving`‖. Its square over ν² is the largest eigenvalue of
    /// T = `arriving`·`circuit`·`leaving`·`circuit`†, which the norm of any power of T bounds.
    fn loop_gain(&self, arriving: &Enclosure, circuit: &Enclosure, leaving: &Enclosure) -> Measure {
        let (basis, floor) = (self.attempt.basis, self.attempt.effort.floor());
        let product = arriving.times(&leaving.congruence(circuit, circuit.norm(), floor), floor);
        let square = product.times(&product, floor - 1);
        let norm = |matrix: &Enclosure| Measure::new(matrix.mid.norm(), matrix.norm());
        let eigenvalue = norm(&product).with(norm(&square).map(Bound::sqrt), Bound::min);
        let nu = match basis.leads.model {
            Model::Dirac => Bound::ONE,
            Model::KleinGordon => Ball::new(53, &basis.kappa).recip().magnitude().shifted(1),
        };
        eigenvalue.map(|eigenvalue| nu * eigenvalue.sqrt())
    }

    /// Λ for the leads, which answer a wave that leaves on a level with the rest of its leaving mode.
    fn mirror(&self) -> Enclosure {
        let Attempt { basis, effort, .. } = self.attempt;
        let mut entries = Vec::new();
        for level in 0..=basis.leads.levels {
            if let (Some(u), w) = basis.indices(level) {
                let rightward = false;
                let wave = (basis.leads).wave(Mode { level, rightward }, effort.scalar_bits);
                let [returning, leaving] = basis.coordinates(&wave);
                let reflection = returning / leaving;
                entries.extend([(u, w, reflection.clone()), (w, u, reflection)]);
            }
        }
        Enclosure::new(basis.size(), basis.size(), effort.floor(), entries)
    }
}

impl<'a> Ascent<'a> for Cells<'a> {
    type Stretch = Stretch;

    fn gap(&self, length: &Rational) -> Stretch {
        let size = self.attempt.basis.size();
        Stretch {
            sigma: self.attempt.gap(length),
            gram: Enclosure::zeros(size, size),
            gain: Measure::ZERO,
            depth: Bound::ZERO,
        }
    }

    fn slab(&self, slab: Slab<'a>, share: f64) -> Result<Stretch, Singular> {
        let basis = self.attempt.basis;
        let crossing = slab.scatter(share)?;
        let centre = slab.centre(&crossing.incoming, &Fixed::identity(basis.size()).into())?;
        let [depth, softness, strain] = self.strain(&slab);
        let resolvent = match basis.leads.model {
            Model::Dirac => softness * strain.geometric(),
            Model::KleinGordon => softness * strain.geometric() * Bound::count(2).sqrt(),
        };
        let leak = self.leaks.on(&slab);
        // In the midpoint the shift grows as fields do, and not as radii do.
        let (gram, shift) = leak.gram(&centre);
        let shift = Ball::new(53, shift.to_float());
        Ok(Stretch {
            sigma: crossing.sigma,
            gram: gram.plus(&Enclosure::scalar(
                basis.size(),
                &shift,
                self.attempt.effort.floor(),
            )),
            gain: leak.norm().map(|norm| norm * norm * resolvent),
            depth,
        })
    }

    fn joined(&self, left: &Stretch, right: &Stretch) -> Result<Stretch, Singular> {
        let (basis, floor) = (self.attempt.basis, self.attempt.effort.floor());
        let (upper, size) = (basis.rightward(), basis.size());
        let (u, w) = (|| 0..upper, || upper..size);
        let merged = merge(&left.sigma, &right.sigma, upper, floor)?;

        // Z − I lives on the interface, where u leaves the left part and arrives at the right one.
        let reflections = [
            (left.sigma.mid.view().rows(u()).cols(w())).at(0, upper),
            (right.sigma.mid.view().rows(w()).cols(u())).at(upper, 0),
        ];
        let reflections = Enclosure {
            mid: Fixed::sum(size, size, &reflections),
            radius: left.sigma.radius.max(right.sigma.radius),
        };
        let circuit = inverse(
            &Enclosure::from(Fixed::identity(size)).minus(&reflections),
            floor,
        )?;
        let arriving = Enclosure::diagonal(&right.gram.block(u(), u()), &left.gram.block(w(), w()));
        let emitted = |part: &Stretch, rows| {
            (part.gram).congruence(&part.sigma.rows(rows), Bound::ONE, floor)
        };
        let leaving = Enclosure::diagonal(&emitted(left, u()), &emitted(right, w()));
        let gain = self.loop_gain(&arriving, &circuit, &leaving);

        Ok(Stretch {
            gram: joined_gram(self.attempt, [&left.gram, &right.gram], &merged.interface),
            sigma: merged.sigma,
            gain: left
                .gain
                .with(right.gain, Bound::max)
                .with(gain, |a, b| a + b),
            depth: left.depth.max(right.depth),
        })
    }

    fn density(&self) -> Bound {
        let basis = self.attempt.basis;
        cell_density(
            basis.leads.model,
            eigenvalue(&basis.leads),
            basis.free_rates().growth,
        )
    }

    fn admits(&self, slab: &Slab) -> bool {
        self.strain(slab)[2] < Bound::new(0.7)
    }
}

/// The feedback at the attempt's level, with `spills` for that level. Fields on cells are found
/// to `tolerance`. Success proves that G exists.
pub(super) fn feedback<'a>(
    attempt: &'a Attempt<'a>,
    spills: &'a Spills,
    tolerance: Bound,
) -> Result<Feedback, Singular> {
    let (size, floor) = (attempt.basis.size(), attempt.effort.floor());
    // Rounding in a series costs some 28 bits.
    let bits = (28 - tolerance.log2()).min(attempt.effort.bits.into()) as u32;
    let effort = Effort {
        bits,
        ..attempt.effort
    };
    let cells = Cells {
        attempt,
        leaks: Leaks::new(spills, effort, tolerance),
    };
    let hull = attempt.ascend(&cells)?;
    let identity = Enclosure::from(Fixed::identity(size));
    let round_trip = cells.mirror().times(&hull.sigma, floor);
    let circuit = inverse(&identity.minus(&round_trip), floor)?.minus(&identity);
    let leads = cells.loop_gain(&hull.gram, &circuit, &hull.gram);
    Ok(Feedback {
        levels: attempt.basis.leads.levels,
        depth: hull.depth,
        gain: hull.gain.with(leads, |a, b| a + b),
    })
}
