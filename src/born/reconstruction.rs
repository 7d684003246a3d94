//! From a survey's data to the transforms, and on to a potential.

use std::io::{self, Write};

use num_complex::Complex64;
use rayon::prelude::*;

use super::appraisal::{Appraisal, Remarks};
use super::extent::Extent;
use super::fit::Polynomials;
use super::measurements::{Measurements, Table};
use super::observed::Data;
use super::plan::{Component, Unknown};
use super::recovery::Rectangle;
use super::survey::{Survey, xi_text};
use crate::{Exact, Levels, Problem, Result};

/// A fit with a greater condition number, or a greater relative residual, deserves a warning.
const ILL_CONDITIONED: f64 = 1e4;
const POOR_FIT: f64 = 0.1;

/// ∫ vₖ(x) e^{−iξx} dx, for the coefficient vₖ of φ̃ₖ in one component of the potential.
#[derive(Clone, Debug)]
pub struct Transform {
    xi: Exact,
    unknown: Unknown,
    value: Complex64,
    enclosure: Option<Rectangle>,
}

impl Transform {
    /// The frequency ξ.
    pub fn xi(&self) -> &Exact {
        &self.xi
    }

    /// The component.
    pub fn component(&self) -> Component {
        self.unknown.component
    }

    /// The order k.
    pub fn order(&self) -> usize {
        self.unknown.k
    }

    /// The value in `f64`.
    pub fn value(&self) -> Complex64 {
        self.value
    }

    /// If the survey asks for digits: the real part, the imaginary part, and the radius of each.
    /// That is a proof under the [conditions](Reconstruction::conditions).
    pub fn enclosure(&self) -> Option<[&Exact; 3]> {
        (self.enclosure.as_ref()).map(|z| [&z.re, &z.im, &z.radius])
    }
}

/// A potential's transforms, and how far they can be trusted. [The module](super) has an example.
#[derive(Clone, Debug)]
pub struct Reconstruction {
    survey: Survey,
    transforms: Vec<Transform>,
    /// Those of the data, as far as they show.
    levels: Levels,
    pub(crate) remarks: Remarks,
}

impl Survey {
    /// Finds the transforms from data at the planned energies, which may have been rounded.
    ///
    /// Fails if an entry is missing, or if the data are of the other model or of TR.
    pub fn reconstruct(&self, data: &Data) -> Result<Reconstruction> {
        let table = Table::new(&data.entries, self.scheme.model(), &data.source)?;
        let measured = table.measurements(&self.plans)?;
        let appraisal = Appraisal::new(self, &measured).map_err(|error| error.at(&data.source))?;
        let each: Vec<_> = (measured.par_iter())
            .map(|data| transforms(data, self.digits, appraisal.extent))
            .collect();
        let transforms = each.into_iter().collect::<Result<Vec<_>>>()?.concat();
        let largest = (transforms.iter().map(|t| t.value.norm())).fold(0.0, f64::max);
        Ok(Reconstruction {
            survey: self.clone(),
            transforms,
            levels: table.levels(),
            remarks: appraisal.remarks(largest, table.strength(&measured)),
        })
    }
}

fn transforms(
    data: &Measurements<'_>,
    digits: Option<usize>,
    extent: Extent,
) -> Result<Vec<Transform>> {
    let found: Vec<_> = match digits {
        Some(digits) => (enclosures(data, digits, extent)?.into_iter())
            .map(|z| (z.centre(), Some(z)))
            .collect(),
        None => {
            let centres: Vec<_> = data.values.iter().map(Rectangle::centre).collect();
            let values = data.plan.recover(&centres)?;
            values.into_iter().map(|z| (z, None)).collect()
        }
    };
    let labelled = |((value, enclosure), unknown)| Transform {
        xi: data.plan.xi().clone(),
        unknown,
        value,
        enclosure,
    };
    let unknowns = data.plan.scheme().unknowns();
    Ok(found.into_iter().zip(unknowns).map(labelled).collect())
}

#[cfg(feature = "oracle")]
fn enclosures(data: &Measurements<'_>, digits: usize, extent: Extent) -> Result<Vec<Rectangle>> {
    data.plan.enclose(&data.at_planned_energies(extent), digits)
}

#[cfg(not(feature = "oracle"))]
fn enclosures(_: &Measurements<'_>, _: usize, _: Extent) -> Result<Vec<Rectangle>> {
    Err(crate::Error::input("proven digits need the feature `oracle`").concerning("digits"))
}

impl Reconstruction {
    /// By frequency, then by component, then by order.
    pub fn transforms(&self) -> &[Transform] {
        &self.transforms
    }

    /// Reasons to doubt the values, in words.
    pub fn warnings(&self) -> &[String] {
        &self.remarks.warnings
    }

    /// What the radii take for granted, in words, beyond this: the data's own radii enclose the
    /// Born data of a potential in the scheme's class, and within the survey's extent or else the
    /// limits. Without a condition, the radii are proven.
    pub fn conditions(&self) -> &[String] {
        &self.remarks.conditions
    }

    /// The potential of this Legendre degree on this support whose transforms are nearest, by least
    /// squares: the linear map of the paper's Theorem 3.6.
    ///
    /// Fails if the frequencies do not determine it.
    pub fn fit(&self, support: [Exact; 2], degree: usize) -> Result<Potential> {
        let Survey { scheme, plans, .. } = &self.survey;
        let values: Vec<Vec<_>> = (self.transforms.chunks(scheme.unknowns().len()))
            .map(|at_xi| at_xi.iter().map(Transform::value).collect())
            .collect();
        let fit = Polynomials::new(support, degree)?.fit(*scheme, plans, &values)?;
        let in_f64 = Survey {
            digits: None,
            ..self.survey.clone()
        };
        let problem = in_f64.problem(&Problem::new(scheme.model(), vec![1.into()], fit.terms)?)?;
        Ok(Potential {
            problem: problem.with_levels(self.levels)?,
            condition: fit.condition,
            residual: fit.residual,
        })
    }

    /// The transforms as CSV.
    pub(crate) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let digits = self.survey.digits;
        let radius = digits.map_or("", |_| ",radius");
        writeln!(out, "xi,component,k,re,im{radius}")?;
        for at_xi in self.transforms.chunk_by(|a, b| a.xi == b.xi) {
            let xi = xi_text(&at_xi[0].xi, digits.unwrap_or(0));
            for transform in at_xi {
                let cells = match transform.enclosure.as_ref().zip(digits) {
                    Some((z, digits)) => proven_cells(z, digits),
                    None => [transform.value.re, transform.value.im]
                        .map(|part| zmij::Buffer::new().format(part).to_owned())
                        .join(","),
                };
                let Unknown { component, k } = transform.unknown;
                writeln!(out, "{xi},{component},{k},{cells}")?;
            }
        }
        Ok(())
    }
}

fn proven_cells(value: &Rectangle, digits: usize) -> String {
    // The radius has two significant digits, so this form is exact.
    let decimals = value.radius.to_decimal(digits + 1).replace('.', "");
    let units = decimals.trim_start_matches('0');
    let exponent = units.len() as i64 - digits as i64 - 2;
    let (first, rest) = units.split_at(1);
    let [re, im] = [&value.re, &value.im].map(|part| part.to_decimal(digits));
    let second = rest.get(..1).unwrap_or("0");
    format!("{re},{im},{first}.{second}e{exponent}")
}

/// A potential [fitted](Reconstruction::fit) to transforms.
#[derive(Clone, Debug)]
pub struct Potential {
    problem: Problem,
    condition: f64,
    residual: f64,
}

impl Potential {
    /// The fitted terms, at the planned energies: a start for an [`Inversion`](crate::Inversion).
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// The condition number of the least-squares system.
    pub fn condition(&self) -> f64 {
        self.condition
    }

    /// The ℓ² norm of what the fit leaves unexplained, relative to that of the transforms.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// Reasons to doubt the fit, in words.
    pub fn warnings(&self) -> Vec<String> {
        let ill = (self.condition > ILL_CONDITIONED).then(|| {
            format!(
                "the fit amplifies relative errors up to {:.0e} times more. Lower the degree, or \
                 spread xi up to about 2·degree over the support's length",
                self.condition
            )
        });
        let poor = (self.residual > POOR_FIT).then(|| {
            "the fit is poor: the support is wrong, the degree too low, or the data far from Born \
             data"
                .into()
        });
        ill.into_iter().chain(poor).collect()
    }
}
