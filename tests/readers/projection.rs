//! `edgewave project`: formulas, grids and images.

use std::f64::consts::PI;

use edgewave::projection::{self, Basis, Grid, Source};
use edgewave::{Levels, Model, Pauli, Problem, Profile, Progress, Quantity, Solver};

use crate::common::{Run, Scratch, edgewave};

fn project(options: &str, more: &[&str]) -> Run {
    let words = ["project"].into_iter().chain(options.split_whitespace());
    edgewave(&words.chain(more.iter().copied()).collect::<Vec<_>>())
}

/// The sum of a problem's terms, from the definitions of the polynomials.
fn value(problem: &Problem, x: f64, y: f64) -> f64 {
    let hermite = |k: usize, y: f64| {
        let step = |(below, own): (f64, f64), n: usize| {
            (
                own,
                (2f64.sqrt() * y * own - (n as f64).sqrt() * below) / (n as f64 + 1.0).sqrt(),
            )
        };
        (0..k)
            .fold((0.0, PI.powf(-0.25) * (-y * y / 2.0).exp()), step)
            .1
    };
    let mut sum = 0.0;
    for term in problem.terms() {
        let [left, right] = term.support().each_ref().map(|end| end.to_f64());
        let t = 2.0 * (x - left) / (right - left) - 1.0;
        let across = match term.profile() {
            _ if !(left..right).contains(&x) => continue,
            Profile::Hermite(k) => hermite(k, y),
            Profile::ScaledHermite(k) => 2f64.sqrt() * PI.powf(0.25) * hermite(k, 2f64.sqrt() * y),
            _ => 1.0,
        };
        let (mut below, mut own) = (0.0, 1.0);
        for (j, c) in (0..).map(f64::from).zip(term.legendre()) {
            sum += c.to_f64() * own * across;
            (below, own) = (own, ((2.0 * j + 1.0) * t * own - j * below) / (j + 1.0));
        }
    }
    sum
}

fn reported_error(run: &Run) -> f64 {
    let (_, rest) = run.stderr.split_once("relative L2 error ").unwrap();
    rest.split(' ').next().unwrap().parse().unwrap()
}

/// The relative L² error over x in `support` and |y| < 8, by the midpoint rule.
fn true_error(problem: &Problem, [left, right]: [f64; 2], truth: impl Fn(f64, f64) -> f64) -> f64 {
    let (mut missed, mut whole) = (0.0, 0.0);
    for (i, j) in (0..401).flat_map(|i| (-32..32).map(move |j| (i, j))) {
        let x = left + (right - left) * (f64::from(i) + 0.5) / 401.0;
        let y = (f64::from(j) + 0.5) / 4.0;
        missed += (value(problem, x, y) - truth(x, y)).powi(2);
        whole += truth(x, y).powi(2);
    }
    (missed / whole).sqrt()
}

#[test]
fn a_potential_in_the_basis_comes_back_exactly() {
    let formula = "(1 - 4*x^2)*sqrt(2)*exp(-y^2) + x/4";
    let text = project(
        "--support -0.5,0.5 --pauli 3 --energies -1,7/3 --formula",
        &[formula],
    )
    .ok();
    let found: Problem = text.parse().unwrap();
    let [constant, gaussian] = found.terms() else {
        panic!("{text}")
    };
    assert_eq!(
        (constant.profile(), gaussian.profile()),
        (Profile::Constant, Profile::ScaledHermite(0))
    );
    assert_eq!(found.energies(), [(-1).into(), "7/3".parse().unwrap()]);
    for (term, expected) in [
        (constant, &[0.0, 0.125][..]),
        (gaussian, &[2.0 / 3.0, 0.0, -2.0 / 3.0]),
    ] {
        assert_eq!(
            (term.pauli(), term.legendre().len()),
            (Pauli::Sigma3, expected.len())
        );
        assert!(
            (term.legendre().iter().zip(expected)).all(|(c, e)| (c.to_f64() - e).abs() < 1e-13)
        );
    }
}

#[test]
fn a_long_support_is_cut_and_the_reported_error_is_the_true_one() {
    let truth = |x: f64, y: f64| (3.0 * x).sin() * (-(y - x / 20.0).powi(2)).exp();
    for (options, tolerance) in [
        ("--tol 1e-2", 1e-2),
        ("--tol 1e-8", 1e-8),
        ("--degree 6 --order 2", 1.0),
    ] {
        let run = project(
            options,
            &["--support=-10,10", "--formula=sin(3*x)*exp(-(y-x/20)^2)"],
        );
        let (reported, problem): (_, Problem) = (reported_error(&run), run.ok().parse().unwrap());
        let error = true_error(&problem, [-10.0, 10.0], truth);
        assert!(
            error < tolerance && (reported / error - 1.0).abs() < 0.2,
            "{reported} {error}"
        );
        assert!(problem.terms()[0].support()[1] < 0.into());
    }
}

#[test]
fn a_missed_tolerance_fails_but_keeps_the_file() {
    let scratch = Scratch::new();
    let output = scratch.path("disc.toml");
    let run = project(
        "--formula x^2+y^2<1 --support -1,1 --tol 1e-3 -o",
        &[&output],
    );
    run.fails(1, &["above the tolerance", "smooth the potential in y"]);
    assert!((value(&Problem::load(output).unwrap(), 0.1, 0.1) - 1.0).abs() < 0.2);
}

#[test]
fn a_spike_between_the_nodes_is_noticed() {
    let run = project(
        "--formula exp(-(x/1e-4)^2-y^2) --support -1,1 --tol 1e-6",
        &[],
    );
    run.fails(1, &["too narrow for the quadrature"]);
}

#[test]
fn terms_are_added_to_a_problem() {
    let path = "examples/problems/klein-gordon.toml";
    let text = project("--formula 2 --support 3,4 --scale -1.5 --add-to", &[path]).ok();
    let (before, after): (_, Problem) = (Problem::load(path).unwrap(), text.parse().unwrap());
    assert_eq!(
        (after.model(), after.energies()),
        (Model::KleinGordon, before.energies())
    );
    assert_eq!(after.terms().split_last().unwrap().1, before.terms());
    assert_eq!(value(&after, 3.5, 7.0), -3.0);
}

#[test]
fn a_table_and_a_matrix_give_the_sampled_potential() {
    let truth = |x: f64, y: f64| x * (-x * x - (y - 0.5).powi(2)).exp();
    let path = "examples/potentials/dipole.csv";
    let [linear, cubic] = ["", "--cubic"].map(|how| project(how, &["--grid", path]).ok());
    let error = |text: &str| true_error(&text.parse().unwrap(), [-3.0, 3.0], truth);
    assert!(error(&linear) < 4e-2 && error(&cubic) < 4e-3);

    let (scratch, table) = (Scratch::new(), std::fs::read_to_string(path).unwrap());
    let samples: Vec<_> = table.lines().skip(2).collect();
    let values: Vec<_> = samples
        .iter()
        .map(|row| row.rsplit(',').next().unwrap())
        .collect();
    let rows: Vec<_> = values
        .chunks(25)
        .map(|row| row.join(";").replace('.', ","))
        .collect();
    let matrix = scratch.file(
        "matrix.csv",
        format!("\u{feff}Run 7\r\n{}", rows.join("\r\n")),
    );
    assert_eq!(
        project("--support -3,3 --window -3,4 --grid", &[&matrix]).ok(),
        linear
    );
    let reversed: Vec<_> = samples.into_iter().rev().collect();
    assert_eq!(
        project("--grid", &[&scratch.file("bare.csv", reversed.join("\n"))]).ok(),
        linear
    );
}

#[test]
fn an_image_is_read_as_one_sees_it_in_any_colour_type() {
    use png::{BitDepth, ColorType};
    let scratch = Scratch::new();
    let read = |colour, depth, pixels: &[u8], options: &str| {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, 2, 2);
        encoder.set_color(colour);
        encoder.set_depth(depth);
        encoder
            .write_header()
            .unwrap()
            .write_image_data(pixels)
            .unwrap();
        let path = scratch.file("image.png", bytes);
        project(
            options,
            &[
                "--support=0,2",
                "--window=-2,2",
                "--tol=0.3",
                "--image",
                &path,
            ],
        )
        .ok()
    };
    // Only the upper left pixel is dark.
    let grey = read(
        ColorType::Grayscale,
        BitDepth::Eight,
        &[0, 255, 255, 255],
        "",
    );
    let problem = grey.parse().unwrap();
    for (x, y, expected) in [(0.5, 1.0, 1.0), (1.5, 1.0, 0.0), (0.5, -1.0, 0.0)] {
        assert!((value(&problem, x, y) - expected).abs() < 0.25, "{x} {y}");
    }
    let transparent = [[0, 0, 0, 255], [0; 4], [255; 4], [9, 9, 9, 0]].concat();
    assert_eq!(
        read(ColorType::Rgba, BitDepth::Eight, &transparent, ""),
        grey
    );
    assert_eq!(
        read(ColorType::Grayscale, BitDepth::One, &[0x40, 0xc0], ""),
        grey
    );
    let wide = [255, 255, 0, 0, 0, 0, 0, 0];
    assert_eq!(
        read(ColorType::Grayscale, BitDepth::Sixteen, &wide, "--bright"),
        grey
    );
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    for (options, cause) in [
        ("--formula 2x --support 0,1", "column 2"),
        ("--formula log(x) --support -1,1", "NaN at x ="),
        ("--formula tanh(y) --support 0,1", "--window"),
        ("--formula 1 --support 1,0", "must be the lower"),
        ("--formula 1 --support 0,1e5", "longer than the limit"),
        ("--formula 1 --support 1e12,2e12", "within ±1e6"),
        ("--formula 1e30 --support 0,1", "past the limit"),
        ("--formula 1 --support 0,1 --order 5000", "limit of 1000"),
        (
            "--formula 1 --support 0,1 --model klein-gordon --pauli 2",
            "scalar",
        ),
        (
            "--image Cargo.toml --support 0,1 --window 0,1",
            "Cargo.toml: this is not a readable PNG",
        ),
    ] {
        project(options, &[]).fails(2, &[cause]);
    }
    let (scratch, extent) = (Scratch::new(), "--support 0,1 --window 0,1");
    for (text, options, cause) in [
        ("", "", "0 values of x"),
        (
            "x,y,v\n0,0,1\n1,0,1\n0,1,1\n",
            "",
            "no sample at x = 1, y = 1",
        ),
        (
            "0,0,1\n1,0,1\n0,0,2\n",
            "",
            "grid.csv:3: x = 0, y = 0 was already given on line 1",
        ),
        ("0,0,1\n1,0,nan\n", "", "grid.csv:2: column `v`"),
        (
            "0,0,1\n1,0,2\n0,1,3\n1,1,4\n",
            extent,
            "seems to hold coordinates",
        ),
        ("0,1,2,3\n5,5,5,5\n6,6,6,6\n", extent, "column numbers"),
        (
            "1,2\n#REF!,4\n5,6\n",
            extent,
            "grid.csv:2: column 1: `#REF!`",
        ),
        ("1,2,3\n4,5\n", extent, "grid.csv:2: this row has 2 cells"),
        ("1.5;2\n1,234;5\n", extent, "one decimal mark"),
    ] {
        project(options, &["--grid", &scratch.file("grid.csv", text)]).fails(2, &[cause]);
    }
}

/// The change of S from a fine projection of `truth` to that of `source`, and its estimate.
fn change_and_estimate(source: &Source, basis: Basis, truth: &Source) -> [f64; 2] {
    let (guide, quiet): (Problem, _) = (
        "energies = [1.2, 1.8]".parse().unwrap(),
        Progress::default(),
    );
    let [(coarse, problem), (fine, _)] = [
        (source, basis),
        (truth, Basis::new().with_tolerance(1e-10).unwrap()),
    ]
    .map(|(source, basis)| {
        let projection = projection::project(source, &basis, &quiet).unwrap();
        let problem = projection
            .add_to(&guide, Pauli::Sigma0)
            .unwrap()
            .with_levels(Levels::Fixed(20))
            .unwrap();
        (Solver::new().solve(&problem, Quantity::S).unwrap(), problem)
    });
    let pairs = coarse.matrices().iter().zip(fine.matrices());
    let changes = pairs.flat_map(|(a, b)| {
        a.matrix()
            .iter()
            .zip(b.matrix())
            .map(|(a, b)| (a - b).norm())
    });
    // Through the file, as the commands get it.
    let problem = problem.to_string().parse().unwrap();
    [
        changes.fold(0.0, f64::max),
        projection::effect(&problem, Quantity::S, &quiet)
            .unwrap()
            .unwrap(),
    ]
}

#[test]
fn the_effect_on_s_is_estimated_from_above_and_not_far_above() {
    let formula =
        |reach: i64, text| Source::formula([(-reach).into(), reach.into()], None, text).unwrap();
    let within = |tolerance| Basis::new().with_tolerance(tolerance).unwrap();
    let (bump, dipole) = (
        formula(2, "2*exp(-x^2 - (y - 1)^2)"),
        formula(3, "x*exp(-x^2 - (y - 0.5)^2)"),
    );
    // Its faint shelf is dropped whole, where no stand-in from the terms can see it.
    let shelf = formula(4, "exp(-y^2)*((x < 0)*exp(-4*(x + 2)^2) + 1e-5*(x > 0))");
    let grid = || Grid::load("examples/potentials/dipole.csv", None).unwrap();
    for (source, basis, truth) in [
        (&bump, within(1e-2), &bump),
        (&bump, within(1e-5), &bump),
        (&bump, Basis::new().with_order(0).with_degree(1), &bump),
        (&shelf, within(1e-3), &shelf),
        (&grid().linear().unwrap(), Basis::new(), &dipole),
        (&grid().cubic().unwrap(), Basis::new(), &dipole),
    ] {
        let [change, estimate] = change_and_estimate(source, basis, truth);
        assert!(
            change < estimate && estimate < 300.0 * change,
            "{source:?} {basis:?}: {change:e} {estimate:e}"
        );
    }
}

#[test]
fn solve_reports_the_effect_and_check_does_not_blame_a_table_for_it() {
    let scratch = Scratch::new();
    let [coarse, fine] = ["1e-3", "1e-9"].map(|tolerance| {
        let text = project(
            "--formula exp(-x^2-(y-1)^2) --support 0,1 --levels 12 --tol",
            &[tolerance],
        )
        .ok();
        scratch.file(tolerance, text)
    });
    edgewave(&["solve", &coarse]).fails(0, &["a projection", "an estimate"]);
    let table = scratch.file("s.csv", edgewave(&["solve", &fine]).ok());
    edgewave(&["check", &coarse, &table]).ok();

    // Without the record, as released files are, the terms are the problem.
    let text = std::fs::read_to_string(&coarse).unwrap();
    let bare = scratch.file("bare.toml", text.split("[[projection]]").next().unwrap());
    assert!(!edgewave(&["solve", &bare]).stderr.contains("projection"));
    assert_eq!(edgewave(&["check", &bare, &table]).status, 1);

    let both = project("--formula x --support 2,3 --pauli 1 --add-to", &[&coarse]).ok();
    assert_eq!(both.matches("[[projection]]").count(), 2);
}
