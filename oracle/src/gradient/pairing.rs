//! The integrals −2ν·Im Σₚ⟨φₚ, Wψₚ⟩, where W runs over the Legendre polynomials of all terms.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;
use rug::Rational;

use crate::Model;
use crate::ball::{Ball, Bound};
use crate::guide::Component;
use crate::matrix::{Enclosure, Fixed, PANEL_WIDTH, Panel, Singular};
use crate::scatter::{Attempt, Kind, Node, Shape, Slab, Taylor};

/// The unknowns of one guide.
pub(super) struct Pairing<'a> {
    pub(super) attempt: &'a Attempt<'a>,
    /// For each term a component that is zero, with the term's place, shape and degree.
    pub(super) probes: &'a [Component],
    /// Whether a slab that is repeated has the same V each time, and not just within its δ.
    pub(super) has_exact_copies: bool,
}

/// The derivatives that are not zero, by term and degree.
pub(super) type Derivatives = BTreeMap<(usize, usize), Ball>;

pub(super) fn added(mut sum: Derivatives, other: Derivatives) -> Derivatives {
    for (unknown, value) in other {
        sum.entry(unknown)
            .and_modify(|sum| *sum += &value)
            .or_insert(value);
    }
    sum
}

/// Im Σₚ φₚ†Wψₚ on a slab, for one matrix W.
struct Density {
    /// By rising power of t.
    powers: Vec<Ball>,
    /// A bound on its error at every t.
    error: Bound,
}

impl Density {
    /// For one panel of the fields.
    fn new(attempt: &Attempt, matrix: &Enclosure, [adjoint, field]: &[Taylor; 2]) -> Self {
        let (size, effort) = (attempt.basis.size(), attempt.effort);
        let side_by_side = |taylor: &Taylor| {
            Enclosure::from(Panel::join(
                &taylor.terms,
                size,
                PANEL_WIDTH * taylor.terms.len(),
            ))
        };
        // With all the entries of a term in one row, a product of matrices has every trace.
        let by_term = |terms: Enclosure| terms.transposed().reshaped(size * PANEL_WIDTH);
        let (left, right) = (
            by_term(side_by_side(adjoint)),
            by_term(matrix.times(&side_by_side(field), effort.floor())),
        );
        let traces = right.times(&left.adjoint(), effort.floor());
        let mut powers =
            vec![Ball::zero(effort.scalar_bits); field.terms.len() + adjoint.terms.len()];
        for (k, l) in
            (0..field.terms.len()).flat_map(|k| (0..adjoint.terms.len()).map(move |l| (k, l)))
        {
            powers[k + l] += &traces.entry(k, l, effort.scalar_bits).im;
        }
        let product = adjoint.radius * field.size + (adjoint.size + adjoint.radius) * field.radius;
        Self {
            powers,
            error: Bound::count(PANEL_WIDTH) * matrix.norm() * product,
        }
    }

    /// The integral over [−1, 1] of its product with a `polynomial` whose modulus is at most 1.
    fn against(&self, polynomial: &[Ball], bits: u32) -> Ball {
        let mut sum = Ball::zero(bits);
        for (j, coefficient) in polynomial.iter().enumerate() {
            for (k, power) in self.powers.iter().enumerate().skip(j % 2).step_by(2) {
                sum.add_product(coefficient, &(power / (j + k + 1)));
            }
        }
        &sum.widened(self.error) * 2
    }
}

impl Pairing<'_> {
    /// σ ⊗ G, as a form in the coordinates of a slab's series.
    fn matrix(&self, slab: &Slab, shape: Shape) -> Enclosure {
        let basis = self.attempt.basis;
        let (upper, size) = (basis.rightward(), basis.size());
        // The generator has −iσ₃σ ⊗ G for Dirac, and G in the rows of q for Klein–Gordon.
        let Enclosure { mid, radius } = slab.assembled(&[(shape, &Ball::new(2, 1))], None);
        let [top, bottom] = [0..upper, upper..size].map(|rows| mid.view().rows(rows));
        let views = match basis.leads.model {
            Model::Dirac => vec![top.turned(1), bottom.turned(3).at(upper, 0)],
            Model::KleinGordon => vec![bottom],
        };
        Enclosure {
            mid: Fixed::sum(size, size, &views),
            radius,
        }
    }

    /// The share of a slab, from the states of φ and of ψ at its centre.
    fn on_slab(&self, slab: &Slab, [adjoint, field]: [Enclosure; 2]) -> Derivatives {
        let Attempt {
            basis,
            potential,
            effort,
            ..
        } = self.attempt;
        let bits = effort.scalar_bits;
        let mut present: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (term, probe) in self.probes.iter().enumerate() {
            let [left, right] =
                [probe.pieces.start, probe.pieces.end].map(|cut| &potential.cuts[cut]);
            if *left < slab.centre && slab.centre < *right {
                let shape = Shape {
                    pauli: probe.pauli,
                    profile: probe.profile,
                };
                present.entry(shape).or_default().push((term, probe));
            }
        }
        // dx is h·dt, and ν is 1 or 2/κ.
        let twice_nu = if basis.leads.model == Model::Dirac {
            2u8
        } else {
            4
        };
        let factor = Ball::new(bits, -slab.half_width.clone() * twice_nu / &basis.kappa);
        let generator = slab.generator();
        let expand = |panel, radius| generator.expand(panel, radius, *effort, Bound::ZERO);
        let panels: Vec<_> = (Panel::split(&adjoint.mid).zip(Panel::split(&field.mid)))
            .map(|(left, right)| [expand(left, adjoint.radius), expand(right, field.radius)])
            .collect();
        let mut derivatives = Derivatives::new();
        for (shape, probes) in present {
            (self.attempt.progress)(0.0);
            let matrix = self.matrix(slab, shape);
            let densities: Vec<_> = (panels.par_iter())
                .map(|panel| Density::new(self.attempt, &matrix, panel))
                .collect();
            for (term, probe) in probes {
                for degree in 0..probe.legendre.len() {
                    let legendre = (0..=degree)
                        .map(|j| Rational::from(u8::from(j == degree)))
                        .collect();
                    let unit = Component {
                        legendre,
                        ..probe.clone()
                    };
                    let local =
                        potential.local_polynomial(&unit, &slab.centre, &slab.half_width, bits);
                    let parts = densities
                        .iter()
                        .map(|density| density.against(&local, bits));
                    let sum = parts.fold(Ball::zero(bits), |sum, part| sum + part);
                    derivatives.insert((term, degree), sum * &factor);
                }
            }
        }
        derivatives
    }

    /// The share of a node, from the amplitudes of φ and of ψ that arrive there.
    pub(super) fn over(
        &self,
        node: &Node,
        arriving: [Enclosure; 2],
    ) -> Result<Derivatives, Singular> {
        let (attempt, floor) = (self.attempt, self.attempt.effort.floor());
        match &node.kind {
            Kind::Gap => Ok(Derivatives::new()),
            Kind::Slab { slab, incoming } => {
                let [adjoint, field] =
                    arriving.map(|amplitudes| slab.centre(incoming, &amplitudes));
                Ok(self.on_slab(slab, [adjoint?, field?]))
            }
            Kind::Joined { interface, parts } => {
                let [[adjoint_left, adjoint_right], [field_left, field_right]] = arriving
                    .map(|whole| attempt.shared_out(&whole, &interface.times(&whole, floor)));
                if self.has_exact_copies && Arc::ptr_eq(&parts[0], &parts[1]) {
                    // W is the same on equal parts, and a sum over columns depends on ψφ† alone.
                    let (adjoint, field) = (
                        adjoint_left.beside(&adjoint_right),
                        field_left.beside(&field_right),
                    );
                    let size = attempt.basis.size();
                    let both = match field.mid.cols() > size {
                        true => [
                            Fixed::identity(size).into(),
                            field.times(&adjoint.adjoint(), floor),
                        ],
                        false => [adjoint, field],
                    };
                    return self.over(&parts[0], both);
                }
                let (left, right) = rayon::join(
                    || self.over(&parts[0], [adjoint_left, field_left]),
                    || self.over(&parts[1], [adjoint_right, field_right]),
                );
                Ok(added(left?, right?))
            }
        }
    }
}
