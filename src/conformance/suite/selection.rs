//! Picking cases.

use super::{Case, Kind};
use crate::conformance::Task;
use crate::error::quoted;
use crate::{Error, Model, Result};

/// A case is picked if it meets every option that is given, and any one value of each.
#[derive(Clone, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Choosing cases")]
pub struct Selection {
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
    /// gradient
    #[arg(long, value_delimiter = ',')]
    rung: Vec<String>,

    /// The cases of one kind
    #[arg(long, value_enum)]
    kind: Option<Kind>,

    /// The cases of one model
    #[arg(long, value_name = "dirac|klein-gordon")]
    model: Option<Model>,

    /// What is asked for; `check` takes s unless told, or a fixture's own quantity
    #[arg(long, value_name = "s|tr|born|gradient", value_delimiter = ',')]
    pub quantity: Vec<Task>,
}

impl Selection {
    /// Whether anything but the quantity is given.
    pub fn narrows(&self) -> bool {
        *self
            != Self {
                quantity: self.quantity.clone(),
                ..Self::default()
            }
    }

    /// The same, with S as the quantity unless one is given or cases are named.
    pub fn or_scattering(mut self) -> Self {
        if self.quantity.is_empty() && self.ids.is_empty() {
            self.quantity.push(Task::Matrix(crate::Quantity::S));
        }
        self
    }

    /// Fails if nothing is picked or a name is unknown, so that a typo cannot pass for success.
    pub(super) fn pick<'a, T>(&self, items: &'a [T], case: fn(&T) -> &Case) -> Result<Vec<&'a T>> {
        let cases = || items.iter().map(case);
        let unknown_id = self
            .ids
            .iter()
            .find(|id| cases().all(|case| case.id != **id));
        let unknown_rung = self
            .rung
            .iter()
            .find(|rung| cases().all(|case| case.rung != **rung));
        let picked: Vec<_> = items
            .iter()
            .filter(|item| self.admits(case(item)))
            .collect();
        let fault = match (unknown_id, unknown_rung) {
            (Some(id), _) => format!("no case has the id {}", quoted(id)),
            (_, Some(rung)) => format!("there is no rung {}", quoted(rung)),
            _ if !picked.is_empty() => return Ok(picked),
            _ if self.quantity.is_empty() => "no case meets all of these options".into(),
            _ => {
                let names: Vec<_> = self.quantity.iter().map(Task::to_string).collect();
                format!(
                    "no case of --quantity {} meets all of these options",
                    names.join(",")
                )
            }
        };
        Err(Error::input(format!(
            "{fault}; `edgewave fixtures list` shows the cases"
        )))
    }

    fn admits(&self, case: &Case) -> bool {
        fn allows<T: PartialEq>(wanted: &[T], value: &T) -> bool {
            wanted.is_empty() || wanted.contains(value)
        }
        let is_in_id = |text: &String| case.id.contains(text);
        allows(&self.ids, &case.id)
            && allows(&self.rung, &case.rung)
            && allows(self.kind.as_slice(), &case.kind)
            && allows(self.model.as_slice(), &case.model)
            && allows(&self.quantity, &case.quantity)
            && (self.filter.is_empty() || self.filter.iter().any(is_in_id))
            && !self
                .exclude
                .iter()
                .any(|text| is_in_id(text) || *text == case.rung)
    }
}
