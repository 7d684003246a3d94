//! Potentials that are quadratic in x, and so have Fourier transforms in elementary functions.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::born::{Component, Scheme, Unknown};
use crate::verify::number::Number;
use crate::{Exact, Pauli, Profile, Result, Term};

/// Off centre, so that no transform is real.
pub fn support() -> [Exact; 2] {
    [Exact::ratio(-3, 10), Exact::ratio(1, 2)]
}

/// A term on the support, with three Legendre coefficients in hundredths.
pub fn term(hundredths: [i64; 3], profile: Profile) -> Result<Term> {
    Term::new(
        support(),
        hundredths.map(|c| Exact::ratio(c, 100)).into(),
        profile,
    )
}

/// A potential in a scheme's class: its terms by Pauli index, then by order.
pub fn random(scheme: Scheme, seed: u64) -> Result<Vec<Term>> {
    let mut generator = ChaCha8Rng::seed_from_u64(seed);
    let paulis = &Pauli::ALL[..if scheme.is_hermitian() { 4 } else { 1 }];
    let labels = paulis
        .iter()
        .flat_map(|&pauli| (0..=scheme.order()).map(move |k| (pauli, k)));
    let draw = |(pauli, k)| {
        let hundredths = [(); 3].map(|()| generator.random_range(-100..=100));
        Ok(term(hundredths, Profile::ScaledHermite(k))?.with_pauli(pauli))
    };
    labels.map(draw).collect()
}

pub fn scaled(terms: &[Term], factor: &Exact) -> Result<Vec<Term>> {
    let scale =
        |term: &Term| term.with_legendre(term.legendre().iter().map(|c| c * factor).collect());
    terms.iter().map(scale).collect()
}

/// The transforms of P₀, P₁ and P₂ on the support, at one frequency.
pub struct Transforms {
    xi: Exact,
    of_degree: [Number; 3],
}

impl Transforms {
    /// For ξ ≠ 0. With z = ξh, they are 2h·e^{−iξc} times j₀(z), −i·j₁(z) and −j₂(z).
    pub fn at(xi: &Exact) -> Self {
        let [left, right] = support();
        let [centre, half] = [&left + &right, &right - &left].map(|x| &x / &2.into());
        let z = xi * &half;
        let over_z = |n: i64| Number::real(&(&n.into() / &z));
        let [cosine, sine] = Number::real(&z)
            .cis()
            .parts()
            .map(|part| Number::real(&part));
        let j0 = sine * over_z(1);
        let j1 = (j0.clone() - cosine) * over_z(1);
        let j2 = j1.clone() * over_z(3) - j0.clone();
        let shift = Number::real(&-&(xi * &centre)).cis() * Number::real(&(&right - &left));
        let turned = [
            j0,
            j1 * Number::imaginary(&(-1).into()),
            Number::default() - j2,
        ];
        Self {
            xi: xi.clone(),
            of_degree: turned.map(|value| value * shift.clone()),
        }
    }

    /// The transform of a term's dependence on x.
    pub fn of(&self, term: &Term) -> Number {
        let parts = term.legendre().iter().zip(&self.of_degree);
        parts.fold(Number::default(), |sum, (c, value)| {
            sum + Number::real(c) * value.clone()
        })
    }

    /// v̂ₖ,ᵢ of a potential.
    pub fn coefficient(&self, terms: &[Term], pauli: Pauli, k: usize) -> Number {
        let label = (pauli, Profile::ScaledHermite(k));
        let matching = terms
            .iter()
            .filter(|term| (term.pauli(), term.profile()) == label);
        matching.fold(Number::default(), |sum, term| sum + self.of(term))
    }

    /// What a reconstruction should find.
    pub fn unknown(&self, terms: &[Term], Unknown { component, k }: Unknown) -> Number {
        let v = |pauli, k| self.coefficient(terms, pauli, k);
        let root = |n: usize| Number::root(&(n as i64).into());
        match component {
            Component::Scalar => v(Pauli::Sigma0, k),
            Component::Mass => v(Pauli::Sigma1, k),
            Component::Field => {
                Number::imaginary(&self.xi) * v(Pauli::Sigma2, k)
                    + root(k + 1) * v(Pauli::Sigma3, k + 1)
                    - root(k) * v(Pauli::Sigma3, k.saturating_sub(1))
            }
        }
    }
}
