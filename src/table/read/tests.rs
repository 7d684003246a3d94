//! The rounded reader, held to the exact one.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const HEADER: &str = "energy;out_level;out_dir;in_level;in_dir;re;im;weight";
const CORNERS: &str = "0 -0.0 +.5 5. 1/3 1,5 1.0D-03 0.5-103 −2 1e308 1.8e308 1e999 1e-308 5e-324 \
    1e-999 1e-999999999 0e999999999 9007199254740993 1.00000000000000011102230246251565404236316680908203125 \
    nan inf -Infinity 0x10 1_0 1e e5 . - #N/A";

/// Values and weights by line, or the message.
type Reading = Result<Vec<(usize, Complex64, Option<f64>)>, String>;

fn read_both_ways(rows: &str) -> Reading {
    let text = format!("{HEADER}\n{rows}");
    let round = |entry: Entry| {
        let value = entry.value();
        (entry.line, value, entry.weight)
    };
    let exact = parse(&text, &"table").map(|(entries, _)| entries.into_iter().map(round).collect());
    let rounded = Rounded::parse(&text, &"table").map(|(table, _)| {
        let rows = table.rows.into_iter();
        rows.map(|row| (row.line, row.value, row.weight)).collect()
    });
    let [exact, rounded]: [Reading; 2] = [exact, rounded].map(|r| r.map_err(|e| e.to_string()));
    assert_eq!(rounded, exact, "{rows}");
    rounded
}

#[test]
fn both_readers_round_random_decimals_alike() {
    let mut source = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..500 {
        let digits = source.random::<u128>() >> source.random_range(0..127);
        let cell = format!("0.{digits}e{}", source.random_range(-330..308));
        let reading = read_both_ways(&format!("2;0;-1;0;-1;{cell};-{cell};{cell}"));
        assert!(reading.is_ok(), "{cell}");
    }
}

#[test]
fn both_readers_judge_odd_cells_alike() {
    for cell in CORNERS.split(' ').chain(["-1", ""]) {
        let as_value = read_both_ways(&format!("2;0;-1;0;-1;{cell};1;1"));
        let as_weight = read_both_ways(&format!("2;0;-1;0;-1;1;1;{cell}"));
        let is_negative = as_value.as_ref().is_ok_and(|rows| rows[0].1.re < 0.0);
        assert_eq!(
            as_weight.is_ok(),
            as_value.is_ok() && !is_negative,
            "{cell}"
        );
    }
}

#[test]
fn a_repeated_entry_is_refused_wherever_it_stands() {
    let labels = ["2;0;-1;0;-1", "2;0;-1;1;-1", "3;0;-1;0;-1", "2;1;-1;0;-1"];
    let rows = labels.map(|label| format!("{label};1;0;1\n")).concat();
    assert_eq!(read_both_ways(&rows).unwrap().len(), labels.len());
    for (line, label) in (2..).zip(labels) {
        let message = read_both_ways(&format!("{rows}{label};0;1;1")).unwrap_err();
        assert!(message.starts_with("table:6"), "{message}");
        assert!(message.contains(&format!("line {line}")), "{message}");
    }
}
