//! Codes with one mistake each, written from the conventions and not from the checker's hypotheses.

use edgewave::nalgebra::DMatrix;
use edgewave::num_complex::Complex64;
use edgewave::{Direction, Exact, Levels, Mode, Model, Pauli, Problem, Quantity, Solver, Term};

#[derive(Clone)]
pub struct Row {
    pub energy: Exact,
    pub out: Mode,
    pub incoming: Mode,
    pub value: Complex64,
}

pub fn solve(problem: &Problem, quantity: Quantity) -> Option<Vec<Row>> {
    let mut rows = Vec::new();
    for matrix in Solver::new().solve(problem, quantity).ok()?.matrices() {
        for &out in matrix.modes() {
            let row = |&incoming| Row {
                energy: matrix.energy().clone(),
                out,
                incoming,
                value: matrix[(out, incoming)],
            };
            rows.extend(matrix.modes().iter().map(row));
        }
    }
    Some(rows)
}

pub fn table(rows: &[Row]) -> String {
    let line = |Row {
                    energy,
                    out,
                    incoming,
                    value,
                }: &Row| {
        let label = |mode: &Mode| format!("{},{}", mode.level, mode.direction.sign());
        format!(
            "{:e},{},{},{:e},{:e}\n",
            energy.to_f64(),
            label(out),
            label(incoming),
            value.re,
            value.im
        )
    };
    rows.iter().map(line).collect()
}

/// What a code with this mistake prints, if it can make the mistake in this quantity.
pub fn mutant(mistake: &str, problem: &Problem, quantity: Quantity) -> Option<Vec<Row>> {
    let with_terms = |change: fn(&Term) -> Term| {
        solve(
            &problem
                .with_terms(problem.terms().iter().map(change).collect())
                .unwrap(),
            quantity,
        )
    };
    let Levels::Fixed(levels) = problem.levels() else {
        panic!("fixtures fix their levels")
    };
    let plus_identity = |rows: Option<Vec<Row>>, sign: f64| {
        Some(
            rows?
                .into_iter()
                .map(|row| Row {
                    value: row.value + sign * f64::from(row.out == row.incoming),
                    ..row
                })
                .collect(),
        )
    };
    match (mistake, quantity) {
        ("sign-of-v", _) => with_terms(negated),
        // The change of frame is conjugation by (σ₁ + σ₃)/√2.
        ("pauli-frame", _) => with_terms(|term| match term.pauli() {
            Pauli::Sigma2 => negated(term),
            other => term.clone().with_pauli(Pauli::ALL[(4 - other.index()) % 4]),
        }),
        ("truncation", _) => solve(
            &problem
                .clone()
                .with_levels(Levels::Fixed(levels + 1))
                .unwrap(),
            quantity,
        ),
        ("minus-identity", Quantity::S | Quantity::Tr) => {
            plus_identity(solve(problem, quantity), -1.0)
        }
        ("plus-identity", Quantity::Born) => plus_identity(solve(problem, quantity), 1.0),
        ("born-for-full", Quantity::S) => plus_identity(solve(problem, Quantity::Born), 1.0),
        ("full-for-born", Quantity::Born) => plus_identity(solve(problem, Quantity::S), -1.0),
        ("tr-for-s", Quantity::S) => solve(problem, Quantity::Tr),
        ("s-for-tr", Quantity::Tr) => solve(problem, Quantity::S),
        _ => solve(problem, quantity)?
            .into_iter()
            .map(|row| converted(mistake, problem, quantity, row))
            .collect(),
    }
}

/// Mistakes that change each row on its own.
pub fn converted(mistake: &str, problem: &Problem, quantity: Quantity, row: Row) -> Option<Row> {
    let Row {
        ref energy,
        out,
        incoming,
        value,
    } = row;
    let (e, is_dirac) = (energy.to_f64(), problem.model() == Model::Dirac);
    let gap = |mode: Mode| (&(energy * energy) - &Exact::from(2 * mode.level as i64)).to_f64();
    let lambda = |mode: Mode| gap(mode).sqrt();
    // Fluxes are Λ times a factor that all modes share, and at E = 0 there is one mode.
    let flux_ratio = if out.level == incoming.level {
        1.0
    } else {
        lambda(out) / lambda(incoming)
    };
    let xi = |mode: Mode| f64::from(mode.direction.sign()) * e.signum() * lambda(mode);
    let ends = || {
        problem
            .terms()
            .iter()
            .flat_map(Term::support)
            .map(Exact::to_f64)
    };
    let [left, right] = [f64::min, f64::max].map(|pick| ends().reduce(pick).unwrap_or(0.0));
    let ahead = |mode: Mode| {
        if mode.direction == Direction::Right {
            right
        } else {
            left
        }
    };
    let times = |factor: Complex64| Row {
        value: value * factor,
        ..row.clone()
    };
    let labelled = |out, incoming| Row {
        out,
        incoming,
        ..row.clone()
    };
    Some(match (mistake, quantity) {
        ("conjugated", _) => Row {
            value: value.conj(),
            ..row
        },
        ("transposed", _) => labelled(incoming, out),
        ("directions-swapped", _) => labelled(flipped(out), flipped(incoming)),
        // A wave from the left lead, −1, moves right.
        ("blocks-by-lead", _) => labelled(out, flipped(incoming)),
        ("paper-labels", _) => {
            let by_wavenumber = |mode: Mode| {
                if e < 0.0 && mode.level > 0 && gap(mode) > 0.0 {
                    flipped(mode)
                } else {
                    mode
                }
            };
            labelled(by_wavenumber(out), by_wavenumber(incoming))
        }
        ("mode-phases", _) => {
            let angle = |mode: Mode| {
                (mode.level as f64 + 1.3).powi(2) * (0.4 + f64::from(mode.direction.sign()))
            };
            times(Complex64::cis(angle(out) - angle(incoming)))
        }
        ("few-digits", _) => {
            let cut = |part: f64| format!("{part:.5}").parse().unwrap();
            Row {
                value: Complex64::new(cut(value.re), cut(value.im)),
                ..row
            }
        }
        ("no-flux", Quantity::S | Quantity::Born) => times((1.0 / flux_ratio.sqrt()).into()),
        ("slab-ends", Quantity::S | Quantity::Born) => times(Complex64::cis(
            xi(out) * ahead(out) - xi(incoming) * ahead(flipped(incoming)),
        )),
        ("other-origin", Quantity::S | Quantity::Born) => times(Complex64::cis(
            (xi(out) - xi(incoming)) * (left + right) / 2.0,
        )),
        // The −i is forgotten.
        ("born-factor", Quantity::Born) => times(Complex64::I),
        // iE/Λ_q over −i|E|/√(Λ_nΛ_q).
        ("born-prefactor", Quantity::Born) if is_dirac => {
            times((-e.signum() * flux_ratio.sqrt()).into())
        }
        _ => return None,
    })
}

/// What a code gives that takes the paper's labels at their word, and imposes the waves with
/// ξ > 0 on the left and ξ < 0 on the right. The problem has one negative energy.
pub fn arriving_by_wavenumber(problem: &Problem) -> Vec<Row> {
    let solution = Solver::new().solve(problem, Quantity::S).unwrap();
    let (s, size) = (
        &solution.matrices()[0],
        solution.matrices()[0].modes().len(),
    );
    // For each of the true scattering states, the amplitude of each mode at the given end.
    let amplitudes = |at_left: fn(Mode) -> bool| {
        DMatrix::from_fn(size, size, |i, j| {
            let mode = if i == 0 {
                s.modes()[0]
            } else {
                flipped(s.modes()[i])
            };
            let leaves_here = at_left(s.modes()[i]) == (mode.direction == Direction::Left);
            if leaves_here {
                s[(mode, s.modes()[j])]
            } else {
                f64::from(mode == s.modes()[j]).into()
            }
        })
    };
    let imposed = amplitudes(|label| label.direction == Direction::Right);
    let matrix =
        amplitudes(|label| label.direction == Direction::Left) * imposed.try_inverse().unwrap();
    let row = |k: usize| Row {
        energy: s.energy().clone(),
        out: s.modes()[k % size],
        incoming: s.modes()[k / size],
        value: matrix[k],
    };
    (0..size * size).map(row).collect()
}

fn flipped(mode: Mode) -> Mode {
    match mode.direction {
        Direction::Left => Mode::right(mode.level),
        Direction::Right => Mode::left(mode.level),
    }
}

fn negated(term: &Term) -> Term {
    let coefficients = term.legendre().iter().map(|c| -c).collect();
    Term::new(term.support().clone(), coefficients, term.profile())
        .unwrap()
        .with_pauli(term.pauli())
}
