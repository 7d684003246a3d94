//! A solve that remembers its steps, so that the field inside the guide can be recovered.

use faer::{Mat, MatRef};
use num_complex::Complex64;

use crate::forward::algebra::add_product;
use crate::forward::channels::{Band, Channels};
use crate::forward::merge::front::{Front, Substitution};
use crate::forward::merge::interpolant::Interpolant;
use crate::forward::merge::junction::{Junction, arrival_phases};
use crate::forward::merge::wave::Wave;
use crate::forward::plan::{Plan, Stretch};
use crate::forward::potential::Potential;
use crate::forward::route::{Route, Step};
use crate::forward::slab::{Rule, Slab};
use crate::problem::limits;
use crate::waveguide::Spectrum;
use crate::{Direction, Error, Exact, Quantity, Result, Scattering};

/// The most bytes that one solve spends on fields at nodes, to save crossing the slabs again.
const KEPT_BYTES: f64 = 5e8;

/// S or TR at one energy, with what is needed to find the field for any arriving wave.
pub(crate) struct Interior<'a> {
    potential: &'a Potential,
    pub wave: Wave,
    /// Of the front heading right, then of that heading left.
    trails: [Vec<Record<'a>>; 2],
    junction: Junction,
    scattering: Scattering,
    /// What the plan expected the solve to take.
    pub operations: f64,
}

struct Record<'a> {
    step: Step<'a>,
    /// The front's [R T] before the step.
    forward: Mat<Complex64>,
    substitution: Substitution,
    /// The field of each of the front's variables at the slab's nodes, if it was kept.
    samples: Option<Mat<Complex64>>,
}

/// How the fronts cross their slabs.
#[derive(Clone, Copy)]
pub enum Fronts<'a> {
    /// By integration, keeping the fields at the nodes or not.
    Integrated { keep_samples: bool },
    /// By the transfer matrix of each step of the front heading right, then of that heading left.
    Interpolated(&'a [Vec<Option<Interpolant>>; 2]),
}

/// Fields that can be integrated against each other.
pub(crate) trait Quadrature {
    /// Visits every slab that lies in a support, in a fixed order, with the field of each column of
    /// `arriving`.
    ///
    /// The nodes integrate field × field × any Legendre polynomial that the terms declare, to the
    /// tolerance. Single values may be good to only half of its digits.
    fn quadrature(&self, arriving: MatRef<'_, Complex64>, visit: &mut dyn FnMut(&Samples<'_>));
}

/// The states at the start of each of a front's steps.
pub type Stations<'a> = Vec<(Step<'a>, Mat<Complex64>)>;

/// A field through the whole hull, from left to right.
pub struct Trace<'a> {
    pub steps: Vec<Step<'a>>,
    /// At the ends of the steps.
    pub states: Vec<Mat<Complex64>>,
}

/// The Gauss nodes of one slab, and the field at them. A slab lies within every support it meets.
pub(crate) struct Samples<'a> {
    /// Cell i lies between the i-th and the next of the sorted, distinct ends of the supports.
    pub cell: usize,
    /// For each node, the cell's coordinate t ∈ [−1, 1] and a positive weight for integrals in x.
    pub nodes: Vec<(f64, f64)>,
    fields: MatRef<'a, Complex64>,
}

impl Samples<'_> {
    /// One column for each arriving wave. For Dirac the rows are the upper component on
    /// φ₀..φ_{N−1}, then the lower on φ₀..φ_N; for Klein–Gordon, u on φ₀..φ_N, then ∂ₓu.
    pub fn field(&self, node: usize) -> MatRef<'_, Complex64> {
        let size = self.fields.nrows() / self.nodes.len();
        self.fields.subrows(node * size, size)
    }
}

impl<'a> Interior<'a> {
    /// Solves for `quantity`, which is S or TR.
    pub fn solve(
        potential: &'a Potential,
        energy: &Exact,
        quantity: Quantity,
        tolerance: f64,
    ) -> Result<Self> {
        Self::new(potential, energy, quantity, tolerance, false)?.checked()
    }

    /// The same, even if no digit is right.
    pub fn solve_in_any_case(
        potential: &'a Potential,
        energy: &Exact,
        quantity: Quantity,
        tolerance: f64,
    ) -> Result<Self> {
        Self::new(potential, energy, quantity, tolerance, false)
    }

    /// The same, but a little slower so that [`Quadrature::quadrature`] is much faster.
    pub fn solve_for_quadrature(
        potential: &'a Potential,
        energy: &Exact,
        quantity: Quantity,
        tolerance: f64,
    ) -> Result<Self> {
        Self::new(potential, energy, quantity, tolerance, true)?.checked()
    }

    fn checked(self) -> Result<Self> {
        self.scattering.check_has_digits().map(|()| self)
    }

    fn new(
        potential: &'a Potential,
        energy: &Exact,
        quantity: Quantity,
        tolerance: f64,
        keep_samples: bool,
    ) -> Result<Self> {
        let spectrum = Spectrum::new(potential.model, energy);
        quantity.check_exists(&spectrum, potential.levels)?;
        let band = Band::spanning([spectrum.energy()].into_iter());
        let route = Route::new(potential, Plan::new(potential, band, tolerance, true));
        let columns = (2 * potential.levels + 2).max(8) as f64;
        route.plan.check_work(columns)?;
        if 12.0 * columns * columns * route.plan.total_steps() > limits::MEMORY {
            return Err(Error::input(format!(
                "the field inside this guide would take more than the limit of {} GB",
                limits::MEMORY / 1e9
            )));
        }

        let nodes = |stretch: &Stretch| match *stretch {
            Stretch::Free => 0.0,
            Stretch::Slabs { count, nodes, .. } => count as f64 * nodes as f64,
        };
        let bytes = 16.0 * columns * columns * route.plan.stretches.iter().map(nodes).sum::<f64>();
        // With few modes among many levels, following those alone again is the cheaper way.
        let most_are_closed =
            4 * (quantity.top_level(&spectrum, potential.levels) + 1) < potential.levels;
        let keep_samples = keep_samples && bytes <= KEPT_BYTES && !most_are_closed;
        Ok(Self::along(
            &route,
            band,
            energy,
            quantity,
            Fronts::Integrated { keep_samples },
        ))
    }

    /// Solves on a route that was planned for a band around the energy.
    pub fn along(
        route: &Route<'a>,
        band: Band,
        energy: &Exact,
        quantity: Quantity,
        fronts: Fronts<'_>,
    ) -> Self {
        let potential = route.potential;
        let wave = Wave::new(potential, Spectrum::new(potential.model, energy), band);
        let cross = |heading| {
            let mut front = Front::lead(heading, &wave.channels, &wave.spectrum, quantity);
            let record = |(nth, step): (usize, _)| {
                let forward = front.forward().to_owned();
                let (substitution, samples) = match (step, fronts) {
                    (Step::Slab(slab), Fronts::Integrated { keep_samples: true }) => {
                        let mut states = front.states(&wave.channels);
                        let mut samples = Mat::zeros(slab.nodes * states.nrows(), states.ncols());
                        let truncation =
                            slab.propagate(&wave.channels, states.as_mut(), Some(samples.as_mut()));
                        let substitution = front.absorb(&wave.channels, states.as_ref());
                        front.record_error(truncation + route.rounding(&step));
                        (substitution, Some(samples))
                    }
                    (_, Fronts::Interpolated(all)) => {
                        let interpolant =
                            all[usize::from(heading == Direction::Left)][nth].as_ref();
                        (wave.advance(&mut front, route, &step, interpolant), None)
                    }
                    _ => (wave.advance(&mut front, route, &step, None), None),
                };
                Record {
                    step,
                    forward,
                    substitution,
                    samples,
                }
            };
            let trail: Vec<_> = route.steps(heading).enumerate().map(record).collect();
            (front, trail)
        };
        let ((left, left_trail), (right, right_trail)) =
            rayon::join(|| cross(Direction::Right), || cross(Direction::Left));
        let junction = Junction::new(&left, &right);
        let scattering = junction.scattering(
            potential,
            &wave.channels,
            &wave.spectrum,
            quantity,
            [&left, &right],
        );
        Self {
            potential,
            wave,
            trails: [left_trail, right_trail],
            junction,
            scattering,
            operations: route.plan.cost() * (potential.levels + 1) as f64,
        }
    }

    pub fn scattering(&self) -> &Scattering {
        &self.scattering
    }

    /// The states at the junction, and along the trails of the fronts heading right and left.
    pub fn stations(&self, arriving: MatRef<'_, Complex64>) -> (Mat<Complex64>, [Stations<'a>; 2]) {
        let mut stations = [Vec::new(), Vec::new()];
        let middle = self.retrace(arriving, |heading, record, variables| {
            let trail = &mut stations[usize::from(heading == Direction::Left)];
            trail.push((record.step, self.states(heading, record, variables)));
        });
        stations.iter_mut().for_each(|trail| trail.reverse());
        (middle, stations)
    }

    /// The fields with these arriving amplitudes.
    pub fn trace(&self, arriving: MatRef<'_, Complex64>) -> Trace<'a> {
        let (middle, [from_left, from_right]) = self.stations(arriving);
        let (mut steps, mut states): (Vec<_>, Vec<_>) = from_left.into_iter().unzip();
        states.push(middle);
        for (step, state) in from_right.into_iter().rev() {
            steps.push(step);
            states.push(state);
        }
        Trace { steps, states }
    }

    /// The states at the start of a step, from the front's variables there.
    fn states(
        &self,
        heading: Direction,
        record: &Record<'_>,
        variables: MatRef<'_, Complex64>,
    ) -> Mat<Complex64> {
        let channels = &self.wave.channels;
        let back = channels.rows(heading.opposite());
        let mut states = Mat::zeros(channels.size(), variables.ncols());
        (states.get_mut(back.clone(), ..)).copy_from(variables.subrows(0, back.len()));
        add_product(
            states.get_mut(channels.rows(heading), ..),
            1.0,
            record.forward.as_ref(),
            variables,
        );
        states
    }

    /// Visits each step with its front's heading and variables at its start, and returns the states
    /// at the junction: the paper's eq. 84, applied from the middle outwards.
    fn retrace(
        &self,
        arriving: MatRef<'_, Complex64>,
        mut visit: impl FnMut(Direction, &Record<'a>, MatRef<'_, Complex64>),
    ) -> Mat<Complex64> {
        let (Wave { spectrum, channels }, modes) = (&self.wave, self.scattering.modes());
        let phases = arrival_phases(self.potential, spectrum, self.scattering.quantity(), modes);
        let arriving = Mat::from_fn(modes.len(), arriving.ncols(), |i, j| {
            phases[i] * arriving[(i, j)]
        });
        let mut middle = Mat::zeros(channels.size(), arriving.ncols());
        for (way, response) in [
            (Direction::Right, &self.junction.u),
            (Direction::Left, &self.junction.w),
        ] {
            add_product(
                middle.get_mut(channels.rows(way), ..),
                1.0,
                response.as_ref(),
                arriving.as_ref(),
            );
        }
        let (from_right, from_left) =
            arriving.split_at_row(modes.partition_point(|m| m.direction == Direction::Left));

        let fronts = [(Direction::Right, from_left), (Direction::Left, from_right)];
        for ((heading, arriving), trail) in fronts.into_iter().zip(&self.trails) {
            let back = middle.get(channels.rows(heading.opposite()), ..);
            let mut variables = faer::concat![[back], [arriving]];
            for record in trail.iter().rev() {
                record.substitution.undo(&mut variables);
                visit(heading, record, variables.as_ref());
            }
        }
        middle
    }
}

/// The amplitudes are over the modes of [`Interior::scattering`], in its normalisation.
impl Quadrature for Interior<'_> {
    fn quadrature(&self, arriving: MatRef<'_, Complex64>, visit: &mut dyn FnMut(&Samples<'_>)) {
        let channels = &self.wave.channels;
        self.retrace(arriving, |heading, record, variables| {
            let Step::Slab(slab) = record.step else {
                return;
            };
            let mut fields = Mat::zeros(slab.nodes * channels.size(), variables.ncols());
            match &record.samples {
                Some(samples) => add_product(fields.as_mut(), 1.0, samples.as_ref(), variables),
                None => {
                    let mut states = self.states(heading, record, variables);
                    slab.propagate(channels, states.as_mut(), Some(fields.as_mut()));
                }
            }
            visit_slab(&slab, channels, fields, visit);
        });
    }
}

/// Hands over a slab, given the states at its nodes, stacked.
pub fn visit_slab(
    slab: &Slab<'_>,
    channels: &Channels,
    mut fields: Mat<Complex64>,
    visit: &mut dyn FnMut(&Samples<'_>),
) {
    let (size, rule) = (channels.size(), Rule::get(slab.nodes));
    (0..slab.nodes).for_each(|i| channels.make_physical(fields.subrows_mut(i * size, size)));
    let node = |(fraction, weight): (&f64, &f64)| {
        (
            slab.piece.in_cell(slab.start + fraction * slab.span),
            weight * slab.step().abs(),
        )
    };
    visit(&Samples {
        cell: slab.piece.cell,
        nodes: rule.fractions.iter().zip(&rule.weights).map(node).collect(),
        fields: fields.as_ref(),
    });
}
