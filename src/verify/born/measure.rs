//! The measurements that the laws of the linearised theory are stated in.

use crate::born::{Plan, Sample};
use crate::verify::number::Number;
use crate::verify::probe::{Answer, Effort, Subject};
use crate::{Error, Exact, Levels, Model, Problem, Quantity, Result, Term};

pub const MODELS: [Model; 2] = [Model::Dirac, Model::KleinGordon];
/// The decimals of an irrational energy.
const ENERGY_DECIMALS: usize = 80;

impl Subject {
    /// The matrix of the level-N problem at one energy.
    pub fn solve(
        self,
        (model, levels): (Model, usize),
        terms: &[Term],
        energy: Exact,
        quantity: Quantity,
    ) -> Result<Answer> {
        let problem = Problem::new(model, vec![energy], terms.to_vec())?
            .with_levels(Levels::Fixed(levels))?;
        Ok(self.answers(&problem, quantity, Effort::Utmost)?.remove(0))
    }

    /// The matrix at a sample's energy, with `spare` levels above the sample's own.
    pub fn solve_at(
        self,
        (model, spare): (Model, usize),
        terms: &[Term],
        sample: &Sample,
        quantity: Quantity,
    ) -> Result<Answer> {
        let levels = sample.out.level.max(sample.incoming.level) + spare;
        let energy = sample.energy(ENERGY_DECIMALS);
        self.solve((model, levels), terms, energy, quantity)
    }

    /// A sample's entry of the Born data.
    pub fn born(self, model: Model, terms: &[Term], sample: &Sample) -> Result<Number> {
        let matrix = self.solve_at((model, 0), terms, sample, Quantity::Born)?;
        Ok(matrix.at(sample.out, sample.incoming).clone())
    }

    /// The unknowns of a plan, reconstructed from a potential's Born data or its S.
    pub fn reconstruct(
        self,
        plan: &Plan,
        terms: &[Term],
        quantity: Quantity,
    ) -> Result<Vec<Number>> {
        let guide = (plan.scheme().model(), usize::from(quantity == Quantity::S));
        let measure = |sample: &Sample| {
            let matrix = self.solve_at(guide, terms, sample, quantity)?;
            Ok(matrix.at(sample.out, sample.incoming).clone())
        };
        let data: Vec<_> = plan.samples().iter().map(measure).collect::<Result<_>>()?;
        #[cfg(feature = "oracle")]
        if self == Self::Oracle {
            let point = |number: &Number| {
                let ([re, im], radius) = (number.parts(), 0.into());
                crate::born::Rectangle { re, im, radius }
            };
            let points: Vec<_> = data.iter().map(point).collect();
            let found = plan.enclose(&points, Effort::Utmost.digits())?;
            return Ok(found.iter().map(|z| Number::new(&z.re, &z.im)).collect());
        }
        let found = plan.recover(&data.iter().map(Number::to_f64).collect::<Vec<_>>())?;
        let numbers: Option<_> = found.into_iter().map(Number::from_f64).collect();
        numbers.ok_or_else(|| Error::accuracy("a transform is not finite"))
    }
}
