//! What the suite is made from: a file for each rung of the ladder.
//!
//! Levels, tolerances and bounds are stated there, not found by a solver, so that they cannot vary by CPU.

use serde::Deserialize;

use crate::conformance::suite::manifest::{
    Entry, FORMULA_RUNG, File, Files, Scope, as_text, sha256,
};
use crate::conformance::task::Task;
use crate::{Levels, Points, Problem, Quantity};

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
    "gradient",
    "physical",
    "formula",
    "field"
];
const DIGITS: usize = 40;
const FORMULA_DIGITS: usize = 30;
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
    /// If it is converged, the distance to the PDE is estimated.
    #[serde(default)]
    kind: Scope,
    /// A distance to the PDE, which is then proven. It makes the case converged.
    bound: Option<f64>,
    digits: Option<usize>,
    tolerance: Option<f64>,
    /// The text of a problem file, or the id of an earlier case.
    problem: String,
    /// These two replace the problem's own.
    levels: Option<usize>,
    energies: Option<Vec<String>>,
    data: Option<Data>,
    points: Option<Grid>,
}

/// The points of a field: each x with each y.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Grid {
    x: Vec<String>,
    y: Vec<String>,
}

impl Grid {
    fn points(&self) -> crate::Result<Points> {
        let pairs =
            (self.x.iter()).flat_map(|x| self.y.iter().map(move |y| Ok([x.parse()?, y.parse()?])));
        Points::new(pairs.collect::<crate::Result<_>>()?)
    }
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

pub enum Ask {
    Matrix,
    /// With the problem that is observed.
    Gradient(Data, Problem),
    Field(Points),
}

pub struct Recipe {
    /// Without what must be computed: two checksums, the estimate and the mistakes.
    pub case: Entry,
    pub problem: Problem,
    pub toml: String,
    pub ask: Ask,
    /// Whether higher levels are solved for an estimate. Otherwise the bound, if any, serves as one.
    pub is_estimated: bool,
}

impl Recipe {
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
    if rung != FORMULA_RUNG && !problem.formulas().is_empty() {
        return Err(crate::Error::input(
            "formula terms have a rung of their own",
        ));
    }
    let (task, ask) = match (entry.data, entry.points) {
        (Some(data), _) => {
            let observed = problem.with_terms(named(&data.of)?.terms().into())?;
            (Task::Gradient, Ask::Gradient(data, observed))
        }
        (None, Some(grid)) => (Task::Field, Ask::Field(grid.points()?)),
        (None, None) => (Task::Matrix(entry.matrix), Ask::Matrix),
    };
    let is_optional = rung == FORMULA_RUNG || task == Task::Field;
    let folder = if is_optional { "optional" } else { "cases" };
    let file = |ending: &str, sha256| File {
        path: format!("{folder}/{}.{ending}", entry.id),
        sha256,
    };
    let toml = format!("# {}\n{problem}", entry.description);
    let files = Files {
        problem: file("toml", sha256(&toml)),
        problem_json: file("json", sha256(&problem.to_json())),
        data: (task == Task::Gradient).then(|| file("data.csv", String::new())),
        points: match &ask {
            Ask::Field(points) => Some(file("points.csv", sha256(&points.to_string()))),
            _ => None,
        },
        expected: file("csv", String::new()),
    };
    let case = Entry {
        id: entry.id,
        rung: rung.into(),
        description: entry.description,
        model: problem.model(),
        quantity: task,
        matrix: entry.matrix,
        scope: entry.bound.map_or(entry.kind, |_| Scope::Converged),
        levels,
        truncation_estimate: None,
        truncation_bound: entry.bound,
        digits: entry.digits.unwrap_or(if rung == FORMULA_RUNG {
            FORMULA_DIGITS
        } else {
            DIGITS
        }),
        proven: true,
        tolerance: entry.tolerance.unwrap_or(TOLERANCE),
        catches: Vec::new(),
        files,
    };
    Ok(Recipe {
        case,
        problem,
        toml,
        ask,
        is_estimated: entry.kind == Scope::Converged,
    })
}
