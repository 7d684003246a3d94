//! Problem files as they are pasted, and as commands write them.

use edgewave::Problem;
use edgewave::projection::Source;

use crate::assert_says;
use crate::common::{Scratch, edgewave};

#[test]
fn comments_and_fences_around_a_problem_are_passed_over() {
    let expected: Problem = "energies = [1.8]".parse().unwrap();
    for text in [
        "# from the notebook\n{\"energies\": [1.8]}",
        "// from the notebook\n/* twice */\n{\n  // and inside\n  \"energies\": [1.8]\n}",
        "```json\n{\"energies\": [1.8]}\n```\n",
        "```toml\nenergies = [1.8]\n```",
    ] {
        assert_eq!(text.parse::<Problem>().unwrap(), expected);
    }
    let error = |text: &str| text.parse::<Problem>().unwrap_err();
    assert_says(
        error("```json\n# one\n{\"energies\": [1.8,]}"),
        &["line 3", "JSON"],
    );
    assert_says(
        error("The problem:\n{\"energies\": [1.8]}"),
        &["looks like JSON"],
    );
}

#[test]
fn a_problem_is_written_as_json_if_its_name_says_so() {
    let scratch = Scratch::new();
    let [toml, json] = ["p.toml", "p.json"].map(|name| {
        let (path, formula) = (scratch.path(name), "np.maximum(x, np.arctan(x))*exp(-y^2)");
        edgewave(&[
            "project",
            "--formula",
            formula,
            "--support",
            "0,1",
            "-o",
            &path,
        ])
        .ok();
        path
    });
    let object: serde_json::Value = serde_json::from_slice(&std::fs::read(&json).unwrap()).unwrap();
    assert!(object["projection"][0]["error"].as_f64().unwrap() < 1e-6);
    assert_eq!(Problem::load(toml).unwrap(), Problem::load(json).unwrap());
}

#[test]
fn a_formula_may_be_spelt_as_in_numpy() {
    let at = |text| Source::formula([0.into(), 1.into()], None, text).and_then(|v| v.at(0.5, -3.0));
    for (text, value) in [
        ("np.arctan(y)", (-3f64).atan()),
        ("numpy.maximum(x, y) + math.fabs(y)", 3.5),
        ("np.power(y, 3) + np.square(x)", -26.75),
        ("np.exp2(y) + np.log2(x)", -0.875),
        ("np.clip(y, -1, 1) + np.clip(x, 0, 0.25)", -0.75),
    ] {
        assert!((at(text).unwrap() - value).abs() < 1e-15, "{text}");
    }
    assert_says(
        at("np.where(x < 0, 1, 2)").unwrap_err(),
        &["column 4", "multiply by a comparison"],
    );
}
