//! What holds for every potential.

use super::closed_form::wavenumber;
use super::number::{Number, worst};
use super::probe::{Answer, Probe, Subject, pairs};
use crate::{Error, Exact, Mode, Model, Problem, Quantity, Result, Term};

/// S†S = I.
pub fn unitarity(probe: &Probe, problem: &Problem) -> Result<f64> {
    let defect = |s: &Answer| {
        worst(pairs(&s.modes).map(|(p, q)| {
            let products = s.modes.iter().map(|&m| s.at(m, p).conj() * s.at(m, q));
            (products.sum::<Number>() - Number::integer((p == q).into())).modulus()
        }))
    };
    Ok(worst(probe.solve(problem, Quantity::S)?.iter().map(defect)))
}

/// Left-going minus right-going transmission is 1 for Dirac and 0 for Klein–Gordon.
pub fn conductance(probe: &Probe, problem: &Problem) -> Result<f64> {
    let quantum = Number::integer((problem.model() == Model::Dirac).into());
    let error = |s: &Answer| {
        let passing = pairs(&s.modes).filter(|(m, p)| m.direction == p.direction);
        let leftward = |mode: Mode| Number::integer((-mode.direction.sign()).into());
        let signed = passing.map(|(m, p)| s.at(m, p).norm_sqr() * leftward(m));
        (signed.sum::<Number>() - &quantum).modulus()
    };
    Ok(worst(probe.solve(problem, Quantity::S)?.iter().map(error)))
}

/// For E² < 2 the edge mode has nothing to scatter into: S is one number, of modulus 1.
pub fn lone_mode(probe: &Probe, problem: &Problem) -> Result<f64> {
    // E ↦ 1.4·E/(|E| + ½) takes every energy into that window.
    let (edge, half) = (Exact::ratio(7, 5), Exact::ratio(1, 2));
    let squeezed = (problem.energies().iter()).map(|e| &(&edge * e) / &(&e.abs() + &half));
    let problem = problem.with_energies(squeezed.collect())?;
    let error = |s: &Answer| match s.modes[..] {
        [lone] => (s.at(lone, lone).norm_sqr() - Number::integer(1)).modulus(),
        _ => f64::INFINITY,
    };
    Ok(worst(probe.solve(&problem, Quantity::S)?.iter().map(error)))
}

/// Writing each term as two, on the parts of its support, changes neither S nor TR.
pub fn splitting(probe: &Probe, problem: &Problem) -> Result<f64> {
    let cut = Exact::ratio(-1, 7);
    let mut terms = Vec::new();
    for term in problem.terms() {
        terms.push(part_of(term, [(-1).into(), cut.clone()])?);
        terms.push(part_of(term, [cut.clone(), 1.into()])?);
    }
    same_potential(probe, [problem, &problem.with_terms(terms)?])
}

/// Two ways of writing one potential have the same S and TR.
pub fn same_potential(probe: &Probe, [first, second]: [&Problem; 2]) -> Result<f64> {
    same_s_and_tr(|quantity| {
        Ok([
            probe.solve(first, quantity)?,
            probe.solve(second, quantity)?,
        ])
    })
}

/// Moving V by d leaves TR alone, and multiplies entry (m, p) of S by e^{i(ξₚ − ξₘ)d}.
pub fn shifting(probe: &Probe, problem: &Problem) -> Result<f64> {
    let distance = Exact::ratio(-8641, 7);
    let moved = |term: &Term| {
        let support = term.support().each_ref().map(|end| end + &distance);
        Ok(Term::new(support, term.legendre().to_vec(), term.profile())?.with_pauli(term.pauli()))
    };
    let shifted = problem.with_terms(problem.terms().iter().map(moved).collect::<Result<_>>()?)?;
    let solve_both = |quantity| {
        let before = probe.solve(problem, quantity)?;
        Ok::<_, Error>([before, probe.solve(&shifted, quantity)?])
    };
    let [before, after] = solve_both(Quantity::S)?;
    let errors = before.iter().zip(&after).map(|(before, after)| {
        let xi = |mode| wavenumber(&before.energy, mode);
        after.error(|m, p| before.at(m, p) * ((xi(p) - xi(m)) * Number::real(&distance)).cis())
    });
    Ok(worst(errors.chain([difference(solve_both(Quantity::Tr)?)])))
}

pub fn agrees_with_fast(probe: &Probe, problem: &Problem) -> Result<f64> {
    agreement(probe, Subject::Fast, problem)
}

#[cfg(feature = "oracle")]
pub fn agrees_with_oracle(probe: &Probe, problem: &Problem) -> Result<f64> {
    agreement(probe, Subject::Oracle, problem)
}

fn agreement(probe: &Probe, other: Subject, problem: &Problem) -> Result<f64> {
    same_s_and_tr(|quantity| {
        let own = probe.solve(problem, quantity)?;
        Ok([own, probe.solve_by(other, problem, quantity)?])
    })
}

fn same_s_and_tr(two_ways: impl Fn(Quantity) -> Result<[Vec<Answer>; 2]>) -> Result<f64> {
    let both = [two_ways(Quantity::S)?, two_ways(Quantity::Tr)?];
    Ok(worst(both.map(difference)))
}

fn difference([first, second]: [Vec<Answer>; 2]) -> f64 {
    let by_energy = first.iter().zip(&second);
    worst(by_energy.map(|(a, b)| a.error(|m, p| b.at(m, p).clone())))
}

/// The term on the part of its support where t lies between two values, exactly.
fn part_of(term: &Term, ends: [Exact; 2]) -> Result<Term> {
    let middle_and_half =
        |[low, high]: &[Exact; 2]| [high + low, high - low].map(|twice| &twice / &2.into());
    let ([centre, scale], [origin, reach]) =
        (middle_and_half(&ends), middle_and_half(term.support()));
    // Bonnet's recurrence, on Pₙ(centre + scale·s) as a Legendre series in s.
    let zero = vec![Exact::default(); term.legendre().len() + 1];
    let (mut previous, mut current, mut series) = (zero.clone(), zero.clone(), zero.clone());
    current[0] = 1.into();
    for (n, coefficient) in (0i64..).zip(term.legendre()) {
        let (grow, recede) = (Exact::ratio(2 * n + 1, n + 1), Exact::ratio(-n, n + 1));
        let mut next: Vec<_> = previous.iter().map(|c| &recede * c).collect();
        for j in 0..=n as usize {
            series[j] = &series[j] + &(coefficient * &current[j]);
            // s·Pⱼ = ((j+1)Pⱼ₊₁ + jPⱼ₋₁)/(2j+1).
            let share = |above: usize| &scale * &Exact::ratio(above, 2 * j + 1);
            let below = j.saturating_sub(1);
            for (k, weight) in [
                (j, centre.clone()),
                (j + 1, share(j + 1)),
                (below, share(j)),
            ] {
                next[k] = &next[k] + &(&(&grow * &weight) * &current[j]);
            }
        }
        previous = std::mem::replace(&mut current, next);
    }
    series.pop();
    let support = ends.map(|t| &origin + &(&reach * &t));
    Ok(Term::new(support, series, term.profile())?.with_pauli(term.pauli()))
}
