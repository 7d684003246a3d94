//! A plain reference solver, short enough to check by eye. It has no tuning and proves nothing.
//!
//! At level N either model is a linear system c′ = M(x)c. The solver crosses the hull in short steps
//! by Taylor's series, and then matches the solutions to the modes of the leads. It shares no
//! numerical code with the oracle, which is why their agreement means something.

mod dense;
mod system;

use rug::{Complex, Float, Rational};

pub(crate) use dense::Dense;
use system::System;

use crate::{Error, Mode, Problem, Quantity};

/// The working precision has this many bits to spare. Sharp resonances eat into them.
const GUARD_BITS: u32 = 96;
/// The most products of two numbers, counted as at 300 bits: about a day of one core.
const MAX_PRODUCTS: f64 = 4e11;
/// The most memory for the matrices of one step.
const MAX_BYTES: f64 = 4e9;

/// The entries at one energy, which come with no bound on their error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Approximation {
    /// The labels of the rows and of the columns: left-movers by rising level, then right-movers.
    pub modes: Vec<Mode>,
    /// Row by row. A row is a leaving mode and a column an arriving one.
    pub entries: Vec<Complex>,
}

/// Computes a matrix at a precision that should give `digits` decimals.
///
/// `progress` receives shares of the work as they are finished, which add up to 1.
///
/// # Errors
///
/// At once, for a job that is invalid or too large, and for TR at a threshold.
///
/// ```
/// use edgewave_oracle::{Model, Problem, Profile, Quantity, Term, plain};
///
/// // The edge mode gains the phase e^i across a σ₃ term of integral 1.
/// let support = [0.into(), 1.into()];
/// let term = Term { pauli: 3, support, legendre: vec![1.into()], profile: Profile::Constant };
/// let problem = Problem { model: Model::Dirac, levels: 3, terms: vec![term] };
/// let s = plain::solve(&problem, &1.into(), Quantity::S, 30, &|_| ())?;
/// assert_eq!(s.entries[0].real().to_f64(), 0.5403023058681398);
/// # Ok::<(), edgewave_oracle::Error>(())
/// ```
pub fn solve(
    problem: &Problem,
    energy: &Rational,
    quantity: Quantity,
    digits: u32,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Approximation, Error> {
    problem.validate(std::slice::from_ref(energy))?;
    let square = energy.clone().square();
    let is_open = |level: usize| level == 0 || square > 2 * level;
    let threshold = (1..=problem.levels).find(|level| square == 2 * level);
    if let (Quantity::Tr, Some(level)) = (quantity, threshold) {
        return Err(Error::NoTrAtThreshold { level });
    }
    let mut cuts: Vec<Rational> = (problem.terms.iter().flat_map(|t| t.support.clone())).collect();
    cuts.sort();
    let hull = [cuts.first(), cuts.last()].map(|end| end.cloned().unwrap_or_default());
    // A phase ξx loses as many bits as x has before the point.
    let offset = hull[0].clone().abs().ceil().numer().significant_bits();
    let mut bits = (digits.saturating_mul(10) / 3).saturating_add(GUARD_BITS + offset);

    // Born data are (S − I)/ε for the potential εV on the open levels, as ε tends to 0.
    let (mut problem, mut strength) = (problem.clone(), Rational::from(1));
    if quantity == Quantity::Born {
        (strength, bits) = (strength >> bits, 2 * bits);
        problem.levels = (0..=problem.levels).rfind(|&n| is_open(n)).unwrap_or(0);
        let coefficients = problem.terms.iter_mut().flat_map(|t| &mut t.legendre);
        coefficients.for_each(|c| *c *= &strength);
    }

    let steps = steps(&problem, energy, &cuts, bits)?;
    let system = System::new(&problem, energy, bits);
    let [left, right] = cross(&system, &steps, progress);
    let tr = matched(&system, &left, &right);

    let all = system.modes().into_iter().enumerate();
    let kept: Vec<_> =
        (all.filter(|(_, m)| quantity == Quantity::Tr || is_open(m.level))).collect();
    // An amplitude at an end of the hull, as one at x = 0 and in units of flux.
    let unit = |mode: Mode, end: bool| {
        let phase = system.wavenumber(mode) * &hull[usize::from(end)];
        phase.mul_i(true).exp() * system.flux(mode).sqrt()
    };
    let entry = |(&(i, m), &(j, p)): (&(usize, Mode), &(usize, Mode))| {
        let s = || unit(m, m.rightward) * tr.at(i, j) / unit(p, !p.rightward);
        match quantity {
            Quantity::Tr => tr.at(i, j).clone(),
            Quantity::S => s(),
            Quantity::Born => (s() - u8::from(i == j)) / Float::with_val(bits, &strength),
        }
    };
    let pairs = kept.iter().flat_map(|m| kept.iter().map(move |p| (m, p)));
    Ok(Approximation {
        entries: pairs.map(entry).collect(),
        modes: kept.iter().map(|labelled| labelled.1).collect(),
    })
}

/// The start and the length of each step. None straddles a cut, and on each ‖M‖·length is at most
/// about 4, so that a series loses few bits.
fn steps(
    problem: &Problem,
    energy: &Rational,
    cuts: &[Rational],
    bits: u32,
) -> Result<Vec<[Rational; 2]>, Error> {
    let degree = problem.terms.iter().map(|term| term.legendre.len()).max();
    let (size, matrices) = (
        2.0 * problem.levels as f64 + 2.0,
        degree.unwrap_or(1) as f64,
    );
    let (bits, length) = (f64::from(bits), 1.0 + f64::from(bits) / 300.0);
    let bytes = (2.0 * matrices + problem.terms.len() as f64 + 16.0) * size * size * 100.0 * length;
    let (mut steps, mut products) = (Vec::new(), 0.0);
    for ends in cuts.windows(2).filter(|ends| ends[0] < ends[1]) {
        let width = Rational::from(&ends[1] - &ends[0]);
        let count = (width.to_f64() * system::rate(problem, energy, &ends[0]) / 4.0).floor() + 1.0;
        products += count * (size.powi(3) + 1e4) * matrices * bits / 4.0 * length.powf(1.5);
        if !(products <= MAX_PRODUCTS && bytes <= MAX_BYTES) {
            return Err(Error::TooLarge(
                "the plain solver would need more than a day or 4 GB; ask for fewer levels or \
                 digits, or use the oracle"
                    .into(),
            ));
        }
        let length = width / count as u64;
        steps.extend((0..count as u64).map(|k| [length.clone() * k + &ends[0], length.clone()]));
    }
    Ok(steps)
}

/// The values at the left and at the right end of the hull of a basis of solutions.
fn cross(system: &System, steps: &[[Rational; 2]], progress: &dyn Fn(f64)) -> [Dense; 2] {
    let (mut left, mut here) = (system.identity(), system.identity());
    for [start, length] in steps {
        // With x = start + length·t and length·M = Σ Mⱼtʲ, the solution is Σ cₖtᵏ for
        // k·cₖ = M₀cₖ₋₁ + M₁cₖ₋₂ + …. The latest terms are kept, newest first.
        let powers = system.polynomial(start, length);
        let (mut recent, mut k) = (vec![here.clone()], 0);
        while !recent.iter().all(|c| c.is_below(-(system.bits as i32))) {
            k += 1;
            let products = powers.iter().zip(&recent).map(|(m, c)| m * c);
            let sum = products.reduce(|a, b| &a + &b).expect("M₀ is there");
            recent.insert(0, sum.scaled(Rational::from((1, k))));
            recent.truncate(powers.len());
            here = &here + &recent[0];
        }
        // Closed levels grow exponentially. The basis in which the arriving parts, u at the left end
        // and w here, are the identity stays bounded, since the current is conserved.
        let change = left.spliced(system.upper, &here).inverse();
        (left, here) = (&left * &change, &here * &change);
        progress(1.0 / steps.len() as f64);
    }
    [left, here]
}

/// TR. For each arriving mode, the unknowns are the amplitudes of the leaving modes and a combination
/// of the basis, which must equal the sum of the modes at either end.
fn matched(system: &System, left: &Dense, right: &Dense) -> Dense {
    let (modes, size, bits) = (system.modes(), left.rows, system.bits);
    let vectors: Vec<_> = modes.iter().map(|&mode| system.vector(mode)).collect();
    // The first `size` rows belong to the left end, where right-movers arrive and left-movers leave.
    let wave = |row: usize, j: usize, arriving: bool| {
        let is_there = (modes[j].rightward == arriving) == (row < size);
        vectors[j][row % size].clone() * u8::from(is_there)
    };
    let equations = Dense::from_fn(bits, [2 * size; 2], |i, j| match j < size {
        true => [left, right][i / size].at(i % size, j).clone(),
        false => -wave(i, j - size, false),
    });
    let unknowns = equations.solve(&Dense::from_fn(bits, [2 * size, size], |i, j| {
        wave(i, j, true)
    }));
    Dense::from_fn(bits, [size; 2], |i, j| unknowns.at(size + i, j))
}

#[cfg(test)]
mod tests;
