//! Small random problems, biased to where solvers break, and their shrinking.

use quickcheck::{Arbitrary, Gen};

use super::probe::{Measure, Probe, Subject, levels};
use crate::{Error, Exact, Levels, Model, Pauli, Problem, Profile, Result, Term};

/// On thresholds, beside them (√2 = 1.41421356…), at and near zero, and above every level kept.
const CORNER_ENERGIES: [&str; 9] = [
    "2",
    "2.000001",
    "1.999999",
    "2.00000000000000001",
    "1.99999999999999999",
    "1.4142136",
    "0",
    "0.001",
    "9.5",
];
const CORNER_COEFFICIENTS: [&str; 5] = ["0", "1e-20", "1e-7", "12", "1/3"];
/// Few enough that supports often touch or coincide. One leaves a long gap.
const LEFT_ENDS: [&str; 7] = ["-1", "-0.5", "0", "0", "1/3", "0.5", "6"];
const LENGTHS: [&str; 7] = ["0.5", "0.5", "1", "1/3", "1.5", "0.03", "1e-9"];
const ORIGINS: [&str; 5] = ["0", "0", "0", "-0.37", "1e9"];

/// Which random problems to try.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub seed: u64,
    pub cases: usize,
}

/// A problem with one energy and fixed levels.
#[derive(Clone, Debug)]
struct Case(Problem);

fn pick<T: Copy>(source: &mut Gen, choices: &[T]) -> T {
    *source.choose(choices).expect("there are choices")
}

fn pick_number(source: &mut Gen, choices: &[&str]) -> Exact {
    pick(source, choices).parse().expect("these are numbers")
}

/// Of either sign: one time in three a corner, else a multiple of 0.001 up to `top`.
fn number(source: &mut Gen, corners: &[&str], top: u32) -> Exact {
    let size = match pick(source, &[true, false, false]) {
        true => pick_number(source, corners),
        false => Exact::ratio(u32::arbitrary(source) % (1000 * top), 1000),
    };
    &size * &pick(source, &[1, -1]).into()
}

fn term(source: &mut Gen, model: Model, origin: &Exact) -> Result<Term> {
    let left = origin + &pick_number(source, &LEFT_ENDS);
    let right = &left + &pick_number(source, &LENGTHS);
    let count = pick(source, &[1, 1, 2, 3, 6]);
    let series = (0..count).map(|_| number(source, &CORNER_COEFFICIENTS, 2));
    let (series, order) = (series.collect(), pick(source, &[0, 0, 1, 2, 3, 7]));
    let profiles = [
        Profile::Constant,
        Profile::Hermite(order),
        Profile::ScaledHermite(order),
    ];
    let term = Term::new([left, right], series, pick(source, &profiles))?;
    Ok(match model {
        Model::Dirac => term.with_pauli(pick(source, &Pauli::ALL)),
        Model::KleinGordon => term,
    })
}

fn problem(source: &mut Gen) -> Result<Problem> {
    let model = pick(source, &[Model::Dirac, Model::Dirac, Model::KleinGordon]);
    let energy = match (model, number(source, &CORNER_ENERGIES, 4)) {
        (Model::KleinGordon, zero) if zero.is_zero() => 1.into(),
        (Model::KleinGordon, energy) => energy.abs(),
        (Model::Dirac, energy) => energy,
    };
    let (origin, count) = (pick_number(source, &ORIGINS), pick(source, &[1, 2, 2, 3]));
    let terms = (0..count).map(|_| term(source, model, &origin));
    let problem = Problem::new(model, vec![energy], terms.collect::<Result<_>>()?)?;
    problem.with_levels(Levels::Fixed(pick(source, &[0, 1, 2, 2, 3, 4, 5])))
}

/// The numbers with fewer digits that are worth trying in place of this one.
fn rounder(number: &Exact) -> impl Iterator<Item = Exact> {
    let rounded = [0, 1].map(|decimals| number.to_decimal(decimals).parse::<Exact>());
    let candidates = [Exact::default()]
        .into_iter()
        .chain(rounded.into_iter().flatten());
    candidates.filter(|candidate| candidate.bits() < number.bits())
}

/// The term with one thing made simpler, in each way. A change that is not valid is left out.
fn simpler(term: &Term, is_alone: bool) -> Vec<Term> {
    let (support, series, profile) = (term.support(), term.legendre(), term.profile());
    let mut terms = vec![term.with_legendre(series[..series.len() - 1].to_vec())];
    for (j, coefficient) in series.iter().enumerate() {
        let replaced = |value| [&series[..j], &[value], &series[j + 1..]].concat();
        terms.extend(rounder(coefficient).map(|value| term.with_legendre(replaced(value))));
    }
    // With other terms far away, this would make a very long guide.
    let unit = [0.into(), 1.into()];
    if is_alone && *support != unit {
        terms.push(Term::new(unit, series.to_vec(), profile));
    }
    let plainer = [Profile::Constant, Profile::Hermite(0)].into_iter();
    let plainer = plainer.filter(|plain| *plain < profile);
    terms.extend(plainer.map(|plain| Term::new(support.clone(), series.to_vec(), plain)));
    let valid = terms.into_iter().flatten();
    let scalar = (term.pauli() != Pauli::Sigma0).then(|| term.clone().with_pauli(Pauli::Sigma0));
    (valid.map(|new| new.with_pauli(term.pauli())).chain(scalar)).collect()
}

impl Arbitrary for Case {
    fn arbitrary(source: &mut Gen) -> Self {
        Self(problem(source).expect("the choices are within the limits"))
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let Self(problem) = self;
        let (terms, mut smaller) = (problem.terms(), Vec::new());
        let replaced =
            |i: usize, by: &[Term]| problem.with_terms([&terms[..i], by, &terms[i + 1..]].concat());
        smaller.extend((0..terms.len()).map(|i| replaced(i, &[])));
        smaller.extend((0..levels(problem)).map(|n| problem.clone().with_levels(Levels::Fixed(n))));
        smaller.extend(rounder(&problem.energies()[0]).map(|e| problem.with_energies(vec![e])));
        for (i, term) in terms.iter().enumerate() {
            let options = simpler(term, terms.len() == 1).into_iter();
            smaller.extend(options.map(|term| replaced(i, &[term])));
        }
        Box::new(smaller.into_iter().flatten().map(Self))
    }
}

/// The largest error of a law over random problems. If one breaks it, the error holds the simplest
/// problem file that still does.
///
/// Some of the problems are too ill-conditioned for `f64`. Where a solver warns of that, its error
/// is held to the estimate that it gave: it is scaled down by the ratio of the bound to that.
pub fn largest_error(
    subject: Subject,
    measure: Measure,
    models: &[Model],
    Sampling { seed, cases }: Sampling,
) -> Result<f64> {
    let bound = subject.bound();
    let trial = |Case(problem): &Case| {
        let probe = Probe::new(subject);
        let error = measure(&probe, problem)?;
        match error / (probe.admitted() / bound).max(1.0) {
            scaled if scaled <= bound => Ok(scaled),
            _ => Err(Error::accuracy(format!("the error is {error:.1e}"))),
        }
    };
    let mut source = Gen::from_size_and_seed(0, seed);
    let drawn = std::iter::repeat_with(|| Case::arbitrary(&mut source));
    let mut largest = 0.0_f64;
    for case in drawn
        .filter(|case| models.contains(&case.0.model()))
        .take(cases)
    {
        match trial(&case) {
            Ok(error) => largest = largest.max(error),
            Err(fault) => {
                let smaller = |(case, _): &(Case, Error)| {
                    (case.shrink()).find_map(|case| trial(&case).err().map(|fault| (case, fault)))
                };
                let failures = std::iter::successors(Some((case, fault)), smaller);
                let (Case(problem), fault) = failures.last().expect("the first one failed");
                return Err(Error::accuracy(format!(
                    "{fault}, starting from\n\n{problem}"
                )));
            }
        }
    }
    Ok(largest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_shrinks_to_its_cause() {
        let fails_with_sigma2: Measure = |_, problem| {
            let mut terms = problem.terms().iter();
            Ok(terms.any(|term| term.pauli() == Pauli::Sigma2).into())
        };
        let sampling = Sampling { seed: 1, cases: 99 };
        let fault = largest_error(Subject::Fast, fails_with_sigma2, &[Model::Dirac], sampling);
        let report = fault.unwrap_err().to_string();
        let simplest = r#"levels = 0
            energies = [0]
            term = [{ pauli = 2, support = [0, 1], x.legendre = [0], y = "constant" }]"#;
        let (_, file) = report.split_once("\n\n").unwrap();
        assert_eq!(file.parse::<Problem>().unwrap(), simplest.parse().unwrap());
    }
}
