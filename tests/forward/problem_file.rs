//! The spellings of a problem file, and its exact numbers.

use edgewave::{Exact, Levels, Model, Problem};

use crate::build::{example, random};
use crate::common::Scratch;

fn exact(text: &str) -> Exact {
    text.parse().unwrap()
}

#[test]
fn numbers_are_the_rationals_that_were_typed() {
    let problem: Problem =
        "energies = [0.1, '1/10', '0.1', 1e-1, 1_0.0e-2, 0.10000000000000000001]"
            .parse()
            .unwrap();
    let (last, same) = problem.energies().split_last().unwrap();
    assert!(same.iter().all(|energy| energy * &10.into() == 1.into()));
    assert_eq!(last - &same[0], exact("1e-20"));
    assert_eq!(
        (problem.model(), problem.levels()),
        (Model::Dirac, Levels::Auto)
    );
}

#[test]
fn a_range_includes_both_ends_exactly() {
    let problem: Problem = "energies = { from = 1, to = 0, count = 4 }"
        .parse()
        .unwrap();
    assert_eq!(problem.energies(), ["1", "2/3", "1/3", "0"].map(exact));
}

#[test]
fn printing_and_parsing_are_inverse() {
    let examples = ["gauge", "paper", "klein-gordon"].map(example);
    for problem in (0..50)
        .map(|seed| random(seed, "auto", 1e-7, 1e9))
        .chain(examples)
    {
        assert_eq!(problem, problem.to_string().parse().unwrap());
    }
}

#[test]
fn a_file_loads_however_it_was_saved() {
    let text = std::fs::read_to_string("examples/problems/klein-gordon.toml").unwrap();
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let wide: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    // MATLAB's jsonencode drops the brackets around a single term.
    let json = r#"{"model": "klein-gordon", "levels": 5.0, "energies": [0.7, 2.1], "term":
        {"support": [0, 1.5], "x": {"legendre": [2, -1, "1/3"]}, "y": {"scaled_hermite": 1}}}"#;
    let scratch = Scratch::new();
    for bytes in [
        windows.as_bytes(),
        &wide,
        text.to_uppercase().replace(' ', "\u{a0}").as_bytes(),
        json.as_bytes(),
    ] {
        let loaded = Problem::load(scratch.file("problem", bytes)).unwrap();
        assert_eq!(loaded, example("klein-gordon"));
    }
}
