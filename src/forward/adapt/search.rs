//! The loop that builds a basis: solve, take the residual, add what it calls for.

use faer::Mat;
use rayon::prelude::*;

use super::reservoir::{Ellipse, MARGIN, Reservoir};
use super::residual::{Residual, Survey};
use super::span::Span;
use super::strength::Strength;
use crate::expansion::{Expansion, Sampling};
use crate::forward::field::interior::Interior;
use crate::forward::potential::{Basis, Potential};
use crate::problem::limits;
use crate::progress::Progress;
use crate::solution::top_open;
use crate::waveguide::hermite;
use crate::{Exact, Problem, Quantity, Result, Scattering};

/// Closed Hermite levels that are kept exactly, so that no mode is near its threshold.
const CLOSED_LEVELS: usize = 3;
/// A round gains three to five digits. Its corrections are kept down to this share of its error, and
/// the next solve is made to the second. On the examples, ten times either way costs under a third more.
const GAIN: f64 = 2e-7;
const AIM: f64 = 1e-5;
/// The tolerance of the first solve, and of any whose basis is still poor.
const ROUGH: f64 = 1e-5;
/// Formulas that need a filter are expanded to this at first, and then to this share of what the
/// reservoir misses.
const ROUGH_FORMULAS: f64 = 1e-4;
const FORMULA_SHARE: f64 = 1e-2;
/// The reservoir grows once what it misses is this share of the error.
const SHORTAGE: f64 = 1e-3;
/// A potential that adds no more than this to a wavenumber needs no seeds, and no wider band.
const WEAK: f64 = 3.0;
/// Ringing alone puts up to this share of what it misses at its ends in y.
const AT_ENDS: f64 = 0.5;
/// The operations after which a search that has slowed to under a digit a round ends: a second or two.
const PATIENCE: f64 = 1.5e10;

/// Draws a potential near the problem's, from a seed.
pub type Neighbour<'a> = &'a (dyn Fn(u64) -> Result<Problem> + Sync);

pub struct Search<'a> {
    problem: &'a Problem,
    /// With these, the basis serves derivatives too.
    neighbour: Option<Neighbour<'a>>,
    tolerance: f64,
    progress: &'a Progress,
    space: Space,
    span: Span,
    rounds: u64,
    operations: f64,
}

/// A reservoir, and the potential on its grid.
struct Space {
    reservoir: Reservoir,
    potential: Potential,
    strength: Strength,
    /// The wavenumber up to which smooth formulas scatter noticeably.
    bandwidth: f64,
    /// What the formulas were expanded to.
    tolerance: f64,
    operations: f64,
}

/// One solve at each energy, in one basis.
pub struct Round {
    pub potential: Potential,
    pub matrices: Vec<Scattering>,
    /// The estimated error of S from the basis.
    pub error: f64,
    /// Its parts: what more of the reservoir would cure, and what only a larger one would.
    within: f64,
    outside: f64,
    /// The share of the latter that calls for a longer reach in y, and not for a wider band.
    at_ends: f64,
    /// Whether the error is within the tolerance, or below that of the solves.
    pub is_converged: bool,
    corrections: [Mat<f64>; 2],
    field: [Mat<f64>; 2],
}

impl<'a> Search<'a> {
    /// `None` if V couples no levels, or if the reservoir would be past its limit from the start.
    pub fn new(
        problem: &'a Problem,
        neighbour: Option<Neighbour<'a>>,
        tolerance: f64,
        progress: &'a Progress,
    ) -> Result<Option<Self>> {
        let edge = hermite::turning_point(top_open(problem) + CLOSED_LEVELS) + MARGIN;
        let profiles = problem
            .terms()
            .iter()
            .map(|term| term.profile().bandwidths()[0]);
        let band = edge + 6.0 + 1.5 * profiles.fold(0.0, f64::max);
        let mut ellipse = Ellipse {
            reach: edge + 0.5,
            band,
        };
        if ellipse.size() > limits::RESERVOIR {
            return Ok(None);
        }
        let mut space = Space::new(problem, ellipse, tolerance, ROUGH_FORMULAS)?;
        if !space.potential.couples_levels() {
            return Ok(None);
        }
        // A reservoir that is too small fills the basis with its ringing, so it starts generous.
        let wanted = band.max(1.2 * space.bandwidth + 4.0)
            + 1.4 * (space.strength.wavenumber() - WEAK).max(0.0);
        if wanted > 1.1 * band {
            ellipse.band = wanted;
            if ellipse.size() > limits::RESERVOIR {
                return Ok(None);
            }
            space = Space::new(problem, ellipse, tolerance, ROUGH_FORMULAS)?;
        }
        let none = Mat::zeros(space.reservoir.roots.len(), 0);
        let span = space.seed(problem, &none)?;
        Ok(Some(Self {
            problem,
            neighbour,
            tolerance,
            progress,
            space,
            span,
            rounds: 0,
            operations: 0.0,
        }))
    }

    /// Goes on until S has converged at these energies, or until that is out of reach.
    pub fn converge(&mut self, energies: &[Exact]) -> Result<Round> {
        let mut errors = Vec::new();
        let mut round = self.round(energies, if self.rounds == 0 { ROUGH } else { 0.0 }, None)?;
        let mut last_rounds = None;
        loop {
            errors.push(round.error);
            let has_slowed = |over: usize, by: f64| {
                errors.len() > over + 1 && round.error * by > errors[errors.len() - 1 - over]
            };
            if last_rounds.is_none()
                && (has_slowed(2, 100.0) && self.is_impatient() || has_slowed(8, 2.0))
            {
                last_rounds = Some(2);
            }
            let is_spent =
                last_rounds.is_some_and(|left| left == 0 || round.within < round.outside / 2.0);
            if round.is_converged || is_spent {
                return Ok(round);
            }
            let grown = self.grown(&round).filter(|_| last_rounds.is_none());
            if grown.is_some_and(|ellipse| ellipse.size() > limits::RESERVOIR) {
                last_rounds = Some(3);
            }
            self.enrich(&round)?;
            if let Some(ellipse) = grown.filter(|_| last_rounds.is_none()) {
                self.move_to(ellipse, round.outside * FORMULA_SHARE)?;
            }
            last_rounds = last_rounds.map(|left| left - 1);
            let aim = round.within.max(round.outside) * AIM;
            round = self.round(energies, aim.min(ROUGH), Some(&round))?;
        }
    }

    /// A strong but smooth V starts slowly too, and then converges.
    fn is_impatient(&self) -> bool {
        let is_rough = self.space.reservoir.sampling.filtered;
        self.operations > if is_rough { PATIENCE } else { 200.0 * PATIENCE }
    }

    /// Adds a round's corrections to the basis.
    pub fn enrich(&mut self, round: &Round) -> Result<()> {
        let floor = (self.tolerance / 10.0).min(round.within * SHORTAGE);
        let negligible = (round.within * GAIN)
            .max(round.outside * SHORTAGE)
            .max(floor);
        let (reservoir, model) = (&self.space.reservoir, self.problem.model());
        self.span = self.span.enriched(
            reservoir,
            model,
            &round.corrections,
            negligible,
            self.most_added(),
        )?;
        Ok(())
    }

    /// The solve's cost grows as the cube, so this keeps the last from overshooting by much.
    fn most_added(&self) -> usize {
        ((self.space.reservoir.exact.ncols() + self.span.len()) / 2).max(24)
    }

    /// The larger ellipse that a round calls for, if any.
    fn grown(&self, round: &Round) -> Option<Ellipse> {
        let Ellipse { reach, band } = self.space.reservoir.ellipse;
        let at_ends = round.at_ends;
        // Far from the tolerance, longer strides save rounds.
        let stride = if round.outside > 1e4 * self.tolerance {
            1.6
        } else {
            1.3
        };
        (round.outside > (self.tolerance / 4.0).max(round.within * SHORTAGE)).then(|| {
            let reach = if at_ends > AT_ENDS {
                reach * 1.3
            } else {
                reach
            };
            Ellipse {
                reach,
                band: if at_ends < 0.9 {
                    band * stride
                } else {
                    band * 1.1
                }
                .max(reach),
            }
        })
    }

    fn move_to(&mut self, ellipse: Ellipse, aim: f64) -> Result<()> {
        let space = Space::new(
            self.problem,
            ellipse,
            self.tolerance,
            aim.min(ROUGH_FORMULAS),
        )?;
        let functions = space
            .reservoir
            .take_over(&self.space.reservoir, self.span.functions[1].as_ref());
        self.span = space.seed(self.problem, &functions)?;
        self.operations += space.operations;
        self.space = space;
        Ok(())
    }

    /// The potential in the present basis, good for S to `aim`.
    pub fn potential(&mut self, aim: f64) -> Result<Potential> {
        let (basis, aim) = (
            self.span.basis(&self.space.reservoir),
            aim.max(self.tolerance),
        );
        if self.space.tolerance > 100.0 * aim || self.space.tolerance > aim && aim == self.tolerance
        {
            (self.space.potential, self.space.tolerance) =
                (Potential::new(self.problem, &basis, aim)?, aim);
        }
        Ok(self.space.potential.in_basis(&basis))
    }

    fn round(&mut self, energies: &[Exact], aim: f64, before: Option<&Round>) -> Result<Round> {
        let aim = aim.max(self.tolerance);
        // Where the reservoir limits S, the formulas need be no better.
        let potential = self.potential(
            aim.max(before.map_or(self.space.tolerance, |round| round.outside * FORMULA_SHARE)),
        )?;
        self.rounds += 1;
        self.progress
            .begin(format!("{} transverse functions", potential.levels + 1));
        let neighbour = (self.neighbour)
            .map(|draw| Potential::new(&draw(self.rounds)?, &potential.basis, self.space.tolerance))
            .transpose()?;
        let cases: Vec<_> = ([&potential].into_iter().chain(&neighbour))
            .flat_map(|potential| energies.iter().map(move |energy| (potential, energy)))
            .collect();
        let solve = |(index, &(potential, energy)): (usize, &(&Potential, &Exact))| {
            let solved = self.solve(potential, energy, aim, self.rounds << 32 | index as u64);
            self.progress.advance(1.0 / cases.len() as f64);
            solved
        };
        let solved: Vec<_> = cases
            .par_iter()
            .enumerate()
            .map(solve)
            .collect::<Result<_>>()?;

        let sum = |of: fn(&Residual) -> &[Mat<f64>; 2]| {
            [0, 1].map(|c| {
                solved[1..]
                    .iter()
                    .fold(of(&solved[0].1)[c].clone(), |sum, (_, r)| sum + &of(r)[c])
            })
        };
        let (corrections, field) = (sum(|r| &r.corrections), sum(|r| &r.field));
        let (reservoir, strength) = (&self.space.reservoir, &self.space.strength);
        let Ellipse { reach, band } = reservoir.ellipse;
        let total =
            |of: fn(&Residual) -> f64| solved.iter().map(|(_, residual)| of(residual)).sum::<f64>();
        let of_field = reservoir.share_at_ends((&self.span.functions[1] * &field[1]).as_ref());
        let at_ends = (total(|r| r.past_ends) + of_field * total(|r| r.by_rim))
            / total(|r| r.outside).max(f64::MIN_POSITIVE);
        let rim = if at_ends > AT_ENDS { reach } else { band };
        let (mut within, mut outside, mut error, mut is_converged) = (0f64, 0f64, 0f64, true);
        for (index, (matrix, residual)) in solved.iter().enumerate() {
            let response = |root: f64| strength.response(root, matrix.energy().to_f64());
            let own: f64 = (residual.within.iter().zip(&reservoir.roots))
                .map(|(r, &root)| r * response(root))
                .sum();
            let beyond = residual.outside * response(rim)
                + residual.unresolved.max(0.0) * response(2.0 * band);
            let earlier = before.and_then(|round| Some((round.matrices.get(index)?, round.error)));
            let total = (own + beyond)
                * earlier.map_or(1.0, |(other, error)| understatement(other, error, matrix));
            // A strong field magnifies rounding too, and the basis need not beat that.
            let noise = if aim == self.tolerance {
                matrix.error_estimate() / 10.0
            } else {
                0.0
            };
            is_converged &= total <= self.tolerance.max(noise);
            (within, outside, error) = (within.max(own), outside.max(beyond), error.max(total));
            self.operations += residual.operations;
        }
        let matrices = solved
            .into_iter()
            .take(energies.len())
            .map(|(matrix, _)| matrix)
            .collect();
        Ok(Round {
            potential,
            matrices,
            error,
            within,
            outside,
            at_ends,
            is_converged,
            corrections,
            field,
        })
    }

    fn solve(
        &self,
        potential: &Potential,
        energy: &Exact,
        aim: f64,
        seed: u64,
    ) -> Result<(Scattering, Residual)> {
        let Basis::Adapted(basis) = &potential.basis else {
            unreachable!("a span makes an adapted basis")
        };
        let interior = Interior::solve_in_any_case(potential, energy, Quantity::S, aim)?;
        if aim == self.tolerance || !interior.scattering().view().is_all_finite() {
            interior.scattering().check_has_digits()?;
        }
        let (reservoir, span) = (&self.space.reservoir, &self.span);
        let survey = Survey {
            reservoir,
            span,
            basis,
            potential,
            directions: self.most_added() + 8,
        };
        let mut residual = survey.residual(&interior, seed);
        residual.operations += interior.operations;
        Ok((interior.scattering().clone(), residual))
    }

    /// For each N up to the limit, the error that cutting a round's field off above level N would
    /// cause: an estimate for the level-N problem.
    pub fn errors_by_level(&self, round: &Round) -> Vec<f64> {
        let reservoir = &self.space.reservoir;
        let Ellipse { reach, band } = reservoir.ellipse;
        let count = ((reach.max(band) + 3.0).powi(2) as usize / 2).min(limits::LEVELS + 200);
        let hermite = reservoir.sampling.grid.hermite(count, 1.0);
        let mut errors = vec![0.0; count + 1];
        for component in 0..2 {
            let field = &reservoir.modes[component]
                * (&self.span.functions[component] * &round.field[component]);
            for (n, row) in (hermite.transpose() * field).row_iter().enumerate() {
                // Upper function n belongs to level n + 1, and is lost below that.
                let level = n + 1 - component;
                let stiffness = self.space.strength.stiffness(hermite::turning_point(level));
                errors[level.saturating_sub(1)] += stiffness * row.squared_norm_l2();
            }
        }
        (0..count).rev().for_each(|n| errors[n] += errors[n + 1]);
        errors
    }
}

/// How many times too small the last estimate was, now that a better basis shows its true error; at
/// least 1.
fn understatement(earlier: &Scattering, estimate: f64, later: &Scattering) -> f64 {
    let noise = 2.0 * (earlier.error_estimate() + later.error_estimate());
    ((earlier.distance(later) - noise) / estimate).max(1.0)
}

impl Space {
    /// Formulas that need a filter are slow to expand, and get only `rough`.
    fn new(problem: &Problem, ellipse: Ellipse, tolerance: f64, rough: f64) -> Result<Self> {
        let (sampling, exact) = (
            Sampling::coarsest(problem, ellipse.extent()),
            top_open(problem) + CLOSED_LEVELS,
        );
        let rough = rough.max(tolerance);
        let expansion = Expansion::new(problem, sampling, [tolerance, rough])?;
        let tolerance = if expansion.sampling.filtered {
            rough
        } else {
            tolerance
        };
        let bandwidth = if expansion.sampling.filtered {
            0.0
        } else {
            expansion.bandwidth(tolerance.sqrt())
        };
        // An operation in sampling takes as long as some twenty in a product of matrices.
        let sampling: usize = expansion
            .patches
            .iter()
            .map(|patch| 20 * patch.operations)
            .sum();
        let operations =
            (sampling + 4 * expansion.sampling.grid.points.len() * ellipse.size().pow(2)) as f64;
        let reservoir = Reservoir::new(ellipse, exact, expansion.sampling.clone())?;
        let potential = Potential::expanded(problem, expansion, &Basis::Hermite(exact))?;
        Ok(Self {
            strength: Strength::new(&potential),
            reservoir,
            potential,
            bandwidth,
            tolerance,
            operations,
        })
    }

    /// The span of some functions, and of the states that V can open.
    fn seed(&self, problem: &Problem, functions: &Mat<f64>) -> Result<Span> {
        let energy = problem
            .energies()
            .iter()
            .map(|e| e.to_f64().abs())
            .fold(0.0, f64::max);
        let span = Span::new(&self.reservoir, functions.as_ref())?;
        if self.strength.wavenumber() <= WEAK {
            return Ok(span);
        }
        let heights = self
            .strength
            .smooth_heights(self.reservoir.sampling.grid.step);
        span.seeded(&self.reservoir, problem.model(), &heights, energy)
    }
}
