//! The best phase for each mode.
//!
//! If c(m, p) = αₘ·r(m, p)·conj(βₚ), each entry links two phases. The links are followed along a
//! spanning tree of the largest entries, whose phases are the best known.

use std::collections::BinaryHeap;

use num_complex::Complex64;

use super::sheet::{Point, Sheet};

/// The sheet with the phases that bring it closest to the points. With `shared`, a mode has the
/// same phase leaving as arriving, as when its profile has another phase.
pub fn fitted(sheet: Sheet, points: &[Point], shared: bool) -> Sheet {
    let offset = if shared && sheet.rows == sheet.columns {
        0
    } else {
        sheet.rows.len()
    };
    let mut links = vec![Vec::new(); offset + sheet.columns.len()];
    for &(out, incoming, found) in points {
        if let Some((i, j)) = sheet.place(out, incoming) {
            let link = found * sheet.values[(i, j)].conj();
            let size = link.norm();
            if size.is_normal() {
                links[offset + j].push((size, i, link / size));
                links[i].push((size, offset + j, link.conj() / size));
            }
        }
    }
    let mut phases: Vec<Option<Complex64>> = vec![None; links.len()];
    for root in 0..links.len() {
        // Positive floats order as their bits do.
        let mut frontier = BinaryHeap::new();
        let mut reached = Some((root, Complex64::ONE));
        while let Some((node, phase)) = reached {
            if phases[node].is_none() {
                phases[node] = Some(phase);
                let onward = links[node].iter().enumerate();
                frontier.extend(onward.map(|(k, link)| (link.0.to_bits(), node, k)));
            }
            reached = frontier.pop().map(|(_, from, k)| {
                let (_, to, turn) = links[from][k];
                (
                    to,
                    turn * phases[from].expect("links are followed from fitted phases"),
                )
            });
        }
    }
    let (rows, columns) = (sheet.rows.clone(), sheet.columns.clone());
    let phase = |node: usize| phases[node].expect("each node was a root or was reached");
    sheet.scaled(
        |out| phase(rows.partition_point(|&mode| mode < out)),
        |incoming| phase(offset + columns.partition_point(|&mode| mode < incoming)).conj(),
    )
}
