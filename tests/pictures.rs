//! `edgewave plot`.

mod common;

use common::{Run, Scratch, edgewave};

const ISLAND: &str = "examples/problems/island.toml";

fn plot(words: &str, problem: &str, output: &str) -> Run {
    let words = ["plot"].into_iter().chain(words.split_whitespace());
    edgewave(&words.chain([problem, "-o", output]).collect::<Vec<_>>())
}

fn drawn(words: &str, problem: &str, name: &str) -> Vec<u8> {
    let scratch = Scratch::new();
    plot(words, problem, &scratch.path(name)).ok();
    std::fs::read(scratch.path(name)).unwrap()
}

fn table(words: &str, problem: &str) -> Vec<Vec<f64>> {
    let text = String::from_utf8(drawn(words, problem, "table.csv")).unwrap();
    let cells = |row: &str| row.split(',').map(|cell| cell.parse().unwrap()).collect();
    text.lines().skip(1).map(cells).collect()
}

/// The colour of a PNG at fractions of its width and height, from the top left.
fn colours(bytes: Vec<u8>) -> impl Fn(f64, f64) -> [u8; 3] {
    let mut reader = png::Decoder::new(std::io::Cursor::new(bytes))
        .read_info()
        .unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut pixels).unwrap();
    move |x, y| {
        let [column, row] = [x * f64::from(frame.width), y * f64::from(frame.height)];
        pixels[row as usize * frame.line_size..].as_chunks().0[column as usize]
    }
}

#[test]
fn each_picture_is_labelled() {
    for (words, problem, labels) in [
        (
            "potential",
            "examples/problems/mixed.toml",
            &["x", "y", "v₀", "v₁", "v₂", "v₃"][..],
        ),
        (
            "field --mode 1+ --levels 6",
            ISLAND,
            &["Density of mode 1+ at E = 2.3 (N = 6)", "|ψ|²", "|j|"],
        ),
        (
            "s --log --energy -1.8 --levels 6",
            ISLAND,
            &["arriving mode", "leaving mode", "0−", "1+"],
        ),
        (
            "transmission --range 0,2.2 --count 9 --levels 6",
            ISLAND,
            &["energy E", "n=1", "n=2"],
        ),
    ] {
        let svg = String::from_utf8(drawn(words, problem, "picture.svg")).unwrap();
        for label in labels {
            assert!(
                svg.lines().any(|line| line == *label),
                "{words}: no {label}"
            );
        }
        assert!(!svg.contains("n=3"));
    }
}

#[test]
fn a_potential_is_drawn_the_right_way_up() {
    let scratch = Scratch::new();
    let saddle = "term = [{ support = [-1, 1], x.legendre = [0, 1], y.hermite = 1 }]";
    let at = colours(drawn(
        "potential",
        &scratch.file("xy.toml", saddle),
        "v.png",
    ));
    let is_red = |x, y| at(x, y)[0] > at(x, y)[2];
    assert!(is_red(0.65, 0.37) && is_red(0.3, 0.6) && !is_red(0.3, 0.37) && !is_red(0.65, 0.6));
}

#[test]
fn the_identity_is_drawn_from_the_top_left() {
    let scratch = Scratch::new();
    let at = colours(drawn(
        "s",
        &scratch.file("free.toml", "energies = [1.8]"),
        "s.png",
    ));
    let is_bright = |x, y| at(x, y)[1] > 200;
    assert!(is_bright(0.2, 0.2) && is_bright(0.7, 0.75) && !is_bright(0.2, 0.75));
}

#[test]
fn the_exported_current_has_no_divergence_and_carries_the_transmission() {
    let scratch = Scratch::new();
    let island = std::fs::read_to_string(ISLAND).unwrap();
    for model in ["dirac", "klein-gordon"] {
        let problem = scratch.file(
            "problem.toml",
            format!("model = \"{model}\"\nlevels = 70\n{island}"),
        );
        let h = 1e-3;
        let patch = table("field --x 0.5,0.503 --y -0.703,-0.7 --cells 3,3", &problem);
        let along = (patch[5][7] - patch[3][7]) / (2.0 * h);
        let across = (patch[7][8] - patch[1][8]) / (2.0 * h);
        assert!(
            along.abs() > 1e-2 && (along + across).abs() < 1e-4,
            "{along} {across}"
        );

        // At E = 1.2 only level 0 is open, so the total transmission is that of this one wave.
        let section = table(
            "field --energy 1.2 --x 0,1 --y -15,15 --cells 1,200",
            &problem,
        );
        let flux = section.iter().map(|row| 0.15 * row[7]).sum::<f64>();
        let totals = &table("transmission --range 1.2,1.3 --count 2", &problem)[0];
        assert!((flux + totals[1]).abs() < 1e-11 && (totals[1] + totals[3] - 1.0).abs() < 1e-11);
        assert!((totals[1] - totals[2] - f64::from(model == "dirac")).abs() < 1e-11);
    }
}

#[test]
fn a_disc_given_as_a_formula_is_drawn_round() {
    let scratch = Scratch::new();
    let disc = "term = [{ pauli = 3, support = [-1, 1], formula = 'x^2 + y^2 < 1' }]";
    let at = colours(drawn(
        "potential",
        &scratch.file("disc.toml", disc),
        "v.png",
    ));
    // The picture is 960 by 680 pixels, and its colour bar lies beyond the 720th.
    let is_red = |(x, y): &(u32, u32)| {
        let [red, green, _] = at(f64::from(*x) / 960.0, f64::from(*y) / 680.0);
        red > 80 && green < 20
    };
    let width = (0..700).map(|x| (x, 328)).filter(is_red).count();
    let height = (0..680).map(|y| (446, y)).filter(is_red).count();
    assert!(
        width > 300 && width.abs_diff(height) < 8,
        "{width} {height}"
    );
}

#[test]
fn the_field_of_a_formula_is_that_of_its_legendre_term() {
    let scratch = Scratch::new();
    let [formula, legendre] = [
        "formula = 'x*exp(-y^2/2)/pi^(1/4)'",
        "x.legendre = [0, 1], y.hermite = 0",
    ]
    .map(|term| {
        let text = format!("energies = [1.8]\nterm = [{{ support = [-1, 1], {term} }}]");
        table(
            "field --levels 8 --cells 9,5",
            &scratch.file("v.toml", text),
        )
        .concat()
    });
    assert_eq!(formula.len(), 45 * 9);
    assert!(
        formula
            .iter()
            .zip(legendre)
            .all(|(a, b)| (a - b).abs() < 1e-11)
    );
}

#[test]
fn the_phase_is_that_of_the_entry_and_is_unwrapped() {
    let scratch = Scratch::new();
    let barrier = "model = 'klein-gordon'\nlevels = 0
        term = [{ support = [0, 4], x.legendre = [-6], y = 'constant' }]";
    let problem = scratch.file("well.toml", barrier);
    let rows = table("phase --range 0.5,20 --count 200", &problem);
    // Over the well the wave gains (q − k)L, and its echoes add less than π/2.
    let lag = |row: &Vec<f64>| 4.0 * ((row[0].powi(2) + 6.0).sqrt() - row[0]) - row[1];
    assert!(
        rows.iter()
            .all(|row| (lag(row) - lag(&rows[199])).abs() < 1.0)
    );
    assert!(lag(&rows[199]).sin().abs() < 1e-3 && rows[0][1] - rows[199][1] > 6.0);

    let sparse = plot(
        "phase --range 0.5,20 --count 12",
        &problem,
        &scratch.path("p.svg"),
    );
    sparse.fails(0, &["leaps by more than π/2"]);
    // Level 1 opens at E = √2.
    let opening = table(
        "phase --leaving 1+ --range 1,2 --count 5 --levels 4",
        ISLAND,
    );
    assert_eq!(
        opening.iter().map(|row| row[0]).collect::<Vec<_>>(),
        [1.5, 1.75, 2.0]
    );
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let scratch = Scratch::new();
    for (words, name, cause) in [
        ("potential", "v.jpg", "must end in .png or .svg"),
        ("potential", "missing/v.png", "v.png"),
        ("potential --cells 9999,1", "v.png", "limit of 2000"),
        (
            "field --mode 0+ --levels 4",
            "v.png",
            "0+ is not an open mode",
        ),
        ("field --mode 2", "v.png", "as in 0- or 2+"),
        ("transmission", "v.png", "--range"),
        (
            "phase --mode 0+ --range 1,2 --count 2 --levels 2",
            "v.png",
            "no phase",
        ),
        ("potential --x 1,1.000000000001", "v.png", "range of x"),
    ] {
        plot(words, ISLAND, &scratch.path(name)).fails(2, &[cause]);
        assert!(!std::fs::exists(scratch.path(name)).unwrap());
    }
}
