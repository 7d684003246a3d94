//! Findings as phrases and sentences, for every form of report.

use crate::conformance::diagnosis::{Clues, Mistake, OrderInV};
use crate::conformance::provenance::{Provenance, Source};
use crate::conformance::study::{Convergence, Rate, Trend};
use crate::solution::truncation::power_of_ten;

pub fn provenance(provenance: &Provenance) -> String {
    let source = match provenance.source {
        Source::Fixture => "the fixture",
        #[cfg(feature = "oracle")]
        Source::Oracle => "computed by the oracle",
        Source::F64 if cfg!(feature = "oracle") => "computed by the f64 solver",
        Source::F64 => "computed by the f64 solver (this build has no oracle)",
    };
    let standing = if provenance.proven {
        "proven to"
    } else {
        "not proven, with an estimated error of"
    };
    let problem = match provenance.is_physical {
        true => "for the physical problem".into(),
        false => format!("at level {}", provenance.levels),
    };
    format!(
        "{source}, {problem}, {standing} {}",
        power_of_ten(provenance.log10_uncertainty)
    )
}

/// The verdict of a study, in a few words.
pub fn trend(convergence: &Convergence) -> String {
    let rate = match convergence.order {
        Some((order, Rate::Algebraic)) => format!(" at order {order:.2}"),
        Some((order, Rate::Spectral)) => format!(" spectrally (order {order:.1} at the last)"),
        None => String::new(),
    };
    let shortfall = match convergence.demand {
        Some([order, least]) if !convergence.meets_demand => {
            format!(", but order {order} is demanded ({least:.2} would do)")
        }
        _ => String::new(),
    };
    match convergence.trend {
        Trend::Reached if rate.is_empty() => {
            "within the tolerance, with no order to observe".into()
        }
        Trend::Reached | Trend::Falling => format!("converges to the reference{rate}{shortfall}"),
        Trend::Elsewhere => match convergence.limit.as_ref().and_then(|limit| limit.order) {
            Some(order) => format!("converges at order {order:.2}, but not to the reference"),
            None => "has settled, but not on the reference".into(),
        },
        Trend::Stalled => "the errors do not fall".into(),
        Trend::Incomplete => "a table is incomplete".into(),
    }
}

/// What a study shows of the limit.
pub fn limit(convergence: &Convergence) -> Option<String> {
    let Some(limit) = &convergence.limit else {
        return match convergence.trend {
            Trend::Reached | Trend::Incomplete => None,
            _ if convergence.steps.len() < 3 => Some("not known: it takes a third resolution to extrapolate".into()),
            Trend::Stalled => Some("not known: the tables do not settle. They may all be too coarse, or noise may rule them. (A resolution must grow as the method is refined.)".into()),
            _ => Some("not known: the last three tables cannot be extrapolated".into()),
        };
    };
    let [distance, uncertainty] = [limit.distance, limit.uncertainty].map(size);
    Some(match convergence.trend {
        Trend::Elsewhere if limit.order.is_none() => {
            format!("{distance} from the reference; the last two tables are the same")
        }
        Trend::Elsewhere => format!(
            "{distance} from the reference, by an extrapolation that is good to about {uncertainty}"
        ),
        _ => format!(
            "{distance} from the reference, which is within the {uncertainty} that the extrapolation can resolve"
        ),
    })
}

/// Each clue under its heading.
pub fn clues(clues: &Clues) -> Vec<(&'static str, String)> {
    let mut lines = Vec::new();
    if clues.was_cut_short {
        let text = "Each solve of this problem is slow, so not every mistake was tried. Check a simpler one.";
        lines.push(("search", text.into()));
    }
    if let Some((defect, is_small)) = clues.unitarity_defect {
        let reading = match is_small {
            true => {
                "It conserves flux far better than it meets the reference, as the right answer to another V would: look at how V is built and sampled."
            }
            false => {
                "It does not conserve flux: look at the step size, the modes' norms and the matching at the leads."
            }
        };
        lines.push((
            "unitarity",
            format!(
                "The table's own unitarity defect is {}. {reading}",
                size(defect)
            ),
        ));
    }
    if let Some([found, right]) = clues.conductance {
        let off = size((found - right).abs());
        let found = if found.abs() < 1e6 {
            format!("{found:.6}")
        } else {
            format!("{found:.1e}")
        };
        lines.push((
            "conductance",
            format!("The table's own is {found}, which is {off} from {right}."),
        ));
    }
    lines.extend(
        clues
            .order_in_v
            .map(|order| ("order in V", order_in_v(order))),
    );
    if !clues.moved_jumps.is_empty() {
        let moves: Vec<_> = (clues.moved_jumps.iter())
            .map(|(x, by)| format!("x = {} by {by:+.1e}", x.brief()))
            .collect();
        lines.push(("jumps", format!(
            "Most of the error is that of moving the jumps of V: {}. Does a slab or a step straddle them? Cut the guide at both ends of every support.",
            moves.join(", ")
        )));
    }
    lines
}

pub fn order_in_v(order: OrderInV) -> String {
    let reading = match order.power() {
        Some(0) => "The error does not vanish with V: look at the free guide's modes, propagation and phases.",
        Some(1) => "The error is of first order in V: look at the overlaps, and at how V is sampled in x. Born data test those alone.",
        Some(_) if order == OrderInV::Higher => {
            return "The error is no larger than the terms of second order in V, so the first-order term is about right.".into();
        }
        Some(_) => "The error is of second order in V or higher: look at the closed levels, and at how slabs are joined.",
        None => return "V is too strong for one table to show whether the error is of first order in it. Check a weaker V.".into(),
    };
    match order {
        OrderInV::Measured(power) => {
            format!("{reading} With V weakened, it falls like the power {power:.1} of it.")
        }
        _ => reading.into(),
    }
}

fn size(value: f64) -> String {
    match value.is_finite() {
        true => power_of_ten(value.log10()),
        false => "past the range of f64".into(),
    }
}

pub fn ids(mistakes: &[Mistake]) -> String {
    mistakes
        .iter()
        .map(|mistake| mistake.id())
        .collect::<Vec<_>>()
        .join(" + ")
}

pub fn sentence(phrase: &str) -> String {
    phrase[..1].to_uppercase() + &phrase[1..]
}

/// A command's text without the control characters that a terminal would obey or XML forbids.
pub fn printable(text: &str) -> String {
    let is_shown = |c: char| {
        !(c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}')) || matches!(c, '\n' | '\t')
    };
    text.chars()
        .map(|c| {
            if is_shown(c) {
                c
            } else {
                char::REPLACEMENT_CHARACTER
            }
        })
        .collect()
}
