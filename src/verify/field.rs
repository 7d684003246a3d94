//! The field inside the guide, which only the `f64` solver offers.

use nalgebra::DVector;
use num_complex::Complex64;

use super::closed_form::wavenumber;
use super::number::{Number, worst};
use super::probe::{Answer, Probe, levels};
use crate::waveguide::{Spectrum, hermite, legendre, potential};
use crate::{
    Direction, Exact, Field, Mode, Model, Pauli, Problem, Quantity, Result, Section, Solver, Term,
};

/// The equation is integrated over cells no longer than this, with this many Gauss nodes.
const CELL: f64 = 0.25;
const NODES: usize = 20;
/// The trapezoidal rule in y, which is exact to rounding at the suite's levels and orders.
const Y_STEP: f64 = 0.1875;
const Y_POINTS: i32 = 48;

/// One arriving wave, with the S that goes with it.
struct Case<'a> {
    problem: &'a Problem,
    s: &'a Answer,
    arriving: Mode,
    field: Field,
}

/// The worst error over the energies, for the first and the last open mode. It is relative to the
/// field where that exceeds 1, as a slow wave of unit flux does.
fn over_waves(probe: &Probe, problem: &Problem, error: fn(&Case<'_>, f64) -> f64) -> Result<f64> {
    // A section's x is an f64, which resolves a cell to 1e-12 only near the origin.
    let origin = problem.hull()[0].clone();
    let near = |term: &Term| {
        let offset = if origin.abs() > 10.into() {
            &origin
        } else {
            &Exact::default()
        };
        let support = term.support().each_ref().map(|end| end - offset);
        Ok(Term::new(support, term.legendre().to_vec(), term.profile())?.with_pauli(term.pauli()))
    };
    let problem = &problem.with_terms(problem.terms().iter().map(near).collect::<Result<_>>()?)?;
    let mut errors = Vec::new();
    for s in &probe.solve(problem, Quantity::S)? {
        for arriving in [s.modes[0], s.modes[s.modes.len() - 1]] {
            let field = Solver::new().field(problem, &s.energy, arriving)?;
            let ends = cuts(problem).into_iter().map(|x| field.section(x));
            let size = ends
                .map(|section| stacked(&section).norm())
                .fold(1.0, f64::max);
            let case = Case {
                problem,
                s,
                arriving,
                field,
            };
            errors.push(error(&case, size));
        }
    }
    Ok(worst(errors))
}

/// The ends of cells from one lead to the other, on each of which V is a polynomial in x.
fn cuts(problem: &Problem) -> Vec<f64> {
    let [left, right] = problem.hull().map(|end| end.to_f64());
    let ends = problem.terms().iter().flat_map(Term::support);
    let mut cuts: Vec<_> = ends.map(Exact::to_f64).collect();
    let count = ((right - left) / CELL) as i32;
    cuts.extend((-2..count + 3).map(|i| left + CELL * (f64::from(i) + 0.3)));
    cuts.sort_by(f64::total_cmp);
    cuts.dedup();
    cuts
}

fn stacked(section: &Section) -> DVector<Complex64> {
    let coefficients = section.coefficients().iter().flatten();
    DVector::from_vec(coefficients.copied().collect())
}

/// On each cell, the change of the coefficients equals the integral of the slope that the equation
/// demands. The cells share their ends, so this also shows that the field is continuous.
pub fn equation(probe: &Probe, problem: &Problem) -> Result<f64> {
    over_waves(probe, problem, |case, size| {
        let rule = legendre::gauss(NODES);
        let residual = |cell: &[f64]| {
            let (centre, half) = (cell[0].midpoint(cell[1]), (cell[1] - cell[0]) / 2.0);
            let [from, to] = [cell[0], cell[1]].map(|x| stacked(&case.field.section(x)));
            let steps =
                (rule.iter()).map(|(t, weight)| case.slope(centre + half * t).scale(half * weight));
            steps.fold(to - from, |rest, step| rest - step).norm() / size
        };
        worst(cuts(case.problem).windows(2).map(residual))
    })
}

/// The current through every section is the share that S transmits.
pub fn current(probe: &Probe, problem: &Problem) -> Result<f64> {
    over_waves(probe, problem, |case, size| {
        let Case { s, arriving, .. } = *case;
        let passing = s.modes.iter().filter(|m| m.direction == arriving.direction);
        let share: Number = passing.map(|&m| s.at(m, arriving).norm_sqr()).sum();
        let expected = f64::from(arriving.direction.sign()) * share.to_f64().re;
        let error = |x| (case.field.section(x).current() - expected).abs() / (size * size);
        worst(cuts(case.problem).into_iter().map(error))
    })
}

/// In each lead the open levels hold the arriving wave and those that S sends out, and the closed
/// levels decay.
pub fn leads(probe: &Probe, problem: &Problem) -> Result<f64> {
    over_waves(probe, problem, |case, size| {
        worst([Direction::Left, Direction::Right].map(|side| case.lead_error(side, size)))
    })
}

impl Case<'_> {
    /// The derivative in x of the stacked coefficients, by the equation. The product Vψ is formed
    /// point by point, without the solver's overlap matrices.
    fn slope(&self, x: f64) -> DVector<Complex64> {
        let (section, energy) = (self.field.section(x), self.s.energy.to_f64());
        let [first, second] = section.coefficients();
        let ys: Vec<_> = (-Y_POINTS..=Y_POINTS)
            .map(|i| Y_STEP * f64::from(i))
            .collect();
        let v = Pauli::ALL.map(|pauli| potential::sample(self.problem.terms(), pauli, &[x], &ys));
        let mut projected = vec![[Complex64::ZERO; 2]; second.len()];
        for (j, &y) in ys.iter().enumerate() {
            let psi = section.at(y);
            let product = [0, 1].map(|row| -> Complex64 {
                let rows = Pauli::ALL.iter().map(|pauli| pauli.matrix()[row]).zip(&v);
                rows.map(|([a, b], v)| v[j] * (a * psi[0] + b * psi[1]))
                    .sum()
            });
            for (sums, phi) in projected
                .iter_mut()
                .zip(hermite::functions(second.len(), y))
            {
                *sums = [0, 1].map(|row| sums[row] + Y_STEP * phi * product[row]);
            }
        }
        let (i, ladder) = (Complex64::I, |n: usize| (2.0 * n as f64).sqrt());
        DVector::from_vec(match self.problem.model() {
            // aφₙ = √(2n) φₙ₋₁ and a*φₙ₋₁ = √(2n) φₙ.
            Model::Dirac => {
                let upper = (0..first.len()).map(|n| {
                    i * (energy * first[n] - ladder(n + 1) * second[n + 1] - projected[n][0])
                });
                let lower = (0..second.len()).map(|n| {
                    let raised = ladder(n) * n.checked_sub(1).map_or(0.0.into(), |n| first[n]);
                    -i * (energy * second[n] - raised - projected[n][1])
                });
                upper.chain(lower).collect()
            }
            Model::KleinGordon => {
                let curvature = (0..first.len())
                    .map(|n| (2.0 * n as f64 - energy * energy) * first[n] + projected[n][0]);
                second.iter().copied().chain(curvature).collect()
            }
        })
    }

    fn lead_error(&self, side: Direction, size: f64) -> f64 {
        let Self { s, arriving, .. } = *self;
        let (model, levels) = (self.problem.model(), levels(self.problem));
        let spectrum = Spectrum::new(model, &s.energy);
        let end = self.problem.hull()[usize::from(side == Direction::Right)].to_f64();
        let [near, far] = [0.5, 1.5].map(|distance| end + f64::from(side.sign()) * distance);
        let mut rest = stacked(&self.field.section(far));
        let (offset, lowers) = (model.lowest_right_mover(), rest.len() - levels - 1);
        let mut subtract = |level: usize, [first, second]: [Complex64; 2]| {
            rest[lowers + level] -= second;
            if let Some(row) = level.checked_sub(offset) {
                rest[row] -= first;
            }
        };
        let x = Number::real(&Exact::try_from(far).expect("the supports are finite"));
        for &mode in &s.modes {
            let amplitude = match mode.direction == side {
                true => s.at(mode, arriving).clone(),
                false => Number::integer((mode == arriving).into()),
            };
            let xi = wavenumber(&s.energy, mode);
            let wave = (amplitude * (&xi * &x).cis()).to_f64() / spectrum.flux(mode.level).sqrt();
            let shape = match model {
                Model::Dirac => spectrum.spinor(mode),
                Model::KleinGordon => [1.0.into(), xi.times_i().to_f64()],
            };
            subtract(mode.level, shape.map(|part| part * wave));
        }
        let nearer = stacked(&self.field.section(near));
        for level in spectrum.top_open() + 1..=levels {
            let decay = (-spectrum.modulus(level) * (far - near).abs()).exp();
            let rows = [level - offset, lowers + level];
            subtract(level, rows.map(|row| nearer[row] * decay));
        }
        // A slow wave of unit flux is large, and so is what an entry of S's rounding makes of it.
        let scale = |row: usize| {
            let level = row.checked_sub(lowers).unwrap_or(row + offset);
            match spectrum.is_open(level) {
                true => size.max(spectrum.flux(level).sqrt().recip()),
                false => size,
            }
        };
        rest.map_with_location(|row, _, z| z / scale(row)).norm()
    }
}
