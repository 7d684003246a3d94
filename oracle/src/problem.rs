//! What is asked: a model, a truncation level and the terms of a potential, all exact.

use rug::Rational;

use crate::Error;

/// The highest truncation level.
pub(crate) const MAX_LEVELS: usize = 2000;
/// The highest order of a Hermite profile.
const MAX_ORDER: usize = 1000;
/// The highest Legendre degree.
const MAX_DEGREE: usize = 200;

/// The unperturbed guide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    /// H₀ = Dₓσ₃ − D_yσ₂ + yσ₁, which has one edge mode more to the left than to the right.
    Dirac,
    /// −Δ + y² − 1 at the eigenvalue E², with a scalar potential.
    KleinGordon,
}

/// How a term depends on y. φₖ is the normalised Hermite function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Profile {
    /// 1.
    Constant,
    /// φₖ(y).
    Hermite(usize),
    /// √2·π^¼·φₖ(√2·y).
    ScaledHermite(usize),
}

/// One term p(x)·f(y)·σ of the potential.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    /// The index of σ, from 0 (the identity) to 3.
    pub pauli: usize,
    /// The interval of x outside which the term is zero.
    pub support: [Rational; 2],
    /// The Legendre coefficients of p, in a variable that runs from −1 to 1 over the support.
    pub legendre: Vec<Rational>,
    /// The function f.
    pub profile: Profile,
}

/// A waveguide restricted to the transverse levels `0..=levels`.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    /// The unperturbed guide.
    pub model: Model,
    /// The truncation level N.
    pub levels: usize,
    /// The potential is their sum.
    pub terms: Vec<Term>,
}

/// A mode of the unperturbed guide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    /// The transverse level n.
    pub level: usize,
    /// Whether it travels or decays to the right.
    pub rightward: bool,
}

/// Which matrix to compute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// The scattering matrix: open modes, unit flux, phases referred to x = 0.
    S,
    /// The TR matrix: all modes, amplitudes at the ends of the hull of the supports.
    Tr,
    /// The term of S − I that is linear in the potential.
    Born,
}

fn require(holds: bool, rule: &str) -> Result<(), Error> {
    if holds {
        Ok(())
    } else {
        Err(Error::Invalid(rule.into()))
    }
}

impl Problem {
    /// The rules for a term of any kind.
    pub(crate) fn validate_place(
        &self,
        pauli: usize,
        support: &[Rational; 2],
    ) -> Result<(), Error> {
        require(pauli <= 3, "a Pauli index must be 0, 1, 2 or 3")?;
        require(
            self.model == Model::Dirac || pauli == 0,
            "a Klein-Gordon potential must be scalar",
        )?;
        require(
            support[0] < support[1],
            "a support must end to the right of its start",
        )
    }

    pub(crate) fn validate(&self, energies: &[Rational]) -> Result<(), Error> {
        let dirac = self.model == Model::Dirac;
        require(
            self.levels <= MAX_LEVELS,
            &format!("levels must be at most {MAX_LEVELS}"),
        )?;
        require(
            dirac || energies.iter().all(|e| *e > 0),
            "a Klein-Gordon energy must be positive",
        )?;
        let order_rule = format!("a Hermite order must be at most {MAX_ORDER}");
        let degree_rule = format!("a Legendre degree must be at most {MAX_DEGREE}");
        for term in &self.terms {
            self.validate_place(term.pauli, &term.support)?;
            require(term.legendre.len() <= MAX_DEGREE + 1, &degree_rule)?;
            if let Profile::Hermite(order) | Profile::ScaledHermite(order) = term.profile {
                require(order <= MAX_ORDER, &order_rule)?;
            }
        }
        Ok(())
    }
}
