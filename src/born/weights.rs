//! The explicit reconstructions: each unknown as i times a real combination of a plan's entries.
//!
//! For a function f(y), write Aₛ[f] = ∫ φ₀ φₛ f dy. Each scheme first finds the moments Aₛ of the
//! transformed potential, and the inverse Hermite tensor turns those into coefficients of φ̃ₖ.
//! `docs/reconstruction.md` derives the formulas.

use super::arithmetic::{Arithmetic, Form, Real};
use super::plan::Plan;
use super::tensor;
use crate::{Exact, Model};

/// The weights of each of the scheme's unknowns.
pub(super) fn weights<A: Arithmetic>(arithmetic: &A, plan: &Plan) -> Vec<Form<A::Real>> {
    let formulas = Formulas { arithmetic, plan };
    let moments = match (plan.scheme().model(), plan.scheme().is_hermitian()) {
        (Model::KleinGordon, _) => vec![formulas.klein_gordon()],
        (Model::Dirac, false) => vec![formulas.scalar_dirac()],
        (Model::Dirac, true) => formulas.hermitian().into(),
    };
    let coefficients = moments.iter().map(|list| formulas.coefficients(list));
    coefficients.flatten().collect()
}

type Forms<A> = Vec<Form<<A as Arithmetic>::Real>>;

struct Formulas<'a, A> {
    arithmetic: &'a A,
    plan: &'a Plan,
}

impl<A: Arithmetic> Formulas<'_, A> {
    fn ratio(&self, above: i64, below: i64) -> A::Real {
        self.arithmetic.number(&Exact::ratio(above, below))
    }

    fn root(&self, n: usize) -> A::Real {
        self.arithmetic.root(&Exact::from(n as i64))
    }

    /// √|ξ² − 2s|.
    fn distance_to_threshold(&self, s: usize) -> A::Real {
        let xi = self.plan.xi();
        self.arithmetic
            .root(&(&(xi * xi) - &Exact::from(2 * s as i64)).abs())
    }

    /// 2√|ξₘξₚ| of a sample.
    fn flux_factor(&self, index: usize) -> A::Real {
        let [leaving, arriving] = &self.plan.samples()[index].wavenumbers;
        self.ratio(2, 1) * self.arithmetic.root(&(leaving * arriving).abs())
    }

    /// Entry (s, 0) is Aₛ[v̂] over its flux factor.
    fn klein_gordon(&self) -> Forms<A> {
        let levels = 0..=self.plan.scheme().order();
        levels
            .map(|s| Form::datum(s, self.flux_factor(s)))
            .collect()
    }

    /// Entry (s, 0) gives Aₛ[v̂] for s ≥ 1. The reflection of level 1 gives 2A₀ + √2A₂, where
    /// A₂ = −A₀/√8 if the order is below 2.
    fn scalar_dirac(&self) -> Forms<A> {
        let reflection = Form::datum(0, self.distance_to_threshold(0) / self.root(2));
        let moment = |s| Form::datum(s, self.distance_to_threshold(s) / self.root(2 * s));
        let order = self.plan.scheme().order();
        let lowest = if order < 2 {
            reflection.times(self.ratio(2, 3))
        } else {
            let half = reflection.times(self.ratio(1, 2));
            half.plus(-self.ratio(1, 2).sqrt(), &moment(2))
        };
        [lowest]
            .into_iter()
            .chain((1..=order).map(moment))
            .collect()
    }

    /// Pₛ = ξAₛ₋₁[V̂₁₂] + √(2s)Aₛ[V̂₂₂], from entry (s, 0).
    fn p(&self, s: usize) -> Form<A::Real> {
        Form::datum(3 * (s - 1), self.distance_to_threshold(s))
    }

    /// Qₛ = ξAₛ₋₁[V̂₂₁] − √(2s)Aₛ[V̂₂₂], from entry (0, s) at the opposite energy.
    fn q(&self, s: usize) -> Form<A::Real> {
        Form::datum(3 * (s - 1) + 1, self.distance_to_threshold(s))
    }

    /// Rₛ = (Pₛ − Qₛ)/2 = √(2s)Aₛ[v̂₀] − Aₛ₋₁[b̂].
    fn r(&self, s: usize) -> Form<A::Real> {
        let half = self.p(s).times(self.ratio(1, 2));
        half.plus(self.ratio(-1, 2), &self.q(s))
    }

    /// Aₛ[v̂₁] = (Pₛ₊₁ + Qₛ₊₁)/2ξ.
    fn mass_moment(&self, s: usize) -> Form<A::Real> {
        let sum = self.p(s + 1).plus(self.ratio(1, 1), &self.q(s + 1));
        sum.times(self.ratio(1, 2) / self.arithmetic.number(self.plan.xi()))
    }

    /// Aₛ₋₁[v̂₀], from entry (s, 1), whose two spinors are multiples of (α, 1) and (β, 1).
    fn scalar_moment(&self, s: usize) -> Form<A::Real> {
        let index = 3 * (s - 1) + 2;
        let sample = &self.plan.samples()[index];
        let energy = self.arithmetic.root(&sample.energy_squared);
        // E − ξ cancels for ξ > 0, and (E − ξ)(E + ξ) = 2n gives it without loss.
        let lower = |level: usize, wavenumber: &Exact| {
            let sum = energy.clone() + self.arithmetic.number(&wavenumber.abs());
            if wavenumber.is_negative() {
                sum
            } else {
                self.ratio(2 * level as i64, 1) / sum
            }
        };
        let [leaving, arriving] = &sample.wavenumbers;
        let (leaving, arriving) = (lower(s, leaving), lower(1, arriving));
        let alpha = self.root(2 * s) / leaving.clone();
        let beta = self.root(2) / arriving.clone();

        let mut z = Form::datum(index, self.flux_factor(index) / (leaving * arriving).sqrt())
            .plus(
                -(self.root(s) * alpha.clone() + beta.clone()),
                &self.mass_moment(s),
            )
            .plus(-self.ratio(1, 2).sqrt(), &self.r(s + 1));
        if s > 1 {
            let xi = self.arithmetic.number(self.plan.xi());
            z = z.plus(-(alpha.clone() * self.root(s - 1) / xi), &self.p(s - 1));
        }
        z.times(self.ratio(1, 2) / (alpha * beta))
    }

    /// The moments of v̂₀ and v̂₁ up to K, and of b̂ up to K + 1.
    fn hermitian(&self) -> [Forms<A>; 3] {
        let order = self.plan.scheme().order();
        let scalar: Forms<A> = (1..=order + 1).map(|s| self.scalar_moment(s)).collect();
        let mass = (0..=order).map(|s| self.mass_moment(s)).collect();
        let field_moment = |s: usize| {
            let moment = scalar
                .get(s)
                .cloned()
                .unwrap_or_else(|| self.next_moment(&scalar, s));
            moment
                .times(self.root(2 * s))
                .plus(self.ratio(-1, 1), &self.r(s))
        };
        let field = (1..=order + 2).map(field_moment).collect();
        [scalar, mass, field]
    }

    /// Aₛ one or two places past the known moments, from the vanishing of coefficient s.
    fn next_moment(&self, moments: &Forms<A>, s: usize) -> Form<A::Real> {
        let row = tensor::inverse_row(self.arithmetic, s);
        combine(&row[1..], moments).times(self.ratio(-1, 1) / row[0].1.clone())
    }

    fn coefficients(&self, moments: &Forms<A>) -> Forms<A> {
        let rows = (0..moments.len()).map(|k| tensor::inverse_row(self.arithmetic, k));
        rows.map(|row| combine(&row, moments)).collect()
    }
}

fn combine<R: Real>(row: &[(usize, R)], moments: &[Form<R>]) -> Form<R> {
    (row.iter()).fold(Form::zero(), |sum, (s, w)| {
        sum.plus(w.clone(), &moments[*s])
    })
}
