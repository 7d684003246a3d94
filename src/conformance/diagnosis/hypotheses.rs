//! The hypotheses, from the cheapest to test to the costliest.

use super::convention::{self, Convention};
use super::evidence::{Evidence, Freedom, NOISE};
use super::galerkin::{self, Overlaps, SPURIOUS, Span};
use super::mistake::Mistake;
use super::sheet::{Misfit, Point, Sheet};
use super::substitute::{self, Substitute};
use super::verdict::Explanation;
use super::{phases, quadrature, scale, truncation};
use crate::waveguide::Spectrum;
use crate::{Mode, Quantity};

/// The matrix that a mistake gives at an energy, if it can be found.
type Prediction<'a> = Box<dyn Fn(usize) -> Option<Sheet> + 'a>;

pub struct Hypotheses<'a> {
    evidence: &'a Evidence,
    conventions: Vec<(Mistake, Convention)>,
    substitutes: Vec<Substitute>,
}

impl<'a> Hypotheses<'a> {
    /// TR may be far larger than S, so where it is, it stands in for S only `with_closed_modes`.
    pub fn new(evidence: &'a Evidence, with_closed_modes: bool) -> Self {
        let is_all_open = |spectrum: &Spectrum| spectrum.is_open(evidence.levels);
        let with_tr = with_closed_modes || evidence.spectra.iter().all(is_all_open);
        Self {
            evidence,
            conventions: convention::all(&evidence.problem, evidence.quantity),
            substitutes: substitute::all(evidence, with_tr),
        }
    }

    /// Goes on to costlier hypotheses until one leaves nothing to explain. Where rounding accounts
    /// for the error, only a single mistake can outweigh it.
    pub fn search(&self, is_rounded: bool) -> Vec<Explanation> {
        let stages: [fn(&Self) -> Vec<Explanation>; 7] = [
            Self::singles,
            Self::doubles,
            |this| truncation::other_level(this.evidence).into_iter().collect(),
            |this| scale::fits(this.evidence, &this.conventions),
            Self::both_at_n,
            |this| quadrature::fit(this.evidence).into_iter().collect(),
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

    /// Levels counted from 1, where the labels alone prove it, whatever is wrong with the values.
    pub fn by_labels(&self) -> Option<Explanation> {
        const LEAST_ROWS: usize = 4;
        let evidence = self.evidence;
        let (mistake, predict) = self
            .predictions()
            .find(|(mistake, _)| *mistake == Mistake::LevelsFromOne)?;
        let mut misfit = Misfit::default();
        for &i in &evidence.order {
            misfit = misfit.join(predict(i)?.misfit(&evidence.points[i]));
        }
        let is_proven = misfit.strays + misfit.absent == 0 && misfit.predicted >= LEAST_ROWS;
        is_proven.then(|| Explanation::new([mistake], misfit.error.min(f64::MAX)))
    }

    /// Each single mistake that has nothing to adjust, and its prediction.
    pub fn predictions(&self) -> impl Iterator<Item = (Mistake, Prediction<'_>)> {
        let Evidence { truth, spectra, .. } = self.evidence;
        let converted = self.conventions.iter().map(move |(mistake, convention)| {
            let predict = move |i: usize| Some(convention.apply(truth[i].clone(), &spectra[i]));
            (*mistake, Box::new(predict) as Prediction<'_>)
        });
        let solved = self.substitutes.iter().map(|substitute| {
            let predict = |i| substitute.sheet(self.evidence, i);
            (substitute.mistake, Box::new(predict) as Prediction<'_>)
        });
        converted.chain(solved)
    }

    fn singles(&self) -> Vec<Explanation> {
        let evidence = self.evidence;
        let fit = |(mistake, predict)| Some(Explanation::new([mistake], evidence.test(predict)?));
        let mut fits: Vec<_> = self.predictions().filter_map(fit).collect();
        // Where the same levels are open throughout, that is also just another N.
        if fits
            .iter()
            .any(|fit| fit.mistakes == [Mistake::OpenLevelsOnly])
        {
            fits.extend(truncation::other_level(evidence));
        }
        fits
    }

    fn doubles(&self) -> Vec<Explanation> {
        let mut fits = Vec::new();
        for (first, predict) in self.predictions() {
            for (second, convention) in self
                .conventions
                .iter()
                .filter(|(second, _)| *second != first)
            {
                let both = |i| Some(convention.apply(predict(i)?, &self.evidence.spectra[i]));
                let remainder = self.evidence.test(both);
                fits.extend(
                    remainder.map(|remainder| Explanation::new([first, *second], remainder)),
                );
            }
        }
        fits
    }

    /// The extra function is a mode of its own, which a table may leave out or label in two ways.
    fn both_at_n(&self) -> Vec<Explanation> {
        let evidence = self.evidence;
        let is_listed = |mode| {
            evidence
                .points
                .iter()
                .flatten()
                .any(|point| point.0 == mode)
        };
        let next = Mode::right(evidence.levels + 1);
        let as_listed = |sheet: Sheet| {
            let label = |&mode: &Mode| {
                if mode == SPURIOUS && is_listed(next) {
                    next
                } else {
                    mode
                }
            };
            let labels: Vec<_> = sheet.rows.iter().map(label).collect();
            let is_kept =
                |mode: Mode| (mode != SPURIOUS && mode.level < next.level) || is_listed(mode);
            sheet.relabelled(labels.clone(), labels).restricted(is_kept)
        };
        let fit = |span| {
            let predict = |i| galerkin::solve(evidence, span, Overlaps::Exact, i).map(as_listed);
            Some(Explanation::new(
                [Mistake::BothAtN],
                evidence.test(predict)?,
            ))
        };
        // Born data of the right modes are the same in any span.
        let could_show = evidence.quantity != Quantity::Born || evidence.base.strays > 0;
        let spans = [Span::ExtraUpper, Span::ExtraUpperInV].into_iter();
        spans
            .filter(|_| could_show)
            .find_map(fit)
            .into_iter()
            .collect()
    }

    fn with_phases(&self) -> Vec<Explanation> {
        let evidence = self.evidence;
        // Phases can be fitted to any one number, and to any diagonal; moduli must bear them out.
        let couples = |points: &Vec<Point>| {
            let is_coupling =
                |(out, incoming, value): &Point| out != incoming && value.norm() > NOISE;
            points.len() >= 4 && points.iter().any(is_coupling)
        };
        if !evidence.points.iter().any(couples) {
            return Vec::new();
        }
        let fit = |mistake: Option<Mistake>, predict: &dyn Fn(usize) -> Option<Sheet>| {
            let test = |shared| {
                let fitted = |i| Some(phases::fitted(predict(i)?, &evidence.points[i], shared));
                evidence.test_fitted(Freedom::Phases, fitted)
            };
            let explanation =
                |error| Explanation::new(mistake.into_iter().chain([Mistake::ModePhases]), error);
            let separate = |error| {
                explanation(error).with_detail("one for leaving and another for arriving".into())
            };
            [test(true).map(explanation), test(false).map(separate)]
        };
        let alone = fit(None, &|i| Some(evidence.truth[i].clone()));
        let paired = self
            .predictions()
            .flat_map(|(mistake, predict)| fit(Some(mistake), &predict));
        alone.into_iter().chain(paired).flatten().collect()
    }
}
