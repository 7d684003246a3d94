"""What is asked: a model, a truncation, energies and a potential."""

import json
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._errors import InputError
from ._sampler import Sampler
from ._values import Mode, Numbers, as_modes, broadcast, counted, exact_text, exact_texts, fraction

Levels: TypeAlias = int | Literal["auto"]
Path: TypeAlias = str | os.PathLike[str]

PAULI = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
# Scattered points are sampled this many at a time, as the diagonal of their grid.
DIAGONAL = 64


class Problem:
    """A scattering problem, given by the keys of a problem file. It never changes.

    >>> bump = {"support": [-1, 1], "formula": "exp(-x^2 - y^2/2)"}
    >>> mass = {"pauli": 1, "support": [0, 2], "formula": lambda x, y: x * np.tanh(y)}
    >>> Problem(energies=[1.8, "17/7"], term=[bump, mass])
    <Problem: dirac, levels auto, 2 energies, 2 terms>

    A number may be an int, a `Fraction`, a `Decimal`, a string such as "17/7", or a float, which
    stands for the decimal that it prints as. A term's `formula` may be a function of x and y, real
    and bounded, on arrays or on numbers. `str(problem)` is the text of a problem file.

    Args:
        source: The path of a problem file, a mapping with its keys, or another problem.
        **keys: `model`, `levels`, `energies` and `term`, in place of those of the source.
    """

    _core: _native.Problem
    # For each formula term, its sampler if it is a function.
    _samplers: list[Sampler | None]

    def __init__(self, source: "ProblemLike | None" = None, /, **keys: Any) -> None:
        if isinstance(source, str | os.PathLike):
            energies = keys.get("energies")
            listed = None if isinstance(energies, Mapping | None) else keys.pop("energies")
            texts = None if listed is None else exact_texts(listed)
            source = self._of(_native.Problem.load(source, texts))
        if isinstance(source, Problem):
            if keys.keys() <= {"levels"}:
                self._core, self._samplers = source._core, source._samplers
                if keys:
                    self._core = self._core.with_levels(exact_text(keys["levels"]))
                return
            source = source.to_dict(exact=True)
        if not isinstance(source, Mapping | None):
            raise TypeError(f"expected a path, a dict or a Problem, not {type(source).__name__}")
        self._core, self._samplers = _read({**(source or {}), **keys})

    @classmethod
    def parse(cls, text: str) -> Self:
        """The problem in the text of a problem file, TOML or JSON."""
        return cls._of(_native.Problem(text))

    @classmethod
    def _of(cls, core: _native.Problem, samplers: Iterable[Sampler | None] = ()) -> Self:
        problem = cls.__new__(cls)
        problem._core, problem._samplers = core, list(samplers)
        return problem

    @property
    def model(self) -> str:
        """The equation: "dirac" or "klein-gordon"."""
        return self._core.model()

    @property
    def levels(self) -> Levels:
        """The level N at which the problem is cut off, or "auto" for the equation itself."""
        levels = self._core.levels()
        return "auto" if levels is None else levels

    @cached_property
    def exact_energies(self) -> tuple[Fraction, ...]:
        """The energies as they were given. Near a threshold, form E² - 2n from these."""
        return tuple(map(fraction, self._core.energies()))

    @cached_property
    def energies(self) -> tuple[float, ...]:
        """The energies, rounded to floats."""
        return tuple(map(float, self.exact_energies))

    @property
    def terms(self) -> list[dict[str, Any]]:
        """The terms with the keys of a problem file, in floats: Legendre terms, then formulas."""
        return self.to_dict()["term"]

    @cached_property
    def breakpoints(self) -> tuple[float, ...]:
        """The ends of the supports, in order. V may jump at each, and is zero outside them all."""
        return tuple(sorted({end for term in self.terms for end in term["support"]}))

    def modes(self, quantity: str = "s") -> list[tuple[Mode, ...]]:
        """For each energy, the labels of the rows and columns of "s", "tr" or "born"."""
        return [as_modes(modes) for modes in self._core.modes(quantity)]

    def potential(self, x: ArrayLike, y: ArrayLike) -> NDArray[Any]:
        """V at the points (x, y), which broadcast together.

        For Dirac it is complex, and two last axes hold the 2 × 2 matrix. For Klein–Gordon it is a
        real scalar. A support holds its left end and not its right.

        >>> step = {"pauli": 1, "support": [0, 1], "formula": "3*sign(y)"}
        >>> Problem(energies=[1], term=[step]).potential([0.5, 2], 3).real.tolist()
        [[[0.0, 3.0], [3.0, 0.0]], [[0.0, 0.0], [0.0, 0.0]]]
        """
        x, y = broadcast(x, y)
        if np.iscomplexobj(x) or np.iscomplexobj(y):
            raise InputError("x and y must be real")
        parts = self._parts(x.astype(float).ravel(), y.astype(float).ravel()).reshape(4, *x.shape)
        return np.tensordot(parts, PAULI, axes=(0, 0)) if self.model == "dirac" else parts[0, ...]

    def _parts(self, x: NDArray[np.float64], y: NDArray[np.float64]) -> NDArray[np.float64]:
        """The coefficient of each Pauli matrix at each point."""
        if np.isnan(x).any() or not np.isfinite(y).all():
            raise InputError("x must be a number, and y a finite one")
        xs, columns = np.unique(x, return_inverse=True)
        ys, rows = np.unique(y, return_inverse=True)
        if len(xs) * len(ys) <= max(4 * len(x), DIAGONAL**2):
            return self._core.potential(xs, ys).reshape(4, len(ys), len(xs))[:, rows, columns]
        runs = [slice(start, start + DIAGONAL) for start in range(0, len(x), DIAGONAL)]
        return np.hstack([self._parts(x[run], y[run]) for run in runs])

    def to_dict(self, *, exact: bool = False) -> dict[str, Any]:
        """The keys of the problem file. Real numbers are floats, or with `exact` Fractions."""

        def real(value: Any) -> Any:
            if isinstance(value, list):
                return [real(item) for item in value]
            number = fraction(str(value))
            return number if exact else float(number)

        keys = tomllib.loads(str(self), parse_float=str)
        keys["energies"] = list(self.exact_energies if exact else self.energies)
        samplers = iter(self._samplers)
        for term in keys.setdefault("term", []):
            term["support"] = real(term["support"])
            if "x" in term:
                term["x"]["legendre"] = real(term["x"]["legendre"])
            elif sampler := next(samplers, None):
                term["formula"] = sampler.function
        for record in keys.get("projection", []):
            record.update({key: real(value) for key, value in record.items()})
        return keys

    def __str__(self) -> str:
        return str(self._core)

    def __repr__(self) -> str:
        energies = counted(len(self.energies), "energy", "energies")
        terms = counted(len(self.terms), "term")
        return f"<Problem: {self.model}, levels {self.levels}, {energies}, {terms}>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        return self.to_dict(exact=True) == other.to_dict(exact=True)

    def __hash__(self) -> int:
        return hash(str(self))

    def __reduce__(self) -> tuple[type[Self], tuple[dict[str, Any]]]:
        return type(self), (self.to_dict(exact=True),)


ProblemLike: TypeAlias = Problem | Path | Mapping[str, Any]


def posed(source: ProblemLike, energies: Numbers | None, levels: Levels | None) -> Problem:
    """The problem, with whichever of the two is given in place of its own."""
    keys: dict[str, Any] = {} if levels is None else {"levels": levels}
    if energies is not None and isinstance(source, Problem) and not isinstance(energies, Mapping):
        source = Problem._of(source._core.with_energies(exact_texts(energies)), source._samplers)
    elif energies is not None:
        keys["energies"] = energies
    return Problem(source, **keys)


def _read(keys: dict[str, Any]) -> tuple[_native.Problem, list[Sampler | None]]:
    """Goes through the one reader of problem files, as JSON with a line for each key or term."""
    samplers: list[Sampler | None] = []

    def plain(value: Any, key: str = "") -> Any:
        if key.lower() == "formula":
            samplers.append(Sampler(value) if callable(value) else None)
            return "0" if callable(value) else exact_text(value)
        if isinstance(value, Mapping):
            return {str(name): plain(item, str(name)) for name, item in value.items()}
        if np.iterable(value) and not isinstance(value, str | bytes):
            return [plain(item) for item in value]
        return exact_text(value)

    places, lines = ["the problem"], ["{"]
    for key, value in keys.items():
        try:
            value = plain(value)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        start = ("," if len(lines) > 1 else "") + json.dumps(str(key)) + ":"
        if key == "term" and isinstance(value, list):
            places += [key, *(f"term[{i}]" for i in range(len(value))), key]
            terms = (("," if i else "") + json.dumps(term) for i, term in enumerate(value))
            lines += [start + "[", *terms, "]"]
        else:
            places.append(key)
            lines.append(start + json.dumps(value))
    try:
        core = _native.Problem("\n".join(lines) + "}")
    except InputError as error:
        message = re.sub(r"^line (\d+)", lambda line: str(places[int(line[1]) - 1]), str(error))
        raise InputError(message) from None
    return core.with_samplers(samplers), samplers
