"""A short solver for both guides in NumPy and SciPy, which shares no code with edgewave.

    python solver.py PROBLEM.toml [s|tr|born]
    edgewave check --run 'python solver.py {} {quantity}' --quantity s,tr,born

In the Hermite basis the level-N problem reads c' = iJ(H - V(x))c, and conserves the flux c*Jc.
The first N + 1 components of c have J = -1, and the rest J = +1.
"""

import sys
import tomllib
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leggauss, legval
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.special import roots_hermite

Array = NDArray[Any]
PAULI = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def hermite_functions(top: int, y: Array) -> Array:
    rows = [0 * y, np.pi**-0.25 * np.exp(-(y**2) / 2)]
    for n in range(top):
        rows.append(np.sqrt(2 / (n + 1)) * y * rows[-1] - np.sqrt(n / (n + 1)) * rows[-2])
    return np.array(rows[1:])


def overlaps(profile: Any, top: int) -> Array:
    """The integrals of phi_i phi_j times the profile, by a Gauss rule that is exact for them."""
    if profile == "constant":
        return np.eye(top + 1)
    ((name, order),) = profile.items()
    stretch, height = (1, 1) if name == "hermite" else (2**0.5, 2**0.5 * np.pi**0.25)
    count, width = top + order // 2 + 1, (1 + stretch**2 / 2) ** -0.5
    nodes = roots_hermite(count)[0]
    weights = width / (count * hermite_functions(count - 1, nodes)[-1] ** 2)
    weights *= height * hermite_functions(order, stretch * width * nodes)[-1]
    basis = hermite_functions(top, width * nodes)
    return np.asarray((basis * weights) @ basis.T)


class Guide:
    """The level-N problem. Modes go left-movers first, as the components of c do."""

    def __init__(self, problem: dict[str, Any]) -> None:
        self.top: int = problem["levels"]
        self.dirac = problem.get("model", "dirac") == "dirac"
        self.modes = [(n, -1) for n in range(self.top + 1)]
        self.modes += [(n, 1) for n in range(self.dirac, self.top + 1)]
        self.level, self.sign = np.array(self.modes).T
        self.terms = [
            (
                [Fraction(end) for end in term["support"]],
                [float(Fraction(c)) for c in term["x"]["legendre"]],
                self.matrix(term.get("pauli", 0), overlaps(term["y"], self.top)),
            )
            for term in problem.get("term", [])
        ]
        self.cuts = sorted({end for ends, _, _ in self.terms for end in ends}) or [Fraction(0)]

    def matrix(self, pauli: int, transverse: Array) -> Array:
        """Dirac: c = (lower, upper), less the upper phi_N. Klein-Gordon: c = u/2 -+ u'/2i."""
        if self.dirac:
            return np.kron(PAULI[pauli][::-1, ::-1], transverse)[:-1, :-1]
        return np.kron(np.full((2, 2), 0.5), transverse)

    def free(self, energy: float) -> Array:
        """H, the part without V."""
        levels, one = np.arange(self.top + 1), np.eye(self.top + 1)
        if self.dirac:
            a = np.diag(np.sqrt(2 * levels[1:]), 1)
            return np.block([[energy * one, -a.T], [-a, energy * one]])[:-1, :-1]
        gaps = np.diag(energy**2 - 2 * levels)
        return np.block([[gaps + one, gaps - one], [gaps - one, gaps + one]]) / 2

    def leads(self, exact: Fraction) -> tuple[Array, Array, Array]:
        """Each mode's wavenumber, its c as a column, and its flux, which is zero if closed."""
        energy, size = float(exact), len(self.modes)
        gap = np.array([float(exact**2 - 2 * n) for n, _ in self.modes])
        xi = self.sign * np.where(gap > 0, np.sign(energy), 1j) * np.sqrt(abs(gap))
        columns, flux = np.zeros((size, size), complex), np.sqrt(gap.clip(0))
        for m, (n, _) in enumerate(self.modes):
            if not self.dirac:
                columns[[n, self.top + 1 + n], m] = (1 - xi[m]) / 2, (1 + xi[m]) / 2
            elif n == 0:
                columns[0, m], flux[m] = 1, 1
            else:
                spinor = np.array([energy - xi[m], np.sqrt(2 * n)])
                columns[[n, self.top + n], m] = spinor / np.linalg.norm(spinor)
                flux[m] /= abs(energy) or 1
        return xi, columns, flux

    def transfers(self, energy: float) -> Iterator[Array]:
        """Transfer matrices of slabs so short that nothing grows much across one."""
        size, free = len(self.modes), self.free(energy)
        for left, right in pairwise(self.cuts):
            # Lengths are measured from `left` before rounding, since supports may lie far out.
            active = [
                (float(a - left), float(b - a), series, matrix)
                for (a, b), series, matrix in self.terms
                if a <= left < b
            ]
            height = sum(np.abs(series).sum() * np.linalg.norm(m, 2) for _, _, series, m in active)
            growth = np.sqrt(2 * self.top + 2) + (height if self.dirac else np.sqrt(height))

            def slope(x: float, c: Array, active: Any = active) -> Array:
                v = sum(legval(2 * (x - a) / h - 1, series) * m for a, h, series, m in active)
                return np.ravel(1j * self.sign[:, None] * (free - v) @ c.reshape(size, size))

            length, start = float(right - left), np.eye(size, dtype=complex).ravel()
            for x0, x1 in pairwise(np.linspace(0, length, 2 + int(length * growth / 4))):
                run = solve_ivp(slope, (x0, x1), start, "DOP853", rtol=1e-13, atol=1e-14)
                yield run.y[:, -1].reshape(size, size)

    def tr(self, energy: Fraction) -> Array:
        # The solutions that fit the left lead are c = known @ [free amplitudes; incoming], and
        # send `sent` @ [the same] into it. After each slab the free amplitudes are chosen anew,
        # as the left-moving components of c there, which keeps growth out of the matrices.
        columns, left = self.leads(energy)[1], self.sign < 0
        known, sent, one = columns, np.eye(len(left))[left], np.eye(len(left))
        for transfer in self.transfers(float(energy)):
            known = transfer @ known
            rebase = np.linalg.inv(np.vstack([known[left], one[~left]]))
            known, sent = known @ rebase, sent @ rebase
        # At the right end the same c is a sum of modes. Solve for the free and outgoing amplitudes.
        found = np.linalg.solve(np.where(left, known, -columns), np.where(left, columns, -known))
        return np.vstack([sent @ np.where(left[:, None], found, one), found[~left]])

    def solve(self, energy: Fraction, quantity: str) -> tuple[Array, Array]:
        """The indices of the modes, and the matrix over them."""
        xi, columns, flux = self.leads(energy)
        if quantity == "tr":
            return np.arange(len(xi)), self.tr(energy)
        kept = np.flatnonzero(flux)
        xi, root = xi[kept].real, np.sqrt(flux[kept])
        if quantity == "born":
            return kept, self.born(xi, columns[:, kept] / root)
        ends = [float(self.cuts[0]), float(self.cuts[-1])]
        entry, leave = np.where(self.sign[kept, None] > 0, ends, ends[::-1]).T
        rows = root * np.exp(-1j * xi * leave)
        block = self.tr(energy)[np.ix_(kept, kept)]
        return kept, rows[:, None] * block * np.exp(1j * xi * entry) / root

    def born(self, xi: Array, columns: Array) -> Array:
        total, frequency = np.zeros((len(xi), len(xi)), complex), np.subtract.outer(xi, xi)
        for (a, b), series, matrix in self.terms:
            centre, half = float(a + b) / 2, float(b - a) / 2
            t, weights = leggauss(20 + len(series) + int(half * frequency.max()))
            waves = np.exp(-1j * frequency[:, :, None] * (centre + half * t))
            transform = waves @ (half * weights * legval(t, series))
            total -= 1j * transform * (columns.conj().T @ matrix @ columns)
        return total


def scattering_matrices(problem: dict[str, Any]) -> list[Array]:
    """S at each of a list of energies."""
    guide = Guide(problem)
    return [guide.solve(energy, "s")[1] for energy in problem["energies"]]


def main(path: str, quantity: str = "s") -> None:
    with open(path, "rb") as file:
        problem = tomllib.load(file, parse_float=Fraction)
    if problem.get("levels", "auto") == "auto":
        sys.exit(f"{path}: this solver needs a fixed number for `levels`")
    guide, energies = Guide(problem), problem["energies"]
    if isinstance(energies, dict):
        first, last = Fraction(energies["from"]), Fraction(energies["to"])
        step = (last - first) / max(int(energies["count"]) - 1, 1)
        energies = [first + i * step for i in range(energies["count"])]
    print("energy,out_level,out_dir,in_level,in_dir,re,im")
    for energy in map(Fraction, energies):
        kept, matrix = guide.solve(energy, quantity)
        for (i, j), value in np.ndenumerate(matrix):
            labels = *guide.modes[kept[i]], *guide.modes[kept[j]]
            print(float(energy), *labels, value.real, value.imag, sep=",")


if __name__ == "__main__":
    main(*sys.argv[1:])
