//! How often a wrong name is given, over random problems and random bugs.
//!
//! A name is wrong if the bug that was seeded is not among those that the report lists. It is not
//! counted if the table is that mistake's to the solver's own accuracy, as when the only term's sign
//! is lost, which is the sign of V. Such names are tallied apart.

use std::collections::BTreeMap;

use edgewave::conformance::{Question, Study};
use edgewave::{Levels, Problem, Quantity};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use crate::bugs::{answer, as_json, rows};
use crate::homemade::{Bug, EXACT, Method};
use crate::mutants::{Row, converted, table};

const CONVENTIONS: [&str; 9] = [
    "conjugated",
    "transposed",
    "directions-swapped",
    "blocks-by-lead",
    "paper-labels",
    "mode-phases",
    "no-flux",
    "slab-ends",
    "other-origin",
];

/// From 1 to 3 terms, weak or strong, at 1 or 2 energies with from 1 to 5 open levels.
fn random_question(random: &mut ChaCha8Rng) -> Question {
    let is_dirac = random.random_bool(0.7);
    let energies = (0..random.random_range(1..=2)).map(|i| {
        let sign = if is_dirac && random.random_bool(0.3) {
            "-"
        } else {
            ""
        };
        format!("{sign}{:.2}{}", random.random_range(0.4..3.0), 2 * i + 1)
    });
    let mut text = format!("energies = [{}]\n", energies.collect::<Vec<_>>().join(", "));
    let model = if is_dirac { "dirac" } else { "klein-gordon" };
    text += &format!(
        "model = \"{model}\"\nlevels = {}\n",
        random.random_range(2..=6)
    );
    let height = 10f64.powf(random.random_range(-2.0..0.5));
    for _ in 0..random.random_range(1..=3) {
        let (left, length) = (
            random.random_range(-0.8..0.3),
            random.random_range(0.1..1.0),
        );
        let series: Vec<_> = (0..random.random_range(1..=3))
            .map(|_| format!("{:.5}", height * random.random_range(-1.0..1.0)))
            .collect();
        let profile = match (random.random_range(0..5), random.random_range(0..4)) {
            (0, _) => "\"constant\"".into(),
            (1, order) => format!("{{ scaled_hermite = {order} }}"),
            (_, order) => format!("{{ hermite = {order} }}"),
        };
        let pauli = if is_dirac {
            random.random_range(0..4)
        } else {
            0
        };
        text += &format!(
            "[[term]]\npauli = {pauli}\nsupport = [{left:.2}, {:.2}]\nx = {{ legendre = [{}] }}\ny = {profile}\n",
            left + length,
            series.join(", ")
        );
    }
    let quantity = match random.random_range(0..8) {
        0 => Quantity::Tr,
        1 => Quantity::Born,
        _ => Quantity::S,
    };
    Question::new(text.parse().unwrap(), quantity).unwrap()
}

fn known_bug(random: &mut ChaCha8Rng, problem: &Problem) -> (Bug, &'static str) {
    let Levels::Fixed(levels) = problem.levels() else {
        unreachable!()
    };
    let factor = *[
        0.5,
        2.0,
        std::f64::consts::PI.sqrt(),
        random.random_range(0.2..3.0),
    ]
    .choose(random)
    .unwrap();
    let nodes = levels + random.random_range(0..12);
    let bugs = [
        (Bug::LevelsFromOne, "levels-from-one"),
        (Bug::ScaleOfV(factor), "scale-of-v"),
        (Bug::ScaleOfV(-1.0), "sign-of-v"),
        (Bug::OpenLevelsOnly, "open-levels-only"),
        (Bug::BothAtN, "both-at-n"),
        (Bug::LegendreInX, "legendre-in-x"),
        (Bug::TransposedV, "transposed-v"),
        (Bug::CoarseQuadrature(nodes), "coarse-quadrature"),
        (Bug::ModeOrder, "mode-order"),
    ];
    *bugs.choose(random).unwrap()
}

fn unknown_bug(random: &mut ChaCha8Rng, problem: &Problem) -> Bug {
    let small = 10f64.powf(random.random_range(-7.0..-0.5));
    let [term, i, j] = [problem.terms().len(), 3, 3].map(|count| random.random_range(0..count));
    let bugs = [
        Bug::TermScaled(term, 0.0),
        Bug::TermScaled(term, -1.0),
        Bug::TermScaled(term, 1.0 + small),
        Bug::TermShifted(term, small),
        Bug::OrderOffByOne,
        Bug::WrongWidth(1.0 + small),
        Bug::MirroredInX,
        Bug::Monomials,
        Bug::NormalisedLegendre,
        Bug::LastCoefficientDropped,
        Bug::SigmasExchanged,
        Bug::NoCoupling,
        Bug::OneOverlap(i, j, small),
        Bug::LadderFactor(1.0 - small),
        Bug::EnergyOff(small),
        Bug::Damping(small),
        Bug::GrowingClosedModes,
        Bug::WrongSpinor,
        Bug::FluxPower(1.0),
    ];
    *bugs.choose(random).unwrap()
}

/// The largest difference, which is infinite if the labels differ.
fn distance(a: &[Row], b: &[Row]) -> f64 {
    let difference = |row: &Row| {
        let other = b.iter().find(|other| {
            (other.out, other.incoming) == (row.out, row.incoming) && other.energy == row.energy
        });
        other.map_or(f64::INFINITY, |other| (row.value - other.value).norm())
    };
    a.iter().map(difference).fold(
        if a.len() == b.len() {
            0.0
        } else {
            f64::INFINITY
        },
        f64::max,
    )
}

#[derive(Debug, Default)]
struct Tally {
    failed: usize,
    named_rightly: usize,
    /// Known bugs whose effect is far above the method's own error, and those not named.
    known: usize,
    missed: Vec<String>,
    equivalent: BTreeMap<String, usize>,
    wrong: Vec<String>,
}

fn tally(seeds: std::ops::Range<u64>) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let question = random_question(random);
        let (problem, quantity) = (question.problem(), question.quantity());
        let steps = random.random_range(4..40);
        let rough = [
            Method::RungeKutta(steps),
            Method::Midpoint(steps),
            Method::Straddling(steps),
        ];
        let method = if random.random_bool(0.7) {
            EXACT
        } else {
            *rough.choose(random).unwrap()
        };
        let convention = *CONVENTIONS.choose(random).unwrap();
        let (bug, name) = match random.random_range(0..10) {
            0..3 => Some(known_bug(random, problem))
                .map(|(bug, name)| (Some(bug), Some(name)))
                .unwrap(),
            3 => (None, Some(convention)),
            4 => (None, None),
            _ => (Some(unknown_bug(random, problem)), None),
        };
        let seeded = |method| {
            let rows = rows(&question, method, bug).into_iter();
            let convert = |row| {
                if name == Some(convention) {
                    converted(convention, problem, quantity, row)
                } else {
                    Some(row)
                }
            };
            rows.map(convert).collect::<Option<Vec<_>>>()
        };
        let Some(found) = seeded(method) else {
            continue;
        };
        let report = question.check(table(&found)).unwrap();
        if report.passed() {
            continue;
        }
        let exact = if method == EXACT {
            found.clone()
        } else {
            seeded(EXACT).unwrap()
        };
        let roughness = distance(&found, &exact).max(3e-11);
        let effect = distance(&exact, &rows(&question, EXACT, None));
        // Beneath the method's own error, a bug cannot be seen.
        let (shows, stands_out) = (effect > 1e-10, effect > 1e3 * roughness);
        let fits = as_json(&report)["cases"][0]["diagnosis"].take();
        let fits = fits.as_array().unwrap();
        tally.failed += 1;
        let is_named = fits.iter().any(|fit| fit["mistakes"] == json!([name]));
        if name.is_some() && stands_out {
            tally.known += 1;
            if !is_named {
                tally.missed.push(format!(
                    "{seed}: {bug:?} {name:?} {method:?}: {}",
                    report.outcomes()[0].summary()
                ));
            }
        }
        let Some(first) = fits.first() else { continue };
        let remainder = first["remaining_error"].as_f64();
        if is_named {
            tally.named_rightly += 1;
        } else if shows && remainder.is_some_and(|error| error <= 2.0 * roughness) {
            let seeded = bug.map_or(convention.into(), |bug| format!("{bug:?}"));
            let kind = seeded.split('(').next().unwrap();
            *tally
                .equivalent
                .entry(format!("{kind} as {}", first["mistakes"]))
                .or_default() += 1;
        } else {
            let (outcome, error) = (
                report.outcomes()[0].summary(),
                report.outcomes()[0].largest_error(),
            );
            tally.wrong.push(format!(
                "{seed}: {bug:?} {name:?} {method:?}: {outcome}, {error:.1?} to {remainder:?}",
                error = error.map(|e| format!("{e:.1e}"))
            ));
        }
    }
    tally
}

#[track_caller]
fn assert_rarely_wrong(tally: &Tally) {
    println!("{tally:#?}");
    assert!(100 * tally.wrong.len() < tally.failed, "{tally:#?}");
    assert!(10 * tally.missed.len() < tally.known, "{tally:#?}");
}

#[test]
fn wrong_names_are_rare_in_a_sample() {
    assert_rarely_wrong(&tally(100..160));
}

#[test]
#[ignore = "a minute"]
fn wrong_names_are_under_one_in_a_hundred() {
    assert_rarely_wrong(&tally(1000..3000));
}

#[test]
#[ignore = "ten seconds"]
fn a_study_never_blames_a_right_method() {
    for seed in 0..300 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let question = random_question(random);
        let methods: [fn(usize) -> Method; 3] =
            [Method::Euler, Method::Midpoint, Method::RungeKutta];
        let (method, first) = (methods.choose(random).unwrap(), random.random_range(6..20));
        let steps = if random.random_bool(0.5) {
            [first, 2 * first, 4 * first]
        } else {
            [first, first + 5, first + 12]
        };
        let study = Study::new(steps.map(|n| n as f64)).unwrap();
        let report = question
            .study(&study, steps.map(|n| answer(&question, method(n), None)))
            .unwrap();
        assert!(report.passed(), "{seed}: {report}");
    }
}
