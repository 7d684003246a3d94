//! `--method plain`.

use crate::table::{EVEN, ODD, dirac, solve, term};

fn problem() -> String {
    let terms = term(0, "-0.5, 0.3", "1, 0.5", EVEN) + &term(2, "0, 1", "0.7", ODD);
    dirac(3, "1.8, \"-17/7\"", &terms)
}

#[test]
fn the_table_is_that_of_the_oracle_without_its_radii() {
    for quantity in ["s", "tr", "born"] {
        let options = format!("--digits 30 --quantity {quantity}");
        let plain = solve(&problem(), &format!("{options} --method plain"));
        assert!(plain.stderr.contains("unproven"), "{}", plain.stderr);
        let proven = solve(&problem(), &options).ok();
        let expected = proven.replace(",radius", "").replace(",6e-31", "");
        assert_eq!(plain.ok(), expected);
    }
}

#[test]
fn what_it_cannot_do_is_refused() {
    solve(&problem(), "--method plain").fails(2, &["--digits"]);
    solve(&problem(), "--method dense --digits 9").fails(2, &["--digits", "plain"]);
    solve(&problem(), "--method plain --digits 9 --physical").fails(2, &["--physical"]);
    solve(&problem(), "--method plain --digits 9 --levels 2000").fails(2, &["plain solver"]);
    let formula = dirac(3, "1", "[[term]]\nsupport = [0, 1]\nformula = \"x\"");
    solve(&formula, "--method plain --digits 9").fails(2, &["plain solver", "formula"]);
}
