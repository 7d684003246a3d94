"""Problem files and result tables, for the baseline solvers."""

import sys
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

Mode = tuple[int, int]  # (level, direction)


@dataclass(frozen=True)
class Term:
    pauli: int
    support: tuple[Fraction, Fraction]
    legendre: tuple[Fraction, ...]
    profile: tuple[str, int]  # ("constant", 0), ("hermite", k) or ("scaled_hermite", k)


@dataclass(frozen=True)
class Problem:
    dirac: bool
    levels: int
    energies: tuple[Fraction, ...]
    terms: tuple[Term, ...]

    def pieces(self) -> list[tuple[Fraction, Fraction, list[Term]]]:
        """Intervals on which the potential is one polynomial in x, each with its terms."""
        cuts = sorted({x for t in self.terms for x in t.support})
        return [
            (a, b, [t for t in self.terms if t.support[0] <= a and b <= t.support[1]])
            for a, b in zip(cuts, cuts[1:])
        ]

    def modes(self) -> list[Mode]:
        """All modes, left-movers first."""
        left = [(n, -1) for n in range(self.levels + 1)]
        return left + [(n, 1) for n in range(int(self.dirac), self.levels + 1)]

    def is_open(self, mode: Mode, energy: Fraction) -> bool:
        return energy * energy > 2 * mode[0] or (self.dirac and mode[0] == 0)


def load(path: str) -> Problem:
    with open(path, "rb") as file:
        doc = tomllib.load(file, parse_float=Fraction)
    energies = doc["energies"]
    if isinstance(energies, dict):
        lo, hi, count = Fraction(energies["from"]), Fraction(energies["to"]), energies["count"]
        energies = [lo + (hi - lo) * i / max(count - 1, 1) for i in range(count)]
    terms = tuple(
        Term(
            t.get("pauli", 0),
            (Fraction(t["support"][0]), Fraction(t["support"][1])),
            tuple(map(Fraction, t["x"]["legendre"])),
            ("constant", 0) if t["y"] == "constant" else next(iter(t["y"].items())),
        )
        for t in doc.get("term", [])
    )
    dirac = doc.get("model", "dirac") == "dirac"
    return Problem(dirac, doc["levels"], tuple(map(Fraction, energies)), terms)


def write(rows: Iterable[tuple[Fraction, Mode, Mode, str, str]]) -> None:
    lines = [f"{float(e)!r},{m[0]},{m[1]},{p[0]},{p[1]},{re},{im}\n" for e, m, p, re, im in rows]
    sys.stdout.write("energy,out_level,out_dir,in_level,in_dir,re,im\n" + "".join(lines))
