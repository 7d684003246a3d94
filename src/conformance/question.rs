//! One problem put to a code.

use super::gradient::Data;
use super::suite::{Case, Suite};
use super::task::Task;
use super::tolerance::Tolerance;
use crate::waveguide::Spectrum;
use crate::{Error, Levels, Mode, Observations, Points, Problem, Progress, Quantity, Result};

/// One problem put to a solver, and the tolerance to which its answer is held.
///
/// ```
/// use edgewave::conformance::{Mistake, Question};
/// use edgewave::{Problem, Quantity, Solver};
///
/// let problem = Problem::load("examples/problems/mixed.toml")?;
/// let solution = Solver::new().solve(&problem, Quantity::S)?;
/// let question = Question::new(problem, Quantity::S)?.with_tolerance("1e-12".parse()?);
/// assert!(question.check(solution.clone())?.passed());
///
/// let conjugated: Vec<_> = solution.matrices().iter().map(|s| s.matrix().conjugate()).collect();
/// let report = question.check(conjugated)?;
/// assert_eq!(report.outcomes()[0].mistakes(), [Mistake::Conjugated]);
/// assert!(report.to_string().contains("the values are complex conjugated"));
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Question {
    name: String,
    problem: Problem,
    quantity: Quantity,
    pub(super) tolerance: Tolerance,
    /// For a gradient.
    pub(super) data: Option<Data>,
    /// For a field.
    points: Option<Points>,
    /// The case that asks the same.
    pub(super) case: Option<Case>,
    pub(super) progress: Progress,
}

impl Question {
    /// A case of the suite, at its own tolerance.
    pub fn of_case(case: &Case) -> Result<Self> {
        let data = |text: String| Data::parse(&text, case.quantity(), &case.place("data.csv"));
        Ok(Self {
            name: case.id().into(),
            data: case.observations()?.map(data).transpose()?,
            points: case.points()?,
            tolerance: Tolerance::new(case.tolerance())?,
            case: Some(case.clone()),
            ..Self::plain(case.problem()?, case.quantity())
        })
    }

    /// A matrix of any problem, at a tolerance of 1e-10. The reference is computed when an answer
    /// is checked; with automatic levels it is that of the PDE itself.
    ///
    /// If a case of the suite asks the same, its values and its tolerance serve.
    pub fn new(problem: Problem, quantity: Quantity) -> Result<Self> {
        Self::among(&Suite::builtin()?, problem, quantity)
    }

    pub(crate) fn among(suite: &Suite, problem: Problem, quantity: Quantity) -> Result<Self> {
        for case in suite.cases() {
            let is_alike = case.task() == Task::Matrix(quantity)
                && Levels::Fixed(case.levels()) == problem.levels();
            if is_alike && case.problem()? == problem {
                return Self::of_case(case);
            }
        }
        Ok(Self::plain(problem, quantity))
    }

    /// The gradient of the misfit to `observations`, which is the text of a table of `quantity`.
    ///
    /// ```
    /// use edgewave::conformance::{Question, Suite};
    /// use edgewave::{Problem, Quantity, Solver};
    ///
    /// let observed = Suite::builtin()?.case("sigma0")?.table()?;
    /// let problem = Problem::load("fixtures/cases/sigma1.toml")?;
    /// let question = Question::of_gradient(problem, &observed, Quantity::S)?;
    /// let gradient = Solver::new().gradient(question.problem(), question.observations().unwrap())?;
    /// assert!(question.check(gradient)?.passed());
    /// # Ok::<(), edgewave::Error>(())
    /// ```
    pub fn of_gradient(problem: Problem, observations: &str, quantity: Quantity) -> Result<Self> {
        let data = Data::parse(observations, quantity, "the observations")?;
        Ok(Self::of_data(
            problem.with_energies(data.observations.energies())?,
            data,
        ))
    }

    /// ψ at `points` for each open mode, at a tolerance of 1e-10. With automatic levels the
    /// reference is an estimate of the PDE's field.
    ///
    /// ```
    /// use edgewave::conformance::Question;
    /// use edgewave::{Points, Problem, Solver};
    ///
    /// let problem = Problem::load("examples/problems/mixed.toml")?;
    /// let points: Points = "x,y\n0.2,0.5\n-1,0".parse()?;
    /// let field = Solver::new().field_at(&problem, &points, None)?;
    /// assert!(Question::of_field(problem, points).check(field)?.passed());
    /// # Ok::<(), edgewave::Error>(())
    /// ```
    pub fn of_field(problem: Problem, points: Points) -> Self {
        Self {
            points: Some(points),
            ..Self::plain(problem, Quantity::S)
        }
    }

    pub(crate) fn of_data(problem: Problem, data: Data) -> Self {
        let quantity = data.observations.quantity();
        Self {
            data: Some(data),
            ..Self::plain(problem, quantity)
        }
    }

    pub(super) fn plain(problem: Problem, quantity: Quantity) -> Self {
        Self {
            name: "the problem".into(),
            problem,
            quantity,
            tolerance: Tolerance::DEFAULT,
            data: None,
            points: None,
            case: None,
            progress: Progress::default(),
        }
    }

    /// Sets what reports call it.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        let name = name.into();
        Self { name, ..self }
    }

    /// Sets the largest error that passes.
    #[must_use]
    pub fn with_tolerance(self, tolerance: Tolerance) -> Self {
        Self { tolerance, ..self }
    }

    /// Sets what watches, and may cancel, the computing of the reference and the diagnosis.
    #[must_use]
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// A case's id, or the name that was given.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The problem to solve.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// What is asked for.
    pub fn task(&self) -> Task {
        match self.data {
            Some(_) => Task::Gradient,
            None if self.points.is_some() => Task::Field,
            None => Task::Matrix(self.quantity),
        }
    }

    /// The matrix that is asked for, or that a gradient's data observe.
    pub fn quantity(&self) -> Quantity {
        self.quantity
    }

    /// For a gradient, what is observed.
    pub fn observations(&self) -> Option<&Observations> {
        self.data.as_ref().map(|data| &data.observations)
    }

    /// For a field, where it is asked for.
    pub fn points(&self) -> Option<&Points> {
        self.points.as_ref()
    }

    /// For each energy, the labels of the matrix's rows and columns. Fails for TR with automatic
    /// levels, where they follow the answer's own N.
    pub fn modes(&self) -> Result<Vec<Vec<Mode>>> {
        let levels = match (self.problem.levels(), self.quantity) {
            (Levels::Fixed(levels), _) => levels,
            (Levels::Auto, Quantity::Tr) => {
                let cause = "the modes of TR depend on the level N, which the problem leaves open";
                return Err(Error::input(cause).concerning("levels"));
            }
            (Levels::Auto, _) => crate::problem::limits::LEVELS,
        };
        let modes = |energy| {
            self.quantity
                .modes(&Spectrum::new(self.problem.model(), energy), levels)
        };
        Ok(self.problem.energies().iter().map(modes).collect())
    }
}
