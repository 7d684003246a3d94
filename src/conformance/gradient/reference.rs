//! What is observed, and the gradient that a code is held to.

use std::collections::BTreeMap;
use std::fmt::Display;

use crate::conformance::grade::Value;
use crate::conformance::provenance::{Provenance, Source};
use crate::conformance::tolerance::Tolerance;
use crate::progress::Progress;
use crate::table::read::{self, Entry, Layout, rows};
use crate::{Error, Exact, Levels, Observations, Problem, Quantity, Result, Solver, inverse};

const LAYOUT: Layout = Layout {
    columns: &[&["term"], &["degree"], &["value", "gradient", "derivative"]],
    required: 3,
    widest_bare: 3,
};
/// log₁₀ of the error that is allowed for in the adjoint method: ten times its target.
const LOG10_ADJOINT_ERROR: f64 = -11.0;

/// A term and a degree.
pub type Unknown = (usize, usize);

/// What is observed.
#[derive(Clone, Debug)]
pub struct Data {
    pub(super) entries: Vec<Entry>,
    pub observations: Observations,
}

impl Data {
    pub fn new(entries: Vec<Entry>, quantity: Option<Quantity>, source: &str) -> Result<Self> {
        let observations = Observations::from_entries(&entries, quantity, source)?;
        Ok(Self {
            entries,
            observations,
        })
    }

    pub fn parse(text: &str, quantity: Quantity, source: &str) -> Result<Self> {
        Self::new(read::parse(text, &source)?.0, Some(quantity), source)
    }

    /// The largest weight; 1 if none is positive.
    fn weight(&self) -> f64 {
        let weights = self.entries.iter().map(|entry| entry.weight.unwrap_or(1.0));
        weights
            .filter(|&weight| weight > 0.0)
            .reduce(f64::max)
            .unwrap_or(1.0)
    }

    /// N, and the derivatives by the oracle.
    #[cfg(feature = "oracle")]
    pub fn proven_gradient(
        &self,
        problem: &Problem,
        digits: usize,
        progress: &Progress,
    ) -> Result<(usize, Vec<Vec<Exact>>)> {
        inverse::proven_gradient(problem, &self.entries, &self.observations, digits, progress)
    }
}

/// The rows of a table, with `None` for NaN or ∞.
pub fn parse(text: &str, source: &dyn Display) -> Result<BTreeMap<Unknown, Option<Value>>> {
    let mut values = BTreeMap::new();
    rows::for_each(text, source, &LAYOUT, |row| {
        let (term, degree) = (row.index(0)?, row.index(1)?);
        match values.insert((term, degree), row.finite(2)?.map(real)) {
            Some(_) => Err(Error::input(format!(
                "term {term}, degree {degree} is given twice, so the table is ambiguous"
            ))),
            None => Ok(()),
        }
    })?;
    Ok(values)
}

fn real(value: Exact) -> Value {
    [value, Exact::default()].into()
}

pub struct Reference {
    /// With its levels fixed.
    pub(super) problem: Problem,
    pub(super) values: BTreeMap<Unknown, Value>,
    /// What errors are relative to: the largest derivative, or near a minimum the largest weight.
    pub(super) scale: f64,
    pub provenance: Provenance,
}

impl Reference {
    /// From a fixture's table with this many decimals.
    pub fn stored(
        problem: &Problem,
        data: &Data,
        levels: usize,
        digits: usize,
        table: &str,
    ) -> Result<Self> {
        let values = parse(table, &"the stored table")?.into_iter();
        let values = values
            .map(|(unknown, value)| Some((unknown, value?)))
            .collect::<Option<_>>();
        let values = values.ok_or_else(|| Error::input("the stored table is not finite"))?;
        Self::new(problem, data, values, (Source::Fixture, levels), |scale| {
            -(digits as f64) - scale.log10()
        })
    }

    /// By the oracle where that is quick or needed, and otherwise by the adjoint method.
    #[cfg(feature = "oracle")]
    pub fn computed(
        problem: &Problem,
        data: &Data,
        tolerance: Tolerance,
        progress: &Progress,
    ) -> Result<Self> {
        use crate::conformance::reference::{is_quick_for_oracle, work};

        let digits = tolerance.digits() + (-data.weight().log10()).ceil() as usize;
        let solves = 4 * problem
            .terms()
            .iter()
            .map(|term| term.legendre().len())
            .sum::<usize>();
        // The oracle may refuse a formula, which the adjoint method takes.
        let is_quick = |levels| {
            problem.formulas().is_empty()
                && is_quick_for_oracle(solves as f64 * work(problem, levels), 2 * digits)
        };
        if tolerance.log10 > LOG10_ADJOINT_ERROR
            && !matches!(problem.levels(), Levels::Fixed(levels) if is_quick(levels))
        {
            match Self::by_adjoint(problem, data, progress) {
                Err(error) if error.kind() == crate::ErrorKind::Accuracy => {}
                outcome => return outcome,
            }
        }
        let (levels, derivatives) = data.proven_gradient(problem, digits, progress)?;
        let values = by_unknown(derivatives).map(|(unknown, value)| (unknown, real(value)));
        Self::new(
            problem,
            data,
            values.collect(),
            (Source::Oracle, levels),
            |scale| -(digits as f64) - scale.log10(),
        )
    }

    #[cfg(not(feature = "oracle"))]
    pub fn computed(
        problem: &Problem,
        data: &Data,
        _: Tolerance,
        progress: &Progress,
    ) -> Result<Self> {
        Self::by_adjoint(problem, data, progress)
    }

    fn by_adjoint(problem: &Problem, data: &Data, progress: &Progress) -> Result<Self> {
        let gradient = inverse::gradient(&Solver::new(), problem, &data.observations, progress)?;
        if let Some(warning) = gradient.warnings().first() {
            return Err(Error::accuracy(format!(
                "there is no reference in f64: {warning}"
            )));
        }
        let values = by_unknown(gradient.derivatives().to_vec())
            .map(|(unknown, value)| Ok((unknown, real(value.try_into()?))));
        let origin = (Source::F64, gradient.levels());
        Self::new(
            problem,
            data,
            values.collect::<Result<_>>()?,
            origin,
            |_| LOG10_ADJOINT_ERROR,
        )
    }

    fn new(
        problem: &Problem,
        data: &Data,
        values: BTreeMap<Unknown, Value>,
        (source, levels): (Source, usize),
        log10_uncertainty: impl Fn(f64) -> f64,
    ) -> Result<Self> {
        let scale = values
            .values()
            .map(|value| value.rounded.re.abs())
            .fold(data.weight(), f64::max);
        let provenance = Provenance {
            source,
            levels,
            is_physical: problem.levels() == Levels::Auto,
            log10_uncertainty: log10_uncertainty(scale),
            proven: source != Source::F64 && problem.levels() != Levels::Auto,
            projection_effect: 0.0,
        };
        Ok(Self {
            problem: problem.clone().with_levels(Levels::Fixed(levels))?,
            values,
            scale,
            provenance,
        })
    }

    pub(super) fn log10_error(&self, found: &Value, truth: &Value) -> f64 {
        found.log10_distance(truth) - self.scale.log10()
    }
}

pub fn by_unknown<T>(derivatives: Vec<Vec<T>>) -> impl Iterator<Item = (Unknown, T)> {
    let of_term =
        |(term, series): (usize, Vec<T>)| (0..).map(move |degree| (term, degree)).zip(series);
    derivatives.into_iter().enumerate().flat_map(of_term)
}
