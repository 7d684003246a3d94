//! A problem as the text of a problem file.

use std::fmt;

use super::read::FORMAT;
use super::{Exact, FormulaTerm, Levels, Problem, Profile};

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
        Ok(())
    }
}

impl Problem {
    /// The problem file in JSON: the same keys, with fractions as strings.
    #[cfg(feature = "oracle")]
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
        let members = [
            format!("\"format\": {FORMAT}"),
            format!("\"model\": \"{}\"", self.model),
            format!("\"levels\": {}", levels(self.levels)),
            format!("\"energies\": {}", list(&self.energies)),
            format!("\"term\": [{}\n  ]", terms.join(",")),
        ];
        format!("{{\n  {}\n}}\n", members.join(",\n  "))
    }
}
