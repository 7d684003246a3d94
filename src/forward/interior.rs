//! A solve that remembers its steps, so that the field inside the guide can be recovered.

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::algebra::add_product;
use super::channels::Band;
use super::front::{Front, Substitution};
use super::guide::Guide;
use super::junction::{Junction, arrival_phases};
use super::march::{Wave, check_work};
use super::plan::Plan;
use super::route::{Route, Step};
use super::slab::Rule;
use crate::problem::limits;
use crate::waveguide::Spectrum;
use crate::{Direction, Error, Exact, Quantity, Result, Scattering};

/// S or TR at one energy, with what is needed to find the field for any arriving wave.
pub(crate) struct Interior<'a> {
    guide: &'a Guide,
    pub(super) wave: Wave,
    /// Of the front heading right, then of that heading left.
    trails: [Vec<Record<'a>>; 2],
    junction: Junction,
    scattering: Scattering,
}

struct Record<'a> {
    step: Step<'a>,
    /// The front's [R T] before the step.
    forward: Mat<Complex64>,
    substitution: Substitution,
}

/// The states at the start of each of a front's steps.
pub(super) type Stations<'a> = Vec<(Step<'a>, Mat<Complex64>)>;

/// The Gauss nodes of one slab, and the field at them. A slab lies within every support it meets.
pub(crate) struct Samples<'a> {
    /// The slab's piece of the guide: piece i lies between the i-th and the next of the sorted,
    /// distinct ends of the supports.
    pub piece: usize,
    /// For each node, the piece's coordinate t ∈ [−1, 1] and a positive weight for integrals in x.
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
        guide: &'a Guide,
        energy: &Exact,
        quantity: Quantity,
        tolerance: f64,
    ) -> Result<Self> {
        let spectrum = Spectrum::new(guide.model, energy);
        quantity.check_exists(&spectrum, guide.levels)?;
        let band = Band::spanning([spectrum.energy()].into_iter());
        let route = Route::new(guide, Plan::new(guide, band, tolerance, true));
        let columns = (2 * guide.levels + 2).max(8) as f64;
        check_work(&route.plan, columns)?;
        if 12.0 * columns * columns * route.plan.total_steps() > limits::MEMORY {
            return Err(Error::input(format!(
                "the field inside this guide would take more than the limit of {} GB",
                limits::MEMORY / 1e9
            )));
        }

        let wave = Wave::new(guide, spectrum, band);
        let cross = |heading| {
            let mut front = Front::lead(heading, &wave.channels, &wave.spectrum, quantity);
            let record = |step| {
                let forward = front.forward().to_owned();
                let substitution = wave.advance(&mut front, &route, &step, None);
                Record {
                    step,
                    forward,
                    substitution,
                }
            };
            let trail: Vec<_> = route.steps(heading).map(record).collect();
            (front, trail)
        };
        let ((left, left_trail), (right, right_trail)) =
            rayon::join(|| cross(Direction::Right), || cross(Direction::Left));
        let junction = Junction::new(&left, &right);
        let scattering = junction.scattering(
            guide,
            &wave.channels,
            &wave.spectrum,
            quantity,
            [&left, &right],
        );
        super::check_has_digits(&scattering)?;
        Ok(Self {
            guide,
            wave,
            trails: [left_trail, right_trail],
            junction,
            scattering,
        })
    }

    pub fn scattering(&self) -> &Scattering {
        &self.scattering
    }

    /// Visits every slab that lies in a support, in a fixed order, with the field of each column of
    /// `arriving`: amplitudes over the modes of [`Self::scattering`], in its normalisation.
    ///
    /// The nodes integrate field × field × any Legendre polynomial that the terms declare, to the
    /// tolerance. Single values may be good to only half of its digits.
    pub fn quadrature(&self, arriving: MatRef<'_, Complex64>, mut visit: impl FnMut(&Samples<'_>)) {
        let (channels, size) = (&self.wave.channels, self.wave.channels.size());
        let (_, stations) = self.stations(arriving);
        for (step, mut states) in stations.into_iter().flatten() {
            let Step::Slab(slab) = step else { continue };
            let mut fields = Mat::zeros(slab.nodes * size, states.ncols());
            slab.propagate(channels, states.as_mut(), Some(fields.as_mut()));
            (0..slab.nodes)
                .for_each(|i| channels.make_physical(fields.subrows_mut(i * size, size)));
            let rule = Rule::get(slab.nodes);
            let nodes = (rule.fractions.iter().zip(&rule.weights))
                .map(|(fraction, weight)| {
                    (
                        slab.start + fraction * slab.span,
                        weight * slab.step().abs(),
                    )
                })
                .collect();
            visit(&Samples {
                piece: slab.piece.index,
                nodes,
                fields: fields.as_ref(),
            });
        }
    }

    /// The states at the junction, and along the trails of the fronts heading right and left: the
    /// paper's eq. 84, applied from the middle outwards.
    pub(super) fn stations(
        &self,
        arriving: MatRef<'_, Complex64>,
    ) -> (Mat<Complex64>, [Stations<'a>; 2]) {
        let (Wave { spectrum, channels }, modes) = (&self.wave, self.scattering.modes());
        let phases = arrival_phases(self.guide, spectrum, self.scattering.quantity(), modes);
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

        let retrace =
            |heading: Direction, trail: &[Record<'a>], arriving: MatRef<'_, Complex64>| {
                let back = channels.rows(heading.opposite());
                let mut variables = faer::concat![[middle.get(back.clone(), ..)], [arriving]];
                let station = |record: &Record<'a>| {
                    record.substitution.undo(&mut variables);
                    let mut states = Mat::zeros(channels.size(), variables.ncols());
                    states
                        .get_mut(back.clone(), ..)
                        .copy_from(variables.subrows(0, back.len()));
                    add_product(
                        states.get_mut(channels.rows(heading), ..),
                        1.0,
                        record.forward.as_ref(),
                        variables.as_ref(),
                    );
                    (record.step, states)
                };
                let mut stations: Vec<_> = trail.iter().rev().map(station).collect();
                stations.reverse();
                stations
            };
        let stations = [
            retrace(Direction::Right, &self.trails[0], from_left),
            retrace(Direction::Left, &self.trails[1], from_right),
        ];
        (middle, stations)
    }
}
