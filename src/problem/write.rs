//! A problem as the text of a problem file.

use std::fmt;
use std::path::Path;

use super::read::FORMAT;
use super::{Exact, FormulaTerm, Levels, Problem, Profile, ProjectionError};
use crate::{Result, files};

/// A literal that TOML and JSON both accept: bare if it is a decimal that no parser overflows on.
fn literal(number: &Exact) -> String {
    let fits = !number.0.is_integer() || number.to_integer().is_some();
    match number.decimals() {
        Some(_) if fits => number.to_string(),
        _ => format!("\"{number}\""),
    }
}

fn list(numbers: &[Exact]) -> String {
    let literals: Vec<_> = numbers.iter().map(literal).collect();
    format!("[{}]", literals.join(", "))
}

fn levels(levels: Levels) -> String {
    match levels {
        Levels::Auto => "\"auto\"".into(),
        Levels::Fixed(levels) => levels.to_string(),
    }
}

fn profile(profile: Profile, table: impl Fn(&str, usize) -> String) -> String {
    match profile {
        Profile::Constant => "\"constant\"".into(),
        Profile::Hermite(k) => table("hermite", k),
        Profile::ScaledHermite(k) => table("scaled_hermite", k),
    }
}

/// A string that TOML and JSON both accept. A function has no text: what stands for it is no
/// formula, so that the file is refused rather than read without the term.
fn formula(term: &FormulaTerm) -> String {
    serde_json::Value::from(term.formula().unwrap_or("<function>")).to_string()
}

fn projection(record: &ProjectionError) -> [(&'static str, String); 4] {
    [
        ("pauli", record.pauli.index().to_string()),
        ("support", list(&record.support)),
        ("error", literal(&record.error)),
        ("bias", literal(&record.bias)),
    ]
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "format = {FORMAT}")?;
        writeln!(f, "model = \"{}\"", self.model)?;
        writeln!(f, "levels = {}", levels(self.levels))?;
        writeln!(f, "energies = {}", list(&self.energies))?;
        for term in &self.terms {
            writeln!(f, "\n[[term]]\npauli = {}", term.pauli().index())?;
            writeln!(f, "support = {}", list(term.support()))?;
            writeln!(f, "x = {{ legendre = {} }}", list(term.legendre()))?;
            let y = profile(term.profile(), |key, k| format!("{{ {key} = {k} }}"));
            writeln!(f, "y = {y}")?;
        }
        for term in &self.formulas {
            writeln!(f, "\n[[term]]\npauli = {}", term.pauli().index())?;
            writeln!(f, "support = {}", list(term.support()))?;
            writeln!(f, "formula = {}", formula(term))?;
        }
        for record in &self.projection_errors {
            writeln!(f, "\n[[projection]]")?;
            (projection(record).iter())
                .try_for_each(|(key, value)| writeln!(f, "{key} = {value}"))?;
        }
        Ok(())
    }
}

impl Problem {
    /// Writes the problem file to `path` or to standard output: as JSON if the name ends so, and
    /// otherwise as TOML under some lines of comment.
    pub(crate) fn write_to(&self, path: Option<&Path>, comments: &[String]) -> Result<()> {
        files::write_output(path, |out| {
            if path.is_some_and(|path| files::has_ending(path, "json")) {
                return out.write_all(self.to_json().as_bytes());
            }
            let mut lines = comments.iter().flat_map(|comment| comment.lines());
            lines
                .try_for_each(|line| writeln!(out, "# {}", line.replace(char::is_control, " ")))?;
            write!(out, "{self}")
        })
    }

    /// The problem file in JSON: the same keys, with fractions as strings.
    pub(crate) fn to_json(&self) -> String {
        let term = |term: &super::Term| {
            format!(
                "\n    {{\"pauli\": {}, \"support\": {}, \"x\": {{\"legendre\": {}}}, \"y\": {}}}",
                term.pauli().index(),
                list(term.support()),
                list(term.legendre()),
                profile(term.profile(), |key, k| format!("{{\"{key}\": {k}}}")),
            )
        };
        let formulas = self.formulas.iter().map(|term| {
            format!(
                "\n    {{\"pauli\": {}, \"support\": {}, \"formula\": {}}}",
                term.pauli().index(),
                list(term.support()),
                formula(term),
            )
        });
        let terms: Vec<_> = self.terms.iter().map(term).chain(formulas).collect();
        let mut members = vec![
            format!("\"format\": {FORMAT}"),
            format!("\"model\": \"{}\"", self.model),
            format!("\"levels\": {}", levels(self.levels)),
            format!("\"energies\": {}", list(&self.energies)),
            format!("\"term\": [{}\n  ]", terms.join(",")),
        ];
        let record = |record| {
            let keys = projection(record).into_iter();
            let keys: Vec<_> = keys
                .map(|(key, value)| format!("\"{key}\": {value}"))
                .collect();
            format!("{{{}}}", keys.join(", "))
        };
        let records: Vec<_> = self.projection_errors.iter().map(record).collect();
        members.extend(
            (!records.is_empty()).then(|| format!("\"projection\": [{}]", records.join(", "))),
        );
        format!("{{\n  {}\n}}\n", members.join(",\n  "))
    }
}
