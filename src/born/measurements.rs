//! Finding a plan's entries in a result table, whose energies may have been rounded.

use std::collections::{BTreeSet, HashMap};

use num_complex::Complex64;

use super::extent::{Extent, log10_gain, log10_sum};
use super::plan::Plan;
use super::recovery::Rectangle;
use super::sampling::Sample;
use crate::problem::limits;
use crate::table::read::{Entry, may_stand_for};
use crate::{Error, Exact, Levels, Mode, Model, Result};

/// Missing entries that a message names.
const NAMED: usize = 8;

/// The rows that answer one plan.
pub(super) struct Measurements<'a> {
    pub plan: &'a Plan,
    pub rows: Vec<&'a Entry>,
    /// Their values. Without a radius in the table, the radius is what their digits suggest.
    pub values: Vec<Rectangle>,
}

/// A table of S, S − I or Born data.
pub(super) struct Table<'a> {
    entries: &'a [Entry],
    source: &'a str,
    /// The rows of each pair of modes, by rising energy.
    by_modes: HashMap<(Mode, Mode), Vec<&'a Entry>>,
    /// The most decimals, and the most significant digits, that any energy shows.
    shown: (i32, i32),
}

/// The digits of a number before its point, and after it in the shortest form of its `f64`.
fn digits_shown(energy: &Exact) -> (i32, i32) {
    let shortest = Exact::try_from(energy.to_f64())
        .ok()
        .and_then(|e| e.decimals());
    let whole = energy.log10().floor().max(-400.0) as i32 + 1;
    (whole, shortest.unwrap_or(0) as i32)
}

impl<'a> Table<'a> {
    /// Fails if the table holds a mode that S of this model cannot have.
    pub fn new(entries: &'a [Entry], model: Model, source: &'a str) -> Result<Self> {
        let mut by_modes = HashMap::<_, Vec<_>>::new();
        let mut shown = (0, 0);
        for run in entries.chunk_by(|a, b| a.energy == b.energy) {
            let (whole, decimals) = digits_shown(&run[0].energy);
            shown = (shown.0.max(decimals), shown.1.max(whole + decimals));
            let [low, high] = may_stand_for(&run[0].energy);
            let top_open = (high.max(-low).powi(2) / 2.0) as usize;
            for entry in run {
                check_modes(entry, model, top_open)
                    .map_err(|error| error.at(format_args!("{source}:{}", entry.line)))?;
                by_modes
                    .entry((entry.out, entry.incoming))
                    .or_default()
                    .push(entry);
            }
        }
        for rows in by_modes.values_mut() {
            rows.sort_by(|a, b| a.energy.cmp(&b.energy));
        }
        Ok(Self {
            entries,
            source,
            by_modes,
            shown,
        })
    }

    /// The row of the sample's modes at the nearest energy.
    fn nearest(&self, sample: &Sample) -> Option<&'a Entry> {
        let rows = self.by_modes.get(&(sample.out, sample.incoming))?;
        let above = rows.partition_point(|row| sample.is_above(&row.energy));
        let neighbours = rows[above.saturating_sub(1)..].iter().take(2).copied();
        let distance = |row: &Entry| sample.log10_distance(&row.energy);
        neighbours.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// Whether a printed energy is the sample's, rounded. It is taken to show at least four
    /// significant digits, or five if the table's other energies do: so 1.5 does not stand for 1.52.
    fn stands_for(&self, printed: &Exact, sample: &Sample) -> bool {
        let (whole, _) = digits_shown(printed);
        let decimals = self.shown.0.min(self.shown.1.min(5) - whole).max(4 - whole);
        let ([low, high], wanted) = (may_stand_for(printed), sample.rough_energy());
        (low..=high).contains(&wanted)
            && (printed.to_f64() - wanted).abs() <= 0.501 * 0.1_f64.powi(decimals)
    }

    /// The rows for each plan. Fails if one is missing, or would have to serve two energies.
    pub fn measurements(&self, plans: &'a [Plan]) -> Result<Vec<Measurements<'a>>> {
        let (mut found, mut missing) = (Vec::new(), Vec::new());
        let mut served = HashMap::new();
        for plan in plans {
            let mut rows = Vec::new();
            for sample in plan.samples() {
                let nearest = self.nearest(sample);
                let Some(row) = nearest.filter(|row| self.stands_for(&row.energy, sample)) else {
                    missing.push((plan, sample, nearest));
                    continue;
                };
                let earlier = *served.entry(row.line).or_insert(sample);
                if earlier.energy_squared != sample.energy_squared {
                    return Err(Error::input(format!(
                        "this row is the nearest both to {earlier} and to {sample}, so it is \
                         ambiguous; measure at both energies, and print them with more digits"
                    ))
                    .at(format_args!("{}:{}", self.source, row.line)));
                }
                rows.push(row);
            }
            found.push(Measurements::new(plan, rows));
        }
        if !missing.is_empty() {
            return Err(self.lacks(&missing));
        }
        Ok(found)
    }

    fn lacks(&self, missing: &[(&Plan, &Sample, Option<&Entry>)]) -> Error {
        let mut message = format!("missing {} of the entries needed:", missing.len());
        for (plan, sample, nearest) in missing.iter().take(NAMED) {
            let instead = match nearest {
                Some(row) => format!(
                    "the nearest is at E = {}, on line {}",
                    row.energy.brief(),
                    row.line
                ),
                None if sample.out == Mode::right(0) => "a dirac table has no mode 0+".into(),
                None => "no row has these modes".into(),
            };
            message += &format!("\n  {sample}, for xi = {} ({instead})", plan.xi().brief());
        }
        message += "\nthe plan lists every entry to measure";
        Error::input(message).at(self.source).concerning("plan")
    }

    /// If the diagonal shows that the data are not Born data, which are imaginary there: the
    /// largest entry of S − I at the energies used.
    pub fn strength(&self, data: &[Measurements<'_>]) -> Option<f64> {
        let used: BTreeSet<_> = data
            .iter()
            .flat_map(|d| &d.rows)
            .map(|row| &row.energy)
            .collect();
        let runs = self.entries.chunk_by(|a, b| a.energy == b.energy);
        // The largest real part on the diagonal, and the largest entry of M and of M − I.
        let (mut real, mut from_zero, mut from_identity) = (0.0_f64, 0.0_f64, 0.0_f64);
        for entry in runs.filter(|run| used.contains(&run[0].energy)).flatten() {
            let value = Complex64::new(entry.re.to_f64(), entry.im.to_f64());
            let identity = f64::from(entry.out == entry.incoming);
            real = real.max(identity * value.re.abs());
            from_zero = from_zero.max(value.norm());
            from_identity = from_identity.max((value - identity).norm());
        }
        (real > 1e-9 * from_zero).then_some(from_zero.min(from_identity))
    }

    /// The level at which the table stops, if that cuts off open levels; otherwise automatic.
    pub fn levels(&self) -> Levels {
        let top = (self.by_modes.keys()).map(|(out, incoming)| out.level.max(incoming.level));
        let top = top.max().unwrap_or(0);
        let fastest = self
            .by_modes
            .values()
            .flat_map(|rows| [rows[0], rows[rows.len() - 1]]);
        let fastest = fastest
            .map(|row| row.energy.to_f64().abs())
            .fold(0.0, f64::max);
        if fastest * fastest > 2.0 * (top as f64 + 1.0) {
            Levels::Fixed(top.min(limits::LEVELS))
        } else {
            Levels::Auto
        }
    }
}

fn check_modes(entry: &Entry, model: Model, top_open: usize) -> Result<()> {
    // Other programs pad their matrices to a fixed size, with zeros or with the identity.
    let is_identity = entry.out == entry.incoming && entry.re == 1.into();
    if entry.im.is_zero() && (entry.re.is_zero() || is_identity) {
        return Ok(());
    }
    for mode in [entry.out, entry.incoming] {
        if !mode.exists(model) {
            return Err(Error::input(format!(
                "{model} has no mode {mode}; Klein–Gordon data need the model klein-gordon"
            ))
            .concerning("model"));
        }
        if mode.level > top_open {
            return Err(Error::input(format!(
                "mode {mode} is closed at E = {}, so this is a table of TR; the reconstruction \
                 needs S or Born data",
                entry.energy.brief()
            )));
        }
    }
    Ok(())
}

impl<'a> Measurements<'a> {
    fn new(plan: &'a Plan, rows: Vec<&'a Entry>) -> Self {
        let guessed = last_digit(&rows);
        let value = |row: &&Entry| Rectangle {
            re: row.re.clone(),
            im: row.im.clone(),
            radius: row.radius.clone().unwrap_or_else(|| guessed.clone()),
        };
        let values = rows.iter().map(value).collect();
        Self { plan, rows, values }
    }

    /// For each value, log₁₀ of a bound on how far it moves from the printed to the planned energy.
    pub fn log10_drifts(&self, extent: Extent) -> Vec<f64> {
        let model = self.plan.scheme().model();
        let drift = |((sample, row), value): ((_, &&Entry), &Rectangle)| {
            let parts = [&value.re, &value.im, &value.radius, &value.radius];
            let size = parts.map(Exact::log10).into_iter().reduce(log10_sum);
            extent.log10_drift(model, sample, &row.energy, size.expect("there are parts"))
        };
        let rows = self.plan.samples().iter().zip(&self.rows);
        rows.zip(&self.values).map(drift).collect()
    }

    /// About the least norm of a potential that has these Born data.
    pub fn least_norm(&self) -> f64 {
        let model = self.plan.scheme().model();
        let needed = |(sample, value): (&Sample, &Rectangle)| {
            let certain = value.centre().norm() - 2.0 * value.radius.to_f64();
            certain / 10_f64.powf(log10_gain(model, sample))
        };
        let values = self.plan.samples().iter().zip(&self.values);
        values.map(needed).fold(0.0, f64::max).min(1e300)
    }

    /// Enclosures of the entries at the planned energies, for a potential within `extent`.
    #[cfg(feature = "oracle")]
    pub fn at_planned_energies(&self, extent: Extent) -> Vec<Rectangle> {
        let widen = |(value, drift): (&Rectangle, f64)| {
            let mut value = value.clone();
            if drift > f64::NEG_INFINITY {
                let exponent = drift.floor() - 1.0;
                let leading = 10_f64.powf(drift - exponent).ceil() as i64;
                value.radius = &value.radius + &Exact::scientific(leading, exponent as i32);
            }
            value
        };
        let drifts = self.log10_drifts(extent);
        self.values.iter().zip(drifts).map(widen).collect()
    }
}

/// Half a unit in the last place of the largest value, at the most digits that any value shows.
/// Up to 20 digits are taken for a printed `f64`, and trusted to 15.
fn last_digit(rows: &[&Entry]) -> Exact {
    let parts = rows.iter().flat_map(|row| [&row.re, &row.im]);
    let places = parts.filter(|part| !part.is_zero()).filter_map(|part| {
        let whole = part.log10().floor() as i32 + 1;
        Some((whole, whole + part.decimals()? as i32))
    });
    match places.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1))) {
        Some((whole, digits @ 21..)) => Exact::scientific(5, whole - digits - 1),
        Some((whole, digits)) => Exact::scientific(5, whole - digits.min(15) - 1),
        None => 0.into(),
    }
}
