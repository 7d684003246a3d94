//! The structure of the linearised map: the frequency that an entry samples, the Hermite tensor
//! through which it does so, and the gauge fields that no entry sees.

use faer::Mat;

use super::measure::MODELS;
use super::potential::{self, Transforms};
use crate::born::{Double, Sample, Sign, overlap};
use crate::verify::check::Check;
use crate::verify::number::{Number, try_worst};
use crate::verify::probe::{Subject, pairs};
use crate::waveguide::hermite;
use crate::{Error, Exact, Model, Pauli, Profile, Quantity, Result, Term};

pub fn checks(subject: Subject) -> Vec<Check> {
    let bound = subject.choose(1e-12, 1e-50);
    let lemma = |model| {
        let name = format!("{model}: which entry samples a frequency (Lemma 3.1)");
        subject.check(name, bound, move || {
            let frequencies = ["0.9", "-2.2"].map(str::parse).into_iter();
            try_worst(frequencies.map(|xi| {
                let xi = xi?;
                try_worst(
                    samples(model, &xi, 3)
                        .iter()
                        .map(|sample| shift_error(subject, model, sample, &xi)),
                )
            }))
        })
    };
    let mut checks: Vec<_> = MODELS.map(lemma).into();
    checks.push(subject.check(
        "the Hermite tensor against quadrature",
        bound,
        move || match subject {
            Subject::Fast | Subject::Dense => tensor_error(16),
            #[cfg(feature = "oracle")]
            Subject::Oracle => proven_tensor_error(8),
        },
    ));
    checks.push(
        subject.check("dirac: gauge fields have no Born data", bound, move || {
            try_worst((0..4).map(|k| gauge_error(subject, k)))
        }),
    );
    if subject == Subject::Fast {
        let name = "dirac: the Hermitian map has rank 3K + 4 (next singular value over the last)";
        checks.push(subject.check(name, 1e-10, || {
            try_worst((1..=4).map(|k| rank_gap(k, &"1.7".parse()?)))
        }));
    }
    checks
}

/// Every entry among the levels up to `top` that samples ξ.
fn samples(model: Model, xi: &Exact, top: usize) -> Vec<Sample> {
    let pairs = (0..=top).flat_map(|n| (0..=top).map(move |q| [n, q]));
    let both =
        |pair| [Sign::Positive, Sign::Negative].map(|sign| Sample::new(model, pair, xi, sign));
    pairs.flat_map(both).flatten().collect()
}

/// An entry that samples ξ gains the phase e^{−iξa} when the potential moves by a.
pub fn shift_error(subject: Subject, model: Model, sample: &Sample, xi: &Exact) -> Result<f64> {
    // T(n, q; n + q) is never zero.
    let (out, incoming) = (sample.out.level, sample.incoming.level);
    let profile = Profile::ScaledHermite(out + incoming);
    let entry = |shift: &Exact| {
        let support = [shift.clone(), shift + &Exact::ratio(1, 10)];
        subject.born(
            model,
            &[Term::new(support, vec![1.into()], profile)?],
            sample,
        )
    };
    let shift = Exact::ratio(3, 7);
    let expected = entry(&0.into())? * Number::real(&-&(xi * &shift)).cis();
    Ok((entry(&shift)? - &expected).modulus() / expected.modulus())
}

/// The closed form against the f64 solver's quadrature, for levels up to `top` and every order.
fn tensor_error(top: usize) -> Result<f64> {
    let profiles: Vec<_> = (0..=2 * top + 1).map(Profile::ScaledHermite).collect();
    let integrals = hermite::overlaps(&profiles, top + 1);
    let error =
        |[i, j, k]: [usize; 3]| Ok((integrals[k][(i, j)] - overlap(&Double, i, j, k)).abs());
    try_worst(triples(top).map(error))
}

fn triples(top: usize) -> impl Iterator<Item = [usize; 3]> {
    let pairs = (0..=top).flat_map(move |i| (0..=top).map(move |j| (i, j)));
    pairs.flat_map(|(i, j)| (0..=i + j + 1).map(move |k| [i, j, k]))
}

/// The closed form in intervals against the trapezoidal rule. The integrand is a polynomial times
/// e^{−2y²}, so a step of ⅛ on |y| ≤ 11 leaves an error below 1e-70.
#[cfg(feature = "oracle")]
fn proven_tensor_error(top: usize) -> Result<f64> {
    use edgewave_oracle::rug::{Float, float::Constant};

    const BITS: u32 = 256;
    let real = |n: usize| Float::with_val(BITS, n);
    // π^¼·φₙ(y), by the three-term recurrence.
    let functions = |y: Float| {
        let mut values = vec![real(0), (-y.clone().square() / 2_u8).exp()];
        for n in 0..=2 * top {
            let next = real(2).sqrt() * &y * &values[n + 1] - real(n).sqrt() * &values[n];
            values.push(next / real(n + 1).sqrt());
        }
        values.split_off(1)
    };
    let nodes = (-88..=88).map(|n| Float::with_val(BITS, n) / 8_u8);
    let values: Vec<_> = nodes
        .map(|y| (functions(y.clone()), functions(y * real(2).sqrt())))
        .collect();
    let weight = (real(2) / Float::with_val(BITS, Constant::Pi)).sqrt() / 8_u8;
    let unit = Float::with_val(BITS, Float::u_pow_u(10, 70));
    let error = |[i, j, k]: [usize; 3]| {
        let products = values
            .iter()
            .map(|(plain, scaled)| plain[i].clone() * &plain[j] * &scaled[k]);
        let integral = products.fold(real(0), |sum, product| sum + product) * &weight;
        let closed = overlap(&crate::born::Intervals(BITS), i, j, k).rounded(70);
        Ok(closed.map_or(f64::INFINITY, |(units, _)| {
            (integral - units / unit.clone()).to_f64().abs()
        }))
    };
    try_worst(triples(top).map(error))
}

/// The largest entry of the Born data of ∂ₓχ σ₃ − ∂_yχ σ₂, for χ = (P₀ − P₂)(x) φ̃ₖ(y).
fn gauge_error(subject: Subject, k: usize) -> Result<f64> {
    let [left, right] = potential::support();
    let slope = &Exact::from(-6) / &(&right - &left);
    let along = Term::new(
        [left, right],
        vec![0.into(), slope],
        Profile::ScaledHermite(k),
    )?;
    // ∂_y φ̃ₖ = √k φ̃ₖ₋₁ − √(k+1) φ̃ₖ₊₁.
    let across = |order: usize, square: usize, sign: i64| {
        let size = &Number::root(&(square as i64).into()).parts()[0] * &sign.into();
        let series = vec![size.clone(), 0.into(), -&size];
        Term::new(potential::support(), series, Profile::ScaledHermite(order))
            .map(|term| term.with_pauli(Pauli::Sigma2))
    };
    let terms = [
        along.with_pauli(Pauli::Sigma3),
        across(k + 1, k + 1, 1)?,
        across(k.saturating_sub(1), k, -1)?,
    ];
    try_worst(["3.3", "-2.6"].map(|energy| {
        let born = subject.solve((Model::Dirac, 5), &terms, energy.parse()?, Quantity::Born)?;
        try_worst(pairs(&born.modes).map(|(m, p)| Ok(born.at(m, p).modulus())))
    }))
}

/// Singular value 3K + 5 over singular value 3K + 4, of the map from the 4K + 4 numbers v̂ₖ,ᵢ(ξ) to
/// all entries that sample ξ, up to two levels past those that a reconstruction uses. K ≥ 1.
pub fn rank_gap(order: usize, xi: &Exact) -> Result<f64> {
    let (samples, transforms) = (samples(Model::Dirac, xi, order + 4), Transforms::at(xi));
    let mut map = Mat::zeros(samples.len(), 4 * order + 4);
    for column in 0..map.ncols() {
        let term = potential::term([100, 0, 0], Profile::ScaledHermite(column / 4))?;
        let (transform, term) = (
            transforms.of(&term).to_f64(),
            [term.with_pauli(Pauli::ALL[column % 4])],
        );
        for (row, sample) in samples.iter().enumerate() {
            map[(row, column)] =
                Subject::Fast.born(Model::Dirac, &term, sample)?.to_f64() / transform;
        }
    }
    let sizes = (map.singular_values())
        .map_err(|_| Error::accuracy("the singular values did not converge"))?;
    Ok(sizes[3 * order + 4] / sizes[3 * order + 3])
}
