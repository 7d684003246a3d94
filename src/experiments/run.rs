//! One fit, measured as the paper measures it.

use super::setup::{Case, Study};
use crate::inverse::{Unknowns, Watch};
use crate::{Fit, Inversion, Levels, Optimiser, Problem, Quantity, Result, Solver};

/// 𝒮 takes a solve of its own, so under descent it is found only every so many steps.
const MISFIT_STRIDE: usize = 20;

/// How far an iterate is from the reference.
#[derive(Clone, Copy)]
pub struct Errors {
    /// ℰ: the squared L² error over the reference's squared norm.
    pub error: f64,
    /// ℰ_avg: the same for the mean alone, where V is a function of x.
    pub mean_error: Option<f64>,
    /// 𝒮: the misfit to all the noiseless data, over that of V = 0.
    pub data_misfit: Option<f64>,
}

pub struct Run {
    pub name: String,
    pub label: String,
    pub study: Study,
    pub noise: f64,
    pub optimiser: Optimiser,
    pub fit: Fit,
    /// Of each iterate, and of the one that was returned.
    pub errors: Vec<Errors>,
    pub best: Errors,
}

impl Run {
    /// Descent is the paper's: unit weights and a fixed number of steps. Levenberg–Marquardt is told
    /// the noise level. Both keep to the one start V = 0.
    pub fn new(
        reference: &Problem,
        case: &Case,
        optimiser: Optimiser,
        steps: usize,
        watch: &Watch,
    ) -> Result<Self> {
        let reference = reference.with_energies(case.clean.energies())?;
        let unknowns = Unknowns::new(&reference.with_levels(Levels::Fixed(case.levels))?);
        let start = unknowns.problem_at(&vec![0.0; unknowns.count()])?;
        let (inversion, stride) = match optimiser {
            Optimiser::Descent => (Inversion::new().with_max_iterations(steps), MISFIT_STRIDE),
            _ => (
                Inversion::new()
                    .with_restarts(0)
                    .with_relative_noise(case.noise)?,
                1,
            ),
        };
        let mut iterates = Vec::new();
        let mut keep = |_: &_, coefficients: &[f64]| iterates.push(coefficients.to_vec());
        let fit = (inversion.with_optimiser(optimiser)).run_watched(
            &start,
            &case.observed,
            watch,
            &mut keep,
        )?;

        let (truth, norms) = (unknowns.start(), unknowns.norms());
        let error = |coefficients: &[f64], count: usize| {
            let squares = |of: &dyn Fn(usize) -> f64| {
                (0..count).map(|i| (of(i) * norms[i]).powi(2)).sum::<f64>()
            };
            squares(&|i| coefficients[i] - truth[i]) / squares(&|i| truth[i])
        };
        let at_start = misfit(&start, case)?;
        let measure = |coefficients: &[f64], with_misfit: bool| {
            let solved = with_misfit.then(|| misfit(&unknowns.problem_at(coefficients)?, case));
            Ok(Errors {
                error: error(coefficients, truth.len()),
                mean_error: (start.terms().len() == 1).then(|| error(coefficients, 1)),
                data_misfit: solved.transpose()?.map(|misfit| misfit / at_start),
            })
        };
        let measured = iterates
            .iter()
            .enumerate()
            .map(|(i, c)| measure(c, i % stride == 0));
        Ok(Self {
            name: case.name.clone(),
            label: case.label.clone(),
            study: case.study,
            noise: case.noise,
            optimiser,
            errors: measured.collect::<Result<_>>()?,
            best: measure(&fit.coefficients, true)?,
            fit,
        })
    }
}

fn misfit(problem: &Problem, case: &Case) -> Result<f64> {
    let solution = Solver::new().solve(problem, Quantity::S)?;
    let at_energies = solution.matrices().iter().zip(&case.clean.runs);
    let squares = at_energies.flat_map(|(s, (_, run))| {
        let data = case.clean.data[run.clone()].iter();
        data.map(|datum| (s[(datum.out, datum.incoming)] - datum.value).norm_sqr())
    });
    Ok(squares.sum())
}
