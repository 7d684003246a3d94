//! Observed entries of S or TR, with their weights.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;
use std::path::Path;

use num_complex::Complex64;

use super::ObservationSet;
use crate::problem::check_energy;
use crate::table::read::{Entry, Rounded, may_stand_for};
use crate::waveguide::Spectrum;
use crate::{Error, Exact, Mode, Model, Quantity, Result, Scattering};

/// The largest value and weight, which keep every sum of squares far from overflow.
const LARGEST: f64 = 1e60;
/// An energy with this many decimals is taken to be rounded, not chosen.
const ROUNDED_DECIMALS: usize = 3;

/// One observed entry.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Datum {
    pub out: Mode,
    pub incoming: Mode,
    pub value: Complex64,
    pub weight: f64,
    /// Its line, if it was read from a file.
    line: Option<usize>,
}

/// Some entries of S, or of TR, at some energies, each with a weight. There is at least one.
///
/// ```
/// use edgewave::{ObservationSet, Observations, Quantity};
///
/// let all = Observations::load("tests/expected/mixed.tr.csv", None)?;
/// assert_eq!((all.quantity(), all.count()), (Quantity::Tr, 4 * 81));
/// assert_eq!(all.restrict(ObservationSet::Transmission)?.count(), 3 + 5 + 1 + 9);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Observations {
    quantity: Quantity,
    source: String,
    warnings: Vec<String>,
    /// Each energy, with its run of `data`.
    pub(crate) runs: Vec<(Exact, Range<usize>)>,
    pub(crate) data: Vec<Datum>,
}

impl Observations {
    /// Reads a result table, with weights from its `weight` column if it has one.
    ///
    /// Unless `quantity` is given, the table holds TR if it names a closed mode, and S otherwise.
    pub fn load(path: impl AsRef<Path>, quantity: Option<Quantity>) -> Result<Self> {
        let path = path.as_ref();
        let (Rounded { energies, rows }, warnings) = Rounded::load(path)?;
        let entries = rows.into_iter().map(|row| {
            let datum = Datum {
                out: row.out,
                incoming: row.incoming,
                value: row.value,
                weight: row.weight.unwrap_or(1.0),
                line: Some(row.line),
            };
            (&energies[row.energy], datum)
        });
        let all = Self::collect(entries, quantity, &path.display().to_string())?;
        Ok(Self { warnings, ..all })
    }

    /// Every entry of some matrices of S, or of TR, with weight 1.
    pub fn of(matrices: &[Scattering]) -> Result<Self> {
        let quantity = matrices.first().map(Scattering::quantity);
        if matrices.iter().any(|m| Some(m.quantity()) != quantity) {
            return Err(Error::input(
                "the observed matrices mix different quantities",
            ));
        }
        let entries = matrices.iter().flat_map(|matrix| {
            let row = move |&m| matrix.modes().iter().map(move |&p| (m, p));
            let pairs = matrix.modes().iter().flat_map(row);
            pairs.map(|(m, p)| (matrix.energy(), m, p, matrix[(m, p)], 1.0))
        });
        Self::new(quantity.unwrap_or_default(), entries)
    }

    /// From entries given as (energy, out mode, in mode, value, weight).
    pub fn new<'a>(
        quantity: Quantity,
        entries: impl IntoIterator<Item = (&'a Exact, Mode, Mode, Complex64, f64)>,
    ) -> Result<Self> {
        let datum = |(energy, out, incoming, value, weight)| {
            (
                energy,
                Datum {
                    out,
                    incoming,
                    value,
                    weight,
                    line: None,
                },
            )
        };
        Self::collect(
            entries.into_iter().map(datum),
            Some(quantity),
            "the observations",
        )
    }

    pub(crate) fn from_entries(
        entries: &[Entry],
        quantity: Option<Quantity>,
        source: &str,
    ) -> Result<Self> {
        let datum = |entry: &Entry| Datum {
            out: entry.out,
            incoming: entry.incoming,
            value: entry.value(),
            weight: entry.weight.unwrap_or(1.0),
            line: Some(entry.line),
        };
        Self::collect(
            entries.iter().map(|entry| (&entry.energy, datum(entry))),
            quantity,
            source,
        )
    }

    /// Whether these are entries of S or of TR.
    pub fn quantity(&self) -> Quantity {
        self.quantity
    }

    /// What the reader of the table skipped or could have read otherwise, each with its place.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The number of entries.
    pub fn count(&self) -> usize {
        self.data.len()
    }

    /// The distinct energies, in order of appearance.
    pub fn energies(&self) -> Vec<Exact> {
        self.runs.iter().map(|(energy, _)| energy.clone()).collect()
    }

    /// The entries that belong to a set. Fails if there is none.
    pub fn restrict(&self, set: ObservationSet) -> Result<Self> {
        let kept = self.runs.iter().flat_map(|(energy, run)| {
            let spectrum = levels_at(energy);
            let held = move |d: &&Datum| set.holds(&spectrum, d.out, d.incoming);
            self.data[run.clone()]
                .iter()
                .filter(held)
                .map(move |&datum| (energy, datum))
        });
        let mut kept = kept.peekable();
        if kept.peek().is_none() {
            return Err(Error::input(format!("no entry belongs to the set {set}")).at(&self.source));
        }
        self.with_entries(kept)
    }

    /// The same entries, with each energy replaced by the one among `exact` that it was rounded from.
    pub(crate) fn unrounded(&self, exact: &[Exact]) -> Result<Self> {
        let mut sorted: Vec<_> = exact
            .iter()
            .map(|energy| (energy.to_f64(), energy))
            .collect();
        sorted.sort_by_key(|&(_, energy)| energy);
        sorted.dedup();
        let mut entries = Vec::new();
        for (energy, run) in &self.runs {
            let ([low, high], data) = (may_stand_for(energy), &self.data[run.clone()]);
            let near = &sorted
                [sorted.partition_point(|e| e.0 < low)..sorted.partition_point(|e| e.0 <= high)];
            let original = match near {
                _ if near.iter().any(|&(_, other)| other == energy) => energy,
                [(_, only)] => only,
                _ => {
                    let cause = format!(
                        "{} of the start's energies round to {}, not one",
                        near.len(),
                        energy.brief()
                    );
                    return Err(self.fault(&data[0], cause));
                }
            };
            entries.extend(data.iter().map(|&datum| (original, datum)));
        }
        self.with_entries(entries.into_iter())
    }

    pub(crate) fn weights(&self) -> Vec<f64> {
        self.data.iter().map(|datum| datum.weight).collect()
    }

    /// The highest level that is named.
    pub(crate) fn top_level(&self) -> usize {
        self.data.iter().map(Datum::level).max().unwrap_or(0)
    }

    /// Fails unless every entry exists in the level-N problem of this model.
    pub(crate) fn check(&self, model: Model, levels: usize) -> Result<()> {
        for (energy, run) in &self.runs {
            let data = &self.data[run.clone()];
            (self.quantity.check_exists(&levels_at(energy), levels))
                .map_err(|error| self.fault(&data[0], error))?;
            for datum in data {
                if !(datum.out.exists(model) && datum.incoming.exists(model)) {
                    let cause = "the dirac model has no mode 0+; are these data for klein-gordon?";
                    return Err(self.fault(datum, cause));
                }
                if datum.level() > levels {
                    let cause = format!(
                        "level {} is observed, but the problem has levels = {levels}; raise `levels`",
                        datum.level()
                    );
                    return Err(self.fault(datum, cause));
                }
            }
        }
        Ok(())
    }

    fn with_entries<'a>(&self, entries: impl Iterator<Item = (&'a Exact, Datum)>) -> Result<Self> {
        let all = Self::collect(entries, Some(self.quantity), &self.source)?;
        let warnings = self.warnings.clone();
        Ok(Self { warnings, ..all })
    }

    fn collect<'a>(
        entries: impl Iterator<Item = (&'a Exact, Datum)>,
        quantity: Option<Quantity>,
        source: &str,
    ) -> Result<Self> {
        let (mut groups, mut places) = (Vec::<(&Exact, Vec<Datum>)>::new(), HashMap::new());
        let mut place = 0;
        for (energy, datum) in entries {
            if groups.get(place).is_none_or(|(last, _)| *last != energy) {
                place = *places.entry(energy).or_insert(groups.len());
                groups.resize_with(places.len(), || (energy, Vec::new()));
            }
            groups[place].1.push(datum);
        }
        let mut all = Self {
            quantity: quantity.unwrap_or_default(),
            source: source.into(),
            warnings: Vec::new(),
            runs: Vec::new(),
            data: Vec::new(),
        };
        for (energy, data) in groups {
            check_energy(Model::Dirac, energy).map_err(|error| all.fault(&data[0], error))?;
            let start = all.data.len();
            all.data.extend(data);
            all.runs.push((energy.clone(), start..all.data.len()));
        }
        if quantity.is_none()
            && all
                .closed()
                .any(|(energy, d)| !may_be_open(energy, d.level()))
        {
            all.quantity = Quantity::Tr;
        }
        all.validate().map(|()| all)
    }

    /// The entries that name a closed mode.
    fn closed(&self) -> impl Iterator<Item = (&Exact, &Datum)> {
        self.runs.iter().flat_map(|(energy, run)| {
            let top = levels_at(energy).top_open();
            let closed = self.data[run.clone()]
                .iter()
                .filter(move |d| d.level() > top);
            closed.map(move |datum| (energy, datum))
        })
    }

    fn validate(&self) -> Result<()> {
        if self.data.is_empty() {
            return Err(Error::input("there is no entry").at(&self.source));
        }
        if self.quantity == Quantity::Born {
            return Err(Error::input(
                "observations are entries of s or of tr, not of born",
            ));
        }
        let in_range =
            |d: &Datum| d.value.l1_norm() <= LARGEST && (0.0..=LARGEST).contains(&d.weight);
        if let Some(datum) = self.data.iter().find(|datum| !in_range(datum)) {
            let cause =
                format!("a value must lie within ±{LARGEST:e}, and a weight from 0 to {LARGEST:e}");
            return Err(self.fault(datum, cause));
        }
        match self.closed().next() {
            Some((energy, datum)) if self.quantity == Quantity::S => {
                let cause = format!(
                    "level {} is closed at E = {}, so S has no such entry; print more digits if \
                     that energy was rounded, or state the quantity if these are entries of TR",
                    datum.level(),
                    energy.brief()
                );
                Err(self.fault(datum, cause).concerning("quantity"))
            }
            _ => Ok(()),
        }
    }

    fn fault(&self, datum: &Datum, cause: impl fmt::Display) -> Error {
        let (error, source) = (Error::input(cause), &self.source);
        match datum.line {
            Some(line) => error.at(format_args!("{source}:{line}")),
            None => error.at(format_args!(
                "{source}, entry ({}, {})",
                datum.out, datum.incoming
            )),
        }
    }
}

impl Datum {
    fn level(&self) -> usize {
        self.out.level.max(self.incoming.level)
    }
}

/// The thresholds, which both models share.
fn levels_at(energy: &Exact) -> Spectrum {
    Spectrum::new(Model::Dirac, energy)
}

/// Whether a level that is closed at this energy may have been open before the energy was rounded.
fn may_be_open(energy: &Exact, level: usize) -> bool {
    let [low, high] = may_stand_for(energy);
    energy
        .decimals()
        .is_some_and(|count| count >= ROUNDED_DECIMALS)
        && high.max(-low).powi(2) > 2.0 * level as f64
}

/// Such as `116 entries of S at 4 energies`.
impl fmt::Display for Observations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ending = |count: usize| if count == 1 { "y" } else { "ies" };
        let (entries, energies) = (self.count(), self.runs.len());
        let quantity = self.quantity.to_string().to_uppercase();
        write!(
            f,
            "{entries} entr{} of {quantity} at {energies} energ{}",
            ending(entries),
            ending(energies)
        )
    }
}
