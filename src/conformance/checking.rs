//! Marking the answers to a question: reading them, finding the reference, grading and diagnosing.

use super::answer::Answer;
use super::diagnosis::{self, Clues, Explanation};
use super::entries::Entries;
use super::features;
use super::field::{self, Samples, Sites};
use super::grade::Grade;
use super::gradient::{self, Derivatives};
use super::marking::{Breakdown, Marking};
use super::provenance::Provenance;
use super::question::Question;
use super::reference::{Need, Reference};
use super::report::{Outcome, Report};
use super::study::{Convergence, Study, Trend};
use crate::solution::top_open;
use crate::solution::truncation::power_of_ten;
use crate::{Error, Levels, Quantity, Result, projection};

/// An answer that could be read.
pub enum Table {
    Matrices(Entries),
    Gradient(Derivatives),
    Field(Samples),
}

/// What a [`Table`] of the same kind is held to.
enum Truth {
    Matrices(Reference),
    Gradient(gradient::Reference),
    Field(Box<field::Reference>),
}

impl Question {
    /// Grades an answer, and diagnoses it if it fails.
    ///
    /// A wrong answer is no error. It is an error if the answer cannot be read, or if there is no
    /// reference that can decide the tolerance.
    pub fn check(&self, answer: impl Into<Answer>) -> Result<Report> {
        self.report(&[self.read(&answer.into())?], None)
    }

    /// Grades an answer for each of the [`Study`]'s resolutions, in the same order, by where they
    /// tend. If that is not the reference, their extrapolation is diagnosed.
    pub fn study<A: Into<Answer>>(
        &self,
        study: &Study,
        answers: impl IntoIterator<Item = A>,
    ) -> Result<Report> {
        let tables = answers.into_iter().map(|answer| self.read(&answer.into()));
        let tables: Vec<_> = tables.collect::<Result<_>>()?;
        let (given, wanted) = (tables.len(), study.resolutions().len());
        if given != wanted {
            let cause = format!("{wanted} resolutions need as many tables, not {given}");
            return Err(Error::input(cause).concerning("resolutions"));
        }
        self.report(&study.rising(tables), Some(study))
    }

    fn report(&self, tables: &[Table], study: Option<&Study>) -> Result<Report> {
        let marking = self.progress.guard(|| self.mark(tables, study))?;
        Ok(Report::single(self.outcome(Ok(marking))))
    }

    pub(super) fn outcome(&self, result: Result<Marking, Breakdown>) -> Outcome {
        Outcome {
            name: self.name().into(),
            task: self.task(),
            tolerance: self.tolerance,
            features: features::of(self.problem(), self.task()),
            rung: None,
            time: None,
            result,
        }
    }

    /// An error here is the answer's fault.
    pub(super) fn read(&self, answer: &Answer) -> Result<Table> {
        if let Some(points) = self.points() {
            let sites = Sites::new(self.problem(), points);
            return Samples::read(answer, &sites, &self.modes()?).map(Table::Field);
        }
        match self.data {
            Some(_) => Derivatives::read(answer).map(Table::Gradient),
            None => {
                let sizes: Vec<_> = self
                    .modes()
                    .unwrap_or_default()
                    .iter()
                    .map(Vec::len)
                    .collect();
                Entries::read(answer, self.problem().energies(), &sizes).map(Table::Matrices)
            }
        }
    }

    /// An error here is not: there is no reference that can decide. The tables of a study go from
    /// the coarsest to the finest.
    pub(super) fn mark(&self, tables: &[Table], study: Option<&Study>) -> Result<Marking> {
        let finest = tables.last().expect("there is a table");
        let mut notes = finest.notes().to_vec();
        let mut truth = self
            .truth(finest, &mut notes)
            .map_err(|error| error.at(self.name()))?;
        let mut marking = self.compare(tables, &truth, study);
        if !marking.passed() {
            (marking.explanations, marking.clues) = match &marking.convergence {
                None => self.diagnose(finest, &truth),
                Some(convergence) => self.diagnose_study(tables, &truth, convergence),
            };
        }
        // A table may be right for what was projected, unless it clearly has a known mistake.
        if let Truth::Matrices(reference) = &mut truth
            && !marking.passed()
            && !marking.is_surely_explained()
            && let Some(effect) =
                projection::effect(self.problem(), self.quantity(), &self.progress)?
        {
            reference.provenance.projection_effect = effect;
            let lenient = self.compare(tables, &truth, study);
            let effect = power_of_ten(effect.log10());
            if lenient.passed() {
                marking = lenient;
                notes.push(format!(
                    "the error is above the tolerance, but the problem is a projection, whose own error may move an entry by {effect} (an estimate): the table is checked only to that. Pose the formula itself for a finer check"
                ));
            } else {
                notes.push(format!("the problem is a projection, whose own error may move an entry by {effect} (an estimate), which does not account for this"));
            }
        }
        notes.extend(self.truncation_note(&marking));
        Ok(Marking { notes, ..marking })
    }

    fn compare(&self, tables: &[Table], truth: &Truth, study: Option<&Study>) -> Marking {
        let mut grades: Vec<_> = tables
            .iter()
            .map(|table| self.grade(table, truth))
            .collect();
        let provenance = truth.provenance().clone();
        Marking {
            convergence: study
                .map(|study| Convergence::new(study, &grades, provenance.log10_uncertainty)),
            grade: grades.pop().expect("there is a table"),
            provenance,
            explanations: Vec::new(),
            clues: None,
            notes: Vec::new(),
        }
    }

    /// log₁₀ of the largest error of an answer that is complete.
    pub(super) fn log10_error(&self, answer: &Answer) -> Option<f64> {
        let table = self.read(answer).ok()?;
        let grade = self.grade(&table, &self.truth(&table, &mut Vec::new()).ok()?);
        grade.is_complete().then(|| grade.log10_error())
    }

    fn grade(&self, table: &Table, truth: &Truth) -> Grade {
        match (table, truth) {
            (Table::Matrices(entries), Truth::Matrices(truth)) => {
                entries.grade(truth, self.tolerance)
            }
            (Table::Gradient(found), Truth::Gradient(truth)) => found.grade(truth, self.tolerance),
            (Table::Field(found), Truth::Field(truth)) => truth.grade(found, self.tolerance),
            _ => unreachable!("a reference is of its table's kind"),
        }
    }

    fn diagnose(&self, table: &Table, truth: &Truth) -> (Vec<Explanation>, Option<Clues>) {
        let grade = self.grade(table, truth);
        match (table, truth, &self.data) {
            (Table::Matrices(entries), Truth::Matrices(truth), _) => {
                diagnosis::diagnose(entries, truth, &grade, self.tolerance, &self.progress)
            }
            (Table::Gradient(found), Truth::Gradient(truth), Some(data)) => {
                (gradient::diagnose(found, truth, data, &grade), None)
            }
            (Table::Field(found), Truth::Field(truth), _) => {
                (field::diagnose(found, truth, &grade, &self.progress), None)
            }
            _ => unreachable!("a reference is of its table's kind"),
        }
    }

    fn diagnose_study(
        &self,
        tables: &[Table],
        truth: &Truth,
        convergence: &Convergence,
    ) -> (Vec<Explanation>, Option<Clues>) {
        let finest = tables.last().expect("there is a table");
        if convergence.tends_to_reference() {
            // The method is right, and only slower than it should be.
            return (
                Vec::new(),
                self.diagnose(finest, truth).1.and_then(Clues::about_jumps),
            );
        }
        // A table that has all but settled is left as printed, which may show its rounding.
        let estimates =
            (convergence.limit.iter().flat_map(|limit| &limit.weights)).filter(|weights| {
                convergence.trend == Trend::Elsewhere && (weights[2] - 1.0).abs() > 0.01
            });
        let limits =
            estimates.filter_map(|&weights| Table::combined(tables.last_chunk()?, weights));
        let mut diagnoses = limits.map(|limit| self.diagnose(&limit, truth));
        let first = diagnoses
            .next()
            .unwrap_or_else(|| self.diagnose(finest, truth));
        match first.0.is_empty() {
            true => diagnoses
                .find(|(fits, _)| !fits.is_empty())
                .unwrap_or(first),
            false => first,
        }
    }

    fn truncation_note(&self, marking: &Marking) -> Option<String> {
        let grade = &marking.grade;
        if marking.provenance.is_physical && self.quantity() == Quantity::S {
            let is_open = marking.clues.is_some() && marking.convergence.is_none();
            return is_open.then(|| "the table is held to the PDE itself, so its own discretisation of y counts as error; fixed levels would hold it to the level-N problem".into());
        }
        let case = self.case.as_ref()?;
        let (size, name) = match case.truncation_bound() {
            Some(bound) => (bound, "bound"),
            None => (case.truncation_estimate()?, "estimate"),
        };
        (grade.wrong > 0 && grade.log10_error() <= size.log10()).then(|| {
            format!("the error is within this case's truncation {name} of {size:e}: the values may be right for the physical problem")
        })
    }

    fn truth(&self, table: &Table, notes: &mut Vec<String>) -> Result<Truth> {
        let truth = match (table, &self.data) {
            (Table::Matrices(entries), _) => Truth::Matrices(self.matrices(entries, notes)?),
            (Table::Field(_), _) => Truth::Field(Box::new(self.field()?)),
            (_, Some(data)) => Truth::Gradient(self.gradient(data)?),
            _ => unreachable!("only a question with data reads a gradient"),
        };
        truth.provenance().check(self.tolerance)?;
        Ok(truth)
    }

    fn field(&self) -> Result<field::Reference> {
        let points = self
            .points()
            .expect("only a question with points reads a field");
        if let Some(case) = &self.case {
            let stored =
                field::Reference::stored(self.problem(), points, case.digits(), &case.table()?)?;
            if stored.provenance.is_final(self.tolerance) {
                return Ok(stored);
            }
        }
        field::Reference::computed(self.problem(), points, self.tolerance, &self.progress)
    }

    fn gradient(&self, data: &gradient::Data) -> Result<gradient::Reference> {
        if let Some(case) = &self.case {
            let table = case.table()?;
            let mut stored = gradient::Reference::stored(
                self.problem(),
                data,
                case.levels(),
                case.digits(),
                &table,
            )?;
            stored.provenance.proven = case.is_proven();
            if stored.provenance.is_final(self.tolerance) {
                return Ok(stored);
            }
        }
        gradient::Reference::computed(self.problem(), data, self.tolerance, &self.progress)
    }

    fn matrices(&self, entries: &Entries, notes: &mut Vec<String>) -> Result<Reference> {
        let (mut problem, quantity) = (self.problem().clone(), self.quantity());
        if let Some(case) = &self.case {
            let mut stored = Reference::stored(&problem, quantity, &case.table()?)?;
            stored.provenance.proven = case.is_proven();
            if stored.provenance.is_final(self.tolerance) {
                return Ok(stored);
            }
        }
        if (quantity, problem.levels()) == (Quantity::Tr, Levels::Auto) {
            let given = entries
                .rows
                .iter()
                .flatten()
                .map(|row| row.out.level.max(row.incoming.level));
            let levels = given.fold(top_open(&problem), usize::max);
            notes.push(format!(
                "TR depends on the level N, which the problem leaves open; N = {levels} is taken from the table"
            ));
            problem = problem.with_levels(Levels::Fixed(levels))?;
        }
        Need::new(&problem, quantity, self.tolerance, &self.progress)?
            .reference(entries.printed_digits())
    }
}

impl Table {
    fn notes(&self) -> &[String] {
        match self {
            Self::Matrices(entries) => &entries.notes,
            Self::Gradient(_) => &[],
            Self::Field(samples) => &samples.notes,
        }
    }

    /// Σ weight·table, for tables with the same rows.
    fn combined(tables: &[Self; 3], weights: [f64; 3]) -> Option<Self> {
        match tables {
            [Self::Matrices(a), Self::Matrices(b), Self::Matrices(c)] => {
                Some(Self::Matrices(Entries::combined([a, b, c], weights)))
            }
            [Self::Gradient(a), Self::Gradient(b), Self::Gradient(c)] => {
                Some(Self::Gradient(Derivatives::combined([a, b, c], weights)))
            }
            [Self::Field(a), Self::Field(b), Self::Field(c)] => {
                Some(Self::Field(Samples::combined([a, b, c], weights)))
            }
            _ => None,
        }
    }
}

impl Truth {
    fn provenance(&self) -> &Provenance {
        match self {
            Self::Matrices(reference) => &reference.provenance,
            Self::Gradient(reference) => &reference.provenance,
            Self::Field(reference) => &reference.provenance,
        }
    }
}
