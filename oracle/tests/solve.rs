//! The crate's entry point: precision, progress and refusals.

use std::sync::Mutex;

use edgewave_oracle::rug::Rational;
use edgewave_oracle::{Error, Matrix, Model, Problem, Profile, Quantity, Term, estimate, solve};

fn problem(length: u64, legendre: &[i32]) -> Problem {
    let term = Term {
        pauli: 0,
        support: [0.into(), length.into()],
        legendre: legendre.iter().map(|&tenths| (tenths, 10).into()).collect(),
        profile: Profile::Hermite(1),
    };
    Problem {
        model: Model::Dirac,
        levels: 2,
        terms: vec![term],
    }
}

fn s(problem: &Problem, energy: Rational) -> Result<Matrix, Error> {
    solve(problem, &[energy], Quantity::S, 20, &|_| ())?.remove(0)
}

#[test]
fn precision_grows_with_the_logarithm_of_the_length() {
    let bits = |length, legendre| s(&problem(length, legendre), (9, 5).into()).unwrap().bits;
    assert!(bits(2000, &[5, 3]) <= bits(20, &[5, 3]) + 30);
    assert!(bits(20 << 40, &[5]) <= bits(20, &[5]) + 4 * 40);
}

#[test]
fn precision_rises_by_itself_near_a_singular_matching() {
    let mut weak = problem(1, &[1]);
    let usual = s(&weak, 2.into()).unwrap().bits;
    weak.terms[0].legendre[0] >>= 200u32;
    assert!(s(&weak, 2.into()).unwrap().bits > usual + 200);
}

#[test]
fn progress_comes_in_small_shares_that_add_up_to_one() {
    for (problem, quantity, digits) in [
        (problem(100, &[5, 3]), Quantity::S, 20),
        (problem(1 << 30, &[5]), Quantity::Tr, 20),
        (problem(1, &[5, 3]), Quantity::Born, 20),
    ] {
        let shares = Mutex::new(Vec::new());
        let report = |share| shares.lock().unwrap().push(share);
        solve(&problem, &[3.into(), 5.into()], quantity, digits, &report).unwrap();
        let shares = shares.into_inner().unwrap();
        assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-9);
        assert!(shares.iter().all(|share| (0.0..0.2).contains(share)));
    }
}

#[test]
fn the_estimate_is_linear_in_length_and_energies_up_to_the_limit() {
    let seconds = |length, count| {
        let energies = vec![Rational::from(1); count];
        estimate(&problem(length, &[5, 3]), &energies, Quantity::S, 20).map(|t| t.as_secs_f64())
    };
    let usual = seconds(1000, 1).unwrap();
    for tenfold in [seconds(10_000, 1), seconds(1000, 10)] {
        assert!((9.0..13.0).contains(&(tenfold.unwrap() / usual)));
    }
    assert_eq!(seconds(1000, 0), Ok(0.0));
    assert!(matches!(seconds(1 << 40, 1), Err(Error::TooLarge(_))));
}

#[test]
fn the_first_energy_that_fails_ends_the_list() {
    let energies = [1, 2, 3, -2].map(Rational::from);
    let results = solve(&problem(1, &[5]), &energies, Quantity::Tr, 5, &|_| ()).unwrap();
    assert!(matches!(
        results[..],
        [Ok(_), Err(Error::NoTrAtThreshold { level: 2 })]
    ));
}

#[test]
fn invalid_problems_are_refused_with_the_rule() {
    let refused = |rule: &str, change: fn(&mut Problem)| {
        let mut problem = problem(1, &[5]);
        change(&mut problem);
        let result = s(&problem, (-1).into());
        assert!(
            matches!(&result, Err(Error::Invalid(text)) if text.contains(rule)),
            "{result:?}"
        );
    };
    refused("levels", |problem| problem.levels = usize::MAX);
    refused("positive", |problem| problem.model = Model::KleinGordon);
    refused("Pauli", |problem| problem.terms[0].pauli = 4);
    refused("support", |problem| problem.terms[0].support.reverse());
    refused("degree", |problem| {
        problem.terms[0].legendre = vec![1.into(); 202]
    });
    refused("order", |problem| {
        problem.terms[0].profile = Profile::Hermite(1001)
    });
}

#[test]
fn sizes_beyond_the_range_of_f64_are_solved_or_refused() {
    for model in [Model::Dirac, Model::KleinGordon] {
        let huge = || Rational::from(1) << 5000u32;
        let sloped = Problem {
            model,
            ..problem(1, &[5, 3])
        };
        let (mut long, mut tall) = (sloped.clone(), sloped.clone());
        long.terms[0].support[1] = huge();
        tall.terms[0].legendre[0] = huge();
        for result in [s(&sloped, huge()), s(&long, 1.into()), s(&tall, 1.into())] {
            assert!(matches!(result, Err(Error::TooLarge(_))), "{result:?}");
        }
        let mut thin = sloped;
        thin.terms[0].support[1] = huge().recip();
        assert_eq!(
            s(&thin, 1.into()).unwrap().entries[0][0].to_string(),
            "1.00000000000000000000"
        );
    }
}
