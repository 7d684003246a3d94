"""A solver's answer, in whatever form it is held, as the checker takes it."""

import os
from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._errors import InputError
from ._inverse import Gradient
from ._problem import Path
from ._results import Proven, ProvenWave, Scattering, Wave
from ._values import counted

Answer: TypeAlias = (
    Path | Gradient | Iterable[ArrayLike | Scattering | Proven | Wave | ProvenWave] | ArrayLike
)


def native_answer(question: _native.Question, answer: Any) -> _native.Answer:
    if isinstance(answer, str) and "\n" in answer:
        return _native.Answer.table(answer)
    if isinstance(answer, str | os.PathLike):
        return _native.Answer.load(answer)
    if isinstance(answer, Gradient):
        answer = answer.derivatives
    if isinstance(answer, Scattering | Proven | Wave | ProvenWave):
        answer = [answer]
    if not np.iterable(answer):
        raise InputError(f"expected a list of arrays as the answer, not {answer!r:.60}")
    match question.task():
        case "gradient":
            return _derivatives(list(answer))
        case "field":
            return _field(question, list(answer))
        case _:
            return _matrices(list(answer))


def _array(values: Any) -> NDArray[np.complex128]:
    try:
        return np.asarray(values, dtype=complex)
    except (TypeError, ValueError) as cause:
        raise InputError(
            f"the answer holds something that is no array of numbers: {cause}"
        ) from None


def _matrices(items: list[Any]) -> _native.Answer:
    if items and all(isinstance(item, Proven) for item in items):
        # As a table, they keep all their digits.
        rows = (
            ",".join(map(str, [s.exact_energy, *s.modes[m], *s.modes[p], re, s.im[m, p]]))
            for s in items
            for (m, p), re in np.ndenumerate(s.re)
        )
        header = "energy,out_level,out_dir,in_level,in_dir,re,im"
        return _native.Answer.table("\n".join([header, *rows, ""]))
    arrays = [_array(item.matrix if isinstance(item, Scattering) else item) for item in items]
    if arrays and all(array.ndim == 1 for array in arrays):
        arrays = [_array(arrays)]
    for array in arrays:
        if array.ndim != 2:
            raise InputError(f"expected a matrix for each energy, not the shape {array.shape}")
    return _native.Answer.matrices(arrays)


def _derivatives(items: list[Any]) -> _native.Answer:
    arrays = [_array(item) for item in items]
    if any(array.ndim != 1 or array.imag.any() for array in arrays):
        raise InputError("expected a list of real derivatives for each Legendre term")
    return _native.Answer.derivatives([array.real.tolist() for array in arrays])


def _field(question: _native.Question, items: list[Any]) -> _native.Answer:
    """The checker takes bare values in order, so a transposed array must be caught here."""
    if items and all(isinstance(item, Wave | ProvenWave) for item in items):
        return _native.Answer.field(np.concatenate([wave.values.ravel() for wave in items]))
    modes, points = question.modes(), len(question.points() or ())
    if len(items) != len(modes):
        energies = counted(len(modes), "energy", "energies")
        raise InputError(f"the problem has {energies}: give a list with an array for each")
    arrays = [_array(item) for item in items]
    components = (2,) if question.problem().model() == "dirac" else ()
    for array, arriving in zip(arrays, modes):
        if array.shape != (shape := (len(arriving), points, *components)):
            raise InputError(
                f"expected a field of the shape {shape}, by arriving mode and then by point, "
                f"not {array.shape}"
            )
    return _native.Answer.field(np.concatenate([array.ravel() for array in arrays]))
