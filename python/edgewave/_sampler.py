"""A Python function as a term of the potential."""

import threading
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Function: TypeAlias = Callable[[Any, Any], Any]


class Sampler:
    """Calls f(x, y) on a grid: on whole arrays if it takes them, and otherwise point by point."""

    def __init__(self, function: Function) -> None:
        self.function = function
        self._takes_arrays = True
        # The solver samples from several threads, which the function need not expect.
        self._lock = threading.RLock()

    def __call__(self, xs: NDArray[np.float64], ys: NDArray[np.float64]) -> NDArray[np.float64]:
        """A row for each y, flattened."""
        # Far out in y, a cosh may overflow on its way to a finite value.
        with self._lock, np.errstate(all="ignore"):
            values = self._on_arrays(xs, ys) if self._takes_arrays else None
            if values is None:
                values = np.array([self._at(x, y) for y in ys.tolist() for x in xs.tolist()])
                self._takes_arrays = False
        if np.iscomplexobj(values):
            if (stray := np.flatnonzero(np.abs(values.imag) > 0)).size:
                row, column = divmod(stray[0], len(xs))
                raise InputError(
                    f"the potential must be real, but at x = {xs[column]}, y = {ys[row]} "
                    f"it is {values.flat[stray[0]]}"
                )
            values = values.real
        return np.asarray(values, dtype=float).ravel()

    def _on_arrays(self, xs: NDArray[np.float64], ys: NDArray[np.float64]) -> NDArray[Any] | None:
        try:
            values = np.asarray(self.function(*np.meshgrid(xs, ys)))
        except (TypeError, ValueError, DeprecationWarning):
            # As from `math.exp` or `if`. A true fault is raised again by the first point.
            return None
        # One number for a whole grid may be a constant, but may as well be a norm or a maximum.
        return values if values.shape == (len(ys), len(xs)) else None

    def _at(self, x: float, y: float) -> complex:
        try:
            value = self.function(np.float64(x), np.float64(y))
        except Exception as error:
            error.add_note(f"edgewave was sampling the potential at x = {x}, y = {y}")
            raise
        if value is None or isinstance(value, str) or np.size(value) != 1:
            raise InputError(
                f"a term's function must return one number for each point, not {value!r:.60}; "
                "a matrix potential is a term for each Pauli matrix"
            )
        return complex(np.asarray(value).item())
