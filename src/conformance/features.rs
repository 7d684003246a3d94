//! What a case asks of a code, so that a scorecard can say what its failures share.

use super::potential::{self, glance};
use super::task::Task;
use crate::waveguide::Spectrum;
use crate::{Exact, Levels, Model, Pauli, Problem, Profile, Quantity};

#[derive(Debug, PartialEq, Eq)]
pub struct Feature {
    /// Its name in reports, which never changes.
    pub id: &'static str,
    /// What a case has.
    pub phrase: &'static str,
    pub advice: &'static str,
}

/// A feature, and whether a case has it.
macro_rules! feature {
    ($id:literal, $phrase:literal, $is_present:expr, $advice:literal) => {
        (
            &Feature {
                id: $id,
                phrase: $phrase,
                advice: $advice,
            },
            $is_present,
        )
    };
}

/// Where two features part the cases equally well, the earlier is named first.
pub fn of(problem: &Problem, task: Task) -> Vec<&'static Feature> {
    let (terms, energies) = (problem.terms(), problem.energies());
    let has = |pauli| problem.supports().any(|(other, _)| other == pauli);
    let spectra: Vec<_> = (energies.iter())
        .map(|energy| Spectrum::new(problem.model(), energy))
        .collect();
    let keeps = |level| !matches!(problem.levels(), Levels::Fixed(top) if top < level);
    let glances: Vec<_> = problem.formulas().iter().map(glance).collect();
    let varies_in_y = terms.iter().any(|term| term.profile() != Profile::Constant)
        || (glances.iter()).any(|rows| rows.iter().any(|row| *row != rows[0]));
    let varies_in_x = terms
        .iter()
        .any(|term| term.legendre()[1..].iter().any(|c| !c.is_zero()))
        || (glances.iter().flatten()).any(|row| row.iter().any(|value| *value != row[0]));
    let couples_levels = varies_in_y || has(Pauli::Sigma1) || has(Pauli::Sigma2);
    let (hull, jumps) = (problem.hull(), potential::jumps(problem));
    let mut supports: Vec<_> = problem.supports().map(|(_, support)| support).collect();
    supports.sort();
    let all: [(&'static Feature, bool); 19] = [
        feature!(
            "sigma2",
            "a σ₂ term",
            has(Pauli::Sigma2),
            "σ₂ = [[0, -i], [i, 0]] is the one part of V that is complex, and not symmetric."
        ),
        feature!(
            "sigma1",
            "a σ₁ term",
            has(Pauli::Sigma1),
            "σ₁ couples the upper component, of N functions, to the lower, of N + 1."
        ),
        feature!(
            "sigma3",
            "a σ₃ term",
            has(Pauli::Sigma3),
            "σ₃ is +1 on the upper component, and -1 on the lower."
        ),
        feature!(
            "inner-jump",
            "a jump of V inside the hull",
            jumps.iter().any(|x| !hull.contains(x)),
            "A slab or a step that straddles a jump loses its order. Cut the guide at both ends of every support."
        ),
        feature!(
            "negative-energy",
            "E < 0",
            energies.iter().any(Exact::is_negative),
            "An open mode has ξ = ε·sign(E)·√(E² - 2n), and the flux |ξ/E|."
        ),
        feature!(
            "closed-level",
            "a closed level that V couples to",
            couples_levels
                && spectra
                    .iter()
                    .any(|spectrum| keeps(spectrum.top_open() + 1)),
            "Closed modes carry no flux, but they change S. Each has ξ = ε·i√(2n - E²), and so decays away from the guide."
        ),
        feature!(
            "degree-above-zero",
            "a degree above 0 in x",
            varies_in_x,
            "The coefficients are those of Pⱼ(t), with Pⱼ(1) = 1 and t from -1 to 1 over the term's own support."
        ),
        feature!(
            "profile-in-y",
            "a term that depends on y",
            varies_in_y,
            "Look at the Hermite functions, and at the overlaps ∫ φᵢ·φⱼ·f dy."
        ),
        feature!(
            "scaled-hermite",
            "a scaled Hermite profile",
            terms
                .iter()
                .any(|term| matches!(term.profile(), Profile::ScaledHermite(_))),
            "That profile is √2·π^¼·φₖ(√2·y)."
        ),
        feature!(
            "formula",
            "a formula term",
            !glances.is_empty(),
            "A formula is in the real x and y, and is zero outside its support."
        ),
        feature!(
            "overlapping-terms",
            "terms that overlap",
            supports.windows(2).any(|pair| pair[1][0] < pair[0][1]),
            "V is the sum of all the terms whose supports hold x."
        ),
        feature!(
            "off-centre",
            "a hull that is not centred on x = 0",
            hull[0] != -&hull[1],
            "The phases of S refer to x = 0, wherever the supports lie."
        ),
        feature!(
            "open-levels",
            "more than one open level",
            keeps(1) && spectra.iter().any(|spectrum| spectrum.is_open(1)),
            "Look at the order of the modes, their spinors and their fluxes."
        ),
        feature!(
            "threshold",
            "an energy on a threshold",
            spectra
                .iter()
                .any(|spectrum| spectrum.threshold().is_some_and(keeps)),
            "At E² = 2n the level counts as closed, and its two modes coincide."
        ),
        feature!(
            "several-energies",
            "several energies",
            energies.len() > 1,
            "Look for something that is kept from one energy to the next."
        ),
        feature!(
            "klein-gordon",
            "the Klein-Gordon model",
            problem.model() == Model::KleinGordon,
            "Its level 0 moves both ways, and its flux is |ξ|."
        ),
        feature!(
            "dirac",
            "the Dirac model",
            problem.model() == Model::Dirac,
            "Its level 0 moves left only, and its upper component ends at φ_{N-1}."
        ),
        feature!(
            "tr",
            "TR as the quantity",
            task == Task::Matrix(Quantity::Tr),
            "TR holds the closed modes too, has no flux normalisation, and refers to the ends of the hull."
        ),
        feature!(
            "born",
            "Born data as the quantity",
            task == Task::Matrix(Quantity::Born),
            "Born data are the part of S - I that is linear in V."
        ),
    ];
    all.into_iter()
        .filter(|(_, has)| *has)
        .map(|(feature, _)| feature)
        .collect()
}

/// Features that failed cases have together, and that few passed cases have.
#[derive(Clone, Debug)]
pub struct Pattern {
    pub features: Vec<&'static Feature>,
    /// How many of the failed cases have them all, and how many of the passed.
    pub failed: usize,
    pub passed: usize,
}

/// The features, or failing that the pairs of them, that best part these cases; none if nothing
/// parts them well.
pub fn patterns(failed: &[&[&'static Feature]], passed: &[&[&'static Feature]]) -> Vec<Pattern> {
    /// The least by which the share of the failed that have it exceeds that of the passed.
    const LEAST_CONTRAST: f64 = 0.6;
    /// There are many pairs, so one must beat the best single feature by this.
    const PAIR_HANDICAP: f64 = 0.15;
    const NAMED: usize = 3;

    if failed.is_empty() || passed.is_empty() {
        return Vec::new();
    }
    let mut seen: Vec<&'static Feature> = Vec::new();
    // The case with the most features lists them most nearly in their own order.
    let mut by_size = failed.to_vec();
    by_size.sort_by_key(|features| std::cmp::Reverse(features.len()));
    for feature in by_size.concat() {
        if !seen.contains(&feature) {
            seen.push(feature);
        }
    }
    let singles = seen.iter().map(|&feature| vec![feature]);
    let pairs = (0..seen.len()).flat_map(|j| (0..j).map(move |i| [i, j]));
    let candidates = singles.chain(pairs.map(|pair| pair.map(|i| seen[i]).into()));
    let mut scored: Vec<_> = candidates
        .map(|features| {
            let has_all = |case: &&&[&Feature]| features.iter().all(|f| case.contains(f));
            let [among_failed, among_passed] =
                [failed, passed].map(|cases| cases.iter().filter(has_all).count());
            let contrast = among_failed as f64 / failed.len() as f64
                - among_passed as f64 / passed.len() as f64
                - PAIR_HANDICAP * (features.len() - 1) as f64;
            let pattern = Pattern {
                features,
                failed: among_failed,
                passed: among_passed,
            };
            (contrast, pattern)
        })
        .collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    let least = scored
        .first()
        .map_or(0.0, |best| best.0 - 0.1)
        .max(LEAST_CONTRAST);
    let best = scored
        .into_iter()
        .take_while(|(contrast, _)| *contrast >= least);
    best.take(NAMED).map(|(_, pattern)| pattern).collect()
}
