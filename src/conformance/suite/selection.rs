//! Picking cases.

use super::kind::Kind;
use super::manifest::{Entry, FIELD_RUNG, FORMULA_RUNG};
use crate::conformance::task::Task;
use crate::error::quoted;
use crate::{Error, Model, Quantity, Result};

/// Which cases to take from a [`Suite`](super::Suite).
///
/// A case is picked if it meets every condition that is set, and any one value of each. A case with
/// formula terms is picked only if its id or the rung `formula` is named, and a field only if its
/// id, its task or the rung `field` is: a solver may be able to read neither.
///
/// ```
/// use edgewave::conformance::{Kind, Selection, Suite};
/// use edgewave::Model;
///
/// let selection = Selection::new()
///     .kind(Kind::Converged)
///     .model(Model::KleinGordon)
///     .containing(["barrier", "well"])
///     .excluding(["physical"])
///     .or_scattering();
/// let cases = Suite::builtin()?.select(&selection)?;
/// assert_eq!(Vec::from_iter(cases.iter().map(|case| case.id())), ["kg-barrier", "kg-well"]);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Selection {
    ids: Vec<String>,
    containing: Vec<String>,
    excluding: Vec<String>,
    rungs: Vec<String>,
    kind: Option<Kind>,
    model: Option<Model>,
    tasks: Vec<Task>,
    optional: bool,
}

impl Selection {
    /// Every case that is not [optional](super::Case::is_optional).
    pub fn new() -> Self {
        Self::default()
    }

    /// The cases with these ids.
    pub fn ids(mut self, ids: impl IntoIterator<Item: Into<String>>) -> Self {
        self.ids.extend(ids.into_iter().map(Into::into));
        self
    }

    /// The cases whose id holds one of these texts.
    pub fn containing(mut self, texts: impl IntoIterator<Item: Into<String>>) -> Self {
        self.containing.extend(texts.into_iter().map(Into::into));
        self
    }

    /// Not the cases whose id holds one of these texts, or whose rung is one of them.
    pub fn excluding(mut self, texts: impl IntoIterator<Item: Into<String>>) -> Self {
        self.excluding.extend(texts.into_iter().map(Into::into));
        self
    }

    /// The cases on these rungs.
    pub fn rungs(mut self, rungs: impl IntoIterator<Item: Into<String>>) -> Self {
        self.rungs.extend(rungs.into_iter().map(Into::into));
        self
    }

    /// The cases of one kind. The converged ones include the physical ones.
    pub fn kind(mut self, kind: Kind) -> Self {
        self.kind = Some(kind);
        self
    }

    /// The cases of one model.
    pub fn model(mut self, model: Model) -> Self {
        self.model = Some(model);
        self
    }

    /// The cases that ask for one of these.
    pub fn tasks(mut self, tasks: impl IntoIterator<Item = Task>) -> Self {
        self.tasks.extend(tasks);
        self
    }

    /// Cases with formula terms and fields too, without naming them.
    pub fn with_optional(mut self) -> Self {
        self.optional = true;
        self
    }

    /// The cases of S, unless tasks or ids are named so far, or only rungs that have no S.
    pub fn or_scattering(mut self) -> Self {
        let has_s = |rung: &String| ![FIELD_RUNG, "gradient"].contains(&rung.as_str());
        let may_have_s = self.rungs.is_empty() || self.rungs.iter().any(has_s);
        if self.tasks.is_empty() && self.ids.is_empty() && may_have_s {
            self.tasks.push(Task::Matrix(Quantity::S));
        }
        self
    }

    /// Fails if nothing is picked or a name is unknown.
    pub(crate) fn pick<'a, T>(
        &self,
        items: &'a [T],
        entry: fn(&T) -> &Entry,
    ) -> Result<Vec<&'a T>> {
        let entries = || items.iter().map(entry);
        if let Some(id) = (self.ids.iter()).find(|id| entries().all(|entry| entry.id != **id)) {
            return Err(Error::input(unknown_id(id)));
        }
        let mut rungs: Vec<_> = entries().map(|entry| entry.rung.as_str()).collect();
        rungs.dedup();
        if let Some(rung) = (self.rungs.iter()).find(|rung| !rungs.contains(&rung.as_str())) {
            let (rung, known) = (quoted(rung), rungs.join(", "));
            return Err(Error::input(format!(
                "there is no rung {rung}; the rungs are {known}"
            )));
        }
        let is_picked = |item: &&T| self.admits(entry(item)) && self.asks_for(entry(item));
        let picked: Vec<_> = items.iter().filter(is_picked).collect();
        if !picked.is_empty() {
            return Ok(picked);
        }
        let tasks: Vec<_> = self.tasks.iter().map(Task::to_string).collect();
        let of = match tasks.is_empty() {
            true => String::new(),
            false => format!(" of the quantity {}", tasks.join(" or ")),
        };
        let hint = match entries().any(|entry| self.admits(entry)) {
            true => ", but for some with formulas or fields, which must be asked for by their rung",
            false => "",
        };
        Err(Error::input(format!(
            "no case{of} meets all of these conditions{hint}"
        )))
    }

    fn admits(&self, entry: &Entry) -> bool {
        fn allows<T: PartialEq>(wanted: &[T], value: &T) -> bool {
            wanted.is_empty() || wanted.contains(value)
        }
        let is_in_id = |text: &String| entry.id.contains(text);
        allows(&self.ids, &entry.id)
            && allows(&self.rungs, &entry.rung)
            && self.kind.is_none_or(|kind| kind.includes(entry.kind()))
            && allows(self.model.as_slice(), &entry.model)
            && allows(&self.tasks, &entry.quantity)
            && (self.containing.is_empty() || self.containing.iter().any(is_in_id))
            && !(self.excluding.iter()).any(|text| is_in_id(text) || *text == entry.rung)
    }

    /// Whether whatever makes a case optional is named.
    fn asks_for(&self, entry: &Entry) -> bool {
        let names = |rung: &str| self.rungs.iter().any(|named| named == rung);
        let formulas = entry.rung != FORMULA_RUNG || names(FORMULA_RUNG);
        let fields =
            entry.quantity != Task::Field || names(FIELD_RUNG) || self.tasks.contains(&Task::Field);
        self.optional || self.ids.contains(&entry.id) || (formulas && fields)
    }
}

pub(super) fn unknown_id(id: &str) -> String {
    format!("no case has the id {}", quoted(id))
}
