//! A program written against release 0.1.0, which uses all of the public API of both crates.
//!
//! It is frozen: if it stops compiling or passing, so does some user's program. A later release
//! gets a file of its own.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{Add, Div, Index, Mul, Neg, Sub};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use edgewave::nalgebra::{DMatrix, DVector};
use edgewave::num_complex::Complex64;
use edgewave::{
    Direction, Error, ErrorKind, Exact, Field, Fit, Gradient, Inversion, Iteration, Levels, Method,
    Mode, Model, ObservationSet, Observations, Optimiser, Pauli, Problem, Profile, Quantity,
    Result, Scattering, Section, Solution, Solver, Stop, Term,
};

/// Compiles if each type has the traits, and all the auto traits.
macro_rules! implement {
    ($($($type:ty),+: [$($bounds:tt)*];)+) => {$({
        fn has<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static + $($bounds)*>() {}
        $(has::<$type>();)+
    })+};
}

const TEXT: &str = "levels = 3
    energies = [1.8]
    term = [{ support = [0, 1], x.legendre = [0.5], y.hermite = 1 }]";

#[test]
fn types_keep_their_traits() {
    implement! {
        Error: [Clone + Debug + Display + std::error::Error];
        ErrorKind: [Copy + Debug + Eq];
        Exact: [Clone + Debug + Default + Display + Ord + Hash + FromStr<Err = Error> + From<i64>
            + TryFrom<f64, Error = Error>];
        Model, Quantity: [Copy + Debug + Default + Display + Eq + Hash + FromStr<Err = Error>];
        Levels: [Copy + Debug + Default + Eq + FromStr<Err = Error>];
        Pauli: [Copy + Debug + Default + Ord + Hash];
        Profile, Direction: [Copy + Debug + Ord + Hash];
        Mode: [Copy + Debug + Display + Ord + Hash];
        Term: [Clone + Debug + Eq];
        Problem: [Clone + Debug + Display + Eq + FromStr<Err = Error>];
        Method: [Copy + Debug + Default + Eq];
        Solver, Inversion: [Clone + Debug + Default];
        Solution, Section, Gradient, Fit: [Clone + Debug];
        Scattering: [Clone + Debug + PartialEq + Index<(Mode, Mode), Output = Complex64>];
        Field: [Sized];
        Observations: [Clone + Debug + Display];
        ObservationSet, Optimiser: [Copy + Debug + Default + Display + Eq + FromStr<Err = Error>];
        Stop: [Copy + Debug + Display + Eq];
        Iteration: [Copy + Debug + PartialEq];
        &Exact: [Add<Output = Exact> + Sub<Output = Exact> + Mul<Output = Exact>
            + Div<Output = Exact> + Neg<Output = Exact>];
    }
}

/// A function's type is part of the promise: callers name it, and infer from it.
#[test]
#[allow(clippy::type_complexity, reason = "the types are what is checked")]
fn functions_keep_their_types() {
    let _: fn(&Error) -> ErrorKind = Error::kind;
    let _: fn(&Exact) -> f64 = Exact::to_f64;
    let _: fn(Pauli) -> usize = Pauli::index;
    let _: fn(Direction) -> i32 = Direction::sign;
    const _: [Mode; 2] = [Mode::left(0), Mode::right(1)];
    const _: [Pauli; 4] = Pauli::ALL;
    let _: Result<(), u8> = std::result::Result::Ok(());

    let _: fn([Exact; 2], Vec<Exact>, Profile) -> Result<Term> = Term::new;
    let _: fn(Term, Pauli) -> Term = Term::with_pauli;
    let _: fn(&Term) -> Pauli = Term::pauli;
    let _: fn(&Term) -> &[Exact; 2] = Term::support;
    let _: fn(&Term) -> &[Exact] = Term::legendre;
    let _: fn(&Term) -> Profile = Term::profile;

    let _: fn(Model, Vec<Exact>, Vec<Term>) -> Result<Problem> = Problem::new;
    let _: fn(PathBuf) -> Result<Problem> = Problem::load;
    let _: fn(&'static str) -> Result<Problem> = Problem::load;
    let _: fn(Problem, Levels) -> Result<Problem> = Problem::with_levels;
    let _: fn(&Problem, Vec<Exact>) -> Result<Problem> = Problem::with_energies;
    let _: fn(&Problem, Vec<Term>) -> Result<Problem> = Problem::with_terms;
    let _: fn(&Problem) -> Model = Problem::model;
    let _: fn(&Problem) -> Levels = Problem::levels;
    let _: fn(&Problem) -> &[Exact] = Problem::energies;
    let _: fn(&Problem) -> &[Term] = Problem::terms;

    let _: fn() -> Solver = Solver::new;
    let _: fn(Solver, f64) -> Result<Solver> = Solver::with_tolerance;
    let _: fn(Solver, Method) -> Solver = Solver::with_method;
    let _: fn(&Solver, &Problem, Quantity) -> Result<Solution<Scattering>> = Solver::solve;
    let _: fn(&Solver, &Problem, &Exact, Mode) -> Result<Field> = Solver::field;
    let _: fn(&Solver, &Problem, &Observations) -> Result<Gradient> = Solver::gradient;

    fn of_any_solution<M>() {
        let _: fn(&Solution<M>) -> usize = Solution::levels;
        let _: fn(&Solution<M>) -> Option<f64> = Solution::truncation_estimate;
        let _: fn(&Solution<M>) -> &[M] = Solution::matrices;
        let _: fn(&Solution<M>) -> &[String] = Solution::warnings;
    }
    of_any_solution::<()>();

    let _: fn(&Scattering) -> &Exact = Scattering::energy;
    let _: fn(&Scattering) -> Quantity = Scattering::quantity;
    let _: fn(&Scattering) -> &[Mode] = Scattering::modes;
    let _: fn(&Scattering) -> &DMatrix<Complex64> = Scattering::matrix;
    let _: fn(&Scattering, Mode, Mode) -> Option<Complex64> = Scattering::get;
    let _: [fn(&Scattering, Direction) -> f64; 2] =
        [Scattering::transmission, Scattering::reflection];
    let _: [fn(&Scattering) -> f64; 3] = [
        Scattering::error_estimate,
        Scattering::conductance,
        Scattering::unitarity_defect,
    ];

    let _: fn(&Field) -> usize = Field::levels;
    let _: fn(&Field) -> f64 = Field::error_estimate;
    let _: fn(&Field, f64) -> Section = Field::section;
    let _: fn(&Section) -> &[DVector<Complex64>; 2] = Section::coefficients;
    let _: fn(&Section, f64) -> [Complex64; 2] = Section::at;
    let _: fn(&Section) -> f64 = Section::current;

    let _: fn(&'static Path, Option<Quantity>) -> Result<Observations> = Observations::load;
    let _: fn(&[Scattering]) -> Result<Observations> = Observations::of;
    let _: fn(Quantity, Vec<(&'static Exact, Mode, Mode, Complex64, f64)>) -> Result<Observations> =
        Observations::new;
    let _: fn(&Observations) -> Quantity = Observations::quantity;
    let _: fn(&Observations) -> usize = Observations::count;
    let _: fn(&Observations) -> Vec<Exact> = Observations::energies;
    let _: fn(&Observations, ObservationSet) -> Result<Observations> = Observations::restrict;

    let _: fn(&Gradient) -> usize = Gradient::levels;
    let _: fn(&Gradient) -> f64 = Gradient::misfit;
    let _: fn(&Gradient) -> &[Vec<f64>] = Gradient::derivatives;
    let _: fn(&Gradient) -> &[String] = Gradient::warnings;

    let _: fn() -> Inversion = Inversion::new;
    let _: fn(Inversion, Optimiser) -> Inversion = Inversion::with_optimiser;
    let _: [fn(Inversion, f64) -> Result<Inversion>; 4] = [
        Inversion::with_tolerance,
        Inversion::with_noise,
        Inversion::with_relative_noise,
        Inversion::with_step,
    ];
    let _: [fn(Inversion, usize) -> Inversion; 2] =
        [Inversion::with_max_iterations, Inversion::with_restarts];
    let _: fn(&Inversion, &Problem, &Observations) -> Result<Fit> = Inversion::run;

    let _: fn(&Fit) -> &Problem = Fit::problem;
    let _: fn(&Fit) -> Stop = Fit::stop;
    let _: fn(&Fit) -> usize = Fit::levels;
    let _: fn(&Fit) -> f64 = Fit::misfit;
    let _: fn(&Fit) -> &[Iteration] = Fit::history;
    let _: fn(&Fit) -> Option<usize> = Fit::rank;
    let _: fn(&Fit) -> &[Vec<(usize, usize, f64)>] = Fit::invisible;
    let _: fn(&Fit) -> Vec<String> = Fit::warnings;
    let _: fn(Stop) -> bool = Stop::is_converged;
    let _: fn(Iteration) -> ([usize; 3], [f64; 4]) = |row| {
        let counts = [row.iteration, row.restart, row.levels];
        (
            counts,
            [row.misfit, row.step, row.damping, row.regularisation],
        )
    };

    // These three were exported, though hidden from the documentation.
    let _: fn() -> std::process::ExitCode = edgewave::cli::run;
    let _: fn(fn()) -> u64 = edgewave::kernels::count_operations;
    let _: fn(&Problem, usize, fn(&str, &dyn Fn())) -> Result<()> = edgewave::kernels::for_each;
}

/// Asserts that variants without fields keep their discriminants, which `as` shows.
macro_rules! numbered {
    ($($type:ident: $($variant:ident),+;)+) => {$(
        let numbers = [$($type::$variant as usize),+];
        assert!(numbers.into_iter().eq(0..numbers.len()), stringify!($type));
    )+};
}

#[test]
fn variants_stay_and_exhaustive_types_gain_nothing() {
    numbered! {
        ErrorKind: Input, Accuracy, Io;
        Model: Dirac, KleinGordon;
        Quantity: S, Tr, Born;
        Method: Fast, Dense;
        Pauli: Sigma0, Sigma1, Sigma2, Sigma3;
        Direction: Left, Right;
        Optimiser: LevenbergMarquardt, Descent;
        ObservationSet: All, Open, Edge, SameLevel, Transmission, Reflection;
        Stop: Exact, Minimum, NoiseLevel, PoorFit, IterationLimit, Diverged, Truncation, Interrupted;
    }
    let profiles = [
        Profile::Constant,
        Profile::Hermite(9_usize),
        Profile::ScaledHermite(0_usize),
    ];
    assert!(profiles.is_sorted());

    let (Levels::Auto | Levels::Fixed(0_usize..)) = Levels::default();
    let (Pauli::Sigma0 | Pauli::Sigma1 | Pauli::Sigma2 | Pauli::Sigma3) = Pauli::default();
    let Mode {
        direction: direction @ (Direction::Left | Direction::Right),
        level,
    } = Mode::left(2);
    assert_eq!(Mode { direction, level }.to_string(), "2-");
}

#[test]
fn defaults_and_spellings_stay() -> Result<()> {
    assert_eq!(Model::default(), "dirac".parse()?);
    assert_eq!(Model::KleinGordon.to_string(), "klein-gordon");
    assert_eq!(Levels::default(), "auto".parse()?);
    assert_eq!(Quantity::default(), "s".parse()?);
    assert_eq!(
        [Quantity::Tr, Quantity::Born],
        ["tr".parse()?, "born".parse()?]
    );
    assert_eq!(Optimiser::default(), "lm".parse()?);
    assert_eq!(ObservationSet::default(), "all".parse()?);
    assert_eq!(ObservationSet::Reflection, "MR".parse()?);
    assert_eq!(
        (Method::default(), Pauli::default()),
        (Method::Fast, Pauli::Sigma0)
    );
    assert_eq!(Exact::try_from(0.1)?, "1/10".parse()?);
    assert_eq!("x".parse::<Exact>().unwrap_err().kind(), ErrorKind::Input);
    assert_eq!(Problem::load("absent").unwrap_err().kind(), ErrorKind::Io);
    Ok(())
}

#[test]
fn a_problem_is_built_solved_and_recovered() -> Result<()> {
    let term = |height: &str| {
        Term::new(
            [0.into(), 1.into()],
            vec![height.parse()?],
            Profile::Hermite(1),
        )
    };
    let problem = Problem::new(Model::Dirac, vec!["1.8".parse()?], vec![term("0.5")?])?
        .with_levels(Levels::Fixed(3))?;
    assert_eq!(problem, TEXT.parse()?);
    assert_eq!(problem, problem.to_string().parse()?);

    let solution = Solver::new().solve(&problem, Quantity::S)?;
    let s = &solution.matrices()[0];
    assert_eq!(
        (solution.levels(), solution.truncation_estimate()),
        (3, None)
    );
    assert_eq!(s.modes(), [Mode::left(0), Mode::left(1), Mode::right(1)]);
    assert!(s.unitarity_defect() < 1e-12 && (s.conductance() - 1.0).abs() < 1e-12);

    let field = Solver::new().field(&problem, s.energy(), Mode::right(1))?;
    let section = field.section(0.5);
    assert_eq!(section.coefficients().each_ref().map(DVector::len), [3, 4]);
    assert!((section.current() - s.transmission(Direction::Right)).abs() < 1e-12);

    let (observed, start) = (
        Observations::of(solution.matrices())?,
        problem.with_terms(vec![term("0.4")?])?,
    );
    assert!(Solver::new().gradient(&start, &observed)?.derivatives()[0][0] < 0.0);
    let fit = Inversion::new().run(&start, &observed)?;
    assert_eq!((fit.stop(), fit.rank()), (Stop::Exact, Some(1)));
    assert!((fit.problem().terms()[0].legendre()[0].to_f64() - 0.5).abs() < 1e-11);
    Ok(())
}

/// With automatic levels, a solution's level is one at which the problem can be solved again.
#[test]
fn automatic_levels_name_a_level_n_problem() -> Result<()> {
    let problem = TEXT.parse::<Problem>()?.with_levels(Levels::Auto)?;
    let solver = Solver::new().with_tolerance(1e-8)?;
    let automatic = solver.solve(&problem, Quantity::S)?;
    assert!(automatic.truncation_estimate().unwrap() <= 1e-8);
    let fixed = solver.solve(
        &problem.with_levels(Levels::Fixed(automatic.levels()))?,
        Quantity::S,
    )?;
    let difference = automatic.matrices()[0].matrix() - fixed.matrices()[0].matrix();
    assert!(difference.iter().all(|z| z.norm() < 1e-7));
    Ok(())
}

#[cfg(feature = "oracle")]
mod proven {
    use std::time::Duration;

    use edgewave::{Enclosure, Oracle, Proven};
    use edgewave_oracle as oracle;
    use oracle::reconstruct::Interval;
    use oracle::rug::{Integer, Rational};

    use super::*;

    #[test]
    #[allow(clippy::type_complexity, reason = "the types are what is checked")]
    fn types_keep_their_traits_and_functions_their_types() {
        implement! {
            Oracle, Proven, Enclosure, Solution<Proven>: [Clone + Debug];
            oracle::Model, oracle::Mode, oracle::Quantity: [Copy + Debug + Eq];
            oracle::Profile: [Copy + Debug + Ord];
            oracle::Term, oracle::Problem: [Clone + Debug + PartialEq];
            oracle::Decimal: [Clone + Debug + Display + Eq];
            oracle::Matrix: [Clone + Debug + Eq];
            oracle::Error: [Clone + Debug + PartialEq + std::error::Error];
            Interval: [Clone + Debug + Add<Output = Interval> + Sub<Output = Interval>
                + Mul<Output = Interval> + Div<Output = Interval> + Neg<Output = Interval>];
        }
        let _: fn(usize) -> Result<Oracle> = Oracle::new;
        let _: fn(&Oracle, &Problem, Quantity) -> Result<Solution<Proven>> = Oracle::solve;
        let _: fn(&Proven) -> &Exact = Proven::energy;
        let _: fn(&Proven) -> &[Mode] = Proven::modes;
        let _: fn(&Proven, Mode, Mode) -> Option<&Enclosure> = Proven::get;
        let _: [fn(&Enclosure) -> &Exact; 3] = [Enclosure::re, Enclosure::im, Enclosure::radius];

        type Outcome<T> = Result<T, oracle::Error>;
        let _: fn(
            &oracle::Problem,
            &[Rational],
            oracle::Quantity,
            u32,
            &(dyn Fn(f64) + Sync),
        ) -> Outcome<Vec<Outcome<oracle::Matrix>>> = oracle::solve;
        let _: fn(&oracle::Problem, &[Rational], oracle::Quantity, u32) -> Outcome<Duration> =
            oracle::estimate;
        let _: fn(oracle::Matrix) -> (Vec<oracle::Mode>, Vec<[oracle::Decimal; 2]>, u32) =
            |matrix| (matrix.modes, matrix.entries, matrix.bits);
        let _: fn(&oracle::Decimal) -> &Integer = oracle::Decimal::units;
        let _: fn(&oracle::Decimal) -> u32 = oracle::Decimal::decimals;
        let _: fn(&Rational, &Rational, u32) -> Interval = Interval::new;
        let _: fn(&Interval) -> Interval = Interval::sqrt;
        let _: fn(&Interval, u32) -> Option<(Integer, Integer)> = Interval::rounded;
        let _: fn(String, usize, u32) -> [oracle::Error; 5] = |text, level, bits| {
            [
                oracle::Error::Invalid(text.clone()),
                oracle::Error::TooLarge(text),
                oracle::Error::NoTrAtThreshold { level },
                oracle::Error::SingularAtThreshold { level, bits },
                oracle::Error::Unproven { bits },
            ]
        };
    }

    #[test]
    fn struct_literals_and_exhaustive_matches_give_the_same_digits() -> Result<()> {
        use oracle::{Model, Profile, Quantity};
        numbered! {
            Model: Dirac, KleinGordon;
            Quantity: S, Tr, Born;
        }
        let problem = oracle::Problem {
            model: Model::Dirac,
            levels: 3_usize,
            terms: vec![oracle::Term {
                pauli: 0_usize,
                support: [Rational::from(0), Rational::from(1)],
                legendre: vec![Rational::from((1, 2))],
                profile: Profile::Hermite(1),
            }],
        };
        let (Model::Dirac | Model::KleinGordon) = problem.model;
        let (Profile::Constant | Profile::Hermite(0_usize..) | Profile::ScaledHermite(0_usize..)) =
            problem.terms[0].profile;
        let quantity @ (Quantity::S | Quantity::Tr | Quantity::Born) = Quantity::S;

        let mut matrices =
            oracle::solve(&problem, &[(9, 5).into()], quantity, 25, &|_| {}).unwrap();
        let matrix = matrices.remove(0).unwrap();
        let edge = oracle::Mode {
            level: 0_usize,
            rightward: false,
        };
        assert_eq!(matrix.modes[0], edge);

        let solution = Oracle::new(25)?.solve(&TEXT.parse()?, edgewave::Quantity::S)?;
        let entry = solution.matrices()[0]
            .get(Mode::left(0), Mode::left(0))
            .unwrap();
        assert_eq!(entry.re(), &matrix.entries[0][0].to_string().parse()?);
        assert_eq!(entry.radius(), &"6e-26".parse()?);
        Ok(())
    }
}
