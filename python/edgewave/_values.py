"""Modes, exact numbers and points, as the native module takes and gives them."""

import numbers
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import InputError

Number: TypeAlias = float | str | Decimal | Fraction | np.floating[Any] | np.integer[Any]
Numbers: TypeAlias = Number | Iterable[Number]
Complex: TypeAlias = NDArray[np.complex128]


class Mode(NamedTuple):
    """A mode of the free guide: its level n, and +1 if it moves to the right or -1 to the left."""

    level: int
    direction: int


def as_mode(pair: tuple[int, int]) -> Mode:
    level, direction = pair
    if level < 0 or level != int(level) or direction not in (-1, 1):
        raise InputError(f"{pair!r} is no mode: give a level from 0, and the direction -1 or +1")
    return Mode(int(level), int(direction))


def as_modes(pairs: Iterable[tuple[int, int]]) -> tuple[Mode, ...]:
    return tuple(map(Mode._make, pairs))


def exact_text(number: object) -> str:
    """A float stands for its shortest decimal, so that 1.8 means what it does in a file."""
    if isinstance(number, np.ndarray | np.generic) and number.ndim == 0:
        number = number.item()
    if isinstance(number, bool) or not isinstance(number, str | numbers.Real | Decimal):
        raise InputError(f"expected a real number, not {number!r:.60}")
    return str(number)


def exact_texts(values: Numbers) -> list[str]:
    if isinstance(values, str) or not np.iterable(values):
        return [exact_text(values)]
    return [exact_text(value) for value in values]


def fraction(text: str) -> Fraction:
    # Decimal has no limit on the digits that it reads, and int has.
    numerator, _, denominator = text.partition("/")
    return Fraction(Decimal(numerator)) / Fraction(Decimal(denominator or 1))


def whole(name: str, number: int) -> int:
    if isinstance(number, bool) or not isinstance(number, numbers.Integral):
        raise InputError(f"`{name}` must be a whole number, not {number!r}")
    if not 0 <= number < 2**32:
        raise InputError(f"`{name}` must be a whole number within the limits, not {number}")
    return int(number)


def broadcast(x: ArrayLike, y: ArrayLike) -> tuple[NDArray[Any], NDArray[Any]]:
    try:
        x, y = np.broadcast_arrays(x, y)
    except ValueError as cause:
        raise InputError(f"x and y do not broadcast together: {cause}") from None
    return x, y


def point_texts(x: ArrayLike, y: ArrayLike) -> tuple[list[tuple[str, str]], tuple[int, ...]]:
    """The points in row-major order, and the shape that they came in."""
    x, y = broadcast(x, y)
    return list(zip(exact_texts(x.ravel().tolist()), exact_texts(y.ravel().tolist()))), x.shape


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count} {one if count == 1 else many or one + 's'}"
