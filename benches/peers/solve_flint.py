"""Arbitrary-precision baseline: Taylor series of the transfer matrix on FLINT's integer matrices.

Usage: solve_flint.py PROBLEM.toml DIGITS [s|tr]
The series is cut when its terms fall below the working precision, so the result is accurate
but not certified. Solver time goes to standard error.
"""

import math
import sys
import time
from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq, fmpq_poly, fmpz, fmpz_mat, fmpz_poly

from problem import Mode, Problem, Term, load, write

Fixed = tuple[fmpz_mat | None, fmpz_mat | None]
PAULI = (((1, 0), (0, 1)), ((0, 1), (1, 0)), ((0, -1j), (1j, 0)), ((1, 0), (0, -1)))


def exact(value: Fraction) -> fmpq:
    return fmpq(value.numerator, value.denominator)


@cache
def hermite_polynomial(n: int) -> fmpz_poly:
    if n == 0:
        return fmpz_poly([1])
    below = hermite_polynomial(n - 1)
    return fmpz_poly([0, 2]) * below - below.derivative()


def hermite_norm(n: int) -> arb:
    return (arb(2**n * math.factorial(n)) * arb.pi().sqrt()).rsqrt()


@cache
def overlaps(profile: tuple[str, int], size: int) -> arb_mat:
    """The integrals of phi_i * phi_j * profile, from Gaussian moments."""
    kind, k = profile
    if kind == "constant":
        return arb_mat(size, size, 1)
    with ctx.workprec(ctx.prec + 6 * (size + k)):
        scaled = kind == "scaled_hermite"
        stretch = arb(2).sqrt() if scaled else arb(1)
        factor = hermite_norm(k) * (arb(2).sqrt() * arb.pi().root(4) if scaled else 1)
        decay = 1 + stretch**2 / 2
        moment = [
            arb(0) if p % 2 else (arb(p + 1) / 2).gamma() / decay.sqrt() ** (p + 1)
            for p in range(2 * size + k)
        ]
        poly = [c * stretch**p * factor for p, c in enumerate(hermite_polynomial(k).coeffs())]
        hankel = [sum(c * moment[s + p] for p, c in enumerate(poly)) for s in range(2 * size - 1)]
        basis = arb_mat(size, size)
        for i in range(size):
            norm = hermite_norm(i)
            for p, c in enumerate(hermite_polynomial(i).coeffs()):
                basis[i, p] = c * norm
        gram = arb_mat([[hankel[i + j] for j in range(size)] for i in range(size)])
        return basis * gram * basis.transpose()


def coupling(problem: Problem, term: Term) -> acb_mat:
    """The term's share of the matrix M in c' = M c, without its x profile."""
    n = problem.levels
    gram = overlaps(term.profile, n + 1)
    if not problem.dirac:  # c = (amplitudes, derivatives)
        out = acb_mat(2 * n + 2, 2 * n + 2)
        for i in range(n + 1):
            for j in range(n + 1):
                out[n + 1 + i, j] = gram[i, j]
        return out
    index = [(0, i) for i in range(n)] + [(1, i) for i in range(n + 1)]
    sigma = PAULI[term.pauli]
    return acb_mat(
        [[acb(-1j * (1 - 2 * s) * sigma[s][t]) * gram[i, j] for t, j in index] for s, i in index]
    )


def free_part(problem: Problem, energy: arb) -> acb_mat:
    n = problem.levels
    size = len(problem.modes())
    out = acb_mat(size, size)
    for level in range(n + 1):
        if not problem.dirac:
            out[level, n + 1 + level] = 1
            out[n + 1 + level, level] = 2 * level - energy * energy
            continue
        out[n + level, n + level] = acb(0, -energy)
        if level:
            gap = arb(2 * level).sqrt()
            out[level - 1, level - 1] = acb(0, energy)
            out[level - 1, n + level] = acb(0, -gap)
            out[n + level, level - 1] = acb(0, gap)
    return out


def step_series(problem: Problem, terms: list[Term], a: Fraction, h: Fraction) -> list[acb_mat]:
    """Coefficients of h * M_V(a + h t) as a polynomial in t."""
    size = len(problem.modes())
    series = [acb_mat(size, size) for _ in range(max((len(t.legendre) for t in terms), default=1))]
    for term in terms:
        lo, hi = term.support
        local = fmpq_poly([exact((2 * a - lo - hi) / (hi - lo)), exact(2 * h / (hi - lo))])
        poly = sum(exact(c) * fmpq_poly.legendre_p(j) for j, c in enumerate(term.legendre))
        matrix = coupling(problem, term)
        for p, c in enumerate(fmpq_poly(poly)(local).coeffs()):
            series[p] += matrix * acb(c * exact(h))
    return [m.mid() for m in series]


def nearest(value: arb) -> fmpz:
    whole = (value + 0.5).mid().floor().mid().unique_fmpz()
    assert whole is not None
    return whole


def fixed_point(matrix: acb_mat) -> Fixed:
    """Real and imaginary parts in units of 2^-prec; None stands for a part that is zero."""
    unit, size = arb(2) ** ctx.prec, matrix.nrows()
    parts = (
        [nearest(x * unit) for x in part.mid().entries()] for part in (matrix.real, matrix.imag)
    )
    real, imag = (fmpz_mat(size, size, part) if any(part) else None for part in parts)
    return real, imag


def propagator(series: list[Fixed], size: int) -> acb_mat:
    """The solution at t = 1 of c' = series(t) c, c(0) = I, summed in fixed point."""
    unit, zero = fmpz(1) << ctx.prec, fmpz_mat(size, size)
    identity = fmpz_mat([[unit * (i == j) for j in range(size)] for i in range(size)])
    terms, quiet = [(identity, zero)], 0
    while quiet < len(series):
        re, im = zero, zero
        for (m_re, m_im), (c_re, c_im) in zip(series, reversed(terms)):
            if m_re is not None:
                re, im = re + m_re * c_re, im + m_re * c_im
            if m_im is not None:
                re, im = re - m_im * c_im, im + m_im * c_re
        divisor = unit * len(terms)
        parts = [[x // divisor for x in part.entries()] for part in (re, im)]
        terms.append((fmpz_mat(size, size, parts[0]), fmpz_mat(size, size, parts[1])))
        quiet = quiet + 1 if all(-256 < min(p) and max(p) < 256 for p in parts) else 0
    real, imag = (acb_mat(sum(part, zero)) for part in zip(*terms))
    return (real + imag * acb(1j)) / acb(unit)


def lead_mode(problem: Problem, mode: Mode, energy: Fraction) -> tuple[dict[int, acb], acb, arb]:
    """A mode's nonzero components, wavenumber and flux."""
    (level, direction), n, e = mode, problem.levels, arb(exact(energy))
    root = acb(exact(energy * energy - 2 * level)).sqrt()
    xi = direction * (-root if energy < 0 and problem.is_open(mode, energy) else root)
    if not problem.dirac:
        return {level: acb(1), n + 1 + level: 1j * xi}, xi, abs(xi)
    if level == 0:
        return {n: acb(1)}, acb(-e), arb(1)
    norm = (2 * level + abs(e - xi) ** 2).rsqrt()
    spinor = {level - 1: acb(arb(2 * level).sqrt() * norm), n + level: (e - xi) * norm}
    return spinor, xi, abs(xi / e)


def solve(
    problem: Problem, digits: int, quantity: str = "s"
) -> Iterator[tuple[Fraction, Mode, Mode, acb]]:
    """Yields (energy, out mode, in mode, value) for S or for the TR matrix."""
    pieces, modes = problem.pieces(), problem.modes()
    size, left, right = len(modes), pieces[0][0], pieces[-1][1]
    strength = float(max(sum(sum(map(abs, t.legendre)) for t in ts) for _, _, ts in pieces))
    rate = math.sqrt(2 * problem.levels) + strength
    ctx.prec = int(3.33 * digits + 3 * rate * float(right - left)) + 32
    steps = []
    for a, b, terms in pieces:
        degree = max((len(t.legendre) for t in terms), default=1) - 1
        reach = (rate + float(max(map(abs, problem.energies)))) * float(b - a)
        count = max(1 + int(reach / 8), degree)
        h = (b - a) / count
        for i in range(count):
            constant, *rest = step_series(problem, terms, a + i * h, h)
            steps.append((constant, [fixed_point(m) for m in rest], h))
    for energy in problem.energies:
        free, transfer = free_part(problem, arb(exact(energy))), acb_mat(size, size, 1)
        for constant, higher, h in steps:
            series = [fixed_point(constant + free * acb(exact(h))), *higher]
            transfer = (propagator(series, size) * transfer).mid()
        leads = [lead_mode(problem, m, energy) for m in modes]
        leftward, rightward = acb_mat(size, size), acb_mat(size, size)
        for j, (spinor, _, _) in enumerate(leads):
            for i, value in spinor.items():
                (leftward if modes[j][1] < 0 else rightward)[i, j] = value
        tr = (transfer * leftward - rightward).solve(leftward - transfer * rightward)
        for i, m in enumerate(modes):
            for j, p in enumerate(modes):
                if quantity == "tr":
                    yield energy, m, p, tr[i, j]
                elif problem.is_open(m, energy) and problem.is_open(p, energy):
                    exit_at = exact(right if m[1] > 0 else left)
                    entry_at = exact(left if p[1] > 0 else right)
                    phase = (1j * (leads[j][1] * entry_at - leads[i][1] * exit_at)).exp()
                    yield energy, m, p, tr[i, j] * phase * (leads[i][2] / leads[j][2]).sqrt()


def decimal(value: arb, digits: int) -> str:
    scaled = (value.mid() * 10**digits + arb(0.5)).mid().floor().unique_fmpz()
    whole, part = divmod(abs(int(scaled)), 10**digits)
    return f"{'-' if scaled < 0 else ''}{whole}.{part:0{digits}d}"


if __name__ == "__main__":
    wanted, start = int(sys.argv[2]), time.perf_counter()
    rows = list(solve(load(sys.argv[1]), wanted, *sys.argv[3:4]))
    print(f"solver seconds: {time.perf_counter() - start:.4f}", file=sys.stderr)
    write((e, m, p, decimal(z.real, wanted), decimal(z.imag, wanted)) for e, m, p, z in rows)
