//! The formulas of a problem at one level and precision, as summands that the slabs can integrate.

use rayon::prelude::*;

use super::analytic::{Formula, Piece, outline};
use super::chebyshev::{Chebyshev, interpolation_error};
use super::grid::{Grid, Window, mehler};
use super::interval::Interval;
use super::program::{Obstacle, Partial};
use super::quadrature::{Quadrature, check_memory};
use super::skeleton::{Samples, Table};
use crate::ball::{Ball, Bound};
use crate::guide::{Overlaps, Potential, Summand, Transverse};
use crate::matrix::Enclosure;
use crate::{Error, Profile, Term};

/// At complex points a formula may exceed the potential's height by this many bits. More would
/// widen the window, and fewer would narrow the strip and the ellipses.
const GROWTH_BITS: i64 = 24;
/// The errors in x aim this many bits above the precision, where the rounding of a slab lies too.
pub(super) const SLAB_ROUNDING_BITS: i64 = 12;
/// The widest strip that is of any use at a few hundred bits.
const MAX_STRIP: f64 = 8.0;
/// The bits of a sample below the tolerance, at first and at most.
const GUARD_BITS: [u32; 2] = [32, 4096];
/// A piece tries the profiles of the one before it if they are no more than this.
const SHARED_RANK: usize = 4;

pub(crate) struct Expansion {
    /// The precision of the attempts that it suits.
    pub(crate) bits: u32,
    pub(super) summands: Vec<Summand>,
    /// For each sampled profile, an exact matrix and a bound on its norm.
    pub(crate) overlaps: Vec<Overlaps>,
    pub(super) heights: Vec<Bound>,
    pub(super) profiles: Vec<Samples>,
    pub(super) grid: Grid,
    /// Bounds on the sum of the moduli of all terms: in the grid's rectangle, and for real y.
    pub(super) size: [Bound; 2],
    /// The precision of the overlaps.
    pub(super) fine_bits: u32,
}

/// What a piece of a formula becomes, before the overlaps are known.
struct Draft {
    /// Each with a bound on its polynomial.
    summands: Vec<(Summand, Bound)>,
    /// A bound on the formula less their sum, at every x and at every node in y.
    nodal_error: Bound,
    /// The error of the trapezoid rule for the formula.
    rule_error: Bound,
    extent: [Bound; 2],
}

/// Evaluates one formula at the nodes in y.
struct Sampler<'a> {
    formula: &'a Formula,
    grid: &'a Grid,
    tolerance: Bound,
    guard: u32,
    /// One for each node, or a single one if the formula does not depend on y.
    across: Vec<Partial>,
}

impl<'a> Sampler<'a> {
    fn new(formula: &'a Formula, grid: &'a Grid, tolerance: Bound, guard: u32) -> Option<Self> {
        let mut sampler = Self {
            formula,
            grid,
            tolerance,
            guard,
            across: Vec::new(),
        };
        let program = &formula.program;
        let nodes = if program.depends()[1] {
            2 * grid.pairs
        } else {
            1
        };
        let bits = sampler.bits();
        let partial = |node| program.partial(1, &Interval::new(bits, &grid.node(node)));
        let across: Result<_, _> = (0..nodes).into_par_iter().map(partial).collect();
        sampler.across = across.ok()?;
        Some(sampler)
    }

    fn bits(&self) -> u32 {
        let range = self.formula.height().log2().max(0) - self.tolerance.log2();
        range.max(0) as u32 + self.guard + (self.formula.bits - 64)
    }

    /// Differences this small are not worth resolving.
    fn negligible(&self) -> Bound {
        self.tolerance.shifted(-10)
    }

    /// For each node a ball that holds the formula on the whole piece, if that is narrow.
    fn flat_rows(&self, piece: &Piece) -> Vec<Option<Ball>> {
        let program = &self.formula.program;
        let along = program.partial(0, &piece.interval(self.bits()));
        let values = |across| {
            let values = program.joined(along.as_ref().ok()?, across).ok()?.to_ball();
            (values.radius() <= self.negligible().shifted(-2)).then_some(values)
        };
        self.across.par_iter().map(values).collect()
    }

    fn table(
        &self,
        piece: &Piece,
        rule: &Chebyshev,
        flat: &[Option<Ball>],
    ) -> Result<Table, Obstacle> {
        let (program, bits) = (&self.formula.program, self.bits());
        let [centre, half_width] = piece.frame(bits);
        let partial = |t| program.partial(0, &(&centre + &(&half_width * t)));
        let along: Vec<Partial> = rule.nodes().map(partial).collect::<Result<_, _>>()?;
        let row = |(across, flat): (_, &Option<Ball>)| {
            let sample = |along| match flat {
                Some(value) => Ok(value.clone()),
                None => Ok(program.joined(along, across)?.to_ball()),
            };
            along.iter().map(sample).collect::<Result<_, _>>().map(Some)
        };
        let rows = self.across.par_iter().zip(flat).map(row);
        let mut table = Table {
            rows: rows.collect::<Result<_, _>>()?,
            cols: along.len(),
            bits,
            negligible: self.negligible(),
            lost: Bound::ZERO,
        };
        table.prune();
        Ok(table)
    }

    /// The samples on a piece, at a precision that rises until cancellation no longer shows.
    fn sample(&mut self, piece: &Piece, nodes: usize) -> Result<(Chebyshev, Table), Error> {
        loop {
            check_memory("samples", [self.across.len() * nodes, 0], self.bits())?;
            let rule = Chebyshev::new(nodes, self.bits());
            if let Ok(table) = self.table(piece, &rule, &self.flat_rows(piece))
                && (table.entries()).all(|entry| entry.radius() <= self.negligible())
            {
                return Ok((rule, table));
            }
            *self = Self::from_guard(self.formula, self.grid, self.tolerance, 2 * self.guard)?;
        }
    }

    /// The first one, from `guard` bits on, that can evaluate the formula's functions of y.
    fn from_guard(
        formula: &'a Formula,
        grid: &'a Grid,
        tolerance: Bound,
        guard: u32,
    ) -> Result<Self, Error> {
        let guards = std::iter::successors(Some(guard), |guard| Some(2 * guard));
        let mut guards = guards.take_while(|&guard| guard <= GUARD_BITS[1]);
        let sampler = guards.find_map(|guard| Self::new(formula, grid, tolerance, guard));
        sampler.ok_or_else(|| {
            formula.refusal(format!(
                "it loses more than {} bits to cancellation",
                GUARD_BITS[1]
            ))
        })
    }

    /// Expands the pieces in turn, and adds the functions of y that they need to `profiles`.
    fn drafts(
        mut self,
        pieces: &[Piece],
        rule_error: Bound,
        profiles: &mut Vec<Samples>,
    ) -> Result<Vec<Draft>, Error> {
        let (formula, tolerance) = (self.formula, self.tolerance);
        let (mut own, mut drafts) = (Vec::new(), Vec::new());
        let mut recent = 0..0;
        for piece in pieces {
            let (mut nodes, mut error) = (1, interpolation_error(piece.modulus, piece.ellipse, 1));
            while error > tolerance {
                (nodes, error) = (nodes + 1, error / piece.ellipse);
            }
            let (rule, mut table) = self.sample(piece, nodes)?;
            let enough = tolerance.shifted(-2);
            let shared = (1..=SHARED_RANK).contains(&recent.len()).then(|| {
                let mut rest = table.clone();
                let along: Vec<_> =
                    (own[recent.clone()].iter().map(|f| rest.eliminate(f))).collect();
                (rest, along)
            });
            let mut along = Vec::new();
            match shared.filter(|(rest, _)| rest.largest() <= enough) {
                Some(shared) => (table, along) = shared,
                None => {
                    while along.len() < nodes
                        && let Some(profile) = table.next_profile(enough)
                    {
                        along.push(table.eliminate(&profile));
                        own.push(profile);
                    }
                    // Even a negligible piece needs a summand, to carry its remainder.
                    if along.is_empty() {
                        along.push(vec![Ball::zero(table.bits); nodes]);
                        own.push(Samples::zero(table.rows.len()));
                    }
                    recent = own.len() - along.len()..own.len();
                }
            }
            let allowance = tolerance / along.len();
            let polynomials = along.par_iter().map(|p| rule.polynomial(p, allowance));
            let mut draft = Draft {
                summands: Vec::new(),
                nodal_error: interpolation_error(piece.modulus, piece.ellipse, nodes)
                    + rule.lebesgue_constant() * table.largest(),
                rule_error,
                extent: formula.extent,
            };
            for (index, polynomial) in recent.clone().zip(polynomials.collect::<Vec<_>>()) {
                draft.nodal_error += polynomial.error;
                let summand = Summand {
                    pauli: formula.pauli,
                    support: piece.ends.clone(),
                    sampled: formula.program.depends()[1].then_some(profiles.len() + index),
                    legendre: polynomial.legendre,
                    height: Bound::ZERO,
                    remainder: Bound::ZERO,
                    extent: [Bound::ZERO; 2],
                };
                draft.summands.push((summand, polynomial.height));
            }
            drafts.push(draft);
            let (levels, count) = (self.grid.window.levels + 1, profiles.len() + own.len());
            let numbers = [count * table.rows.len(), count * levels * levels];
            check_memory("profiles", numbers, self.bits())?;
        }
        if formula.program.depends()[1] {
            profiles.append(&mut own);
        }
        Ok(drafts)
    }
}

impl Expansion {
    /// Expands `formulas` on the levels up to `levels`. The grid also suits the Legendre `terms`.
    pub(crate) fn new(
        terms: &[Term],
        formulas: &[Formula],
        levels: usize,
        bits: u32,
    ) -> Result<Self, Error> {
        let tolerance = Bound::pow2(-i64::from(bits));
        let outline = &outline(terms, formulas);
        let height = outline.components.iter().map(|c| c.height).sum::<Bound>();
        let cap = height.max(Bound::ONE).shifted(GROWTH_BITS);
        // The same grid is to serve for the square of the potential.
        let window = Window::new(levels, tolerance.shifted(-2 * cap.log2() - 8));
        let (mut strip, mut cuts, mut moduli) = (MAX_STRIP, Vec::new(), Vec::new());
        for formula in formulas {
            let across = window.interval(formula.bits);
            let pieces = formula.pieces(&across, cap)?;
            moduli.push(match formula.program.depends()[1] {
                true => formula.narrow(&mut strip, &pieces, &across, cap)?,
                false => formula.height(),
            });
            cuts.push(pieces);
        }
        while legendre_modulus(outline, strip) > cap && strip > 0.01 {
            strip *= 0.8;
        }
        let modulus = moduli.iter().copied().sum::<Bound>() + legendre_modulus(outline, strip);
        let modulus = modulus.max(height);
        let grid = Grid::new(
            window,
            strip,
            (modulus * modulus).max(Bound::ONE),
            tolerance,
        );
        check_memory("nodes", [40 * grid.pairs, 0], bits)?;

        let (mut profiles, mut drafts) = (Vec::new(), Vec::new());
        for ((formula, pieces), modulus) in formulas.iter().zip(&cuts).zip(moduli) {
            let rule_error = match formula.program.depends()[1] {
                true => grid.error(modulus, formula.height()),
                false => Bound::ZERO,
            };
            let along = tolerance.shifted(SLAB_ROUNDING_BITS);
            let sampler = Sampler::from_guard(formula, &grid, along, GUARD_BITS[0])?;
            drafts.append(&mut sampler.drafts(pieces, rule_error, &mut profiles)?);
        }

        let fine = bits + GUARD_BITS[0] + height.log2().max(0) as u32;
        let (overlaps, errors) = overlaps(&grid, &profiles, fine)?;
        let frame = grid.frame();
        let heights: Vec<Bound> = errors.iter().map(|&error| frame + error).collect();
        let finished = |mut draft: Draft| {
            let mut remainder = draft.rule_error + frame * draft.nodal_error;
            let mut size = Bound::ZERO;
            for (summand, polynomial) in &draft.summands {
                remainder += *polynomial * summand.sampled.map_or(Bound::ZERO, |r| errors[r]);
                size += *polynomial * summand.sampled.map_or(Bound::ONE, |r| heights[r]);
            }
            let first = &mut draft.summands[0].0;
            first.height = draft.extent[0].max(draft.extent[1]).min(size + remainder);
            (first.remainder, first.extent) = (remainder, draft.extent);
            draft.summands.into_iter().map(|(summand, _)| summand)
        };
        Ok(Self {
            bits,
            summands: drafts.into_iter().flat_map(finished).collect(),
            overlaps,
            heights,
            profiles,
            grid,
            size: [modulus, height],
            fine_bits: fine,
        })
    }

    /// The potential of the summands and the Legendre `terms`. The sampled profiles come last.
    pub(crate) fn potential(&self, terms: &[Term]) -> Potential {
        Potential::new(terms, &self.summands, &self.heights)
    }
}

/// A bound on the sum of the moduli of the Legendre terms, for |Im y| ≤ `strip`.
fn legendre_modulus(outline: &Potential, strip: f64) -> Bound {
    // Any profile is at most 1.34 times its height times the Hermite function that it is made from.
    let growth = |order: usize, strip: f64| {
        let q = (strip / ((2 * order + 1) as f64).sqrt()).min(0.9);
        mehler(order, q, 0.0, strip).sqrt() * Bound::new(1.34)
    };
    let growths: Vec<Bound> = (outline.profiles.iter())
        .map(|profile| match *profile {
            Transverse::Exact(Profile::Constant) => Bound::ONE,
            Transverse::Exact(Profile::Hermite(order)) => growth(order, strip),
            Transverse::Exact(Profile::ScaledHermite(order)) => growth(order, 1.42 * strip),
            Transverse::Sampled(_) => Bound::ZERO,
        })
        .collect();
    (outline
        .components
        .iter()
        .map(|c| c.height * growths[c.profile]))
    .sum()
}

/// The matrix of each profile, and its distance from the trapezoid rule's.
fn overlaps(
    grid: &Grid,
    profiles: &[Samples],
    bits: u32,
) -> Result<(Vec<Overlaps>, Vec<Bound>), Error> {
    if profiles.is_empty() {
        return Ok(Default::default());
    }
    let is_used = |&node: &usize| profiles.iter().any(|f| f.values[node].is_some());
    let mut used = (0..2 * grid.pairs).filter(is_used).map(|node| node / 2);
    let first = used.next().unwrap_or(0);
    let pairs = first..used.next_back().unwrap_or(first) + 1;
    let quadrature = Quadrature::new(grid, pairs, bits)?;
    let exact = |f| {
        let Enclosure { mid, radius } = quadrature.overlaps(f);
        (Overlaps::sampled(mid), radius)
    };
    Ok(profiles.par_iter().map(exact).unzip())
}
