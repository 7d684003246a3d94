//! What the suite is made from: a file for each rung of the ladder.
//!
//! Levels and tolerances are stated there, not found by a solver, so that they cannot vary by CPU.

use serde::Deserialize;

use crate::conformance::suite::manifest::{Entry, File, Files, Scope, as_text, sha256};
use crate::conformance::task::Task;
use crate::{Levels, Problem, Quantity};

macro_rules! rungs {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("catalog/", $name, ".toml")))),*]
    };
}

const RUNGS: &[(&str, &str)] = &rungs![
    "sanity",
    "closed-form",
    "coupling",
    "negative",
    "klein-gordon",
    "hard",
    "paper",
    "gradient"
];
const DIGITS: usize = 40;
const TOLERANCE: f64 = 1e-10;

#[derive(Deserialize)]
struct Rung {
    case: Vec<Draft>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Draft {
    id: String,
    description: String,
    #[serde(default, with = "as_text")]
    matrix: Quantity,
    #[serde(default)]
    kind: Scope,
    digits: Option<usize>,
    tolerance: Option<f64>,
    /// The text of a problem file, or the id of an earlier case.
    problem: String,
    /// These two replace the problem's own.
    levels: Option<usize>,
    energies: Option<Vec<String>>,
    data: Option<Data>,
}

/// The observations of a gradient case.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Data {
    /// The id of an earlier case, whose potential is observed.
    pub of: String,
    /// One entry in this many is kept.
    pub stride: usize,
    pub weighted: bool,
}

pub struct Recipe {
    /// Without what must be computed: two checksums, the estimate and the mistakes.
    pub case: Entry,
    pub problem: Problem,
    /// With the problem that is observed.
    pub data: Option<(Data, Problem)>,
}

impl Recipe {
    pub fn toml(&self) -> String {
        format!("# {}\n{}", self.case.description, self.problem)
    }

    /// Whether `made` is this case, as far as can be told without computing it.
    pub fn describes(&self, made: &Entry) -> bool {
        let mut stated = made.clone();
        (stated.truncation_estimate, stated.catches) = (None, Vec::new());
        stated.files.expected.sha256.clear();
        stated
            .files
            .data
            .iter_mut()
            .for_each(|file| file.sha256.clear());
        serde_json::to_value(stated).ok() == serde_json::to_value(&self.case).ok()
    }
}

pub fn recipes() -> Vec<Recipe> {
    let mut recipes = Vec::new();
    for (rung, text) in RUNGS {
        let Rung { case: entries } = toml::from_str(text).expect("the catalog is valid");
        for entry in entries {
            let id = entry.id.clone();
            let recipe = recipe(rung, entry, &recipes);
            recipes.push(recipe.unwrap_or_else(|error| panic!("the catalog's {id}: {error}")));
        }
    }
    recipes
}

fn recipe(rung: &str, entry: Draft, earlier: &[Recipe]) -> crate::Result<Recipe> {
    let named = |text: &str| match earlier.iter().find(|recipe| recipe.case.id == text) {
        Some(recipe) => Ok(recipe.problem.clone()),
        None => text.parse(),
    };
    let mut problem: Problem = named(&entry.problem)?;
    if let Some(energies) = entry.energies {
        problem = problem.with_energies(
            energies
                .iter()
                .map(|e| e.parse())
                .collect::<Result<_, _>>()?,
        )?;
    }
    let levels = match (entry.levels, problem.levels()) {
        (Some(levels), _) | (None, Levels::Fixed(levels)) => levels,
        (None, Levels::Auto) => return Err(crate::Error::input("a case must fix its levels")),
    };
    let problem = problem.with_levels(Levels::Fixed(levels))?;
    let observed = |data: Data| {
        named(&data.of).and_then(|truth| Ok((data, problem.with_terms(truth.terms().into())?)))
    };
    let data = entry.data.map(observed).transpose()?;
    let file = |ending: &str| File {
        path: format!("cases/{}.{ending}", entry.id),
        sha256: String::new(),
    };
    let files = Files {
        problem: file("toml"),
        problem_json: file("json"),
        data: data.as_ref().map(|_| file("data.csv")),
        points: None,
        expected: file("csv"),
    };
    let case = Entry {
        id: entry.id,
        rung: rung.into(),
        description: entry.description,
        model: problem.model(),
        quantity: if data.is_some() {
            Task::Gradient
        } else {
            Task::Matrix(entry.matrix)
        },
        matrix: entry.matrix,
        scope: entry.kind,
        levels,
        truncation_estimate: None,
        truncation_bound: None,
        digits: entry.digits.unwrap_or(DIGITS),
        proven: data.is_none(),
        tolerance: entry.tolerance.unwrap_or(TOLERANCE),
        catches: Vec::new(),
        files,
    };
    let mut recipe = Recipe {
        case,
        problem,
        data,
    };
    recipe.case.files.problem.sha256 = sha256(&recipe.toml());
    recipe.case.files.problem_json.sha256 = sha256(&recipe.problem.to_json());
    Ok(recipe)
}
