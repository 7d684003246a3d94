//! Potentials whose matrices are known outright. Each law makes its own from the problem's terms.

use super::number::{Number, worst};
use super::probe::Probe;
use crate::{Direction, Exact, Mode, Model, Pauli, Problem, Profile, Quantity, Result, Term};

/// E² − 2n.
fn gap(energy: &Exact, level: usize) -> Exact {
    &(energy * energy) - &(2 * level as i64).into()
}

/// ξ = ε·kₙ, from its definition.
pub fn wavenumber(energy: &Exact, mode: Mode) -> Number {
    let gap = gap(energy, mode.level);
    let backwards = energy.is_negative() && !gap.is_negative();
    let sign = mode.direction.sign() * if backwards { -1 } else { 1 };
    Number::real(&gap).real_sqrt() * Number::integer(sign.into())
}

pub fn distance_from_identity(probe: &Probe, problem: &Problem) -> Result<f64> {
    let answers = probe.solve(problem, Quantity::S)?;
    let identity = |m, p| Number::integer((m == p).into());
    Ok(worst(answers.iter().map(|s| s.error(identity))))
}

/// S = I without terms, with zero coefficients, and when each term meets its negative.
pub fn free(probe: &Probe, problem: &Problem) -> Result<f64> {
    let scaled = |factor: i64| -> Result<Vec<Term>> {
        let series = |term: &Term| term.legendre().iter().map(|c| c * &factor.into()).collect();
        let terms = problem.terms().iter();
        terms.map(|term| term.with_legendre(series(term))).collect()
    };
    let potentials = [Vec::new(), scaled(0)?, [scaled(1)?, scaled(-1)?].concat()];
    let errors = potentials.map(|terms| distance_from_identity(probe, &problem.with_terms(terms)?));
    Ok(worst(errors.into_iter().collect::<Result<Vec<_>>>()?))
}

/// V = v(x)σ₃ multiplies the field by e^{−i∫v}, so S = diag e^{−iεW} with W = ∫v dx.
pub fn gauge_phase(probe: &Probe, problem: &Problem) -> Result<f64> {
    let (mut terms, mut integral) = (Vec::new(), Exact::default());
    for term in problem.terms() {
        let (support, series) = (term.support(), term.legendre());
        integral = &integral + &(&(&support[1] - &support[0]) * &series[0]);
        let flat = Term::new(support.clone(), series.to_vec(), Profile::Constant)?;
        terms.push(flat.with_pauli(Pauli::Sigma3));
    }
    let leftward = Number::real(&integral).cis();
    let expected = |m: Mode, p| match m.direction {
        _ if m != p => Number::default(),
        Direction::Left => leftward.clone(),
        Direction::Right => leftward.conj(),
    };
    let answers = probe.solve(&problem.with_terms(terms)?, Quantity::S)?;
    Ok(worst(answers.iter().map(|s| s.error(expected))))
}

pub fn barrier_s(probe: &Probe, problem: &Problem) -> Result<f64> {
    barriers(probe, problem, Quantity::S)
}

pub fn barrier_tr(probe: &Probe, problem: &Problem) -> Result<f64> {
    barriers(probe, problem, Quantity::Tr)
}

/// Each term's mean, alone, as a constant scalar barrier on its support.
fn barriers(probe: &Probe, problem: &Problem, quantity: Quantity) -> Result<f64> {
    let mut errors = Vec::new();
    for term in problem.terms() {
        let (support, height) = (term.support(), &term.legendre()[0]);
        let flat = Term::new(support.clone(), vec![height.clone()], Profile::Constant)?;
        for answer in probe.solve(&problem.with_terms(vec![flat])?, quantity)? {
            let barrier = Barrier {
                model: problem.model(),
                energy: &answer.energy,
                support,
                height,
            };
            errors.push(answer.error(|m, p| match quantity {
                _ if m.level != p.level => Number::default(),
                Quantity::Tr => barrier.tr(m, p),
                _ => barrier.s(m, p),
            }));
        }
    }
    Ok(worst(errors))
}

/// V constant and scalar on an interval of length L. It couples no two levels.
struct Barrier<'a> {
    model: Model,
    energy: &'a Exact,
    support: &'a [Exact; 2],
    height: &'a Exact,
}

impl Barrier<'_> {
    /// With k and q the level's wavenumbers outside and inside, and s = sin(qL)/q,
    ///
    /// ```text
    /// t = 1/(cos qL − i(k − Va/k)s),   r = −iVb·s·t/k.
    /// ```
    ///
    /// For Klein–Gordon a = b = ½. For Dirac a = E and b = (E − ξ)·νₘ/νₚ, where ξ belongs to the
    /// arriving mode p and ν is the norm of a mode's spinor (√(2n), E − ξ).
    fn tr(&self, out: Mode, arriving: Mode) -> Number {
        let [energy, height] = [self.energy, self.height].map(Number::real);
        let length = Number::real(&(&self.support[1] - &self.support[0]));
        let (level, half) = (out.level, Number::real(&Exact::ratio(1, 2)));
        let (q_squared, a, b) = match self.model {
            Model::Dirac if level == 0 => return ((energy - height) * length).cis(),
            Model::Dirac => {
                let lower = |mode| &energy - wavenumber(self.energy, mode);
                let upper_squared = Number::integer(2 * level as i64);
                let norm = |mode| (&upper_squared + lower(mode).norm_sqr()).real_sqrt();
                let b = lower(arriving) * norm(out) / norm(arriving);
                (gap(&(self.energy - self.height), level), energy, b)
            }
            Model::KleinGordon => {
                let q_squared = &gap(self.energy, level) - self.height;
                (q_squared, half.clone(), half.clone())
            }
        };
        let k = wavenumber(self.energy, Mode::right(level));
        let q = Number::real(&q_squared).real_sqrt();
        let [forth, back] = [1, -1].map(|sign| (&q * &length * Number::integer(sign)).cis());
        let s = match q_squared.is_zero() {
            true => length,
            false => (&forth - &back) * &half / q.times_i(),
        };
        let cosine = (forth + back) * half;
        let denominator = cosine - ((&k - &height * a / &k) * &s).times_i();
        if out == arriving {
            Number::integer(1) / denominator
        } else {
            height * b * s / k.times_i() / denominator
        }
    }

    /// The two modes of a level carry equal flux, so S differs from TR by phases alone.
    fn s(&self, out: Mode, arriving: Mode) -> Number {
        let angle = |mode: Mode, side: Direction| {
            let end = &self.support[usize::from(side == Direction::Right)];
            wavenumber(self.energy, mode) * Number::real(end)
        };
        let angles = angle(arriving, arriving.direction.opposite()) - angle(out, out.direction);
        self.tr(out, arriving) * angles.cis()
    }
}
