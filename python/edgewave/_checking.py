"""Grading another solver."""

import os
import traceback
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _native, _suite
from ._answers import Answer, native_answer
from ._errors import InputError, warn
from ._observations import Observed, entries_of, read_entries, table_of
from ._problem import Problem, ProblemLike
from ._report import Report
from ._suite import Case, Question
from ._values import Number, exact_text, point_texts


def check(
    case: Question | ProblemLike,
    answer: Answer,
    *,
    tol: Number | None = None,
    quantity: str | None = None,
    points: ArrayLike | None = None,
    observations: Observed | None = None,
) -> Report:
    """Grades an answer, and diagnoses it if it is wrong. A wrong answer is no error.

    >>> mixed = _suite.case("mixed")
    >>> check(mixed, [s.T for s in mixed.matrices])
    <Report: 0 of 1 passed, transposed>

    Args:
        case: A case of the suite or its id; or any problem, whose reference is then computed.
        answer: For each energy, a square array in the order of the modes. For a gradient, the
            derivatives of each Legendre term. For a field, an array for each energy, by arriving
            mode, point and, for Dirac, component. It may also be the path of a file that the
            command takes, or the text of a table, which is graded to all its digits.
        tol: The largest error that passes: by default the case's own, or 1e-10.
        quantity: For a problem, the matrix that is given or observed: "s", "tr" or "born".
        points: For a problem, rows (x, y): the answer is then the field there.
        observations: For a problem, as for `gradient`: the answer is then that gradient.
    """
    question = _question(case, quantity, points, observations)
    return Report(question.check([native_answer(question, answer)], _text(tol), None))


def study(
    case: Question | ProblemLike,
    answers: Iterable[Answer],
    resolutions: Sequence[float],
    *,
    order: float | None = None,
    tol: Number | None = None,
    quantity: str | None = None,
    points: ArrayLike | None = None,
    observations: Observed | None = None,
) -> Report:
    """Tells a coarse method from a wrong one, given its answer at each of several resolutions.

    It passes if the errors fall towards the reference, however large they still are.

    Args:
        resolutions: Three or more numbers that grow as the method is refined.
        order: If given, the errors must also fall like n**-order.

    The other arguments are those of `check`.
    """
    question = _question(case, quantity, points, observations)
    given = [native_answer(question, answer) for answer in answers]
    return Report(question.check(given, _text(tol), (list(resolutions), order)))


def grade(
    solver: Callable[..., Answer],
    cases: Iterable[Case] | None = None,
    *,
    tol: Number | None = None,
    resolutions: Sequence[float] | None = None,
    order: float | None = None,
) -> Report:
    """Puts a solver through many cases, for one scorecard that says what the failures share.

    Args:
        solver: Called on this thread as `solver(case)`, or with `resolutions` as `solver(case, n)`,
            and returns an answer as for `check`. An exception fails that case alone. If nothing
            explains a failure, it is also given a `Question` or two with V weakened.
        cases: By default, `cases()`.

    The other arguments are those of `study`.
    """
    if order is not None and resolutions is None:
        raise InputError("`order` needs `resolutions`")
    if not callable(solver):
        raise TypeError(f"the solver must be a function, not {type(solver).__name__}")
    chosen = _suite.cases() if cases is None else list(cases)
    by_id = {case.id: case for case in chosen}
    # A count of steps must reach the solver as the int that it was.
    as_given = {float(n): n for n in (() if resolutions is None else resolutions)}

    def ask(core: _native.Question, resolution: float | None) -> _native.Answer | str:
        case = by_id.get(core.name())
        question = case if case and case.problem._core == core.problem() else Question(core)
        arguments = [] if resolution is None else [as_given[resolution]]
        try:
            return native_answer(core, solver(question, *arguments))
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            return f"{type(error).__name__}: {error} ({place.filename}:{place.lineno})"

    plan = None if resolutions is None else (list(resolutions), order)
    return Report(_native.grade(ask, [case._case for case in chosen], _text(tol), plan))


def _text(tol: Number | None) -> str | None:
    return None if tol is None else exact_text(tol)


def _question(
    case: Question | ProblemLike,
    quantity: str | None,
    points: ArrayLike | None,
    observations: Observed | None,
) -> _native.Question:
    if isinstance(case, Question):
        if quantity not in (None, case.quantity) or points is not None or observations is not None:
            raise InputError("a case says what it asks for; to ask otherwise, pass `case.problem`")
        return case._question
    if isinstance(case, str) and not os.path.exists(case) and not os.path.splitext(case)[1]:
        return _question(_suite.case(case), quantity, points, observations)
    if points is not None:
        if quantity not in (None, "field") or observations is not None:
            raise InputError("`points` asks for a field, which has no other quantity or data")
        if (rows := np.asarray(points)).shape[1:] != (2,):
            raise InputError(f"`points` must be rows (x, y), not of the shape {rows.shape}")
        return _native.Question.of_field(Problem(case)._core, point_texts(*rows.T)[0])
    if observations is None:
        return _native.Question(Problem(case)._core, quantity or "s")
    if isinstance(observations, str | os.PathLike):
        data = _native.Observations.load(observations, quantity)
        warn(data.warnings())
        with open(observations, "rb") as file:
            entries, quantity = read_entries(file.read()), data.quantity()
    else:
        entries, quantity = entries_of(observations, case, quantity)
    return _native.Question.of_gradient(Problem(case)._core, table_of(entries), quantity)
