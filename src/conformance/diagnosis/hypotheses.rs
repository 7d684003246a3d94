//! The hypotheses, from the cheapest to test to the costliest.

use num_complex::Complex64;

use super::convention::{self, Convention};
use super::evidence::{Evidence, NOISE};
use super::sheet::{Point, Sheet};
use super::{Explanation, Mistake, phases, substitute, truncation};
use crate::waveguide::Spectrum;
use crate::{Levels, Quantity};

pub struct Hypotheses<'a> {
    evidence: &'a Evidence,
    conventions: Vec<(Mistake, Convention)>,
    substitutes: Vec<(Mistake, Vec<Sheet>)>,
}

impl<'a> Hypotheses<'a> {
    /// TR may be far larger than S, so where it is, it stands in for S only `with_closed_modes`.
    pub fn new(evidence: &'a Evidence, with_closed_modes: bool) -> Self {
        let (problem, quantity) = (&evidence.problem, evidence.quantity);
        let is_all_open = |spectrum: &Spectrum| spectrum.is_open(evidence.levels);
        let with_tr = with_closed_modes || evidence.spectra.iter().all(is_all_open);
        Self {
            evidence,
            conventions: convention::all(problem, quantity),
            substitutes: substitute::all(problem, quantity, with_tr),
        }
    }

    /// Goes on to costlier hypotheses until one leaves nothing to explain. Where rounding accounts
    /// for the error, only a single mistake can outweigh it.
    pub fn search(&self, is_rounded: bool) -> Vec<Explanation> {
        let stages = [
            Self::singles,
            Self::doubles,
            Self::with_factor,
            Self::other_level,
            Self::with_phases,
        ];
        let negligible = NOISE.max(1e-7 * self.evidence.base.error.min(1.0)).log10();
        let mut fits = Vec::new();
        for stage in stages {
            fits.extend(stage(self));
            if is_rounded || fits.iter().any(|fit| fit.log10_remainder <= negligible) {
                break;
            }
        }
        fits
    }

    /// Each single mistake, and its prediction at an energy.
    pub fn predictions(&self) -> impl Iterator<Item = (Mistake, Box<dyn Fn(usize) -> Sheet + '_>)> {
        let Evidence { truth, spectra, .. } = self.evidence;
        let converted = self.conventions.iter().map(move |(mistake, convention)| {
            let predict = move |i: usize| convention.apply(truth[i].clone(), &spectra[i]);
            (*mistake, Box::new(predict) as Box<dyn Fn(usize) -> Sheet>)
        });
        let solved = self.substitutes.iter().map(|(mistake, sheets)| {
            (
                *mistake,
                Box::new(|i: usize| sheets[i].clone()) as Box<dyn Fn(usize) -> Sheet>,
            )
        });
        converted.chain(solved)
    }

    fn singles(&self) -> Vec<Explanation> {
        let fit =
            |(mistake, predict)| Some(Explanation::new([mistake], self.evidence.test(predict)?));
        self.predictions().filter_map(fit).collect()
    }

    fn doubles(&self) -> Vec<Explanation> {
        let mut fits = Vec::new();
        for (first, predict) in self.predictions() {
            for (second, convention) in self
                .conventions
                .iter()
                .filter(|(second, _)| *second != first)
            {
                let remainder = self
                    .evidence
                    .test(|i| convention.apply(predict(i), &self.evidence.spectra[i]));
                fits.extend(
                    remainder.map(|remainder| Explanation::new([first, *second], remainder)),
                );
            }
        }
        fits
    }

    /// Born data times the least-squares factor, where enough entries can bear it out.
    fn with_factor(&self) -> Vec<Explanation> {
        let Evidence { truth, points, .. } = self.evidence;
        let pairs = truth.iter().zip(points).flat_map(|(sheet, points)| {
            let pair = |&(out, incoming, found): &Point| {
                Some((found, sheet.values[sheet.place(out, incoming)?]))
            };
            points.iter().filter_map(pair)
        });
        let telling: Vec<_> = pairs.filter(|(_, truth)| truth.norm() > NOISE).collect();
        let above: Complex64 = telling
            .iter()
            .map(|(found, truth)| found * truth.conj())
            .sum();
        let factor = above
            / telling
                .iter()
                .map(|(_, truth)| truth.norm_sqr())
                .sum::<f64>();
        if self.evidence.quantity != Quantity::Born || telling.len() < 4 || factor.norm() < NOISE {
            return Vec::new();
        }
        let predict = |i: usize| truth[i].clone().scaled(|_| factor, |_| Complex64::ONE);
        let fit = self.evidence.test(predict).map(|remainder| {
            Explanation::new([Mistake::BornFactor], remainder).with_detail(format!("{factor:.6}"))
        });
        fit.into_iter().collect()
    }

    fn other_level(&self) -> Vec<Explanation> {
        let evidence = self.evidence;
        let remainder = |levels| {
            let problem = evidence
                .problem
                .clone()
                .with_levels(Levels::Fixed(levels))
                .ok()?;
            let sheets = substitute::solve(&problem, evidence.quantity)?;
            evidence.test(|i| sheets[i].clone())
        };
        // Born data depend on N only through their modes, so only extra ones can show another.
        let is_partial_born = evidence.quantity == Quantity::Born && evidence.base.strays == 0;
        let best = if is_partial_born {
            None
        } else {
            truncation::best_level(evidence)
        };
        let fit = best.and_then(|levels| {
            let error = remainder(levels)?;
            let fits_too = |other: &usize| {
                *other != evidence.levels
                    && remainder(*other).is_some_and(|e| e <= NOISE.max(2.0 * error))
            };
            let others = [levels.checked_sub(1), Some(levels + 1)]
                .into_iter()
                .flatten()
                .filter(fits_too);
            let twins: String = others.map(|other| format!(" or {other}")).collect();
            let detail = format!("N = {levels}{twins}, not {}", evidence.levels);
            Some(Explanation::new([Mistake::Truncation], error).with_detail(detail))
        });
        fit.into_iter().collect()
    }

    fn with_phases(&self) -> Vec<Explanation> {
        let evidence = self.evidence;
        // Phases can be fitted to any one number, and to any diagonal; moduli must bear them out.
        let couples = |points: &Vec<Point>| {
            points.len() >= 4
                && points
                    .iter()
                    .any(|(out, incoming, value)| out != incoming && value.norm() > NOISE)
        };
        if !evidence.points.iter().any(couples) {
            return Vec::new();
        }
        let fit = |mistake: Option<Mistake>, predict: &dyn Fn(usize) -> Sheet| {
            let test =
                |shared| evidence.test(|i| phases::fitted(predict(i), &evidence.points[i], shared));
            let explanation =
                |error| Explanation::new(mistake.into_iter().chain([Mistake::ModePhases]), error);
            let separate = || {
                Some(
                    explanation(test(false)?)
                        .with_detail("one for leaving and another for arriving".into()),
                )
            };
            [test(true).map(explanation), separate()]
        };
        let alone = fit(None, &|i| evidence.truth[i].clone());
        let paired = self
            .predictions()
            .flat_map(|(mistake, predict)| fit(Some(mistake), &predict));
        alone.into_iter().chain(paired).flatten().collect()
    }
}
