//! A scheme at several frequencies: what to measure, and how precisely.

use std::collections::BTreeSet;
use std::io::{self, Write};

use rayon::prelude::*;

use super::extent::Extent;
use super::plan::{Plan, Scheme};
use super::recovery::Amplification;
use super::sampling::Sample;
use crate::problem::limits;
use crate::table::write::energy_text;
use crate::{Error, Exact, Levels, Mode, Pauli, Problem, Result};

/// The decimals that the energies are good for in `f64`.
const F64_DIGITS: usize = 16;
/// Further decimals, so that the rounding of the energies never shows in a result.
const GUARD: usize = 4;
const MAX_FREQUENCIES: usize = 10_000;
/// Frequencies times (K + 3)², once more for each 100 digits of the result or 50 of a frequency: a
/// few minutes.
const MAX_WORK: f64 = 2e7;
/// Frequencies that each get a note; of more, only the worst does.
const LISTED: usize = 12;
/// |E² − 2n| below which an energy is said to lie on a threshold.
const THRESHOLD_MARGIN: f64 = 1e-6;

/// The measurements that determine a potential's transforms at some frequencies, and the way back
/// from them. [The module](super) has a round trip.
///
/// ```
/// use edgewave::born::{Scheme, Survey};
/// use edgewave::{Mode, Model};
///
/// let survey = Survey::new(Scheme::scalar(Model::Dirac, 1)?, &[1.into()])?;
/// let energy = "1.5".parse()?;
/// assert_eq!(survey.entries()[0], (energy, Mode::right(1), Mode::left(1)));
/// assert!(survey.amplification() < 2.0);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Survey {
    pub(super) scheme: Scheme,
    pub(super) plans: Vec<Plan>,
    pub(super) digits: Option<usize>,
    pub(super) extent: Option<Extent>,
}

impl Survey {
    /// Fails without a frequency, past a limit, or for one that is not positive or would put an
    /// entry on a threshold.
    pub fn new(scheme: Scheme, frequencies: &[Exact]) -> Result<Self> {
        if frequencies.is_empty() {
            return Err(Error::input("there are no frequencies; give at least one"));
        }
        check_work(scheme, frequencies.iter(), 0)?;
        let plans = frequencies.iter().map(|xi| scheme.plan(xi));
        Ok(Self {
            scheme,
            plans: plans.collect::<Result<_>>()?,
            digits: None,
            extent: None,
        })
    }

    /// Asks for results with this many decimals and a radius, and for energies to match.
    /// Reconstructing them needs the feature `oracle`.
    pub fn with_digits(self, digits: usize) -> Result<Self> {
        if !(1..=limits::DIGITS).contains(&digits) {
            let limit = limits::DIGITS;
            let cause = format!("the digits must lie between 1 and the limit of {limit}");
            return Err(Error::input(cause).concerning("digits"));
        }
        check_work(self.scheme, self.plans.iter().map(Plan::xi), digits)?;
        let digits = Some(digits);
        Ok(Self { digits, ..self })
    }

    /// States bounds on the potential. Data at rounded energies need them for a proof, unless the
    /// energies are those of this survey, with its digits.
    #[must_use]
    pub fn with_extent(self, extent: Extent) -> Self {
        let extent = Some(extent);
        Self { extent, ..self }
    }

    /// Takes those bounds from the problem that the data come from. Fails if it is not of the
    /// scheme's model or class, or as [`Extent::of`] does.
    pub fn with_extent_of(self, problem: &Problem) -> Result<Self> {
        self.check_model(problem)?;
        let is_scalar = problem.supports().all(|(pauli, _)| pauli == Pauli::Sigma0);
        if !is_scalar && !self.scheme.is_hermitian() {
            let cause = "the potential is not scalar, so it needs the Hermitian scheme";
            return Err(Error::input(cause).concerning("hermitian"));
        }
        Ok(self.with_extent(Extent::of(problem)?))
    }

    /// The energy, the leaving mode and the arriving mode of each entry to measure, frequency by
    /// frequency. Most of the energies are irrational, and so rounded.
    pub fn entries(&self) -> Vec<(Exact, Mode, Mode)> {
        let decimals = self.energy_decimals(Extent::USUAL);
        let entry = |sample: &Sample| (sample.energy(decimals), sample.out, sample.incoming);
        self.samples().map(entry).collect()
    }

    /// A problem's potential at the planned energies. Its levels are fixed at the highest that the
    /// entries reach, or at its own if that is higher.
    pub fn problem(&self, template: &Problem) -> Result<Problem> {
        self.check_model(template)?;
        let top = self.scheme.top_level();
        let levels = match template.levels() {
            Levels::Fixed(levels) => levels.max(top),
            Levels::Auto => top,
        };
        let decimals = self.energy_decimals(Extent::of_terms(template).max(Extent::USUAL));
        let energies: BTreeSet<_> = self.samples().map(|s| s.energy(decimals)).collect();
        (template.with_energies(energies.into_iter().collect())?).with_levels(Levels::Fixed(levels))
    }

    /// The most that a result can move when no entry moves by more than 1. It is attained.
    pub fn amplification(&self) -> f64 {
        let factors = self.amplifications().into_iter().map(|a| a.factor);
        factors.fold(0.0, f64::max)
    }

    /// The entries to measure as CSV, under the column names of a result table.
    pub(crate) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "energy,out_level,out_dir,in_level,in_dir,xi")?;
        let mut entries = self.entries().into_iter();
        for plan in &self.plans {
            let xi = xi_text(plan.xi(), self.digits.unwrap_or(0).max(F64_DIGITS));
            for (energy, leaving, arriving) in entries.by_ref().take(plan.samples().len()) {
                let [m, p] = [leaving, arriving]
                    .map(|mode| format!("{},{}", mode.level, mode.direction.sign()));
                writeln!(out, "{energy},{m},{p},{xi}")?;
            }
        }
        Ok(())
    }

    /// What someone who is about to measure should know.
    pub(crate) fn notes(&self) -> Vec<String> {
        let amplifications = self.amplifications();
        let mut notes = self.amplification_notes(&amplifications);
        notes.extend(self.digits.map(|digits| {
            let needed = data_digits(digits, &amplifications);
            format!("{digits} decimals of the result need {needed} decimals of the data")
        }));
        notes
    }

    /// If an energy lies on a threshold, which matters for S alone.
    pub(crate) fn threshold_warning(&self) -> Option<String> {
        self.plans.iter().find_map(|plan| {
            let (sample, level) = (plan.samples().iter())
                .find_map(|sample| Some((sample, sample.threshold_within(THRESHOLD_MARGIN)?)))?;
            Some(format!(
                "for xi = {}, {sample} lies at the threshold of level {level}. Born data are sound \
                 there, but S does not tend to them as the potential weakens: for S, move xi",
                plan.xi().brief()
            ))
        })
    }

    pub(super) fn amplifications(&self) -> Vec<Amplification> {
        self.plans.par_iter().map(Plan::amplification).collect()
    }

    pub(super) fn amplification_notes(&self, all: &[Amplification]) -> Vec<String> {
        let worst = all.iter().map(|a| a.factor).fold(0.0, f64::max);
        let are_few = all.len() <= LISTED;
        let note = |(plan, Amplification { factor, unknown }): (&Plan, &Amplification)| {
            format!(
                "xi = {}{}: error amplification {factor:.2e} (from the data to {} at k = {})",
                plan.xi().brief(),
                if are_few { "" } else { ", the worst" },
                unknown.component,
                unknown.k
            )
        };
        let listed = (self.plans.iter().zip(all)).filter(|(_, a)| are_few || a.factor == worst);
        listed.take(LISTED).map(note).collect()
    }

    fn check_model(&self, problem: &Problem) -> Result<()> {
        let [own, wanted] = [problem.model(), self.scheme.model()];
        if own != wanted {
            let cause = format!("the model is {own}, but the reconstruction is for {wanted}");
            return Err(Error::input(cause).concerning("model"));
        }
        Ok(())
    }

    fn samples(&self) -> impl Iterator<Item = &Sample> {
        self.plans.iter().flat_map(Plan::samples)
    }

    /// They are the same for all frequencies, so that an energy which two share is written once.
    ///
    /// For proven digits they serve every potential within the limits, so that the data alone
    /// make a proof; unless the energies would then overfill a problem file.
    fn energy_decimals(&self, expected: Extent) -> usize {
        let digits = self.digits.unwrap_or(0).max(F64_DIGITS) + GUARD;
        let needed = |extent: Extent| {
            let each = (self.plans.par_iter()).map(|plan| extent.energy_decimals(plan, digits));
            each.max().unwrap_or(digits)
        };
        let expected = expected.max(self.extent.unwrap_or(expected));
        let fits =
            |decimals: &usize| self.samples().count() * decimals < limits::FILE_BYTES as usize / 2;
        let for_all = self.digits.map(|_| needed(expected.max(Extent::LIMITS)));
        for_all.filter(fits).unwrap_or_else(|| needed(expected))
    }
}

/// The decimals that the data need for a result of `digits` decimals.
pub(super) fn data_digits(digits: usize, amplifications: &[Amplification]) -> usize {
    let lost = amplifications.iter().map(|a| a.factor.log10());
    // Rounding the result takes half of its radius.
    digits + (lost.fold(0.0, f64::max) + 0.4).ceil() as usize
}

/// A frequency whose decimal does not terminate gets as many digits as an energy.
pub(super) fn xi_text(xi: &Exact, digits: usize) -> String {
    energy_text(xi, (digits + 5).max(20))
}

fn check_work<'a>(
    scheme: Scheme,
    frequencies: impl ExactSizeIterator<Item = &'a Exact>,
    digits: usize,
) -> Result<()> {
    let count = frequencies.len();
    let longest = frequencies.map(Exact::bits).max().unwrap_or(0) as usize;
    let precision = 1 + digits / 100 + longest / 300;
    let work = count as f64 * ((scheme.order() + 3).pow(2) * precision) as f64;
    if count > MAX_FREQUENCIES || work > MAX_WORK {
        return Err(Error::input(format!(
            "{count} frequencies at this order and precision are past the limit; split them"
        )));
    }
    Ok(())
}
