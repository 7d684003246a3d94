//! Fields at points: the two solvers, the command, and the grading of such tables.

use std::f64::consts::PI;

use edgewave::conformance::{Answer, Mistake, Question, Suite};
use edgewave::num_complex::Complex64;
use edgewave::{Levels, Mode, Points, Problem, Quantity, Solver};
use serde_json::json;

use crate::common::{Scratch, edgewave};
use crate::{check, edited, expected, grade, read};

fn problem(id: &str) -> Problem {
    Suite::builtin()
        .unwrap()
        .case(id)
        .unwrap()
        .problem()
        .unwrap()
}

fn points(list: impl IntoIterator<Item = (f64, f64)>) -> Points {
    let exact = |(x, y): (f64, f64)| [x, y].map(|value| value.try_into().unwrap());
    Points::new(list.into_iter().map(exact).collect()).unwrap()
}

/// In no order, with one point twice.
fn scattered(count: usize) -> Points {
    let point = |i: usize| (3.0 * (i as f64 * 2.4).sin(), 2.5 * (i as f64 * 0.7).cos());
    points((0..count).chain([1]).map(point))
}

#[cfg(feature = "oracle")]
fn proven(problem: &Problem, points: &Points) -> Vec<Vec<Complex64>> {
    let table = edgewave::Oracle::new(20)
        .unwrap()
        .field_at(problem, points, None)
        .unwrap();
    let rounded = |z: &edgewave::Enclosure| Complex64::new(z.re().to_f64(), z.im().to_f64());
    (table.waves().iter())
        .map(|wave| wave.values().iter().map(rounded).collect())
        .collect()
}

#[test]
#[cfg(feature = "oracle")]
fn the_two_solvers_agree_within_the_estimate() {
    let few = [
        "free-edge",
        "levels-zero",
        "kg-levels-zero",
        "kg-threshold",
        "kg-low-energy",
        "tall",
        "kg-tall",
        "thin",
        "far",
        "open-levels-cut",
        "formula-narrow",
    ];
    // The oracle takes 300 sections in several solves.
    for (id, count) in few.map(|id| (id, 7)).into_iter().chain([("sigma2", 300)]) {
        let (problem, points) = (problem(id), scattered(count));
        let table = Solver::new().field_at(&problem, &points, None).unwrap();
        let truth = proven(&problem, &points);
        assert_eq!(table.waves().len(), truth.len());
        for (wave, truth) in table.waves().iter().zip(truth) {
            assert_eq!(wave.values().len(), truth.len());
            for (found, truth) in wave.values().iter().zip(truth) {
                let error = (found - truth).norm() / truth.norm().max(1.0);
                let allowed = (10.0 * table.error_estimate()).clamp(1e-13, 1e-8);
                assert!(
                    error < allowed,
                    "{id}: {error:e}, estimated {:e}",
                    table.error_estimate()
                );
            }
        }
    }
}

/// Central differences of the oracle's values, at a level where the projection no longer shows.
#[test]
#[cfg(feature = "oracle")]
fn the_field_solves_the_dirac_equation() {
    let (problem, step) = (problem("physical-flux"), 1e-5);
    let problem = problem.with_energies(vec!["1.8".parse().unwrap()]).unwrap();
    let (x, y) = (0.4, 0.6);
    let star = [(0, 0), (1, 0), (-1, 0), (0, 1), (0, -1)];
    let points = points(star.map(|(i, j)| (x + f64::from(i) * step, y + f64::from(j) * step)));
    let (v, i) = (0.5 + 0.4 * (x - 0.7) / 0.6, Complex64::I);
    for values in proven(&problem, &points) {
        let psi = |c: usize| values[c];
        let slope = |axis: usize, c: usize| {
            (values[2 + 4 * axis + c] - values[4 + 4 * axis + c]) / (2.0 * step)
        };
        let upper = -i * slope(0, 0) + slope(1, 1) + (y - i * v) * psi(1) - 1.8 * psi(0);
        let lower = i * slope(0, 1) - slope(1, 0) + (y + i * v) * psi(0) - 1.8 * psi(1);
        assert!(psi(0).norm() + psi(1).norm() > 0.1);
        assert!(upper.norm() + lower.norm() < 1e-7, "{upper} {lower}");
    }
}

#[test]
fn far_from_the_potential_the_field_is_given_by_s() {
    let problem = problem("kg-coupling")
        .with_energies(vec!["0.7".parse().unwrap()])
        .unwrap();
    let solution = Solver::new().solve(&problem, Quantity::S).unwrap();
    let s = |out| solution.matrices()[0][(out, Mode::right(0))];
    let (x, y) = (40.0, 0.4);
    let points = points([(-x, y), (x, y)]);
    let table = Solver::new()
        .field_at(&problem, &points, Some(Mode::right(0)))
        .unwrap();
    let [wave] = table.waves() else {
        panic!("one mode arrives")
    };
    let shape = (-y * y / 2.0).exp() / (0.7 * PI.sqrt()).sqrt();
    let phase = Complex64::cis(0.7 * x);
    assert!((wave.at(0)[0] - shape * (phase.conj() + s(Mode::left(0)) * phase)).norm() < 1e-13);
    assert!((wave.at(1)[0] - shape * s(Mode::right(0)) * phase).norm() < 1e-13);
}

#[test]
fn automatic_levels_settle_the_field_itself() {
    let solver = Solver::new().with_tolerance(1e-6).unwrap();
    // Below level 40 or so, the last of these is as good as no potential.
    let ripple = "model = 'klein-gordon'\nenergies = [1]\n[[term]]\nsupport = [0, 1]\nformula = 'cos(14*y)/10'";
    let problems = ["physical-kg-bump", "physical-edge", "physical-flux"].map(problem);
    for (id, problem) in problems
        .into_iter()
        .chain([ripple.parse().unwrap()])
        .enumerate()
    {
        let at = |levels| {
            let problem = problem.clone().with_levels(levels).unwrap();
            solver
                .field_at(&problem, &scattered(9), Some(Mode::left(0)))
                .unwrap()
        };
        let table = at(Levels::Auto);
        let finer = at(Levels::Fixed(table.levels() + 150));
        let pairs = (table.waves().iter().zip(finer.waves()))
            .flat_map(|(a, b)| a.values().iter().zip(b.values()));
        let error = pairs.map(|(a, b)| (a - b).norm()).fold(0.0, f64::max);
        let estimate = table.truncation_estimate().unwrap();
        assert!(
            error < estimate + table.error_estimate() && estimate <= 1e-6,
            "{id}: {error:e}, estimated {estimate:e}"
        );
    }
}

#[test]
fn the_command_prints_the_table_of_a_fixture() {
    let files =
        ["toml", "points.csv"].map(|ending| format!("fixtures/optional/field-mixed.{ending}"));
    let field = |options: &[&str]| {
        edgewave(&[&["field", &files[0], "--points", &files[1]], options].concat())
    };
    assert_eq!(
        grade("field-mixed", field(&[]).ok(), &["--tol", "1e-12"])["verdict"],
        "pass"
    );
    let one_wave = field(&["--mode", "2+", "--energies", "3.1"]).ok();
    assert_eq!(
        one_wave
            .lines()
            .filter(|row| row.starts_with("3.1,2,1,"))
            .count(),
        30
    );
    assert_eq!(one_wave.lines().count(), 31);
    field(&["--mode", "2+"]).fails(2, &["2+ is not an open mode at E = 1.8", "--mode"]);
    field(&["-o", &files[1]]).fails(2, &["same file as the input"]);
    #[cfg(feature = "oracle")]
    assert_eq!(
        field(&["--digits", "40", "--threads", "3"]).ok(),
        expected("field-mixed")
    );
}

#[test]
fn points_are_read_as_people_write_them_or_refused() {
    let scratch = Scratch::new();
    let field = |text: &str| {
        edgewave(&[
            "field",
            "fixtures/cases/barrier.toml",
            "--points",
            &scratch.file("points.txt", text),
        ])
    };
    let plain = field("x,y\n0.25,-1\n2,0.5\n").ok();
    for text in [
        "0.25 -1\n2 0.5",
        "# y x\n-1.0e+00 2.5e-01\n5e-1 2",
        "\u{feff}X;Y\r\n0,25;-1\r\n2;0,5\r\n",
        "x,y\n1/4,-1\n2,1/2",
    ] {
        assert_eq!(field(text).ok(), plain, "{text}");
    }
    for (text, phrase) in [
        ("", "0 points"),
        ("x,y\n1,nan", "points.txt:2"),
        ("x,y\n1,2\n3", "points.txt:3"),
        ("1,2,3\n4,5,6", "points.txt:1"),
        ("x,y\n1e19,0", "limit"),
    ] {
        field(text).fails(2, &[phrase]);
    }
    field("x,y\n1e17,0").fails(1, &["no digit", "--digits"]);
}

#[test]
fn mistakes_in_a_field_are_named() {
    let suite = Suite::builtin().unwrap();
    let question = Question::of_case(suite.case("field-mixed").unwrap()).unwrap();
    let solve = |problem: &Problem| {
        Solver::new()
            .field_at(problem, question.points().unwrap(), None)
            .unwrap()
    };
    let truth = solve(question.problem());
    assert!(question.check(truth.clone()).unwrap().passed());

    let free = solve(&question.problem().with_terms(Vec::new()).unwrap());
    let changed = |change: &dyn Fn(f64, Mode, Complex64, Complex64) -> Complex64| {
        Answer::field(
            truth
                .waves()
                .iter()
                .zip(free.waves())
                .flat_map(|(wave, free)| {
                    let pairs = wave.values().iter().zip(free.values());
                    pairs
                        .map(|(z, free)| change(wave.energy().to_f64(), wave.arriving(), *z, *free))
                }),
        )
    };
    let k = |energy: f64, mode: Mode| (energy * energy - 2.0 * mode.level as f64).sqrt();
    // The hull is [−0.3, 0.9].
    let entry = |mode: Mode| {
        if mode.direction.sign() > 0 {
            -0.3
        } else {
            -0.9
        }
    };
    let source = read("fixtures/optional/field-mixed.toml");
    let other = |from, to| solve(&source.replace(from, to).parse().unwrap()).into();
    let answers = [
        (Some(Mistake::Conjugated), changed(&|_, _, z, _| z.conj())),
        (
            Some(Mistake::MinusIdentity),
            changed(&|_, _, z, free| z - free),
        ),
        (
            Some(Mistake::NoFlux),
            changed(&|e, mode, z, _| z * (k(e, mode) / e).sqrt()),
        ),
        (
            Some(Mistake::SlabEnds),
            changed(&|e, mode, z, _| z / Complex64::cis(k(e, mode) * entry(mode))),
        ),
        (
            Some(Mistake::ModePhases),
            changed(&|_, mode, z, _| z * Complex64::cis(mode.level as f64)),
        ),
        (Some(Mistake::TransposedV), other("[0.7, -1]", "[-0.7, 1]")),
        (Some(Mistake::Truncation), other("levels = 4", "levels = 5")),
        (None, other("[0.7, -1]", "[0.7, -1.001]")),
        (None, changed(&|_, _, z, free| z + 1e-6 * free)),
    ];
    for (mistake, answer) in answers {
        let report = question.check(answer).unwrap();
        assert!(!report.passed());
        assert_eq!(
            report.outcomes()[0].mistakes(),
            mistake.as_slice(),
            "{report}"
        );
    }
    let short = edited(&expected("field-mixed"), |_, cells| {
        cells[6..8]
            .iter_mut()
            .for_each(|cell| *cell = format!("{:.6}", cell.parse::<f64>().unwrap()));
    });
    assert_eq!(
        question.check(short).unwrap().outcomes()[0].mistakes(),
        [Mistake::FewDigits]
    );
}

#[test]
fn a_field_must_have_every_value_once_and_no_other() {
    let (id, whole) = ("field-kg-barrier", expected("field-kg-barrier"));
    let last = whole.lines().last().unwrap();
    // As `numpy.savetxt` prints them.
    let long = edited(&whole, |_, cells| {
        cells
            .iter_mut()
            .for_each(|cell| *cell = format!("{:.18e}", cell.parse::<f64>().unwrap()));
    });
    assert_eq!(grade(id, long, &[])["verdict"], "pass");

    let missing = grade(id, whole.replace(last, ""), &[]);
    let label = json!({"energy": "2.3", "in_level": 2, "in_dir": 1, "x": "2.5", "y": "1.3", "component": 0});
    assert_eq!(missing["missing"], json!({"count": 1, "first": [label]}));
    for row in [
        "2.3,2,1,9,1.3,0,0,0,0",
        "2.3,2,1,2.5,1.3,1,0,0,0",
        "0.8,1,1,2.5,1.3,0,0,0,0",
    ] {
        assert_eq!(
            grade(id, whole.clone() + row, &[])["extra"]["count"],
            1,
            "{row}"
        );
    }
    let off = edited(&whole, |i, cells| {
        if i == 40 {
            cells[7] = format!("{:e}", cells[7].parse::<f64>().unwrap() + 3e-10)
        }
    });
    assert_eq!(grade(id, off, &[])["verdict"], "fail");
    let scratch = Scratch::new();
    edgewave(&[
        "check",
        id,
        &scratch.file("twice.csv", whole.clone() + last),
    ])
    .fails(2, &["twice.csv:98", "line 97"]);
}

#[test]
fn any_problem_is_checked_at_its_own_points_and_in_a_study() {
    let scratch = Scratch::new();
    let (problem, points) = (
        "examples/problems/mixed.toml",
        scratch.file("points.csv", scattered(4).to_string()),
    );
    let field = edgewave(&["field", problem, "--points", &points]).ok();
    assert_eq!(
        grade(problem, &field, &["--points", &points])["verdict"],
        "pass"
    );
    let other_level = ["--quantity", "field", "--points", &points, "--levels", "9"];
    assert_eq!(grade(problem, &field, &other_level)["verdict"], "fail");
    let whole = scratch.file("field.csv", &field);
    edgewave(&["check", problem, &whole, "--quantity", "field"]).fails(2, &["--points"]);

    let [a, b, c] = [10, 20, 40].map(|n| {
        let scaled = |cell: &str| cell.parse::<f64>().unwrap() * (1.0 + 1.0 / f64::from(n * n));
        scratch.file(
            &format!("{n}.csv"),
            edited(&field, |_, cells| cells[6] = scaled(&cells[6]).to_string()),
        )
    });
    let report = check(&[
        problem,
        &a,
        &b,
        &c,
        "--points",
        &points,
        "--resolutions",
        "10,20,40",
        "--order",
        "2",
    ]);
    assert_eq!(report["verdict"], "pass", "{report}");
}
