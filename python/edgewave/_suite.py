"""The built-in problems, with the oracle's values."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._observations import Entry, read_entries
from ._problem import Problem
from ._values import Complex, Mode, as_modes


class Question:
    """What a solver is asked: a `Case`, or a problem that `grade` derives from one.

    Attributes:
        problem: The problem to solve.
        quantity: What to compute: "s", "tr", "born", "gradient" or "field".
    """

    def __init__(self, core: _native.Question) -> None:
        self._question = core
        self.problem = Problem._of(core.problem())
        self.quantity = core.task()

    @cached_property
    def modes(self) -> list[tuple[Mode, ...]]:
        """For each energy, the labels of the rows and columns; for a field, the arriving modes."""
        return [as_modes(modes) for modes in self._question.modes()]

    def __repr__(self) -> str:
        return f"<Question: {self.quantity} of {self.problem!r}>"


class Case(Question):
    """A problem of the suite. `str(case)` is its id, which suits pytest's `ids=str`.

    Attributes:
        id: Its name, which is never given to another problem.
        rung: The step of the ladder that it stands on, such as "sanity" or "coupling".
        description: What it tests.
        kind: "level-n" if its values hold only at its level; "converged" if they stand for the
            equation itself too; "physical" if that is proven.
        digits: The decimals of the expected values.
        tolerance: The largest error that passes.
        catches: The ids of the mistakes that would fail it.
        truncation_estimate: For a converged case, an estimate of its distance from the equation.
        truncation_bound: For a physical case, a proven bound on that distance.
    """

    id: str
    rung: str
    description: str
    kind: str
    digits: int
    tolerance: float
    catches: list[str]
    truncation_estimate: float | None
    truncation_bound: float | None

    def __init__(self, core: _native.Case) -> None:
        super().__init__(core.question())
        self._case = core
        vars(self).update(core.facts())

    @property
    def matrices(self) -> list[Complex]:
        """For each energy, the expected matrix. A gradient or a field has only its `table`."""
        return self._case.matrices()

    @property
    def table(self) -> str:
        """The expected values with all their decimals, as the text of a result table."""
        return self._case.table()

    @property
    def points(self) -> NDArray[np.float64] | None:
        """For a field, a row (x, y) for each point."""
        points = self._question.points()
        return None if points is None else np.array(points)

    @property
    def observations(self) -> list[Entry] | None:
        """For a gradient, the observed entries, with their energies as `Fraction`s."""
        table = self._case.observations()
        return None if table is None else read_entries(table.encode())

    @property
    def observed_quantity(self) -> str | None:
        """For a gradient, whether the observations are entries of "s" or of "tr"."""
        return self._question.quantity() if self.quantity == "gradient" else None

    def __str__(self) -> str:
        return self.id

    def __repr__(self) -> str:
        return f"<Case {self.id}: {self.quantity}, {self.kind}, rung {self.rung}>"

    def __eq__(self, other: object) -> bool:
        return self.id == other.id if isinstance(other, Case) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.id)

    def __reduce__(self) -> tuple[Any, ...]:
        return case, (self.id,)


def cases(
    *,
    rung: str | Iterable[str] = (),
    kind: str | None = None,
    model: str | None = None,
    quantity: str | Iterable[str] = (),
    ids: str | Iterable[str] = (),
    containing: str | Iterable[str] = (),
    excluding: str | Iterable[str] = (),
    optional: bool = False,
) -> list[Case]:
    """The cases that meet every condition given, and any one value of each, easiest first.

    Args:
        rung: Such as "sanity" or "coupling". The cases with formula terms stand on "formula".
        kind: "level-n"; "converged", for a solver with its own treatment of y; or "physical".
        model: "dirac" or "klein-gordon".
        quantity: "s", "tr", "born", "gradient" or "field". Unless ids are given, by default "s".
        ids: Whole ids.
        containing: Parts of ids.
        excluding: Parts of ids, or rungs.
        optional: Whether to take formulas and fields too, without naming them.

    Raises:
        InputError: If no case is left or a name is unknown, so that a typo cannot pass for success.
    """
    lists = dict(rungs=rung, tasks=quantity, ids=ids, containing=containing, excluding=excluding)
    choice = {
        key: [names] if isinstance(names, str) else list(names) for key, names in lists.items()
    }
    picked = _native.cases({**choice, "kind": kind, "model": model, "optional": optional})
    return list(map(Case, picked))


def case(id: str) -> Case:
    """The case with this id.

    >>> case("barrier").rung
    'closed-form'
    """
    return cases(ids=id)[0]
