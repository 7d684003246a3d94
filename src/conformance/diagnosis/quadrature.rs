//! The search for the Gauss–Hermite rule whose overlaps give the table.

use std::collections::BTreeMap;

use super::evidence::Evidence;
use super::flux;
use super::galerkin::{self, Overlaps, Span};
use super::mistake::Mistake;
use super::verdict::Explanation;
use crate::Profile;

const MOST_NODES: usize = 400;
/// The sum over all solves of the cube of the matrices' size: a few seconds.
const BUDGET: f64 = 3e7;

pub fn fit(evidence: &Evidence) -> Option<Explanation> {
    // Any rule gives a Hermitian V.
    if !evidence.has_wrong_values || !flux::may_be_conserved(evidence) {
        return None;
    }
    let problem = &evidence.problem;
    let constants = problem
        .terms()
        .iter()
        .filter(|term| term.profile() == Profile::Constant)
        .count();
    let has_hermite = constants < problem.terms().len();
    let is_mixed = constants > 0 && (has_hermite || !problem.formulas().is_empty());
    let forms = [(false, false), (true, false), (false, true), (true, true)].into_iter();
    let mut forms =
        forms.filter(|&(is_matched, spares)| (has_hermite || !is_matched) && (is_mixed || !spares));
    let size = 2.0 * evidence.levels as f64 + 2.0;
    let cost = (size.powi(3) + 2e3) * (problem.supports().count() as f64).sqrt();
    let mut solves = ((BUDGET / cost) as usize).max(1);
    forms.find_map(|(is_matched, spares_constants)| {
        let rule = |nodes| Overlaps::Gauss {
            nodes,
            is_matched,
            spares_constants,
        };
        let nodes = best_count(evidence, &rule, &mut solves)?;
        let remainder =
            evidence.test(|i| galerkin::solve(evidence, Span::Right, rule(nodes), i))?;
        let scaling = if is_matched {
            ", scaled to the integrand's Gaussian"
        } else {
            ""
        };
        let detail = format!("{nodes} node{}{scaling}", if nodes == 1 { "" } else { "s" });
        Some(Explanation::new([Mistake::CoarseQuadrature], remainder).with_detail(detail))
    })
}

/// The rule's own error falls as nodes are added. So bisection finds about where it is as large as
/// the table's, and the counts are then tried from there outwards.
fn best_count(
    evidence: &Evidence,
    rule: &dyn Fn(usize) -> Overlaps,
    solves: &mut usize,
) -> Option<usize> {
    let worst = evidence.worst()?;
    let (points, truth) = (&evidence.points[worst], evidence.truth[worst].points());
    let error = evidence.base.error;
    // For each count: the rule's own error, and the table's against it.
    let mut tried = BTreeMap::<usize, [f64; 2]>::new();
    let mut attempt = |nodes: usize| {
        let is_found = tried.values().any(|[_, misfit]| *misfit < 1e-6 * error);
        if !tried.contains_key(&nodes) && !is_found {
            *solves = solves.checked_sub(1)?;
            let sheet = galerkin::solve(evidence, Span::Right, rule(nodes), worst)?;
            tried.insert(
                nodes,
                [sheet.misfit(&truth).error, sheet.misfit(points).error],
            );
        }
        tried.get(&nodes).map(|[own, _]| *own)
    };
    let mut scan = || {
        let (mut low, mut high) = (1, (evidence.levels + 1).min(MOST_NODES));
        while attempt(high)? > error && high < MOST_NODES {
            (low, high) = (high, (2 * high).min(MOST_NODES));
        }
        while high - low > 1 {
            let middle = (low + high) / 2;
            *if attempt(middle)? > error {
                &mut low
            } else {
                &mut high
            } = middle;
        }
        // The error ripples, so a side ends only after several counts that are far off.
        let mut far_off = [0; 2];
        for distance in 0..MOST_NODES {
            let sides = [
                low.checked_sub(distance).filter(|&nodes| nodes > 0),
                Some(high + distance),
            ];
            for (nodes, far_off) in sides.into_iter().zip(&mut far_off) {
                if let Some(nodes) = nodes.filter(|&nodes| nodes <= MOST_NODES && *far_off < 5) {
                    let is_near = (error / 3.0..3.0 * error).contains(&attempt(nodes)?);
                    *far_off = if is_near { 0 } else { *far_off + 1 };
                }
            }
        }
        Some(())
    };
    // The scan also ends when the count is found, or the budget is spent.
    _ = scan();
    let (nodes, [_, misfit]) = tried.into_iter().min_by(|a, b| a.1[1].total_cmp(&b.1[1]))?;
    // One node sees V on one line only, as many other bugs do.
    (misfit < error / 10.0 && nodes > evidence.levels.min(1)).then_some(nodes)
}
