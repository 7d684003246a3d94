//! What a reconstruction finds, and what must be measured for it.

use std::collections::BTreeSet;
use std::fmt;

use rayon::prelude::*;

use super::{Sample, Sign};
use crate::problem::limits;
use crate::{Error, Exact, Levels, Model, Problem, Result, Term};

/// The highest order K.
const MAX_ORDER: usize = 200;
/// The least ξ. Past order 0, energies of about 1/ξ are needed.
const MIN_FREQUENCY: f64 = 1e-6;
/// Bits in the numerator and denominator of a ξ together: a decimal of 1,000 digits.
const FREQUENCY_BITS: u64 = 6700;

/// A function that the data determine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Component {
    /// The scalar part v₀.
    Scalar,
    /// The σ₁ part v₁.
    Mass,
    /// b = ∂ₓv₂ + ∂_y v₃, which is all of the σ₂ and σ₃ parts that no gauge transformation changes.
    Field,
}

impl fmt::Display for Component {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Scalar => "v0",
            Self::Mass => "v1",
            Self::Field => "b",
        })
    }
}

/// The coefficient of φ̃ₖ in a component.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Unknown {
    pub component: Component,
    pub k: usize,
}

/// A class of potentials: those in the span of φ̃₀ … φ̃_K, scalar or Hermitian.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scheme {
    model: Model,
    order: usize,
    hermitian: bool,
}

impl Scheme {
    pub fn new(model: Model, order: usize, hermitian: bool) -> Result<Self> {
        if order > MAX_ORDER {
            return Err(Error::input(format!(
                "the order is {order}, past the limit of {MAX_ORDER}"
            )));
        }
        if hermitian && model == Model::KleinGordon {
            return Err(Error::input(
                "klein-gordon takes a scalar potential, so --hermitian has no meaning",
            ));
        }
        Ok(Self {
            model,
            order,
            hermitian,
        })
    }

    pub fn model(self) -> Model {
        self.model
    }

    pub fn order(self) -> usize {
        self.order
    }

    pub fn is_hermitian(self) -> bool {
        self.hermitian
    }

    /// What is found at each frequency, in the order of every list of values.
    pub fn unknowns(self) -> Vec<Unknown> {
        let up_to = |component, top| (0..=top).map(move |k| Unknown { component, k });
        let mut unknowns: Vec<_> = up_to(Component::Scalar, self.order).collect();
        if self.hermitian {
            unknowns.extend(up_to(Component::Mass, self.order));
            unknowns.extend(up_to(Component::Field, self.order + 1));
        }
        unknowns
    }

    /// The highest level among the entries to measure.
    pub fn top_level(self) -> usize {
        let levels = self.pairs().into_iter().flat_map(|(levels, _)| levels);
        levels.max().unwrap_or(0)
    }

    /// The levels (out, in) and the sign of the energy of each entry to measure.
    fn pairs(self) -> Vec<([usize; 2], Sign)> {
        if self.hermitian {
            let triple = |s| {
                [
                    ([s, 0], Sign::Positive),
                    ([0, s], Sign::Negative),
                    ([s, 1], Sign::Positive),
                ]
            };
            let triples = (1..=self.order + 2).flat_map(triple);
            return triples.take(3 * self.order + 5).collect();
        }
        // Dirac's level 0 does not reflect, so level 1 stands in for it.
        let reflecting = self.model.lowest_right_mover();
        let levels = |s| if s == 0 { [reflecting; 2] } else { [s, 0] };
        (0..=self.order)
            .map(|s| (levels(s), Sign::Positive))
            .collect()
    }

    /// The entries to measure for one frequency, or the reason why it is not admissible.
    pub fn plan(self, xi: &Exact) -> Result<Plan> {
        let refuse =
            |why: &str| Error::input(format!("xi = {} is not admissible: {why}", xi.brief()));
        if xi.is_zero() || xi.is_negative() {
            return Err(refuse(
                "it must be positive (the value at −xi is the conjugate of that at xi)",
            ));
        }
        if xi.to_f64() < MIN_FREQUENCY {
            return Err(refuse(&format!(
                "it is below the limit of {MIN_FREQUENCY:e}"
            )));
        }
        if xi.bits() > FREQUENCY_BITS {
            return Err(refuse("it has more digits than the limit of 1000"));
        }
        let sample = |([n, q], sign): ([usize; 2], Sign)| {
            let sample = Sample::new(self.model, [n, q], xi, sign).ok_or_else(|| {
                refuse(&format!(
                    "xi² = 2·{}, so the entry between levels {n} and {q} would lie on the \
                     threshold of level {}; move xi a little",
                    n.abs_diff(q),
                    n.max(q)
                ))
            })?;
            if sample.rough_energy().abs() > limits::ENERGY {
                let limit = limits::ENERGY;
                return Err(refuse(&format!(
                    "it needs an energy past the limit of {limit:e}"
                )));
            }
            Ok(sample)
        };
        Ok(Plan {
            scheme: self,
            xi: xi.clone(),
            samples: self
                .pairs()
                .into_iter()
                .map(sample)
                .collect::<Result<_>>()?,
        })
    }

    /// A potential at the energies of some plans, with just the levels that they need.
    pub fn problem(self, plans: &[Plan], digits: usize, terms: Vec<Term>) -> Result<Problem> {
        let (decimals, samples) = (
            energy_decimals(plans, digits),
            plans.iter().flat_map(Plan::samples),
        );
        let energies: BTreeSet<_> = samples.map(|sample| sample.energy(decimals)).collect();
        Problem::new(self.model, energies.into_iter().collect(), terms)?
            .with_levels(Levels::Fixed(self.top_level()))
    }
}

/// The entries that determine a scheme's unknowns at one frequency. None is on the diagonal, so
/// each is the same in S and in S − I.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    scheme: Scheme,
    xi: Exact,
    samples: Vec<Sample>,
}

impl Plan {
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    pub fn xi(&self) -> &Exact {
        &self.xi
    }

    /// For a scalar potential, the entry of level s is number s. For a Hermitian one, each level
    /// s ≥ 1 has three in turn: from level 0, into level 0, and (but for the last) from level 1.
    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    /// The decimals of an energy whose rounding leaves `digits` decimals of the result untouched,
    /// for a potential of moderate size and position.
    fn energy_decimals(&self, digits: usize) -> usize {
        const GUARD: usize = 8;
        let sensitivity = self.samples.iter().map(Sample::log10_sensitivity);
        let lost = sensitivity.fold(0.0, f64::max) + self.amplification().factor.log10().max(0.0);
        digits + GUARD + lost.ceil() as usize
    }
}

/// The decimals of the energies of some plans, for results of `digits` decimals. They are the same
/// for all, so that an energy which two plans share is written once.
pub(crate) fn energy_decimals(plans: &[Plan], digits: usize) -> usize {
    let needed = plans.par_iter().map(|plan| plan.energy_decimals(digits));
    needed.max().unwrap_or(digits)
}
