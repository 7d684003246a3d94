//! Plan, solve, reconstruct.

use edgewave::Problem;

use super::*;

#[test]
fn the_plan_lists_the_entries() {
    let plan = reconstruct(&[], "--plan --order 2 --xi 1,3").ok();
    let expected = "energy,out_level,out_dir,in_level,in_dir,xi\n\
        1.5,1,1,1,-1,1\n1.5,1,-1,0,-1,1\n2.5,2,-1,0,-1,1\n";
    assert!(plan.starts_with(expected), "{plan}");
    let rows = cells(&plan);
    assert_eq!(rows.len(), 6);
    assert!(rows[3][0].starts_with("2.0615528128088302749107"));
    assert_eq!(rows[5][1..], ["2", "1", "0", "-1", "3"]);
}

#[test]
fn the_plan_writes_a_problem_file_without_terms() {
    let text = reconstruct(
        &[],
        "--plan --order 1 --xi 1,2 --model klein-gordon --energies",
    )
    .ok();
    let expected = "model = \"klein-gordon\"\nlevels = 1\nenergies = [0.5, 1, 1.5]";
    assert_eq!(text.parse::<Problem>().unwrap(), expected.parse().unwrap());
}

#[test]
fn the_plan_keeps_formula_terms() {
    let bump = "energies = [1]\nterm = [{ support = [0, 1], formula = 'x*exp(-y^2)' }]";
    let scratch = Scratch::new();
    let file = scratch.file("bump.toml", bump);
    let planned = reconstruct(&["--plan", "--energies", &file], "--order 1 --xi 1").ok();
    let [planned, bump] = [&planned, bump].map(|text| text.parse::<Problem>().unwrap());
    assert_eq!(planned.formulas(), bump.formulas());
}

#[test]
fn scalar_born_data_give_the_orders_asked_for() {
    for model in ["dirac", "klein-gordon"] {
        let (scratch, options) = (
            Scratch::new(),
            format!("--order 3 --xi 0.01,7/3,400 --model {model}"),
        );
        let problem = bars(
            model,
            &[(0, 0, 1.0), (0, 1, -2.0), (0, 3, 0.5), (0, 4, 3.0)],
        );
        let run = reconstruct(
            &[&measure(&scratch, &problem, &options, "--quantity born")],
            &options,
        );
        run.fails(0, &["xi = 7/3: error amplification"]);
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
        assert_eq!(cells(&run.stdout).len(), 12);
        assert!(error_of_bars(&run.stdout, &[1.0, -2.0, 0.0, 0.5]) < 1e-13);
    }
}

#[test]
fn hermitian_born_data_give_the_field() {
    let (scratch, options) = (Scratch::new(), "--order 1 --xi 0.7,3 --hermitian");
    let problem = bars(
        "dirac",
        &[
            (0, 1, 1.0),
            (1, 0, 2.0),
            (2, 0, 3.0),
            (3, 1, 4.0),
            (1, 2, 5.0),
            (0, 4, 6.0),
        ],
    );
    let run = reconstruct(
        &[&measure(&scratch, &problem, options, "--quantity born")],
        options,
    );
    run.fails(0, &["gauge"]);
    assert_eq!(cells(&run.stdout).len(), 14);
    let expected = |xi, component: &str, k| {
        let height = match (component, k) {
            ("v0", 1) => 1.0.into(),
            ("v1", 0) => 2.0.into(),
            ("b", 0) => Complex64::new(4.0, 3.0 * xi),
            ("b", 2) => (-4.0 * 2_f64.sqrt()).into(),
            _ => Complex64::ZERO,
        };
        height * bar_transform(xi)
    };
    assert!(error(&run.stdout, expected) < 1e-13);
}

#[test]
fn from_s_the_relative_error_is_of_first_order() {
    let (scratch, options) = (Scratch::new(), "--order 2 --xi 1.7");
    let relative_error = |strength: f64, phrase| {
        let problem = bars("dirac", &[(0, 0, strength), (0, 1, strength)]);
        let run = reconstruct(
            &[&measure(&scratch, &problem, options, "--levels auto")],
            options,
        );
        run.fails(0, &[phrase]);
        error_of_bars(&run.stdout, &[strength, strength, 0.0]) / strength
    };
    let ratio = relative_error(1e-3, "the data are S") / relative_error(1e-4, "the data are S");
    assert!((ratio - 10.0).abs() < 0.05, "{ratio}");
    assert!(relative_error(1.0, "too strong") > 0.1);
}

#[test]
fn the_fit_is_a_problem_file() {
    let (scratch, options) = (Scratch::new(), "--order 1 --xi 1,3,5");
    let problem =
        "[[term]]\nsupport = [-1, 0.5]\nx = { legendre = [1, -2, 3] }\ny = { scaled_hermite = 1 }";
    let data = measure(&scratch, problem, options, "--quantity born");
    let fitted = scratch.path("fitted.toml");
    let fit = |basis| {
        reconstruct(
            &[&data, "--potential", &fitted],
            &format!("{options} {basis}"),
        )
    };

    fit("--support -1,0.5 --degree 3").fails(0, &["condition number"]);
    let found = Problem::load(&fitted).unwrap();
    let coefficients: Vec<_> = found
        .terms()
        .iter()
        .flat_map(|term| term.legendre())
        .collect();
    let expected = [0.0, 0.0, 0.0, 0.0, 1.0, -2.0, 3.0, 0.0];
    assert_eq!(coefficients.len(), expected.len());
    assert!(
        coefficients
            .iter()
            .zip(expected)
            .all(|(c, expected)| (c.to_f64() - expected).abs() < 1e-12)
    );

    fit("--support -1,0.5 --degree 6").fails(2, &["6 equations for 7 coefficients"]);
    assert_eq!(Problem::load(&fitted).unwrap(), found);
    fit("--support 3,4 --degree 1").fails(0, &["the fit is poor"]);
}

#[cfg(feature = "oracle")]
mod proven {
    use edgewave::Exact;

    use super::*;

    /// 2·sin(ξ/2)/ξ at ξ = 7, from FLINT.
    const TRANSFORM: &str = "-0.10022377933989138517724822858389588145285192455445242440";
    const OPTIONS: &str = "--order 6 --xi 7";

    /// Checks that each radius holds the truth, and returns the largest with the messages.
    fn largest_radius(plan: &str, data_digits: usize) -> (f64, String) {
        let scratch = Scratch::new();
        let problem = bars("dirac", &[(0, 0, 1.0), (0, 6, 1.0)]);
        let solve = format!("--quantity born --digits {data_digits}");
        let data = measure(&scratch, &problem, &format!("{OPTIONS} {plan}"), &solve);
        let run = reconstruct(&[&data], &format!("{OPTIONS} --digits 40"));
        assert!(
            run.stdout.starts_with("xi,component,k,re,im,radius\n"),
            "{}",
            run.stderr
        );
        let radius = |row: &Vec<&str>| {
            let [re, im, radius] = [3, 4, 5].map(|column| row[column].parse::<Exact>().unwrap());
            let truth = if ["0", "6"].contains(&row[2]) {
                TRANSFORM
            } else {
                "0"
            };
            let errors = [&re - &truth.parse().unwrap(), im];
            assert!(
                errors
                    .iter()
                    .all(|error| *error <= radius && -error <= radius),
                "{row:?}"
            );
            radius.to_f64()
        };
        (
            cells(&run.stdout).iter().map(radius).fold(0.0, f64::max),
            run.stderr,
        )
    }

    #[test]
    fn forty_digits_from_the_data_that_the_plan_asks_for() {
        reconstruct(&[], &format!("--plan {OPTIONS} --digits 40")).fails(0, &["need 43 decimals"]);
        let (radius, messages) = largest_radius("--digits 40", 43);
        assert!(
            radius <= 1e-40 && !messages.contains("warning"),
            "{radius} {messages}"
        );
    }

    #[test]
    fn forty_digits_next_to_a_threshold() {
        let (scratch, options) = (
            Scratch::new(),
            "--order 1 --xi 1.41421,2/1.41421 --digits 40",
        );
        let problem = bars("dirac", &[(0, 1, 1.0)]);
        let data = measure(&scratch, &problem, options, "--quantity born --digits 41");
        let run = reconstruct(&[&data], options);
        assert!(!run.stderr.contains("warning"), "{}", run.stderr);
        assert!(cells(&run.stdout).iter().all(|row| number(row[5]) <= 1e-40));
        assert!(error_of_bars(&run.ok(), &[0.0, 1.0]) < 1e-15);
    }

    #[test]
    fn short_data_widen_the_radii() {
        let (radius, messages) = largest_radius("--digits 40", 20);
        assert!(
            radius > 1e-20 && messages.contains("not all 40 decimals are proven"),
            "{messages}"
        );
    }

    #[test]
    fn short_energies_widen_the_radii() {
        let (radius, messages) = largest_radius("", 50);
        assert!(
            radius > 1e-30 && messages.contains("--plan --digits 40"),
            "{messages}"
        );
    }
}

#[cfg(not(feature = "oracle"))]
#[test]
fn digits_need_the_oracle() {
    reconstruct(&["data.csv"], "--order 0 --xi 1 --digits 30").fails(2, &["needs the oracle"]);
}
