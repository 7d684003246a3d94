//! The manifest of a suite, as `fixtures/manifest.schema.json` describes it.

use std::collections::{BTreeMap, HashSet};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::kind::Kind;
use crate::conformance::task::Task;
use crate::error::quoted;
use crate::{Error, Model, Quantity, Result};

/// The newest version of the format, and so far the only one. Keys may be added within a version.
pub const FORMAT: u32 = 1;
/// The rung of the cases with formula terms.
pub const FORMULA_RUNG: &str = "formula";
/// The rung of the other cases of fields.
pub const FIELD_RUNG: &str = "field";

#[derive(Serialize, Deserialize)]
pub struct Manifest {
    #[serde(rename = "$schema", default)]
    pub schema: String,
    pub format: u32,
    /// What each name in a case's `catches` means.
    pub mistakes: BTreeMap<String, String>,
    /// From the easiest to the hardest.
    pub cases: Vec<Entry>,
    /// Listed apart, so that a loop over `cases` meets neither a formula nor a field.
    #[serde(default)]
    pub optional_cases: Vec<Entry>,
}

/// Every case has every key, so that MATLAB reads the list as one struct array.
#[derive(Clone, Serialize, Deserialize)]
pub struct Entry {
    pub id: String,
    pub rung: String,
    pub description: String,
    #[serde(with = "as_text")]
    pub model: Model,
    #[serde(with = "as_text")]
    pub quantity: Task,
    /// The matrix that is asked for, or for a gradient the one that the data observe.
    #[serde(with = "as_text")]
    pub matrix: Quantity,
    #[serde(rename = "kind")]
    pub scope: Scope,
    pub levels: usize,
    pub truncation_estimate: Option<f64>,
    pub truncation_bound: Option<f64>,
    pub digits: usize,
    pub proven: bool,
    pub tolerance: f64,
    pub catches: Vec<String>,
    pub files: Files,
}

/// The kinds of format 1, in which a physical case is a converged one with a bound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scope {
    #[default]
    LevelN,
    Converged,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Files {
    pub problem: File,
    pub problem_json: File,
    pub data: Option<File>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub points: Option<File>,
    pub expected: File,
}

impl Files {
    /// Those that state the question, with their endings.
    pub fn inputs(&self) -> impl Iterator<Item = (&'static str, &File)> {
        let files = [
            ("toml", Some(&self.problem)),
            ("json", Some(&self.problem_json)),
            ("data.csv", self.data.as_ref()),
            ("points.csv", self.points.as_ref()),
        ];
        (files.into_iter()).filter_map(|(ending, file)| Some((ending, file?)))
    }

    /// The inputs, and then the expected table.
    pub fn iter(&self) -> impl Iterator<Item = &File> {
        self.inputs().map(|(_, file)| file).chain([&self.expected])
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct File {
    /// From the manifest's folder, with `/` between the parts.
    pub path: String,
    pub sha256: String,
}

pub fn sha256(text: &str) -> String {
    Sha256::digest(text)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

impl Manifest {
    pub fn parse(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let Version { format } = serde_json::from_str(text).map_err(Error::input)?;
        if !(1..=FORMAT).contains(&format) {
            return Err(Error::input(format!(
                "the manifest has format {format}, and this edgewave reads format {FORMAT}; install a newer one"
            )));
        }
        let manifest: Self = serde_json::from_str(text).map_err(Error::input)?;
        let mut ids = HashSet::new();
        for case in manifest.cases.iter().chain(&manifest.optional_cases) {
            let checked = match ids.insert(&case.id) {
                true => case.check(),
                false => Err(Error::input("the id is given twice")),
            };
            checked.map_err(|error| error.at(format_args!("case {}", quoted(&case.id))))?;
        }
        Ok(manifest)
    }

    pub fn into_entries(self) -> impl Iterator<Item = Entry> {
        self.cases.into_iter().chain(self.optional_cases)
    }
}

impl Entry {
    pub fn kind(&self) -> Kind {
        match (self.scope, self.truncation_bound) {
            (Scope::LevelN, _) => Kind::LevelN,
            (Scope::Converged, None) => Kind::Converged,
            (Scope::Converged, Some(_)) => Kind::Physical,
        }
    }

    pub fn is_optional(&self) -> bool {
        self.rung == FORMULA_RUNG || self.quantity == Task::Field
    }

    fn check(&self) -> Result<()> {
        // Ids and paths become file names, which must stay inside their folder.
        let is_name = |name: &str| {
            name.starts_with(|c: char| c.is_ascii_alphanumeric())
                && name
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
        };
        let task = match (&self.files.data, &self.files.points) {
            (None, None) => Some(Task::Matrix(self.matrix)),
            (Some(_), None) => Some(Task::Gradient),
            (None, Some(_)) => Some(Task::Field),
            (Some(_), Some(_)) => None,
        };
        let fault = if !is_name(&self.id) {
            "an id is made of letters, digits and hyphens"
        } else if !self
            .files
            .iter()
            .all(|file| file.path.split('/').all(is_name))
        {
            "a path must lead down from the manifest's folder, in letters, digits, hyphens and points"
        } else if !(self.tolerance > 0.0 && self.tolerance <= 1.0) {
            "the tolerance must be above 0 and at most 1"
        } else if task != Some(self.quantity) {
            "a gradient needs a data file and a field its points; any other quantity must be that of `matrix`, and have neither"
        } else {
            return Ok(());
        };
        Err(Error::input(fault))
    }
}

/// Stores a value as the word that the command line uses for it.
pub mod as_text {
    use std::fmt::Display;
    use std::str::FromStr;

    use serde::{Deserialize, Deserializer, Serializer, de};

    pub fn serialize<S: Serializer>(
        value: &impl Display,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_str(value)
    }

    pub fn deserialize<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
        deserializer: D,
    ) -> Result<T, D::Error> {
        String::deserialize(deserializer)?
            .parse()
            .map_err(de::Error::custom)
    }
}
