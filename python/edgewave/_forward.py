"""From a potential to matrices and fields, in double precision or proven."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._errors import InputError, warn
from ._problem import Levels, Problem, ProblemLike, posed
from ._results import Proven, ProvenWave, Scattering, Solution, Wave
from ._values import Mode, Numbers, as_mode, as_modes, fraction, point_texts, whole

Item = TypeVar("Item")

MAX_THREADS = 1024


def solve(
    problem: ProblemLike,
    quantity: str = "s",
    *,
    energies: Numbers | None = None,
    levels: Levels | None = None,
    tol: float = 1e-12,
    method: Literal["fast", "dense"] = "fast",
) -> Solution[Scattering]:
    """The matrix at each energy, in double precision.

    Args:
        problem: A `Problem`, the path of a problem file, or a dict with its keys.
        quantity: "s" for the scattering matrix of the open modes, "tr" for the matrix of all modes
            at the ends of the supports, or "born" for the part of S - I that is linear in V.
        energies: In place of the problem's.
        levels: In place of the problem's: a level N, or "auto" for the equation itself.
        tol: The error wanted of each entry. If it is out of reach, a warning says what was reached.
        method: "dense" is the paper's integral equation: slow, and independent of "fast".

    Raises:
        AccuracyError: If no digit is left, or automatic levels do not converge.
    """
    if method not in ("fast", "dense"):
        raise InputError(f"unknown method {method!r}; choose fast or dense")
    solved = _native.solve(posed(problem, energies, levels)._core, quantity, tol, method == "dense")
    return _solution(solved, lambda modes, **rest: Scattering(modes=as_modes(modes), **rest))


def prove(
    problem: ProblemLike,
    digits: int,
    quantity: str = "s",
    *,
    physical: bool = False,
    energies: Numbers | None = None,
    levels: Levels | None = None,
) -> Solution[Proven]:
    """The matrix at each energy, as `Decimal`s with proven radii of at most 10**-digits.

    The radii refer to the problem cut off at level `Solution.levels`. With `physical` they refer to
    S of the equation itself, at a level that is picked to suffice. The other arguments are those
    of `solve`. Formulas must be analytic, and given as text.

    >>> barrier = {"support": [0, 1], "formula": "1"}
    >>> s = prove({"energies": [1], "term": [barrier]}, 30, physical=True)[0]
    >>> s.re[0, 0], s.radius[0, 0]  # cos(1)
    (Decimal('0.540302305868139717400936607443'), Decimal('1E-30'))

    Raises:
        AccuracyError: If there is no proof. It gives the cause, and what could be proven.
    """
    if physical and (quantity.lower() != "s" or levels is not None):
        raise InputError("`physical` proves only S, and picks the level itself")
    core = posed(problem, energies, levels)._core

    def proven(modes: list[tuple[int, int]], entries: list[list[str]], **rest: Any) -> Proven:
        return Proven(modes=as_modes(modes), **_decimals(entries, (len(modes),) * 2), **rest)

    return _solution(_native.prove(core, quantity, whole("digits", digits), physical), proven)


def truncation_bound(problem: ProblemLike, levels: int) -> list[float]:
    """For each energy, a proven bound on every entry of S less the S of level `levels`.

    Raises:
        AccuracyError: If that level is too low for a bound.
    """
    return _native.truncation_bound(Problem(problem)._core, whole("levels", levels))


def field(
    problem: ProblemLike,
    x: ArrayLike,
    y: ArrayLike,
    *,
    arriving: tuple[int, int] | None = None,
    energies: Numbers | None = None,
    levels: Levels | None = None,
    tol: float | None = None,
) -> Solution[Wave]:
    """ψ at the points (x, y), which broadcast together: a wave for each energy and open mode.

    Args:
        arriving: The one mode to send in, as (level, direction). It must be open at every energy.
        tol: The error wanted: by default 1e-12, or 1e-8 with automatic levels, since a field needs
            far more of them than S does.

    The other arguments are those of `solve`.
    """
    problem = posed(problem, energies, levels)
    points, shape = _points(problem, x, y)
    if tol is None:
        tol = 1e-8 if problem.levels == "auto" else 1e-12

    def wave(arriving: tuple[int, int], values: Any, **rest: Any) -> Wave:
        return Wave(arriving=Mode(*arriving), values=values.reshape(shape), **rest)

    mode = None if arriving is None else as_mode(arriving)
    return _solution(_native.field(problem._core, points, mode, tol), wave)


def prove_field(
    problem: ProblemLike,
    x: ArrayLike,
    y: ArrayLike,
    digits: int,
    *,
    arriving: tuple[int, int] | None = None,
    energies: Numbers | None = None,
    levels: Levels | None = None,
) -> Solution[ProvenWave]:
    """As `field`, with proven radii. They refer to the problem cut off at `Solution.levels`."""
    problem = posed(problem, energies, levels)
    points, shape = _points(problem, x, y)

    def wave(arriving: tuple[int, int], entries: list[list[str]], **rest: Any) -> ProvenWave:
        return ProvenWave(arriving=Mode(*arriving), **_decimals(entries, shape), **rest)

    mode = None if arriving is None else as_mode(arriving)
    solved = _native.prove_field(problem._core, points, mode, whole("digits", digits))
    return _solution(solved, wave)


def set_threads(count: int | None) -> None:
    """Sets the threads of each later call. `None` is one for each core. Results are the same."""
    if count is not None and not 1 <= whole("count", count) <= MAX_THREADS:
        raise InputError(f"the threads must number from 1 to {MAX_THREADS}, not {count}")
    _native.set_threads(count or 0)


def _points(
    problem: Problem, x: ArrayLike, y: ArrayLike
) -> tuple[list[tuple[str, str]], tuple[int, ...]]:
    """The points, and the shape of one wave's values."""
    points, shape = point_texts(x, y)
    return points, (*shape, 2) if problem.model == "dirac" else shape


def _decimals(entries: list[list[str]], shape: tuple[int, ...]) -> dict[str, Any]:
    return {
        name: np.array([Decimal(entry[i]) for entry in entries], dtype=object).reshape(shape)
        for i, name in enumerate(["re", "im", "radius"])
    }


def _solution(solved: dict[str, Any], make: Callable[..., Item]) -> Solution[Item]:
    for item in solved["items"]:
        item["exact_energy"] = fraction(item["exact_energy"])
    solved["items"] = tuple(make(**item) for item in solved["items"])
    solved["warnings"] = warn(solved["warnings"])
    return Solution(**solved)
