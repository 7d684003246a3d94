//! Choosing among the hypotheses that fit.

use super::evidence::NOISE;
use super::mistake::Mistake;

/// A hypothesis fits as well as the best if its error is within this factor.
const AS_WELL: f64 = 10.0;
const FAR_BETTER: f64 = 1e3;
/// The weight of a mistake that has nothing to adjust.
const PLAIN: usize = 2;

/// Mistakes that together explain a failure.
#[derive(Clone, Debug)]
pub struct Explanation {
    pub mistakes: Vec<Mistake>,
    /// What was found out besides, such as the level.
    pub detail: Option<String>,
    /// log₁₀ of the error once the mistakes are allowed for.
    pub log10_remainder: f64,
}

impl Explanation {
    pub fn new(mistakes: impl IntoIterator<Item = Mistake>, remainder: f64) -> Self {
        let mut mistakes: Vec<_> = mistakes.into_iter().collect();
        mistakes.sort();
        Self {
            mistakes,
            detail: None,
            log10_remainder: remainder.log10(),
        }
    }

    /// The one name that is no tested prediction, with what speaks for it.
    pub fn few_digits(sign: &str) -> Self {
        Self::new([Mistake::FewDigits], 0.0).with_detail(sign.into())
    }

    /// The mistake that the detail is about.
    pub fn detailed(&self) -> Option<Mistake> {
        self.mistakes
            .iter()
            .copied()
            .max_by_key(|&mistake| weight(mistake))
    }

    pub fn with_detail(self, detail: String) -> Self {
        Self {
            detail: Some(detail),
            ..self
        }
    }

    /// `None` where nothing was predicted, and the error is itself the finding.
    pub fn log10_remainder(&self) -> Option<f64> {
        (self.mistakes != [Mistake::FewDigits]).then_some(self.log10_remainder)
    }

    fn complexity(&self) -> usize {
        self.mistakes.iter().copied().map(weight).sum()
    }
}

/// Fitted parameters can imitate other mistakes, so they weigh more than two that have none, and
/// many weigh more than one.
fn weight(mistake: Mistake) -> usize {
    match mistake {
        Mistake::ModePhases => 6,
        Mistake::BornFactor | Mistake::ConstantFactor | Mistake::ScaleOfV => 5,
        _ => PLAIN,
    }
}

/// The simplest explanations that fit as well as any, in order of preference.
pub fn simplest(mut fits: Vec<Explanation>) -> Vec<Explanation> {
    // What is fitted also absorbs some of a rough method's own error. So it is named only if it does
    // far better than everything simpler.
    let all = fits.clone();
    fits.retain(|fit| {
        let is_rival = |other: &Explanation| {
            other.complexity() < fit.complexity()
                && other.log10_remainder < fit.log10_remainder + FAR_BETTER.log10()
        };
        fit.mistakes.iter().all(|&mistake| weight(mistake) == PLAIN) || !all.iter().any(is_rival)
    });
    let best = fits
        .iter()
        .map(|fit| fit.log10_remainder)
        .fold(f64::INFINITY, f64::min);
    fits.retain(|fit| fit.log10_remainder <= NOISE.log10().max(best + AS_WELL.log10()));
    let least = fits.iter().map(Explanation::complexity).min();
    fits.retain(|fit| Some(fit.complexity()) == least);
    fits.sort_by(|a, b| a.mistakes.cmp(&b.mistakes));
    fits.dedup_by(|a, b| a.mistakes == b.mistakes);
    fits
}
