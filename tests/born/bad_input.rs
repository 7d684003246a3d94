//! Each refusal names its cause.

use super::*;

#[test]
fn inadmissible_frequencies_are_named() {
    for (xi, phrases) in [
        ("1,2", ["xi = 2 is not admissible", "threshold of level 2"]),
        ("0", ["xi = 0 is not admissible", "positive"]),
        ("-1", ["xi = -1 is not admissible", "conjugate"]),
        ("1e-9", ["not admissible", "below the limit"]),
        ("1e400", ["not admissible", "energy past the limit"]),
        ("nan", ["--xi", "not a finite number"]),
    ] {
        reconstruct(&[], &format!("--plan --order 2 --xi {xi}")).fails(2, &phrases);
    }
    // Order 1 does not reach level 2.
    reconstruct(&[], "--plan --order 1 --xi 2").ok();
}

#[test]
fn options_that_make_no_sense() {
    for (options, phrase) in [
        ("--order 201", "limit of 200"),
        ("--order -1", "--order"),
        ("--order 1 --digits 0", "--digits"),
        ("--order 1 --hermitian --model klein-gordon", "scalar"),
        (
            "--order 1 --model dirac --energies examples/problems/klein-gordon.toml",
            "reconstruction is for dirac (see --model)",
        ),
    ] {
        reconstruct(&[], &format!("--plan --xi 1 {options}")).fails(2, &[phrase]);
    }
    reconstruct(&[], "--order 1 --xi 1").fails(2, &["DATA.csv"]);
    reconstruct(&["absent.csv"], "--order 1 --xi 1").fails(2, &["absent.csv"]);
}

#[test]
fn a_missing_entry_is_named() {
    let scratch = Scratch::new();
    let data = measure(
        &scratch,
        &bars("dirac", &[(0, 0, 1.0)]),
        "--order 1 --xi 1",
        "--quantity born",
    );
    let run = reconstruct(&[&data], "--order 2 --xi 1");
    run.fails(
        2,
        &[
            "data.csv",
            "entry (2-, 0-) at E = 2.5, for xi = 1",
            "--plan",
        ],
    );
    assert_eq!(run.stdout, "");
}

#[test]
fn the_wrong_kind_of_table_is_named() {
    let (scratch, options) = (Scratch::new(), "--order 2 --xi 1");
    let table = |model, solve| measure(&scratch, &bars(model, &[(0, 0, 1.0)]), options, solve);
    reconstruct(&[&table("dirac", "--quantity tr")], options).fails(2, &["data.csv:", "TR"]);
    reconstruct(&[&table("klein-gordon", "")], options).fails(2, &["klein-gordon (see --model)"]);
    reconstruct(&[&table("dirac", ""), "--model", "klein-gordon"], options)
        .fails(2, &["no mode 0+"]);
}
