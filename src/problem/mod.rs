//! What is asked: a model, a truncation, energies and a potential, all in exact numbers.

mod document;
mod exact;
pub(crate) mod formula;
pub(crate) mod limits;
mod projected;
mod read;
mod term;
mod write;

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use num_integer::Integer;

pub use exact::Exact;
pub use formula::FormulaTerm;
pub(crate) use projected::ProjectionError;
pub use term::{Pauli, Profile, Term};

use crate::error::quoted;
use crate::{Error, Result, files};
use term::{check_count, check_size};

/// The equation of the guide.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Model {
    /// (Dₓσ₃ − D_yσ₂ + yσ₁ + V − E)ψ = 0, for any real E.
    #[default]
    Dirac,
    /// (−Δ + y² − 1 + V − E²)u = 0, for scalar V and E > 0.
    KleinGordon,
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Dirac => "dirac",
            Self::KleinGordon => "klein-gordon",
        })
    }
}

impl FromStr for Model {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_ascii_lowercase().as_str() {
            "dirac" => Ok(Self::Dirac),
            "klein-gordon" => Ok(Self::KleinGordon),
            _ => Err(Error::input(format!(
                "unknown model {}; the models are \"dirac\" and \"klein-gordon\"",
                quoted(text)
            ))),
        }
    }
}

/// How many transverse levels to keep.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Levels {
    /// Raise N until S has converged: the physical problem, with an estimated error.
    #[default]
    Auto,
    /// The level-N problem: the Galerkin restriction to levels 0 to N.
    Fixed(usize),
}

impl Levels {
    fn checked(self) -> Result<Self> {
        if let Self::Fixed(levels) = self {
            check_count("`levels`", levels, limits::LEVELS)?;
        }
        Ok(self)
    }
}

impl FromStr for Levels {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if text.trim().eq_ignore_ascii_case("auto") {
            return Ok(Self::Auto);
        }
        let whole = text.parse::<Exact>().ok().and_then(|n| n.to_integer());
        match whole.and_then(|n| usize::try_from(n).ok()) {
            Some(levels) => Self::Fixed(levels).checked(),
            None => Err(Error::input(format!(
                "`levels` must be \"auto\" or a whole number from 0 to the limit of {}, not {}",
                limits::LEVELS,
                quoted(text)
            ))),
        }
    }
}

/// A scattering problem. Every value of this type is valid and within the limits.
///
/// It parses from the text of a problem file, and prints as one.
///
/// ```
/// use edgewave::{Levels, Model, Pauli, Problem, Profile, Term};
///
/// let mass = Term::new([0.into(), 1.into()], vec!["0.5".parse()?], Profile::Hermite(1))?;
/// let built = Problem::new(Model::Dirac, vec!["1.8".parse()?], vec![mass.with_pauli(Pauli::Sigma1)])?
///     .with_levels(Levels::Fixed(8))?;
///
/// let parsed: Problem = "
///     levels = 8
///     energies = [1.8]
///     [[term]]
///     pauli = 1
///     support = [0, 1]
///     x = { legendre = [0.5] }
///     y = { hermite = 1 }"
///     .parse()?;
/// assert_eq!(built, parsed);
/// assert_eq!(built, built.to_string().parse()?);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    model: Model,
    levels: Levels,
    energies: Vec<Exact>,
    terms: Vec<Term>,
    formulas: Vec<FormulaTerm>,
    projection_errors: Vec<ProjectionError>,
}

impl Problem {
    /// The problem with V the sum of `terms`, and automatic levels.
    ///
    /// Fails without energies, past a limit, or if Klein–Gordon is given E ≤ 0 or a Pauli matrix.
    pub fn new(model: Model, energies: Vec<Exact>, terms: Vec<Term>) -> Result<Self> {
        check_energy_count(energies.len())?;
        energies.iter().try_for_each(|e| check_energy(model, e))?;
        check_count("the number of terms", terms.len(), limits::TERMS)?;
        terms
            .iter()
            .try_for_each(|t| check_pauli(model, t.pauli()))?;
        let levels = Levels::Auto;
        Ok(Self {
            model,
            levels,
            energies,
            terms,
            formulas: Vec::new(),
            projection_errors: Vec::new(),
        })
    }

    /// Reads a problem file, in TOML or JSON. An error names the file, the line and the cause.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(path.as_ref(), None)
    }

    /// Reads a problem file for its potential alone: its energies are ignored, and may be absent.
    pub fn load_at(path: impl AsRef<Path>, energies: Vec<Exact>) -> Result<Self> {
        Self::read(path.as_ref(), Some(energies))
    }

    fn read(path: &Path, energies: Option<Vec<Exact>>) -> Result<Self> {
        read::problem(
            &files::read_text(path, limits::FILE_BYTES)?,
            Some(path),
            energies,
        )
    }

    /// The same problem with another truncation.
    pub fn with_levels(self, levels: Levels) -> Result<Self> {
        Ok(Self {
            levels: levels.checked()?,
            ..self
        })
    }

    /// The same problem at other energies.
    pub fn with_energies(&self, energies: Vec<Exact>) -> Result<Self> {
        self.with_model_and_energies(self.model, energies)
    }

    /// The same potential in another guide.
    pub(crate) fn with_model_and_energies(
        &self,
        model: Model,
        energies: Vec<Exact>,
    ) -> Result<Self> {
        let problem = self.rebuilt(model, energies, self.terms.clone())?;
        (self.projection_errors.iter()).try_for_each(|record| check_pauli(model, record.pauli))?;
        Ok(problem.with_projection_errors(self.projection_errors.clone()))
    }

    /// The same problem with other Legendre terms. Its formula terms stay, and any record of a
    /// projection's error goes.
    pub fn with_terms(&self, terms: Vec<Term>) -> Result<Self> {
        self.rebuilt(self.model, self.energies.clone(), terms)
    }

    /// The same problem with other formula terms. Its Legendre terms stay.
    pub fn with_formulas(self, formulas: Vec<FormulaTerm>) -> Result<Self> {
        let count = self.terms.len() + formulas.len();
        check_count("the number of terms", count, limits::TERMS)?;
        (formulas.iter()).try_for_each(|term| check_pauli(self.model, term.pauli()))?;
        Ok(Self { formulas, ..self })
    }

    pub(crate) fn with_projection_errors(self, projection_errors: Vec<ProjectionError>) -> Self {
        Self {
            projection_errors,
            ..self
        }
    }

    /// How far the Legendre terms are from whatever they were projected from.
    pub(crate) fn projection_errors(&self) -> &[ProjectionError] {
        &self.projection_errors
    }

    fn rebuilt(&self, model: Model, energies: Vec<Exact>, terms: Vec<Term>) -> Result<Self> {
        Self::new(model, energies, terms)?
            .with_formulas(self.formulas.clone())?
            .with_levels(self.levels)
    }

    /// The equation.
    pub fn model(&self) -> Model {
        self.model
    }

    /// The truncation.
    pub fn levels(&self) -> Levels {
        self.levels
    }

    /// The energies, in the order given.
    pub fn energies(&self) -> &[Exact] {
        &self.energies
    }

    /// The Legendre terms. V is the sum of these and of the [formula terms](Self::formulas).
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// The formula terms.
    pub fn formulas(&self) -> &[FormulaTerm] {
        &self.formulas
    }

    /// The Pauli matrix and the support of every term, of either kind.
    pub(crate) fn supports(&self) -> impl Iterator<Item = (Pauli, &[Exact; 2])> {
        let formulas = self.formulas.iter().map(|f| (f.pauli(), f.support()));
        (self.terms.iter().map(|t| (t.pauli(), t.support()))).chain(formulas)
    }

    /// The distinct ends of the supports, rising.
    pub(crate) fn cuts(&self) -> Vec<&Exact> {
        let mut cuts: Vec<_> = self.supports().flat_map(|(_, ends)| ends).collect();
        cuts.sort();
        cuts.dedup();
        cuts
    }

    /// The ends x_L and x_R of the hull of the supports; both 0 when there is no term.
    pub(crate) fn hull(&self) -> [Exact; 2] {
        let ends = || self.supports().flat_map(|(_, support)| support);
        [ends().min(), ends().max()].map(|end| end.cloned().unwrap_or_default())
    }
}

impl FromStr for Problem {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        read::problem(text.trim_start_matches('\u{feff}'), None, None)
    }
}

/// `count` evenly spaced values, both ends included.
pub(crate) fn grid(from: &Exact, to: &Exact, count: usize) -> Vec<Exact> {
    let step = &(to - from) / &Exact::from((count as i64 - 1).max(1));
    // Over one denominator, each value takes a single reduction of short numbers.
    let denominator = from.0.denom().lcm(step.0.denom());
    let [first, stride] = [from, &step].map(|x| x.0.numer() * (&denominator / x.0.denom()));
    (0..count)
        .map(|i| Exact::ratio(&first + &stride * i, denominator.clone()))
        .collect()
}

fn check_energy_count(count: usize) -> Result<()> {
    if count == 0 {
        return Err(Error::input("there are no energies; give at least one"));
    }
    check_count("the number of energies", count, limits::ENERGIES)
}

pub(crate) fn check_energy(model: Model, energy: &Exact) -> Result<()> {
    check_size("an energy", energy, limits::ENERGY)?;
    if model == Model::KleinGordon && (energy.is_zero() || energy.is_negative()) {
        let energy = energy.brief();
        return Err(Error::input(format!(
            "klein-gordon needs positive energies, not {energy}"
        )));
    }
    Ok(())
}

fn check_pauli(model: Model, pauli: Pauli) -> Result<()> {
    if model == Model::KleinGordon && pauli != Pauli::Sigma0 {
        return Err(Error::input(format!(
            "klein-gordon takes a scalar potential, so `pauli = {}` has no meaning",
            pauli.index()
        )));
    }
    Ok(())
}
