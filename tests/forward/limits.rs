//! A problem past a limit is refused before any work is done.

use crate::build::{header, term};
use crate::common::{Scratch, edgewave};

#[test]
fn each_limit_is_enforced() {
    let plain = term(0, "0, 1", "1", "hermite = 0");
    let with = |terms: &str| header(3, "1") + terms;
    let nested: String = (1..=1100)
        .map(|i| term(0, &format!("-{i}, {i}"), "1", "constant"))
        .collect();
    let staggered: String = (0..1000)
        .map(|i| {
            let support = format!("{i}, {}.5", i + 200);
            term(0, &support, &"1,".repeat(30), &format!("hermite = {i}"))
        })
        .collect();
    let scratch = Scratch::new();
    for (text, cause) in [
        (header(2001, "1"), "`levels`"),
        (header("auto", "100"), "automatic levels"),
        (header(3, "1e999999999"), "exponent"),
        (header(3, "1e-999999999"), "exponent"),
        (header(3, &format!("0.{}", "1".repeat(20_001))), "digits"),
        (header(3, "1e7"), "an energy"),
        (header(3, &"1,".repeat(200_001)), "energies"),
        (header(3, &"1e-19999,".repeat(3000)), "exact numbers"),
        (
            "energies = { from = 1, to = 2, count = 1e12 }".to_owned(),
            "energies",
        ),
        (
            "levels = 2000\nenergies = { from = 70, to = 80, count = 20 }".to_owned(),
            "entries",
        ),
        (with(&term(0, "0, 1e19", "1", "constant")), "support"),
        (with(&term(0, "0, 1", "1e19", "constant")), "coefficient"),
        (
            with(&term(0, "0, 1", &"1,".repeat(202), "constant")),
            "degree",
        ),
        (with(&term(0, "0, 1", "1", "hermite = 1001")), "order"),
        (with(&term(0, "0, 1e15", "1", "hermite = 0")), "operations"),
        (with(&term(0, "0, 1", "1e18", "hermite = 0")), "operations"),
        (with(&plain.repeat(10_001)), "terms"),
        (with(&nested), "pieces"),
        (with(&staggered), "cutting the terms"),
        (header(2000, "1") + &staggered, "overlaps"),
        (with(&"#".repeat(9 << 20)), "MB"),
    ] {
        let run = edgewave(&["solve", &scratch.file("large.toml", text)]);
        run.fails(2, &["large.toml", "limit", cause]);
    }
}
