//! How far an entry of the Born data can move with its energy.
//!
//! An entry is −i·wₘ†F(ξₘ − ξₚ)wₚ, times ½ for Klein–Gordon. Here w is a mode's spinor over the
//! root of its flux, and F(ξ) = ∬ e^{−iξx} φ V φ dx dy. If V has the reach R and the norm N, then
//! ‖F‖ ≤ N and ‖F′‖ ≤ RN. Let c = |wₘ||wₚ|, with that ½, and let E² move by ε ≤ k²/2, where k is the
//! lesser of |ξₘ| and |ξₚ|. Then
//!
//! - each wavenumber ξ moves by at most ε/|ξ|, so the frequency by at most 2ε/k;
//! - each component of a w changes by a factor between 1 and (1 ± ε/k²)^{−1/2}, so a product of
//!   two by a share of at most 2ε/k².
//!
//! So the entry moves by at most 2cNε(1/k² + R/k). `docs/reconstruction.md` has the second step.
//!
//! Only ε cancels, and it is formed exactly. The rest is a product, taken in logarithms, whose
//! rounding the factor [`MARGIN`] outweighs by nine orders of magnitude.

use std::f64::consts::LOG10_2;
use std::fmt;

use super::plan::Plan;
use super::sampling::Sample;
use crate::problem::limits;
use crate::{Error, Exact, Model, Problem, Profile, Result, Term};

/// log₁₀ of the factor by which every bound is raised.
const MARGIN: f64 = 0.01;
/// At least sup |φ̃ₖ|, since |φₖ| ≤ π^{−1/4} (Indritz, 1961).
const SCALED_HERMITE_PEAK: f64 = 1.5;

/// Bounds on a potential: it vanishes beyond |x| = reach, and ∫ sup_y ‖V(x, y)‖ dx ≤ norm.
///
/// They bound what the rounding of a planned energy does to a reconstruction.
///
/// ```
/// use edgewave::{Problem, born::Extent};
///
/// let problem: Problem = r#"
///     energies = [1]
///     term = [{ support = [-3, 1], x.legendre = [0.5], y = "constant" }]"#
///     .parse()?;
/// assert_eq!(Extent::of(&problem)?, Extent::new(3.0, 2.0)?);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Extent {
    reach: f64,
    norm: f64,
}

impl Extent {
    /// What no sum of Legendre terms within the limits exceeds.
    pub(super) const LIMITS: Self = Self {
        reach: limits::POSITION,
        norm: (limits::TERMS * (limits::DEGREE + 1)) as f64
            * (2.0 * limits::POSITION * limits::COEFFICIENT * SCALED_HERMITE_PEAK),
    };
    /// What most potentials keep within.
    pub(super) const USUAL: Self = Self {
        reach: 10.0,
        norm: 100.0,
    };

    /// Fails unless both bounds are finite and not negative.
    pub fn new(reach: f64, norm: f64) -> Result<Self> {
        if ![reach, norm].iter().all(|x| x.is_finite() && *x >= 0.0) {
            return Err(Error::input(format!(
                "a reach and a norm must be finite and not negative, unlike {reach} and {norm}"
            )));
        }
        Ok(Self { reach, norm })
    }

    /// The bounds that a problem's terms give. Fails if it has a formula term, whose height is
    /// known only from samples.
    pub fn of(problem: &Problem) -> Result<Self> {
        if !problem.formulas().is_empty() {
            return Err(Error::input(
                "the norm of a formula term cannot be bounded here; state the reach and the norm",
            )
            .concerning("extent"));
        }
        Ok(Self::of_terms(problem))
    }

    /// The reach of all terms, and the norm of the Legendre terms.
    pub(super) fn of_terms(problem: &Problem) -> Self {
        let norm = |term: &Term| {
            let [left, right] = term.support();
            let height = (term.legendre().iter()).fold(Exact::default(), |sum, c| &sum + &c.abs());
            let peak = match term.profile() {
                Profile::ScaledHermite(_) => SCALED_HERMITE_PEAK,
                Profile::Constant | Profile::Hermite(_) => 1.0,
            };
            above(&(&(right - left) * &height)) * peak
        };
        let [left, right] = problem.hull();
        Self {
            reach: above(&left.abs().max(right.abs())),
            norm: problem.terms().iter().map(norm).sum(),
        }
    }

    pub(super) fn max(self, other: Self) -> Self {
        Self {
            reach: self.reach.max(other.reach),
            norm: self.norm.max(other.norm),
        }
    }

    pub(super) fn with_norm(self, norm: f64) -> Self {
        Self { norm, ..self }
    }

    pub(super) fn norm(self) -> f64 {
        self.norm
    }

    /// log₁₀ of the most that an entry moves for each unit by which E² does.
    fn log10_rate(self, model: Model, sample: &Sample) -> f64 {
        let slowest = log10_slowest(sample);
        let spread = log10_sum(-2.0 * slowest, self.reach.log10() - slowest);
        LOG10_2 + log10_gain(model, sample) + self.norm.log10() + spread + MARGIN
    }

    /// log₁₀ of a bound on the distance from a sample's entry to `log10_datum`, which is at least
    /// the modulus of the entry at `energy` or at one nearer to the sample's. −∞ if they coincide.
    pub(super) fn log10_drift(
        self,
        model: Model,
        sample: &Sample,
        energy: &Exact,
        log10_datum: f64,
    ) -> f64 {
        let shift = (&(energy * energy) - &sample.energy_squared).log10();
        let both_sizes = log10_sum(log10_datum, log10_gain(model, sample) + self.norm.log10());
        if shift + MARGIN > 2.0 * log10_slowest(sample) - LOG10_2 {
            return both_sizes + MARGIN;
        }
        (both_sizes + MARGIN).min(shift + self.log10_rate(model, sample))
    }

    /// The decimals of a plan's energies whose rounding moves no result by 10^−`digits`.
    pub(super) fn energy_decimals(self, plan: &Plan, digits: usize) -> usize {
        let (model, gain) = (plan.scheme().model(), plan.amplification().factor.log10());
        // Half a unit in the last place of E is |E| units in E², or little more.
        let lost = |sample: &Sample| {
            let near_threshold = 1.0 - 2.0 * log10_slowest(sample) - digits as f64;
            (self.log10_rate(model, sample) + gain).max(near_threshold)
                + sample.energy_squared.log10() / 2.0
        };
        digits + plan.samples().iter().map(lost).fold(0.0, f64::max).ceil() as usize
    }
}

/// As a clause about V.
impl fmt::Display for Extent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Rounded down, since the clause is a condition.
        let [reach, norm] = [self.reach, self.norm].map(|bound| {
            let text = format!("{bound:.14e}");
            let (digits, exponent) = text.split_at(text.find('e').expect("it is scientific"));
            let short: f64 = format!("{}{exponent}", &digits[..4])
                .parse()
                .expect("it is a number");
            match short {
                0.0 | 1e-3..1e5 => format!("{short}"),
                _ => format!("{short:e}"),
            }
        });
        write!(f, "V lies within |x| ≤ {reach}, and ∫ sup|V| dx ≤ {norm}")
    }
}

/// The nearest `f64`, but never zero for a number that is not.
fn above(size: &Exact) -> f64 {
    let least = f64::from(!size.is_zero()) * f64::MIN_POSITIVE;
    size.to_f64().max(least)
}

/// log₁₀ k.
fn log10_slowest(sample: &Sample) -> f64 {
    let [leaving, arriving] = sample.wavenumbers.each_ref().map(Exact::log10);
    leaving.min(arriving)
}

/// log₁₀ c: no entry exceeds c times the norm of V.
pub(super) fn log10_gain(model: Model, sample: &Sample) -> f64 {
    let speeds: f64 = sample.wavenumbers.iter().map(Exact::log10).sum();
    match model {
        Model::Dirac => (sample.energy_squared.log10() - speeds) / 2.0,
        Model::KleinGordon => -speeds / 2.0 - LOG10_2,
    }
}

/// log₁₀(10ᵃ + 10ᵇ).
pub(super) fn log10_sum(a: f64, b: f64) -> f64 {
    match (a.min(b), a.max(b)) {
        (f64::NEG_INFINITY, larger) => larger,
        (lesser, larger) => larger + (1.0 + 10_f64.powf(lesser - larger)).log10(),
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::super::plan::Scheme;
    use super::*;
    use crate::{Levels, Pauli, Quantity, Solver};

    #[test]
    fn bounds_are_rounded_down_in_print() {
        let text = Extent::new(0.3, 2.7189e20).unwrap().to_string();
        assert_eq!(text, "V lies within |x| ≤ 0.3, and ∫ sup|V| dx ≤ 2.71e20");
    }

    /// Short supports make the bound nearly sharp: far out through the phase, and at the origin
    /// through the fluxes. Far out a factor of 2 remains, since a small ε moves ξ by only ε/2|ξ|.
    #[test]
    fn the_drift_is_bounded_and_the_bound_is_not_idle() {
        let mut random = ChaCha8Rng::seed_from_u64(10);
        let mut closest = [0.0_f64; 2];
        for case in 0..600 {
            let scheme = match case % 3 {
                0 => Scheme::scalar(Model::KleinGordon, 1),
                1 => Scheme::scalar(Model::Dirac, 1),
                _ => Scheme::hermitian(0),
            };
            let scheme = scheme.unwrap();
            let xi = match random.random_ratio(1, 3) {
                true => Exact::ratio(random.random_range(1400..1430), 1000),
                false => Exact::ratio(2 * random.random_range(10..300) + 1, 100),
            };
            let is_far = random.random_ratio(1, 2);
            let left = Exact::from(i64::from(is_far) * random.random_range(-900..900));
            let support = [left.clone(), &left + &Exact::ratio(1, 100)];
            let profile = [Profile::Constant, Profile::Hermite(1)][random.random_range(0..2)];
            let pauli = Pauli::ALL[usize::from(scheme.is_hermitian()) * random.random_range(0..4)];
            let term = Term::new(support, vec![7.into()], profile).unwrap();
            let plan = scheme.plan(&xi).unwrap();
            for sample in plan.samples() {
                let rounded = sample.energy(random.random_range(3..9));
                let energies = vec![sample.energy(30), rounded.clone()];
                let terms = vec![term.clone().with_pauli(pauli)];
                let problem = Problem::new(scheme.model(), energies, terms).unwrap();
                let problem = problem.with_levels(Levels::Fixed(2)).unwrap();
                let born = Solver::new().solve(&problem, Quantity::Born).unwrap();
                let [Some(planned), Some(measured)] =
                    [0, 1].map(|i| born.matrices()[i].get(sample.out, sample.incoming))
                else {
                    continue;
                };
                let extent = Extent::of(&problem).unwrap();
                let size = measured.norm().log10();
                let bound = 10_f64.powf(extent.log10_drift(scheme.model(), sample, &rounded, size));
                let share = (planned - measured).norm() / (bound + 1e-13);
                assert!(share <= 1.0, "{share} for {sample} of\n{problem}");
                closest[usize::from(is_far)] = closest[usize::from(is_far)].max(share);
            }
        }
        assert!(closest[0] > 0.2 && closest[1] > 0.45, "{closest:?}");
    }
}
