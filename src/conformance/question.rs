//! One problem put to a code, and the marking of its table.

use std::fmt::Display;

use super::answer::Answer;
use super::diagnosis::{self, Explanation};
use super::grade::{Grade, Tolerance};
use super::reference::{Basis, Reference};
use super::suite::{Case, Suite};
use super::{Task, gradient};
use crate::progress::Progress;
use crate::solution::top_open;
use crate::{Levels, Problem, Quantity, Result};

pub struct Question {
    /// A fixture's id, or a file's path.
    pub name: String,
    problem: Problem,
    quantity: Quantity,
    pub tolerance: Tolerance,
    /// For a gradient.
    data: Option<gradient::Data>,
    /// The case that asks the same, and its table.
    fixture: Option<(Case, String)>,
}

/// A code's table that could be read.
pub enum Table {
    Matrices(Answer),
    Gradient(gradient::Answer),
}

pub struct Marking {
    pub grade: Grade,
    pub basis: Basis,
    /// Those that the table cannot tell apart, the likeliest first.
    pub explanations: Vec<Explanation>,
    pub notes: Vec<String>,
}

impl Question {
    pub fn of_case(case: &Case, tolerance: Option<Tolerance>) -> Result<Self> {
        let data =
            |text: String| gradient::Data::parse(&text, case.quantity(), &case.place("data.csv"));
        Ok(Self {
            name: case.id().into(),
            data: case.observations()?.map(data).transpose()?,
            problem: case.problem()?,
            quantity: case.quantity(),
            tolerance: tolerance.unwrap_or(Tolerance::new(case.tolerance())),
            fixture: Some((case.clone(), case.table()?)),
        })
    }

    /// If a fixture asks the same, its values and its tolerance serve.
    pub fn of_problem(
        suite: &Suite,
        name: String,
        problem: Problem,
        quantity: Quantity,
        tolerance: Option<Tolerance>,
    ) -> Result<Self> {
        for case in suite.cases() {
            let is_alike = case.task() == Task::Matrix(quantity)
                && Levels::Fixed(case.levels()) == problem.levels();
            if is_alike && case.problem()? == problem {
                return Ok(Self {
                    name,
                    ..Self::of_case(case, tolerance)?
                });
            }
        }
        let tolerance = tolerance.unwrap_or(Tolerance::DEFAULT);
        Ok(Self {
            name,
            problem,
            quantity,
            tolerance,
            data: None,
            fixture: None,
        })
    }

    pub fn of_gradient(
        name: String,
        problem: Problem,
        data: gradient::Data,
        tolerance: Option<Tolerance>,
    ) -> Self {
        let (quantity, tolerance) = (
            data.observations.quantity(),
            tolerance.unwrap_or(Tolerance::DEFAULT),
        );
        Self {
            name,
            problem,
            quantity,
            tolerance,
            data: Some(data),
            fixture: None,
        }
    }

    pub fn task(&self) -> Task {
        self.data
            .as_ref()
            .map_or(Task::Matrix(self.quantity), |_| Task::Gradient)
    }

    /// An error here is the table's fault.
    pub fn read(&self, text: &str, source: &dyn Display) -> Result<Table> {
        match self.data {
            Some(_) => gradient::Answer::read(text, source).map(Table::Gradient),
            None => Answer::read(text, source, self.problem.energies()).map(Table::Matrices),
        }
    }

    /// An error here is not: there is no reference that can decide.
    pub fn mark(&self, table: &Table, progress: &Progress) -> Result<Marking> {
        let marking = match (table, &self.data) {
            (Table::Matrices(answer), _) => self.mark_matrices(answer, progress),
            (Table::Gradient(answer), Some(data)) => self.mark_gradient(answer, data, progress),
            (Table::Gradient(_), None) => {
                unreachable!("only a question with data reads a gradient")
            }
        };
        marking.map_err(|error| error.at(&self.name))
    }

    fn mark_gradient(
        &self,
        answer: &gradient::Answer,
        data: &gradient::Data,
        progress: &Progress,
    ) -> Result<Marking> {
        let (problem, tolerance) = (&self.problem, self.tolerance);
        let stored = |(case, table): &(Case, String)| {
            gradient::Reference::stored(problem, data, case.levels(), case.digits(), table)
        };
        let reference = match self.fixture.as_ref().map(stored).transpose()? {
            Some(stored) if stored.basis.is_final(tolerance) => stored,
            _ => gradient::Reference::computed(problem, data, tolerance, progress)?,
        };
        reference.basis.check(tolerance)?;
        let grade = answer.grade(&reference, tolerance);
        let explanations = gradient::diagnose(answer, &reference, data, &grade);
        Ok(Marking {
            grade,
            basis: reference.basis,
            explanations,
            notes: Vec::new(),
        })
    }

    fn mark_matrices(&self, answer: &Answer, progress: &Progress) -> Result<Marking> {
        let mut notes = Vec::new();
        let reference = self.reference(answer, &mut notes, progress)?;
        reference.basis.check(self.tolerance)?;
        let grade = answer.grade(&reference, self.tolerance);
        let explanations = diagnosis::diagnose(answer, &reference, &grade, self.tolerance);
        let estimate = self
            .fixture
            .as_ref()
            .and_then(|(case, _)| case.truncation_estimate());
        if let Some(estimate) =
            estimate.filter(|estimate| grade.wrong > 0 && grade.log10_error() <= estimate.log10())
        {
            notes.push(format!(
                "the error is within this case's truncation estimate of {estimate:e}: the values may be right for the physical problem"
            ));
        }
        Ok(Marking {
            grade,
            basis: reference.basis,
            explanations,
            notes,
        })
    }

    fn reference(
        &self,
        answer: &Answer,
        notes: &mut Vec<String>,
        progress: &Progress,
    ) -> Result<Reference> {
        if let Some((_, table)) = &self.fixture {
            let stored = Reference::stored(&self.problem, self.quantity, table)?;
            if stored.basis.is_final(self.tolerance) {
                return Ok(stored);
            }
        }
        let mut problem = self.problem.clone();
        if (self.quantity, problem.levels()) == (Quantity::Tr, Levels::Auto) {
            let given = answer
                .rows
                .iter()
                .flatten()
                .map(|row| row.out.level.max(row.incoming.level));
            let levels = given.fold(top_open(&problem), usize::max);
            notes.push(format!(
                "TR depends on the level N, which the problem leaves open; N = {levels} is taken from the table (--levels sets it)"
            ));
            problem = problem.with_levels(Levels::Fixed(levels))?;
        }
        Reference::computed(
            &problem,
            self.quantity,
            self.tolerance,
            answer.printed_digits(),
            progress,
        )
    }
}
