//! The search for a constant λ such that the table is the result for λV.
//!
//! Born data are linear in V, so their factor comes from least squares. For S the usual constants are
//! tried at a low level, and Gauss–Newton steps then start from the best of them.

use std::f64::consts::{PI, SQRT_2};

use num_complex::Complex64;

use super::convention::Convention;
use super::evidence::{BUDGET, Evidence, Freedom, NOISE};
use super::flux;
use super::mistake::Mistake;
use super::sheet::Sheet;
use super::verdict::Explanation;
use crate::conformance::potential;
use crate::conformance::reference::work;
use crate::solution::truncation::first_level;
use crate::{Levels, Problem, Quantity};

/// The factors that a wrong norm or weight gives, the likeliest first.
fn constants() -> Vec<(f64, String)> {
    let (root, fourth_root) = (PI.sqrt(), PI.powf(0.25));
    let above_one = [
        (2.0, "2", "½"),
        (root, "√π", "1/√π"),
        (fourth_root, "π^¼", "π^-¼"),
        (SQRT_2, "√2", "1/√2"),
        (SQRT_2 * fourth_root, "√2·π^¼", "1/(√2·π^¼)"),
        (root * fourth_root, "π^¾", "π^-¾"),
        (SQRT_2 * root, "√(2π)", "1/√(2π)"),
        (PI, "π", "1/π"),
        (4.0, "4", "¼"),
        (2.0 * PI, "2π", "1/(2π)"),
    ];
    let positive = (above_one.into_iter())
        .flat_map(|(value, name, inverse)| [(value, name), (1.0 / value, inverse)]);
    let signed = |sign: f64, mark| {
        positive
            .clone()
            .map(move |(value, name)| (sign * value, format!("{mark}{name}")))
    };
    signed(1.0, "").chain(signed(-1.0, "-")).collect()
}

/// The factor as the report gives it.
fn described(factor: f64) -> String {
    let is_it = |(value, _): &(f64, String)| (factor - value).abs() <= 1e-4 * value.abs();
    match constants().into_iter().find(is_it) {
        Some((value, name)) if value.fract() == 0.0 => format!("times {name}"),
        Some((value, name)) => format!("times {name} = {value:.7}"),
        None if (factor - 1.0).abs() < 1e-3 => format!(
            "times 1 {} {:.3e}",
            if factor < 1.0 { '-' } else { '+' },
            (factor - 1.0).abs()
        ),
        None if factor.abs() < 1e-3 => format!("times {factor:.6e}"),
        None => format!("times {factor:.7}"),
    }
}

/// The factor 0, if the table is that of the free guide to rounding.
pub fn absent(evidence: &Evidence) -> Option<Explanation> {
    let free = potential::scaled(&evidence.problem, &0.into()).ok()?;
    let predict = |i: usize| match evidence.quantity {
        Quantity::Tr => evidence.solve(&free, Quantity::Tr, i),
        quantity => {
            let zero = evidence.truth[i]
                .clone()
                .scaled(|_| Complex64::ZERO, |_| Complex64::ONE);
            Some(zero.shifted(f64::from(quantity == Quantity::S)))
        }
    };
    let remainder = evidence
        .test(predict)
        .filter(|&error| evidence.has_wrong_values && error < NOISE)?;
    Some(
        Explanation::new([Mistake::ScaleOfV], remainder)
            .with_detail("times 0: V is left out".into()),
    )
}

/// A wrong factor alone, or a usual one with a mistaken convention.
pub fn fits(evidence: &Evidence, conventions: &[(Mistake, Convention)]) -> Vec<Explanation> {
    if evidence.quantity == Quantity::Born {
        return of_born_data(evidence);
    }
    Search::new(evidence).map_or(Vec::new(), |search| search.run(conventions))
}

/// A real factor is also a factor of V.
fn of_born_data(evidence: &Evidence) -> Vec<Explanation> {
    let (mut above, mut below) = (Complex64::ZERO, 0.0);
    for &i in &evidence.order {
        let points = &evidence.points[i];
        for (truth, (.., found)) in evidence.truth[i].at(points).iter().zip(points) {
            above += found * truth.conj();
            below += truth.norm_sqr();
        }
    }
    let factor = above / below;
    let test = |factor: Complex64| {
        let predict = |i: usize| {
            Some(
                evidence.truth[i]
                    .clone()
                    .scaled(|_| factor, |_| Complex64::ONE),
            )
        };
        evidence
            .test_fitted(Freedom::Factor, predict)
            .filter(|_| factor.norm() > NOISE)
    };
    let any = test(factor).map(|remainder| {
        Explanation::new([Mistake::BornFactor], remainder).with_detail(format!("{factor:.6}"))
    });
    let real = test(factor.re.into()).map(|remainder| {
        Explanation::new([Mistake::ScaleOfV], remainder).with_detail(described(factor.re))
    });
    any.into_iter().chain(real).collect()
}

/// Works at the energy where the table is worst.
struct Search<'a> {
    evidence: &'a Evidence,
    worst: usize,
    found: Vec<Complex64>,
    /// The problem at a level that is cheap, and its matrix.
    low: (Problem, Sheet),
    /// How many solves at that level the budget allows.
    solves: usize,
}

impl<'a> Search<'a> {
    fn new(evidence: &'a Evidence) -> Option<Self> {
        let worst = evidence.worst().filter(|_| evidence.has_wrong_values)?;
        let problem = evidence.at_energy(&evidence.problem, worst)?;
        problem.supports().next()?;
        let levels = match evidence.quantity {
            Quantity::Tr => evidence.levels,
            _ => evidence.levels.min(first_level(&problem) + 10),
        };
        let problem = problem.with_levels(Levels::Fixed(levels)).ok()?;
        let sheet = evidence.solve(&problem, evidence.quantity, worst)?;
        Some(Self {
            evidence,
            worst,
            found: evidence.points[worst].iter().map(|point| point.2).collect(),
            solves: (BUDGET / work(&problem, levels)) as usize,
            low: (problem, sheet),
        })
    }

    fn solve(&self, problem: &Problem, factor: f64, energy: usize) -> Option<Sheet> {
        let scaled = potential::scaled(problem, &factor.try_into().ok()?).ok()?;
        self.evidence.solve(&scaled, self.evidence.quantity, energy)
    }

    fn exact(&self, factor: f64, energy: usize) -> Option<Sheet> {
        self.solve(&self.evidence.problem, factor, energy)
    }

    /// At the low level, corrected by as much of that level's error as second order would keep.
    fn rough(&self, factor: f64) -> Option<Sheet> {
        let mut sheet = self.solve(&self.low.0, factor, self.worst)?;
        let share = Complex64::from(factor.powi(2).min(1.0));
        sheet.values += (&self.evidence.truth[self.worst].values - &self.low.1.values) * share;
        Some(sheet)
    }

    fn error(&self, sheet: &Sheet) -> f64 {
        sheet.misfit(&self.evidence.points[self.worst]).error
    }

    fn run(&self, conventions: &[(Mistake, Convention)]) -> Vec<Explanation> {
        let evidence = self.evidence;
        let promising = evidence.base.error.min(1.0) / 4.0;
        let (mut fits, mut starts) = (Vec::new(), Vec::new());
        for (factor, _) in constants().into_iter().take(self.solves.max(5)) {
            let Some(sheet) = self.rough(factor) else {
                continue;
            };
            starts.push((self.error(&sheet), factor));
            let cache = std::cell::OnceCell::new();
            let forms = conventions.iter().map(Some);
            for form in [None].into_iter().chain(forms) {
                let apply = |sheet, i: usize| match form {
                    Some((_, convention)) => convention.apply(sheet, &evidence.spectra[i]),
                    None => sheet,
                };
                let misfit = apply(sheet.clone(), self.worst).misfit(&evidence.points[self.worst]);
                if misfit.error > promising || misfit.predicted <= 3 * misfit.strays {
                    continue;
                }
                let exact = cache.get_or_init(|| self.exact(factor, self.worst));
                let predict = |i| {
                    Some(apply(
                        if i == self.worst {
                            exact.clone()?
                        } else {
                            self.exact(factor, i)?
                        },
                        i,
                    ))
                };
                if let Some(remainder) = evidence.test(predict) {
                    let mistakes = form
                        .map(|(mistake, _)| *mistake)
                        .into_iter()
                        .chain([Mistake::ScaleOfV]);
                    fits.push(Explanation::new(mistakes, remainder).with_detail(described(factor)));
                }
            }
            if fits
                .iter()
                .any(|fit| fit.mistakes.len() == 1 && fit.log10_remainder < NOISE.log10())
            {
                return fits;
            }
        }
        if flux::may_be_conserved(evidence) {
            starts.sort_by(|a, b| a.0.total_cmp(&b.0));
            let starts = starts
                .into_iter()
                .map(|(_, factor)| factor)
                .take(self.solves / 20);
            fits.extend(self.fitted([1.0].into_iter().chain(starts.take(3)), promising));
        }
        fits
    }

    fn fitted(&self, starts: impl Iterator<Item = f64>, promising: f64) -> Option<Explanation> {
        let rough = starts.filter_map(|start| self.descend(start, |factor| self.rough(factor)));
        let (start, _) = rough
            .filter(|(_, error)| *error < promising)
            .min_by(|a, b| a.1.total_cmp(&b.1))?;
        let (factor, _) = self.descend(start, |factor| self.exact(factor, self.worst))?;
        let remainder = self
            .evidence
            .test_fitted(Freedom::Factor, |i| self.exact(factor, i))?;
        Some(Explanation::new([Mistake::ScaleOfV], remainder).with_detail(described(factor)))
    }

    /// Gauss–Newton steps with a secant for the slope. Returns the best factor and its error.
    fn descend(&self, start: f64, model: impl Fn(f64) -> Option<Sheet>) -> Option<(f64, f64)> {
        const STEPS: usize = 10;
        let points = &self.evidence.points[self.worst];
        let mut before = (start + 1e-4, model(start + 1e-4)?.at(points));
        let (mut factor, mut best) = (start, (start, f64::INFINITY));
        for _ in 0..STEPS {
            let Some(sheet) = model(factor) else { break };
            let (values, error) = (sheet.at(points), self.error(&sheet));
            if error < best.1 {
                best = (factor, error);
            }
            let (mut above, mut below) = (0.0, 0.0);
            for ((value, earlier), found) in values.iter().zip(&before.1).zip(&self.found) {
                let slope = (value - earlier) / (factor - before.0);
                above += (slope.conj() * (found - value)).re;
                below += slope.norm_sqr();
            }
            let reach = 2.0 * factor.abs().max(0.5);
            let step = (above / below).clamp(-reach, reach);
            // A step that could remove only a little of the error shows that this is its least.
            if !(step.abs() > 1e-14 && step.abs() * below.sqrt() > error / 10.0) {
                break;
            }
            (before, factor) = ((factor, values), factor + step);
        }
        Some(best)
    }
}
