//! Tables that another program made.

use super::*;

const OPTIONS: &str = "--order 1 --xi 3";

/// The two entries for V = 2φ̃₀ + 5φ̃₁ on |x| < ½ at ξ = 3, straight from the Born formula.
fn by_hand(energy_text: impl Fn(f64) -> String) -> String {
    let transform = bar_transform(3.0);
    let reflection = -2_f64.sqrt() / 3.0 * 1.5 * 2.0 * transform;
    let conversion = -5.0 * transform / 7_f64.sqrt();
    let [first, second] = [4.25_f64.sqrt(), 11.0 / 6.0].map(energy_text);
    format!("{first},1,1,1,-1,0,{reflection}\n{second},1,1,0,-1,0,{conversion}\n")
}

fn run(table: &str, options: &str) -> Run {
    reconstruct(&[&Scratch::new().file("mine.csv", table)], options)
}

#[test]
fn energies_may_be_rounded() {
    type Format = fn(f64) -> String;
    let formats: [(Format, bool); 4] = [
        (|energy| energy.to_string(), false),
        (|energy| format!("{energy:.18e}"), false),
        (|energy| (energy as f32).to_string(), true),
        (|energy| format!("{energy:.3}"), true),
    ];
    for (format, is_warned) in formats {
        let run = run(&by_hand(format), OPTIONS);
        assert_eq!(
            run.stderr.contains("from the planned one"),
            is_warned,
            "{}",
            run.stderr
        );
        assert!(error_of_bars(&run.ok(), &[2.0, 5.0]) < 1e-14);
    }
}

#[test]
fn a_nearby_energy_is_not_taken_for_the_planned_one() {
    let table = by_hand(|energy| format!("{energy:.1}"));
    run(&table, OPTIONS).fails(2, &["missing 2", "the nearest is at E = 1.8, on line 2"]);
}

#[test]
fn one_row_does_not_serve_two_frequencies() {
    let table = by_hand(|energy| format!("{energy:.3}"));
    run(&table, "--order 1 --xi 3,3.0001").fails(2, &["mine.csv:1", "ambiguous"]);
}

#[test]
fn the_diagonal_and_padding_change_nothing() {
    let table = by_hand(|energy| energy.to_string());
    let energy = table.split(',').next().unwrap();
    let padded =
        format!("{table}{energy},0,-1,0,-1,1,0\n{energy},9,1,9,1,1,0\n{energy},0,1,0,-1,0,0\n");
    assert_eq!(run(&padded, OPTIONS).ok(), run(&table, OPTIONS).ok());
}

#[test]
fn the_amplification_is_attained() {
    let options = "--order 6 --xi 0.3 --model klein-gordon";
    let plan = reconstruct(&[], &format!("--plan {options}")).ok();
    // All weights of this model are positive, so equal errors add up.
    let ones: String = cells(&plan)
        .iter()
        .map(|row| row[..5].join(",") + ",1,0\n")
        .collect();
    let run = run(&ones, options);
    let largest = error_of_bars(&run.stdout, &[0.0; 7]);
    run.fails(
        0,
        &[&format!(
            "error amplification {largest:.2e} (from the data to v0 at k = 6)"
        )],
    );
}
