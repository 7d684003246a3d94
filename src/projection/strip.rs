//! The projection along the guide, on one piece of the support.

use rayon::prelude::*;

use super::basis::Basis;
use super::source::Source;
use super::transverse::Transverse;
use crate::progress::Progress;
use crate::waveguide::legendre;
use crate::{Exact, Result, Term};

/// Panels of the rule in x are no longer than this, and there are at least this many to a piece.
const PANEL: f64 = 0.25;
const LEAST_PANELS: f64 = 4.0;
/// Parts of up to this degree, in the constant and in so many orders, are smooth.
const SMOOTH: usize = 2;
/// Sections expanded in one matrix product.
const BATCH: usize = 32;

/// A piece's Legendre series, one for each profile, and squared norms over the piece.
pub(super) struct Strip {
    pub support: [Exact; 2],
    pub length: f64,
    series: Vec<Vec<f64>>,
    pub square_norm: f64,
    pub missed_in_x: f64,
    pub missed_in_y: f64,
}

/// A rule for the piece between two ends that resolves products of polynomials of this degree.
pub(super) fn rule(source: &Source, ends: &[Exact], degree: usize) -> Vec<(f64, f64)> {
    let (left, right) = (ends[0].to_f64(), ends[1].to_f64());
    let panels = ((right - left) / PANEL).ceil().max(LEAST_PANELS);
    let cuts = (0..=panels as usize).map(|i| left + (right - left) * i as f64 / panels);
    // Pⱼ(cos θ) oscillates like cos jθ.
    let angle = |x: f64| {
        (2.0 * (x - left) / (right - left) - 1.0)
            .clamp(-1.0, 1.0)
            .acos()
    };
    source.rule(0, cuts.collect(), |a, b| {
        degree as f64 * (angle(a) - angle(b))
    })
}

impl Strip {
    pub fn new(
        source: &Source,
        across: &Transverse,
        ends: &[Exact],
        degree: usize,
        progress: &Progress,
    ) -> Result<Self> {
        let rule = rule(source, ends, degree);
        let whole = (&source.support()[1] - &source.support()[0]).to_f64();
        let batches: Vec<_> = (rule.par_chunks(BATCH))
            .inspect(|nodes| progress.advance(nodes.iter().map(|node| node.1).sum::<f64>() / whole))
            .map(|nodes| across.expand(source, nodes))
            .collect();
        let batches = batches.into_iter().collect::<Result<Vec<_>>>()?;
        let sections: Vec<_> = batches.into_iter().flatten().collect();
        let (left, length) = (ends[0].to_f64(), ends[1].to_f64() - ends[0].to_f64());
        let nodes = || {
            let local = rule
                .iter()
                .map(|(x, w)| (2.0 * (x - left) / length - 1.0, w));
            local.zip(&sections)
        };

        let mut series = vec![vec![0.0; degree + 1]; sections[0].coefficients.len()];
        for ((t, weight), section) in nodes() {
            for (j, p) in legendre::polynomials(t).take(degree + 1).enumerate() {
                for (series, value) in series.iter_mut().zip(&section.coefficients) {
                    series[j] += (2 * j + 1) as f64 / length * weight * p * value;
                }
            }
        }
        let (mut kept, mut missed_in_x, mut missed_in_y) = (0.0, 0.0, 0.0);
        for ((t, weight), section) in nodes() {
            missed_in_y += weight * section.missed;
            for (series, value) in series.iter().zip(&section.coefficients) {
                kept += weight * value * value;
                missed_in_x += weight * (value - legendre::evaluate(series, t)).powi(2);
            }
        }
        Ok(Self {
            support: [ends[0].clone(), ends[1].clone()],
            length,
            series,
            square_norm: kept + missed_in_y,
            missed_in_x,
            missed_in_y,
        })
    }

    /// The squared norm of the series of profile `index`, from one degree on.
    pub fn tail(&self, index: usize, from: usize) -> f64 {
        let coefficients = self.series[index].iter().enumerate().skip(from);
        self.length
            * coefficients
                .map(|(j, c)| c * c / (2 * j + 1) as f64)
                .sum::<f64>()
    }

    /// Gives up the profiles from `index` on.
    pub fn truncate(&mut self, index: usize) {
        self.missed_in_y += (index..self.series.len())
            .map(|i| self.tail(i, 0))
            .sum::<f64>();
        self.series.truncate(index);
    }

    /// The terms, with coefficients rounded to multiples of 10^`quantum`, and the squared errors: in
    /// x, in y, and the part of those that is smooth. Where the basis leaves the choice open, the smallest parts are dropped, up to a
    /// squared norm of `allowance`.
    pub fn terms(
        &self,
        across: &Transverse,
        basis: &Basis,
        allowance: f64,
        quantum: i32,
    ) -> Result<(Vec<Term>, [f64; 3])> {
        let (length, share) = (self.length, allowance / self.series.len() as f64);
        let square = |j: usize, c: f64| c * c * length / (2 * j + 1) as f64;
        let (mut terms, mut missed) = (Vec::new(), [self.missed_in_x, self.missed_in_y, 0.0]);
        for (index, series) in self.series.iter().enumerate() {
            let (profile, norm) = across.profile(index);
            let tail = |from| self.tail(index, from);
            let smooth = |from: usize| match index <= SMOOTH {
                true => tail(from) - tail(from.max(SMOOTH + 1)),
                false => 0.0,
            };
            let optional = basis.order.is_none() || profile.order().is_none();
            if optional && tail(0) <= share {
                missed[1] += tail(0);
                missed[2] += smooth(0);
                continue;
            }
            let shortened = (1..series.len()).find(|&j| basis.degree.is_none() && tail(j) <= share);
            let count = shortened.unwrap_or(series.len());
            missed[0] += tail(count);
            missed[2] += smooth(count);
            let mut legendre = Vec::new();
            for (j, &c) in series[..count].iter().enumerate() {
                let units = (c / norm * 10f64.powi(-quantum)).round();
                let rounded = Exact::scientific(units as i128, quantum);
                missed[0] += square(j, c - norm * rounded.to_f64());
                legendre.push(rounded);
            }
            terms.push(Term::new(self.support.clone(), legendre, profile)?);
        }
        if terms.is_empty() {
            missed[2] = self.square_norm;
        }
        Ok((terms, missed))
    }
}
