"""From data to a potential."""

import os
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError, warn
from ._observations import Observed, entries_of
from ._problem import Levels, Problem, ProblemLike, posed
from ._values import counted, whole


@dataclass(frozen=True, eq=False, repr=False)
class Gradient:
    """The misfit Σ w·|M - M_observed|², and its derivatives.

    Attributes:
        derivatives: For each Legendre term, the derivative in each of its coefficients.
        levels: The level N of the problem that was differentiated.
    """

    misfit: float
    derivatives: tuple[NDArray[np.float64], ...]
    levels: int
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        count = counted(sum(map(len, self.derivatives)), "derivative")
        return f"<Gradient at level {self.levels}: misfit {self.misfit:.3e}, {count}>"


class Iteration(NamedTuple):
    """One iterate of a fit. A start, a restart and a rise of N each add one whose step is 0."""

    iteration: int
    restart: int
    levels: int
    misfit: float
    step: float
    damping: float
    regularisation: float


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The best iterate of `invert`, and how far it can be trusted.

    Attributes:
        problem: The start with the fitted coefficients, at the observed energies.
        converged: Whether it explains the data. That does not make it the only one.
        stop: Why the fit ended, in words.
        rank: That of the Jacobian at the fit.
        invisible: A basis of the changes that the data cannot see, each a list of (term, degree,
            amount). Along them the fitted coefficients mean nothing.
    """

    problem: Problem
    converged: bool
    stop: str
    misfit: float
    levels: int
    rank: int | None
    invisible: list[list[tuple[int, int, float]]]
    history: tuple[Iteration, ...]
    warnings: tuple[str, ...]

    @property
    def coefficients(self) -> list[NDArray[np.float64]]:
        """For each Legendre term, the fitted coefficients."""
        return [np.array(term["x"]["legendre"]) for term in self.problem.terms if "x" in term]

    def __repr__(self) -> str:
        steps = counted(self.history[-1].iteration if self.history else 0, "step")
        return f"<Fit: {self.stop} after {steps}, misfit {self.misfit:.1e}, rank {self.rank}>"


def gradient(
    problem: ProblemLike,
    observations: Observed,
    *,
    quantity: str | None = None,
    observe: str = "all",
    levels: Levels | None = None,
    tol: float = 1e-12,
) -> Gradient:
    """The misfit to the observations, at their energies, and its gradient in the Legendre terms.

    Args:
        problem: Its formula terms are a known background.
        observations: The path of a result table; or what `solve` returned; or some `Entry`s; or an
            array for each of the problem's energies, in which masked entries are not observed.
        quantity: What they hold, "s" or "tr". By default a table holds TR if it names a closed
            mode, and entries and arrays hold S.
        observe: The entries to use: "all", or one of the sets "M0", "MA", "MB", "MT" and "MR".
        levels: In place of the problem's.
        tol: The error wanted of the solves.
    """
    problem, data = _paired(problem, observations, quantity, observe, levels)
    found = _native.gradient(problem._core, data, tol)
    found["derivatives"] = tuple(map(np.array, found["derivatives"]))
    found["warnings"] = warn(found["warnings"])
    return Gradient(**found)


def invert(
    start: ProblemLike,
    observations: Observed,
    *,
    quantity: str | None = None,
    observe: str = "all",
    levels: Levels | None = None,
    tol: float = 1e-12,
    noise: float = 0.0,
    relative_noise: float = 0.0,
    method: Literal["lm", "descent"] = "lm",
    max_iterations: int | None = None,
    restarts: int | None = None,
    step: float | None = None,
) -> Fit:
    """Fits the Legendre coefficients of `start`, which are also the first guess.

    A fit that does not converge is no error: it is returned, with a warning.

    Args:
        noise: The standard deviation of each real and imaginary part, at weight 1.
        relative_noise: That of each entry, relative to its distance from its value at V = 0.
        method: Levenberg–Marquardt, or the paper's gradient descent.
        max_iterations: The most steps in all: by default 500, or 600 for descent.
        restarts: The most further starts that "lm" tries after a poor fit: by default 12.
        step: That of "descent": by default half the largest that is stable at the start.

    The other arguments are those of `gradient`.
    """
    if (restarts if method == "descent" else step) is not None:
        raise InputError('`restarts` belongs to the method "lm", and `step` to "descent"')
    start, data = _paired(start, observations, quantity, observe, levels)
    counts = {"max_iterations": max_iterations, "restarts": restarts}
    settings = dict(method=method, tol=tol, noise=noise, relative_noise=relative_noise, step=step)
    settings |= {name: None if n is None else whole(name, n) for name, n in counts.items()}
    fit = _native.invert(start._core, data, settings)
    unfinished = [] if fit["converged"] else [f"the fit did not converge: {fit['stop']}"]
    fit["problem"] = Problem._of(fit["problem"], start._samplers)
    fit["history"] = tuple(Iteration(**row) for row in fit["history"])
    fit["warnings"] = warn(unfinished + fit["warnings"])
    return Fit(**fit)


def _paired(
    problem: ProblemLike,
    observed: Observed,
    quantity: str | None,
    observe: str,
    levels: Levels | None,
) -> tuple[Problem, _native.Observations]:
    """The problem at the observed energies, and the entries to use."""
    if isinstance(observed, str | os.PathLike):
        data = _native.Observations.load(observed, quantity)
    else:
        entries, quantity = entries_of(observed, problem, quantity, levels)
        energies: dict[str, int] = {}
        rows = [(energies.setdefault(str(e.energy), len(energies)), *e[1:]) for e in entries]
        data = _native.Observations(quantity, list(energies), rows)
    warn(data.warnings())
    data = data.restrict(observe)
    return posed(problem, data.energies(), levels), data
