"""The checker's verdict."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from . import _native
from ._problem import Path


class Mistake(NamedTuple):
    """A known mistake: an id that never changes, what the answer has, and how to put it right."""

    id: str
    title: str
    advice: str


@dataclass(frozen=True)
class Outcome:
    """How one case went.

    Attributes:
        correct_digits: The correct decimals of the worst entry, if any could be compared.
        largest_error: In a study, that of the finest answer.
        observed_order: In a study, the p for which the last errors fall like n**-p.
        mistakes: The one or two that most likely explain a failure; none if nothing fits.
        details: All that is known about it, in words.
    """

    name: str
    passed: bool
    correct_digits: int | None
    largest_error: float | None
    observed_order: float | None
    mistakes: tuple[Mistake, ...]
    details: str = field(repr=False)


# A str, because pytest shows any other message of an `assert` only as a shortened repr.
class Report(str):
    """The outcome of `check`, `study` or `grade`. Its text is the diagnosis.

    It is true if it passed, so both `assert report` and `assert report.passed, report` work.

    Attributes:
        passed: Whether every case passed.
        mistakes: The one or two that explain the most failures; none if nothing fits any.
        outcomes: How each case went.
    """

    passed: bool
    mistakes: tuple[Mistake, ...]
    outcomes: tuple[Outcome, ...]
    _core: _native.Report

    def __new__(cls, core: _native.Report) -> Self:
        report = super().__new__(cls, core)
        report._core, report.passed = core, core.passed()
        report.mistakes = tuple(map(Mistake._make, core.mistakes()))
        report.outcomes = tuple(
            Outcome(mistakes=tuple(map(Mistake._make, found.pop("mistakes"))), **found)
            for found in core.outcomes()
        )
        return report

    def to_json(self) -> str:
        """The report of `edgewave check --format json`."""
        return self._core.to_json()

    def to_junit(self) -> str:
        """The report as JUnit XML."""
        return self._core.to_junit()

    def plot(self, path: Path) -> None:
        """Draws a study's errors against the resolution, as PNG or SVG by the name's ending."""
        self._core.plot(path)

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        count = sum(outcome.passed for outcome in self.outcomes)
        causes = "".join(f", {mistake.id}" for mistake in self.mistakes)
        return f"<Report: {count} of {len(self.outcomes)} passed{causes}>"

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a Report cannot be pickled: keep its `outcomes`, or `to_json()`")
