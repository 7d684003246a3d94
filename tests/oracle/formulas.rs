//! Formula terms.

use edgewave::{ErrorKind, FormulaTerm, Oracle, Problem, Quantity};

use crate::table::{CONSTANT, EVEN, ODD, Table, dirac, klein_gordon, number, solve, term};

fn formula(pauli: u8, support: &str, text: &str) -> String {
    format!("[[term]]\npauli = {pauli}\nsupport = [{support}]\nformula = \"{text}\"\n")
}

/// Formulas, and the Legendre terms that they equal.
fn twins(paulis: [u8; 3]) -> [String; 2] {
    let [a, b, c] = paulis;
    let shared = term(0, "-1, 0.5", "0.3", "{ scaled_hermite = 2 }");
    [
        formula(a, "-1, 1", "(0.5 + x - 3*x^2)*e^(-y^2/2)/pi^0.25")
            + &formula(
                b,
                "0, 2",
                "sqrt(2)*y*exp(-y*y/2)*(sin(x*y)^2 + cos(x*y)^2)/sqrt(sqrt(pi))",
            )
            + &formula(c, "\"1/3\", 1", "log(exp(3*x - 2))/4")
            + &shared,
        term(a, "-1, 1", "-0.5, 1, -2", EVEN)
            + &term(b, "0, 2", "1", ODD)
            + &term(c, "\"1/3\", 1", "0, 0.25", CONSTANT)
            + &shared,
    ]
}

#[test]
fn formulas_that_equal_legendre_terms_give_the_same_table() {
    let guides = [
        (dirac as fn(usize, &str, &str) -> String, [0, 1, 2], "s"),
        (dirac, [3, 2, 1], "tr"),
        (dirac, [2, 3, 0], "born"),
        (klein_gordon, [0; 3], "s"),
    ];
    for (model, paulis, quantity) in guides {
        let options = format!("--digits 20 --quantity {quantity}");
        let [typed, exact] = twins(paulis).map(|terms| solve(&model(4, "2.1", &terms), &options));
        assert_eq!(typed.ok(), exact.ok());
    }
}

/// The overlap of 1/(1 + y²) on level 0 is √π·e·erfc(1), and that of tanh y vanishes.
#[test]
fn profiles_that_decay_slowly_or_not_at_all_have_their_exact_overlaps() {
    let terms = formula(3, "0, 1", "1/(1 + y^2) + x*tanh(y)");
    let table = Table::of(&dirac(0, "1", &terms), "--digits 40");
    let one = || number(1).into_real_imag().0;
    let overlap = (-one()).acos().sqrt() * one().exp() * one().erfc();
    table.assert_within("6e-41", &table.diagonal(|_| number((0, &overlap)).exp()));
}

/// V = σ₃·∂θ/∂x − σ₂·∂θ/∂y only turns the phase of the field, for θ = cos²(πx/2)·exp(−(y − x)²/4)/3.
#[test]
fn a_pure_gauge_that_is_no_product_scatters_nothing() {
    let ridge = "exp(-(y - x)^2/4)";
    let across = format!("cos(pi*x/2)^2*(y - x)/6*{ridge}");
    let along = format!("{across} - pi/6*sin(pi*x)*{ridge}");
    let terms = formula(3, "-1, 1", &along) + &formula(2, "-1, 1", &across);
    let table = Table::of(&dirac(0, "1.8", &terms), "--digits 5 --physical");
    table.assert_within("1e-5", &table.diagonal(|_| number(1)));
}

#[test]
fn physical_digits_of_formulas_are_those_of_equal_legendre_terms() {
    for (model, paulis) in [
        (dirac as fn(usize, &str, &str) -> String, [0, 1, 2]),
        (klein_gordon, [0; 3]),
    ] {
        let table = |terms: String| Table::of(&model(0, "1.2", &terms), "--digits 4 --physical");
        let [typed, exact] = twins(paulis).map(table);
        typed.assert_within("2e-4", &exact);
    }
}

#[test]
fn a_formula_that_is_not_analytic_is_refused_by_name() {
    for (text, phrases) in [
        ("exp(-abs(y))", ["`abs`", "y = 0"]),
        ("x^2 + y^2 <= 0.25", ["`<=`", "x = "]),
        ("sqrt(1 - x^2)", ["`sqrt`", "ends included"]),
    ] {
        let terms = formula(0, "-1, 1", "1") + &formula(0, "-1, 1", text);
        for options in ["--digits 9", "--digits 9 --physical"] {
            let run = solve(&dirac(3, "1", &terms), options);
            run.fails(1, &phrases);
            run.fails(1, &["formula term 2"]);
        }
    }
}

#[test]
fn a_formula_too_sharp_for_the_physical_proof_is_refused_by_its_limit() {
    let problem = dirac(0, "1", &formula(0, "0, 0.1", "0.01/(1 + (400*y)^2)"));
    solve(&problem, "--levels auto --digits 2 --physical").fails(2, &["past the limit of 32766"]);
}

#[test]
fn a_closure_is_refused() -> edgewave::Result<()> {
    let closure = FormulaTerm::from_fn([0.into(), 1.into()], |x, _| x)?;
    let problem = dirac(1, "1", "")
        .parse::<Problem>()?
        .with_formulas(vec![closure])?;
    let error = Oracle::new(9)?.solve(&problem, Quantity::S).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(error.to_string().contains("is a function"), "{error}");
    Ok(())
}
