//! A code's gradient, and its grade.

use std::collections::BTreeMap;

use super::reference::{Reference, Unknown, by_unknown, parse};
use crate::conformance::answer::{Answer, Form};
use crate::conformance::grade::{Grade, Label, Value};
use crate::conformance::tolerance::Tolerance;
use crate::{Error, Result, files};

/// With `None` for NaN or ∞.
pub struct Derivatives(pub(super) BTreeMap<Unknown, Option<Value>>);

impl Derivatives {
    pub fn read(answer: &Answer) -> Result<Self> {
        match &answer.0 {
            Form::File { name, bytes } => {
                let text = files::text_of(bytes).map_err(|error| error.at(name))?;
                parse(&text, name).map(Self)
            }
            Form::Derivatives(derivatives) => {
                let values = by_unknown(derivatives.clone());
                Ok(Self(
                    values
                        .map(|(unknown, value)| (unknown, Value::of(value.into())))
                        .collect(),
                ))
            }
            _ => Err(Error::input("a gradient is asked for")),
        }
    }

    /// Σ weight·table, for tables with the same rows.
    pub fn combined(tables: [&Self; 3], weights: [f64; 3]) -> Self {
        let value = |unknown| Value::combined(tables.map(|table| &table.0[unknown]), weights);
        Self(
            tables[0]
                .0
                .keys()
                .map(|unknown| (*unknown, value(unknown)))
                .collect(),
        )
    }

    pub fn grade(&self, reference: &Reference, tolerance: Tolerance) -> Grade {
        let mut grade = Grade::new(tolerance, reference.provenance.log10_doubt());
        let label = |&(term, degree): &Unknown| move || Label::Coefficient { term, degree };
        for (unknown, found) in &self.0 {
            match (found, reference.values.get(unknown)) {
                (_, None) => grade.extra.add(label(unknown)),
                (None, _) => grade.not_finite.add(label(unknown)),
                (Some(found), Some(truth)) => grade.record(
                    found,
                    truth,
                    reference.log10_error(found, truth),
                    label(unknown),
                ),
            }
        }
        for unknown in reference
            .values
            .keys()
            .filter(|unknown| !self.0.contains_key(unknown))
        {
            grade.missing.add(label(unknown));
        }
        grade
    }
}
