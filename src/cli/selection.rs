//! The options that choose cases of the suite.

use std::path::Path;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::conformance::{Case, Kind, Selection, Suite, Task};
use crate::{Error, Model, Result};

/// A case is picked if it meets every option that is given, and any one value of each.
#[derive(Clone, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Choosing cases")]
pub struct Choice {
    /// The cases with these ids
    #[arg(long = "case", value_name = "ID", value_delimiter = ',')]
    ids: Vec<String>,

    /// The cases whose id holds one of these texts
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    filter: Vec<String>,

    /// Not the cases whose id holds one of these texts, or that stand on such a rung
    #[arg(long, value_name = "TEXT", value_delimiter = ',')]
    exclude: Vec<String>,

    /// The cases on these rungs: sanity, closed-form, coupling, negative, klein-gordon, hard, paper,
    /// gradient, physical; and formula and field, which are left out unless asked for
    #[arg(long, value_delimiter = ',')]
    rung: Vec<String>,

    /// The cases of one kind
    #[arg(long, value_parser = kinds())]
    kind: Option<Kind>,

    /// The cases of one model
    #[arg(long, value_name = "dirac|klein-gordon")]
    model: Option<Model>,

    /// What is asked for; `check` takes s unless told, or a fixture's own quantity
    #[arg(long, value_name = "s|tr|born|gradient|field", value_delimiter = ',')]
    pub quantity: Vec<Task>,

    /// Cases with formulas and fields too, without naming their rungs
    #[arg(long)]
    all: bool,
}

fn kinds() -> impl TypedValueParser<Value = Kind> {
    let kinds = [
        (
            "level-n",
            "The level-N problem only: for codes that use the same Hermite truncation",
        ),
        (
            "converged",
            "The PDE too, to 1e-12: for codes that discretise y in any way",
        ),
        (
            "physical",
            "The converged cases whose distance to the PDE is proven",
        ),
    ];
    PossibleValuesParser::new(kinds.map(|(name, help)| PossibleValue::new(name).help(help)))
        .try_map(|name| name.parse())
}

impl Choice {
    /// Whether anything but the quantity is given.
    pub fn narrows(&self) -> bool {
        let plain = Self {
            quantity: self.quantity.clone(),
            ..Self::default()
        };
        *self != plain
    }

    pub fn selection(&self) -> Selection {
        let mut selection = Selection::new()
            .ids(&self.ids)
            .containing(&self.filter)
            .excluding(&self.exclude)
            .rungs(&self.rung)
            .tasks(self.quantity.iter().copied());
        if let Some(kind) = self.kind {
            selection = selection.kind(kind);
        }
        if let Some(model) = self.model {
            selection = selection.model(model);
        }
        if self.all {
            selection = selection.with_optional();
        }
        selection
    }
}

/// The suite in the folder of a `--suite` option, or else the one built in.
pub fn suite(folder: Option<&Path>) -> Result<Suite> {
    folder.map_or_else(Suite::builtin, Suite::open)
}

/// [`Suite::select`], with a pointer to the list if that fails.
pub fn select(suite: &Suite, selection: &Selection) -> Result<Vec<Case>> {
    let hint = "`edgewave fixtures list --all` shows the cases";
    (suite.select(selection)).map_err(|error| Error::input(format!("{error}; {hint}")))
}
