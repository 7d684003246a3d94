//! Comparing numbers exactly, and keeping the score.
//!
//! Errors are held as logarithms, since those of a 1,000-digit code are no `f64`.

use std::fmt;

use num_complex::Complex64;
use num_rational::BigRational;
use serde::Serialize;

use super::tolerance::{Tolerance, log10_sum};
use crate::solution::truncation::power_of_ten;
use crate::{Exact, Mode};

/// How many entries of each sort a report names.
const LISTED: usize = 5;
/// Above this relative size, a difference of rounded numbers is right to three digits.
const RESOLVED_IN_F64: f64 = 1e-12;

/// A complex number, exact and rounded.
#[derive(Clone, Debug)]
pub struct Value {
    pub parts: [Exact; 2],
    pub rounded: Complex64,
}

impl From<[Exact; 2]> for Value {
    fn from(parts: [Exact; 2]) -> Self {
        let rounded = Complex64::new(parts[0].to_f64(), parts[1].to_f64());
        Self { parts, rounded }
    }
}

impl Value {
    /// The shortest decimals that round to it; `None` for NaN or ∞.
    pub fn of(z: Complex64) -> Option<Self> {
        Some([z.re.try_into().ok()?, z.im.try_into().ok()?].into())
    }

    /// Σ weight·value, in `f64`.
    pub fn combined(values: [&Option<Self>; 3], weights: [f64; 3]) -> Option<Self> {
        let term = |k: usize| Some(weights[k] * values[k].as_ref()?.rounded);
        Self::of((0..3).map(term).sum::<Option<_>>()?)
    }

    /// log₁₀|self − other|.
    pub fn log10_distance(&self, other: &Self) -> f64 {
        let distance = (self.rounded - other.rounded).norm();
        if distance.is_normal() && distance > RESOLVED_IN_F64 * other.rounded.norm() {
            return distance.log10();
        }
        let [re, im] = [0, 1].map(|part| {
            let (a, b) = (&self.parts[part].0, &other.parts[part].0);
            let above = a.numer() * b.denom() - b.numer() * a.denom();
            Exact(BigRational::new_raw(above, a.denom() * b.denom())).log10()
        });
        match (re.max(im), re.min(im)) {
            (f64::NEG_INFINITY, _) => f64::NEG_INFINITY,
            (large, small) => large + 0.5 * (1.0 + 100f64.powf(small - large)).log10(),
        }
    }

    /// log₁₀ of the error of a matrix entry: absolute up to size 1, and relative above.
    pub fn log10_error(&self, truth: &Self) -> f64 {
        self.log10_distance(truth) - truth.rounded.norm().max(1.0).log10()
    }

    /// With enough decimals to show an error of this size.
    fn text(&self, log10_error: f64) -> String {
        let decimals = (3.0 - log10_error).clamp(6.0, 60.0) as usize;
        let [re, im] = self.parts.each_ref().map(|part| match part.log10() {
            size if size > 15.0 => format!(
                "{}{}",
                if part.is_negative() { "-" } else { "" },
                power_of_ten(size)
            ),
            _ => part.to_decimal(decimals),
        });
        match im.starts_with('-') {
            _ if self.parts[1].is_zero() => re,
            true => format!("{re}{im}i"),
            false => format!("{re}+{im}i"),
        }
    }
}

/// Which row of a table.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Label {
    Entry {
        energy: String,
        out_level: usize,
        out_dir: i32,
        in_level: usize,
        in_dir: i32,
    },
    Coefficient {
        term: usize,
        degree: usize,
    },
    Point {
        energy: String,
        in_level: usize,
        in_dir: i32,
        x: String,
        y: String,
        component: usize,
    },
}

impl Label {
    pub fn entry(energy: &Exact, out: Mode, incoming: Mode) -> Self {
        Self::Entry {
            energy: energy.brief(),
            out_level: out.level,
            out_dir: out.direction.sign(),
            in_level: incoming.level,
            in_dir: incoming.direction.sign(),
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = |direction: &i32| if *direction < 0 { '-' } else { '+' };
        match self {
            Self::Entry {
                energy,
                out_level,
                out_dir,
                in_level,
                in_dir,
            } => {
                let (out, incoming) = (sign(out_dir), sign(in_dir));
                write!(
                    f,
                    "E = {energy}, out {out_level}{out}, in {in_level}{incoming}"
                )
            }
            Self::Point {
                energy,
                in_level,
                in_dir,
                x,
                y,
                component,
            } => write!(
                f,
                "E = {energy}, in {in_level}{}, at ({x}, {y}), component {component}",
                sign(in_dir)
            ),
            Self::Coefficient { term, degree } => write!(f, "term {term}, degree {degree}"),
        }
    }
}

/// A count of rows, and the first few.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Listing {
    pub count: usize,
    pub first: Vec<Label>,
}

impl Listing {
    pub fn add(&mut self, label: impl FnOnce() -> Label) {
        self.count += 1;
        if self.first.len() < LISTED {
            self.first.push(label());
        }
    }
}

/// One of the worst entries.
#[derive(Clone, Debug)]
pub struct Deviation {
    pub label: Label,
    pub found: String,
    pub expected: String,
    pub log10_error: f64,
}

/// How a table compares with its reference.
#[derive(Clone, Debug)]
pub struct Grade {
    /// log₁₀ of the largest error that is not held against the table: the tolerance, and the
    /// reference's own uncertainty.
    pub log10_allowed: f64,
    pub compared: usize,
    /// How many of those are out of tolerance.
    pub wrong: usize,
    /// By falling error.
    pub worst: Vec<Deviation>,
    pub missing: Listing,
    pub extra: Listing,
    pub not_finite: Listing,
    /// Found less expected, in the order of recording, on the scale of the errors.
    pub deviations: Vec<Complex64>,
}

impl Grade {
    pub fn new(tolerance: Tolerance, log10_uncertainty: f64) -> Self {
        Self {
            log10_allowed: log10_sum(tolerance.log10, log10_uncertainty),
            compared: 0,
            wrong: 0,
            worst: Vec::new(),
            missing: Listing::default(),
            extra: Listing::default(),
            not_finite: Listing::default(),
            deviations: Vec::new(),
        }
    }

    pub fn record(
        &mut self,
        found: &Value,
        expected: &Value,
        log10_error: f64,
        label: impl FnOnce() -> Label,
    ) {
        let difference = found.rounded - expected.rounded;
        let size = 10f64.powf(log10_error);
        self.deviations
            .push(Complex64::from_polar(size, difference.arg()));
        self.compared += 1;
        self.wrong += usize::from(log10_error > self.log10_allowed);
        let place = self
            .worst
            .partition_point(|worse| worse.log10_error >= log10_error);
        if place < LISTED && log10_error > f64::NEG_INFINITY {
            let [found, expected] = [found, expected].map(|value| value.text(log10_error));
            self.worst.insert(
                place,
                Deviation {
                    label: label(),
                    found,
                    expected,
                    log10_error,
                },
            );
            self.worst.truncate(LISTED);
        }
    }

    /// log₁₀ of the largest error.
    pub fn log10_error(&self) -> f64 {
        self.worst
            .first()
            .map_or(f64::NEG_INFINITY, |worst| worst.log10_error)
    }

    /// Whether there are rows, and each is an entry of the reference and within tolerance.
    pub fn is_right_as_far_as_it_goes(&self) -> bool {
        self.compared > 0 && self.wrong + self.extra.count + self.not_finite.count == 0
    }

    /// Whether there is a finite value for each entry, and no other row.
    pub fn is_complete(&self) -> bool {
        self.compared > 0 && self.missing.count + self.extra.count + self.not_finite.count == 0
    }

    pub fn is_right(&self) -> bool {
        self.is_complete() && self.wrong == 0
    }
}
