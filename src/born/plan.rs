//! What a reconstruction finds, and what must be measured for it.

use std::fmt;

use super::sampling::{Sample, Sign};
use crate::problem::limits;
use crate::{Error, Exact, Model, Result};

/// The highest order K.
const MAX_ORDER: usize = 200;
/// The least ξ. Past order 0, energies of about 1/ξ are needed.
const MIN_FREQUENCY: f64 = 1e-6;
/// Bits in the numerator and denominator of a ξ together: a decimal of 1,000 digits.
const FREQUENCY_BITS: u64 = 6700;

/// A function that the data determine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Component {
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
///
/// ```
/// use edgewave::{Model, born::Scheme};
///
/// assert!(Scheme::scalar(Model::KleinGordon, 6).is_ok());
/// assert!(Scheme::hermitian(201).is_err());
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Scheme {
    model: Model,
    order: usize,
    hermitian: bool,
}

impl Scheme {
    /// Scalar potentials of order up to K. Fails past the limit of 200.
    pub fn scalar(model: Model, order: usize) -> Result<Self> {
        Self::new(model, order, false)
    }

    /// Dirac potentials with all four Pauli components, of order up to K. Fails past the limit of 200.
    pub fn hermitian(order: usize) -> Result<Self> {
        Self::new(Model::Dirac, order, true)
    }

    pub(crate) fn new(model: Model, order: usize, hermitian: bool) -> Result<Self> {
        if order > MAX_ORDER {
            return Err(Error::input(format!(
                "the order is {order}, past the limit of {MAX_ORDER}"
            )));
        }
        if hermitian && model == Model::KleinGordon {
            return Err(Error::input(
                "klein-gordon takes a scalar potential, so a Hermitian scheme has no meaning",
            )
            .concerning("hermitian"));
        }
        Ok(Self {
            model,
            order,
            hermitian,
        })
    }

    pub(crate) fn model(self) -> Model {
        self.model
    }

    pub(crate) fn order(self) -> usize {
        self.order
    }

    pub(crate) fn is_hermitian(self) -> bool {
        self.hermitian
    }

    /// What is found at each frequency, in the order of every list of values.
    pub(crate) fn unknowns(self) -> Vec<Unknown> {
        let up_to = |component, top| (0..=top).map(move |k| Unknown { component, k });
        let mut unknowns: Vec<_> = up_to(Component::Scalar, self.order).collect();
        if self.hermitian {
            unknowns.extend(up_to(Component::Mass, self.order));
            unknowns.extend(up_to(Component::Field, self.order + 1));
        }
        unknowns
    }

    /// Where orders above K do enter the results, what is taken for granted of them.
    pub(crate) fn premise(self) -> Option<String> {
        let order = self.order;
        match self.model {
            _ if self.hermitian => Some(format!(
                "v0 has no part of order {} or {}; this matters only to b at k = {order} and {}",
                order + 1,
                order + 2,
                order + 1
            )),
            Model::Dirac if order < 2 => {
                Some("v0 has no part of order 2; this matters only at k = 0".into())
            }
            _ => None,
        }
    }

    /// The highest level among the entries to measure.
    pub(crate) fn top_level(self) -> usize {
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
    pub(crate) fn plan(self, xi: &Exact) -> Result<Plan> {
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
}
