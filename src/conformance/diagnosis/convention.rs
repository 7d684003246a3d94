//! Mistakes that turn the right matrix into another without solving anything again.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::mistake::Mistake;
use super::sheet::Sheet;
use crate::waveguide::Spectrum;
use crate::{Direction, Exact, Mode, Model, Problem, Quantity};

/// One way of making a mistake.
#[derive(Clone)]
pub enum Convention {
    Conjugate,
    Transpose,
    /// Adds this multiple of the identity.
    Identity(f64),
    /// Multiplies by f_out and f_in to these powers.
    Flux(f64, f64),
    /// Takes amplitudes at these points, left and right of the guide.
    Planes([Exact; 2]),
    /// Changes the labels of the rows, and of the columns.
    Labels(Relabel, Relabel),
    /// At E < 0, takes the waves with ξ > 0 on the left and ξ < 0 on the right as arriving.
    ArrivingByWavenumber,
    /// iE/Λ_q in place of −i|E|/√(Λ_nΛ_q); with `signed`, Λ has the sign of E.
    PrintedPrefactor {
        signed: bool,
    },
}

#[derive(Clone, Copy)]
pub enum Relabel {
    Keep,
    Flip,
    /// The Dirac guide's level 0 has one label only.
    FlipAboveZero,
    /// The right-movers come first, under the usual sequence of labels.
    RightMoversFirst,
    /// By the sign of ξ.
    Wavenumber,
    FromOne,
    /// The modes are sorted by this key, under the usual sequence of labels.
    SortedBy(fn(Mode) -> (i64, i64)),
}

/// Orders in which a code may hold its modes: level by level, and by ξ.
const ORDERS: [fn(Mode) -> (i64, i64); 4] = [
    |mode| (mode.level as i64, mode.direction.sign().into()),
    |mode| (mode.level as i64, (-mode.direction.sign()).into()),
    |mode| {
        (
            mode.direction.sign().into(),
            -(mode.level as i64) * i64::from(mode.direction.sign()),
        )
    },
    |mode| {
        (
            mode.direction.sign().into(),
            mode.level as i64 * i64::from(mode.direction.sign()),
        )
    },
];

/// The conventions that could be mistaken in this quantity. The first of each mistake is its
/// usual form.
pub fn all(problem: &Problem, quantity: Quantity) -> Vec<(Mistake, Convention)> {
    use {Convention as C, Mistake as M, Relabel as R};
    let is_dirac = problem.model() == Model::Dirac;
    let mut list = vec![(M::Conjugated, C::Conjugate), (M::Transposed, C::Transpose)];
    list.push(match quantity {
        Quantity::Born => (M::PlusIdentity, C::Identity(1.0)),
        _ => (M::MinusIdentity, C::Identity(-1.0)),
    });
    if quantity != Quantity::Tr {
        list.extend([
            (M::NoFlux, C::Flux(-0.5, 0.5)),
            (M::NoFlux, C::Flux(0.5, -0.5)),
        ]);
        let [left, right] = problem.hull();
        let centre = &(&left + &right) / &2.into();
        list.push((M::SlabEnds, C::Planes([left.clone(), right.clone()])));
        list.push((M::SlabEnds, C::Planes([-&left, -&right])));
        list.extend([centre, left, right].map(|x| (M::OtherOrigin, C::Planes([x.clone(), x]))));
    }
    if quantity == Quantity::Born {
        list.push((M::NoFlux, C::Flux(0.5, 0.5)));
        if is_dirac {
            list.extend(
                [false, true].map(|signed| (M::BornPrefactor, C::PrintedPrefactor { signed })),
            );
        }
    }
    if problem.energies().iter().any(Exact::is_negative) {
        list.push((M::PaperLabels, C::Labels(R::Wavenumber, R::Wavenumber)));
        if quantity != Quantity::Born {
            list.push((M::PaperLabels, C::ArrivingByWavenumber));
        }
    }
    let flips = [R::Flip, R::FlipAboveZero, R::RightMoversFirst];
    for &flip in &flips[..if is_dirac { 3 } else { 1 }] {
        list.push((M::DirectionsSwapped, C::Labels(flip, flip)));
        list.push((M::BlocksByLead, C::Labels(R::Keep, flip)));
        list.push((M::BlocksByLead, C::Labels(flip, R::Keep)));
    }
    list.push((M::LevelsFromOne, C::Labels(R::FromOne, R::FromOne)));
    list.extend(ORDERS.map(|key| (M::ModeOrder, C::Labels(R::SortedBy(key), R::SortedBy(key)))));
    list
}

impl Convention {
    pub fn apply(&self, sheet: Sheet, spectrum: &Spectrum) -> Sheet {
        let flux = |power: f64, factor: f64| {
            move |mode: Mode| Complex64::from(factor * spectrum.flux(mode.level).powf(power))
        };
        match *self {
            Self::Conjugate => Sheet {
                values: sheet.values.map(|z| z.conj()),
                ..sheet
            },
            Self::Transpose => Sheet {
                values: sheet.values.transpose(),
                rows: sheet.columns,
                columns: sheet.rows,
            },
            Self::Identity(multiple) => sheet.shifted(multiple),
            Self::Flux(out, incoming) => sheet.scaled(flux(out, 1.0), flux(incoming, 1.0)),
            Self::Planes(ref planes) => {
                let at = |mode, side| {
                    spectrum.phase(mode, &planes[usize::from(side == Direction::Right)])
                };
                sheet.scaled(
                    |out| at(out, out.direction),
                    |incoming| at(incoming, incoming.direction.opposite()).conj(),
                )
            }
            Self::Labels(out, incoming) => {
                let labels = (
                    out.apply(&sheet.rows, spectrum),
                    incoming.apply(&sheet.columns, spectrum),
                );
                sheet.relabelled(labels.0, labels.1)
            }
            Self::ArrivingByWavenumber => arriving_by_wavenumber(sheet, spectrum),
            Self::PrintedPrefactor { signed } => {
                let sign = if signed || spectrum.energy() >= 0.0 {
                    -1.0
                } else {
                    1.0
                };
                sheet.scaled(flux(0.5, sign), flux(-0.5, 1.0))
            }
        }
    }
}

impl Relabel {
    fn apply(self, modes: &[Mode], spectrum: &Spectrum) -> Vec<Mode> {
        let flip_if = |wanted: &dyn Fn(Mode) -> bool| {
            let flipped = |mode: Mode| Mode {
                direction: mode.direction.opposite(),
                ..mode
            };
            modes
                .iter()
                .map(|&mode| if wanted(mode) { flipped(mode) } else { mode })
                .collect()
        };
        match self {
            Self::Keep => modes.into(),
            Self::Flip => flip_if(&|_| true),
            Self::FlipAboveZero => flip_if(&|mode| mode.level > 0),
            Self::Wavenumber => flip_if(&|mode| runs_backwards(mode, spectrum)),
            Self::FromOne => {
                let raised = |&mode: &Mode| Mode {
                    level: mode.level + 1,
                    ..mode
                };
                modes.iter().map(raised).collect()
            }
            Self::SortedBy(key) => {
                let mut keys: Vec<_> = modes.iter().copied().map(key).collect();
                keys.sort_unstable();
                let label = |&mode: &Mode| modes[keys.partition_point(|&other| other < key(mode))];
                modes.iter().map(label).collect()
            }
            Self::RightMoversFirst => {
                let mut labels = modes.to_vec();
                labels
                    .rotate_right(modes.partition_point(|mode| mode.direction == Direction::Left));
                labels
            }
        }
    }
}

/// Whether the paper labels the mode against its direction of travel.
fn runs_backwards(mode: Mode, spectrum: &Spectrum) -> bool {
    spectrum.energy() < 0.0 && mode.level > 0 && spectrum.is_open(mode.level)
}

/// With b = Sa, exchanges aₘ and bₘ for each backward mode, and solves for the new b.
fn arriving_by_wavenumber(sheet: Sheet, spectrum: &Spectrum) -> Sheet {
    let size = sheet.rows.len();
    let exchanged: Vec<_> = sheet
        .rows
        .iter()
        .map(|&mode| runs_backwards(mode, spectrum))
        .collect();
    let [given, wanted] = [true, false].map(|from_s| {
        DMatrix::from_fn(size, size, |i, j| match exchanged[i] == from_s {
            true => sheet.values[(i, j)],
            false => f64::from(i == j).into(),
        })
    });
    let Some(inverse) = given.try_inverse() else {
        return sheet;
    };
    let sheet = Sheet {
        values: wanted * inverse,
        ..sheet
    };
    Convention::Labels(Relabel::Wavenumber, Relabel::Wavenumber).apply(sheet, spectrum)
}
