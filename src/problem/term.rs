//! One separable term of a potential.

use super::{Exact, limits};
use crate::{Error, Result};

/// A Pauli matrix, in the frame where H₀ = Dₓσ₃ − D_yσ₂ + yσ₁.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Pauli {
    /// The identity: a scalar potential.
    #[default]
    Sigma0,
    /// σ₁, a change of the mass.
    Sigma1,
    /// σ₂, a vector potential across the guide.
    Sigma2,
    /// σ₃, a vector potential along the guide.
    Sigma3,
}

impl Pauli {
    /// The four matrices, by index.
    pub const ALL: [Self; 4] = [Self::Sigma0, Self::Sigma1, Self::Sigma2, Self::Sigma3];

    /// The index, 0 to 3.
    pub fn index(self) -> usize {
        self as usize
    }
}

/// A term's dependence on y, with φₖ the normalised Hermite functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// 1.
    Constant,
    /// φₖ(y).
    Hermite(usize),
    /// √2 π^¼ φₖ(√2 y).
    ScaledHermite(usize),
}

impl Profile {
    /// The Hermite order k, if there is one.
    pub(crate) fn order(self) -> Option<usize> {
        match self {
            Self::Constant => None,
            Self::Hermite(k) | Self::ScaledHermite(k) => Some(k),
        }
    }
}

/// The term Σⱼ cⱼPⱼ(t) · profile(y) · σ on its support, over which t runs from −1 to 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    pauli: Pauli,
    support: [Exact; 2],
    legendre: Vec<Exact>,
    profile: Profile,
}

impl Term {
    /// A scalar term with the Legendre coefficients cⱼ.
    ///
    /// Fails if the support is empty or reversed, if there is no coefficient, or past a limit.
    pub fn new(support: [Exact; 2], legendre: Vec<Exact>, profile: Profile) -> Result<Self> {
        check_support(&support)?;
        check_legendre(&legendre)?;
        check_profile(profile)?;
        let pauli = Pauli::Sigma0;
        Ok(Self {
            pauli,
            support,
            legendre,
            profile,
        })
    }

    /// The same term, multiplying another Pauli matrix.
    #[must_use]
    pub fn with_pauli(self, pauli: Pauli) -> Self {
        Self { pauli, ..self }
    }

    /// The same term with other coefficients.
    pub(crate) fn with_legendre(&self, legendre: Vec<Exact>) -> Result<Self> {
        Ok(Self::new(self.support.clone(), legendre, self.profile)?.with_pauli(self.pauli))
    }

    /// The matrix that the term multiplies.
    pub fn pauli(&self) -> Pauli {
        self.pauli
    }

    /// The interval in x outside which the term is zero.
    pub fn support(&self) -> &[Exact; 2] {
        &self.support
    }

    /// The Legendre coefficients, from degree 0.
    pub fn legendre(&self) -> &[Exact] {
        &self.legendre
    }

    /// The dependence on y.
    pub fn profile(&self) -> Profile {
        self.profile
    }
}

pub(super) fn check_size(what: &str, value: &Exact, limit: f64) -> Result<()> {
    if value.to_f64().abs() > limit {
        return Err(Error::input(format!(
            "{what} is past the limit of ±{limit:e}"
        )));
    }
    Ok(())
}

pub(super) fn check_count(what: &str, count: usize, limit: usize) -> Result<()> {
    if count > limit {
        return Err(Error::input(format!(
            "{what} is {count}, past the limit of {limit}"
        )));
    }
    Ok(())
}

pub(super) fn check_support([left, right]: &[Exact; 2]) -> Result<()> {
    check_size("the support", left, limits::POSITION)?;
    check_size("the support", right, limits::POSITION)?;
    if left >= right {
        let fault = if left == right { "empty" } else { "reversed" };
        let (left, right) = (left.brief(), right.brief());
        return Err(Error::input(format!(
            "the support [{left}, {right}] is {fault}: its left end must be less than its right"
        )));
    }
    Ok(())
}

pub(super) fn check_legendre(legendre: &[Exact]) -> Result<()> {
    if legendre.is_empty() {
        return Err(Error::input("`legendre` needs at least one coefficient"));
    }
    check_count("the Legendre degree", legendre.len() - 1, limits::DEGREE)?;
    (legendre.iter()).try_for_each(|c| check_size("a coefficient", c, limits::COEFFICIENT))
}

pub(super) fn check_profile(profile: Profile) -> Result<()> {
    check_count(
        "the Hermite order",
        profile.order().unwrap_or(0),
        limits::HERMITE_ORDER,
    )
}
