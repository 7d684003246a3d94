"""Double-precision baselines for the Dirac model, as a NumPy user would write them.

Usage: solve_numpy.py PROBLEM.toml ode [RTOL]      transfer matrices by SciPy's DOP853
       solve_numpy.py PROBLEM.toml dense [NODES]   volume integral equation, dense LU per slab
Both cut the support into slabs and merge their TR matrices. Solver time goes to standard error.
"""

import sys
import time
from collections.abc import Iterator
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy.integrate import solve_ivp
from scipy.linalg import solve as lu_solve
from scipy.special import roots_hermite

from problem import Mode, Problem, Term, load, write

PAULI = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def hermite_functions(count: int, y: np.ndarray) -> np.ndarray:
    rows = [np.zeros_like(y), np.pi**-0.25 * np.exp(-y * y / 2)]
    for n in range(count - 1):
        rows.append(np.sqrt(2 / (n + 1)) * y * rows[-1] - np.sqrt(n / (n + 1)) * rows[-2])
    return np.array(rows[1:])


@cache
def overlaps(profile: tuple[str, int], size: int) -> np.ndarray:
    """The integrals of phi_i * phi_j * profile, by a Gauss rule that is exact for them."""
    kind, k = profile
    if kind == "constant":
        return np.eye(size)
    stretch, factor = (2**0.5, 2**0.5 * np.pi**0.25) if kind == "scaled_hermite" else (1, 1)
    count, width = size + k // 2 + 1, (1 + stretch**2 / 2) ** -0.5
    nodes = roots_hermite(count)[0]
    weights = width / (count * hermite_functions(count, nodes)[-1] ** 2)
    basis = hermite_functions(size, width * nodes)
    values = factor * hermite_functions(k + 1, stretch * width * nodes)[k]
    return (basis * weights * values) @ basis.T


def coupling(term: Term, n: int) -> np.ndarray:
    return np.delete(
        np.delete(np.kron(PAULI[term.pauli], overlaps(term.profile, n + 1)), n, 0), n, 1
    )


def legendre_series(terms: list[Term], n: int, a: float, b: float) -> np.ndarray:
    """Matrix Legendre coefficients of the potential on [a, b]."""
    degree = max((len(t.legendre) for t in terms), default=1)
    series = np.zeros((degree, 2 * n + 1, 2 * n + 1), complex)
    for t in terms:
        poly = legendre.Legendre(list(map(float, t.legendre)), domain=list(map(float, t.support)))
        local = poly.convert(domain=[a, b]).coef
        series[: len(local)] += local[:, None, None] * coupling(t, n)
    return series


def lead_modes(problem: Problem, energy: Fraction) -> tuple[np.ndarray, np.ndarray]:
    """Mode spinors as columns, and their wavenumbers."""
    n, e = problem.levels, float(energy)
    spinors, xi = np.zeros((2 * n + 1, 2 * n + 1), complex), np.full(2 * n + 1, -e, complex)
    spinors[n, 0] = 1
    for j, (level, direction) in enumerate(problem.modes()[1:], 1):
        square = float(energy * energy - 2 * level)
        xi[j] = direction * (np.sign(e) * square**0.5 if square > 0 else 1j * (-square) ** 0.5)
        spinors[[level - 1, n + level], j] = np.sqrt(2 * level), e - xi[j]
    return spinors / np.linalg.norm(spinors, axis=0), xi


def slab_ode(series: np.ndarray, xi: np.ndarray, n: int, h: float, rtol: float) -> np.ndarray:
    """TR matrix of one slab whose modal amplitudes obey a' = (i xi + series(x)) a."""
    size, flat = len(xi), series.reshape(len(series), -1).copy()
    flat[0] += np.diag(1j * xi).ravel()
    order = np.arange(1, len(series) - 1)

    def slope(t: float, state: np.ndarray) -> np.ndarray:
        p = [1.0, t]
        for j in order:
            p.append(((2 * j + 1) * t * p[-1] - j * p[-2]) / (j + 1))
        matrix = (np.multiply(p[: len(flat)], h / 2) @ flat).reshape(size, size)
        return (matrix @ state.reshape(size, size)).ravel()

    start = np.eye(size, dtype=complex)
    run = solve_ivp(slope, (-1, 1), start.ravel(), "DOP853", t_eval=[1], rtol=rtol, atol=rtol)
    transfer, leftward = run.y.reshape(size, size), np.arange(size) <= n
    return lu_solve(
        transfer * leftward - start * ~leftward, start * leftward - transfer * ~leftward
    )


def slab_dense(series: np.ndarray, xi: np.ndarray, n: int, h: float, count: int) -> np.ndarray:
    """The same TR matrix from (I + V G) rho = -V psi_in at Gauss-Legendre nodes."""
    size, leftward = len(xi), np.arange(len(xi)) <= n
    t, weights = legendre.leggauss(count)
    to_series = np.linalg.inv(legendre.legvander(t, count - 1))
    forward = legendre.legvander(t, count) @ legendre.legint(to_series, lbnd=-1) * h / 2
    backward = forward - weights * h / 2
    integral = np.where(leftward[:, None, None], backward, forward)
    damped = np.eye(count) - 1j * xi[:, None, None] * integral
    green = np.linalg.solve(damped, integral)
    incident = np.linalg.solve(damped, np.ones((size, count, 1)))[:, :, 0]
    potential = np.tensordot(legendre.legvander(t, len(series) - 1), series, 1)
    system = -np.einsum("amp,pab->ambp", potential, green).reshape(count * size, -1)
    system[np.diag_indices_from(system)] += 1
    source = (potential * incident.T[:, None, :]).reshape(count * size, size)
    density = lu_solve(system, source, overwrite_a=True, check_finite=False).reshape(
        count, size, size
    )
    field = np.einsum("mab,bmp->amp", green, density) + incident.T[:, :, None] * np.eye(size)
    change = np.tensordot(weights * h / 2, density + 1j * xi[:, None] * field, 1)
    return np.eye(size) + np.where(leftward, -1, 1)[:, None] * change


def merge(left: np.ndarray, right: np.ndarray, n: int) -> np.ndarray:
    (l11, l12), (l21, l22) = (np.hsplit(half, [n + 1]) for half in np.vsplit(left, [n + 1]))
    (r11, r12), (r21, r22) = (np.hsplit(half, [n + 1]) for half in np.vsplit(right, [n + 1]))
    leftward = lu_solve(np.eye(n + 1) - r12 @ l21, np.hstack([r11, r12 @ l22]))
    rightward = l21 @ leftward + np.hstack([0 * l21, l22])
    return np.vstack(
        [l11 @ leftward + np.hstack([0 * l11, l12]), r22 @ rightward + np.hstack([r21, 0 * r22])]
    )


def solve(
    problem: Problem, method: str = "ode", setting: float | None = None
) -> Iterator[tuple[Fraction, list[Mode], np.ndarray]]:
    """Yields (energy, open modes, S)."""
    n, modes, slabs = problem.levels, problem.modes(), []
    for a, b, terms in problem.pieces():
        cuts = np.linspace(float(a), float(b), 2 + int(float(b - a) * np.sqrt(2 * n + 2) / 5))
        slabs += [(legendre_series(terms, n, lo, hi), hi - lo) for lo, hi in zip(cuts, cuts[1:])]
    left, right = float(problem.pieces()[0][0]), float(problem.pieces()[-1][1])
    current = np.where(np.arange(2 * n + 1) < n, 1, -1)
    rightward = np.arange(2 * n + 1) > n
    for energy in problem.energies:
        spinors, xi = lead_modes(problem, energy)
        to_modes, tr = -1j * np.linalg.inv(spinors) * current, None
        for series, h in slabs:
            modal = to_modes @ series @ spinors
            if method == "ode":
                slab = slab_ode(modal, xi, n, h, setting or 1e-12)
            else:
                slab = slab_dense(modal, xi, n, h, int(setting or 32))
            tr = slab if tr is None else merge(tr, slab, n)
        assert tr is not None, "the potential has no support"
        keep = [i for i, m in enumerate(modes) if problem.is_open(m, energy)]
        speed = np.sqrt(abs(current @ abs(spinors[:, keep]) ** 2))
        enter = np.exp(1j * xi[keep] * np.where(rightward[keep], left, right)) / speed
        leave = np.exp(-1j * xi[keep] * np.where(rightward[keep], right, left)) * speed
        yield energy, [modes[i] for i in keep], leave[:, None] * tr[np.ix_(keep, keep)] * enter


if __name__ == "__main__":
    loaded, start = load(sys.argv[1]), time.perf_counter()
    if not loaded.dirac:
        sys.exit("these baselines cover the Dirac model only")
    results = list(solve(loaded, sys.argv[2], *map(float, sys.argv[3:4])))
    print(f"solver seconds: {time.perf_counter() - start:.4f}", file=sys.stderr)
    write(
        (e, m, p, repr(float(s[i, j].real)), repr(float(s[i, j].imag)))
        for e, open_modes, s in results
        for i, m in enumerate(open_modes)
        for j, p in enumerate(open_modes)
    )
