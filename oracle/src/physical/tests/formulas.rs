//! The numbers of the theorem for formulas, against those for the Legendre terms that they equal.

use rug::Rational;

use super::{Means, residuals};
use crate::ball::Bound;
use crate::formula::Formula;
use crate::physical::solver::Setting;
use crate::testing::{cases, parse};
use crate::{FormulaTerm, Model, Problem, Profile, Term};

#[test]
fn residuals_and_depths_hold_those_of_equal_legendre_terms() {
    for mut random in cases(16) {
        let (model, levels, energy) = (random.model(), random.size(1..=4), Rational::from((8, 5)));
        let mut term = |legendre, profile| Term {
            pauli: random.size(0..=if model == Model::Dirac { 3 } else { 0 }),
            support: [(-1).into(), 1.into()],
            legendre,
            profile,
        };
        let other = term(vec![(1, 3).into()], Profile::ScaledHermite(2));
        let mut twin = term(Vec::new(), Profile::Hermite(1));
        // A coarse expansion leaves a faint formula out altogether.
        let (divisor, bits) = [(1, 69), (1, 26), (100_000, 24)][random.size(0..=2)];
        twin.legendre = vec![(1, divisor).into(), (-1, 2 * divisor).into()];
        let mut text = format!("(1 - x/2)/{divisor}");
        if divisor > 1 && model == Model::Dirac {
            // With no nodes in y, nothing but the remainder stands for it.
            (twin.pauli, twin.profile) = (1, Profile::Constant);
        } else {
            text += "*sqrt(2)*y*exp(-y^2/2)/pi^0.25";
        }
        let formula = FormulaTerm::new(twin.pauli, twin.support.clone(), parse(&text));
        let mut problem = Problem {
            model,
            levels,
            terms: Vec::from_iter((divisor == 1 && random.one_in(2)).then_some(other)),
        };
        let typed = Setting::with_formulas(&problem, Formula::all(&problem, &[formula]).unwrap());
        problem.terms.push(twin);
        let exact = Setting::new(&problem);

        let (_, truth) = Means::ample(69)
            .residuals(&exact.at(&energy), levels)
            .unwrap();
        let (passes, effort) = (typed.at(&energy), Means::ample(bits).effort);
        let norms = passes.with_spills(levels, effort, 0, &|_| (), |attempt, spills| {
            residuals(attempt, &attempt.interior().unwrap(), spills, bits).unwrap()
        });
        for (norm, truth) in norms.unwrap().iter().zip(truth) {
            assert!(truth.apparent <= norm.bound * Bound::new(1.01));
            assert!(bits < 69 || norm.bound <= truth.bound * Bound::new(1.01));
        }
        // The least value of φ₁ is below −0.644.
        assert!(passes.depth >= 1.5 * 0.644 / f64::from(divisor));
    }
}
