"""What the two solvers return."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError
from ._values import Complex, Mode, counted

Item = TypeVar("Item", covariant=True)


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Sequence[Item]):
    """A sequence of results in the order of the problem's energies, and how they were found.

    Attributes:
        items: The results.
        levels: The level N of the problem that was solved. With an adapted basis, a level that
            would give the same S, and may be far too high to solve at.
        adapted_functions: The size of the transverse basis, if one was adapted to V.
        truncation_estimate: With automatic levels, an estimate, not a bound, of the largest
            distance of a value from that of the equation itself.
        projection_estimate: For the matrices of a problem made by `edgewave project`, an estimate
            of their distance from those of what was projected.
        warnings: What was also issued as `EdgewaveWarning`.
    """

    items: tuple[Item, ...]
    levels: int
    adapted_functions: int | None
    truncation_estimate: float | None
    projection_estimate: float | None
    warnings: tuple[str, ...]

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Item]: ...
    def __getitem__(self, index: int | slice) -> Item | Sequence[Item]:
        return self.items[index]

    def __len__(self) -> int:
        return len(self.items)

    def __repr__(self) -> str:
        more = f" and {len(self) - 1} more" if len(self) > 1 else ""
        basis = f"at level {self.levels}"
        if self.adapted_functions is not None:
            basis = f"on {self.adapted_functions} adapted functions"
        text = f"<Solution {basis}: {self.items[0]!r}{more}"
        if self.truncation_estimate is not None:
            text += f", truncation about {self.truncation_estimate:.0e}"
        return text + ">"


@dataclass(frozen=True, eq=False, repr=False)
class _AtEnergy:
    exact_energy: Fraction

    @property
    def energy(self) -> float:
        """The energy, rounded to a float. `exact_energy` is the one that was solved at."""
        return float(self.exact_energy)


@dataclass(frozen=True, eq=False, repr=False)
class _Labelled(_AtEnergy):
    quantity: str
    modes: tuple[Mode, ...]

    def _title(self) -> str:
        return f"{self.quantity} at E = {self.energy}, {counted(len(self.modes), 'mode')}"


@dataclass(frozen=True, eq=False, repr=False)
class _Enclosed:
    re: NDArray[np.object_]
    im: NDArray[np.object_]
    radius: NDArray[np.object_]

    def _rounded(self) -> Complex:
        return self.re.astype(float) + 1j * self.im.astype(float)

    def _radius_text(self) -> str:
        return f"radius {self.radius.max():.0e}"


@dataclass(frozen=True, eq=False, repr=False)
class Scattering(_Labelled):
    """S, TR or Born data at one energy. `s[out, incoming]` is the entry for two modes.

    Attributes:
        quantity: "s", "tr" or "born".
        modes: The labels of the rows, and of the columns: left-movers first, by rising level.
        matrix: Entry (m, p) leaves in mode m when a unit wave arrives in mode p. A mode keeps its
            label across the guide, so S is the identity when V = 0.
        error_estimate: An estimate, not a bound, of the largest error of an entry, less truncation.
    """

    matrix: Complex
    error_estimate: float

    def __getitem__(self, pair: tuple[tuple[int, int], tuple[int, int]]) -> complex:
        for mode in pair:
            if mode not in self.modes:
                raise KeyError(f"{mode!r} is not among the modes, which are (level, direction)")
        return complex(self.matrix[self.modes.index(pair[0]), self.modes.index(pair[1])])

    def transmission(self, direction: int) -> float:
        """Σ|entry|² over the waves that arrive moving in `direction`, -1 or +1, and keep it."""
        return self._flux(direction, direction)

    def reflection(self, direction: int) -> float:
        """Σ|entry|² over the waves that arrive moving in `direction`, -1 or +1, and turn back."""
        return self._flux(-direction, direction)

    def _flux(self, out: int, incoming: int) -> float:
        if incoming not in (-1, 1):
            raise InputError(f"a direction is -1 or +1, not {incoming!r}")
        directions = np.array([mode.direction for mode in self.modes])
        return float(
            np.sum(abs(self.matrix[np.ix_(directions == out, directions == incoming)]) ** 2)
        )

    def __repr__(self) -> str:
        return f"<Scattering: {self._title()}, error about {self.error_estimate:.0e}>"


@dataclass(frozen=True, eq=False, repr=False)
class Proven(_Labelled, _Enclosed):
    """A matrix whose true real and imaginary parts each lie within `radius` of `re` and `im`.

    Those three are arrays of `Decimal`, laid out as `Scattering.matrix` is. They hold every digit,
    but arithmetic on them rounds to the precision of the `decimal` context, by default 28 digits.
    """

    @property
    def matrix(self) -> Complex:
        """The centres rounded to complex floats, to which the radii no longer apply."""
        return self._rounded()

    def __repr__(self) -> str:
        return f"<Proven: {self._title()}, {self._radius_text()}>"


@dataclass(frozen=True, eq=False, repr=False)
class Wave(_AtEnergy):
    """The field of a wave that arrives with unit flux, with its phase referred to x = 0.

    Attributes:
        arriving: The open mode in which it arrives.
        values: ψ in the shape of the points. For Dirac a last axis holds its two components.
        error_estimate: An estimate, not a bound, of the largest error, less truncation.
    """

    arriving: Mode
    values: Complex
    error_estimate: float

    def __repr__(self) -> str:
        return f"<Wave: E = {self.energy}, from {self.arriving}, shape {self.values.shape}>"


@dataclass(frozen=True, eq=False, repr=False)
class ProvenWave(_AtEnergy, _Enclosed):
    """As `Wave`, with `re`, `im` and `radius` as in `Proven`."""

    arriving: Mode

    @property
    def values(self) -> Complex:
        """The centres rounded to complex floats, to which the radii no longer apply."""
        return self._rounded()

    def __repr__(self) -> str:
        return f"<ProvenWave: E = {self.energy}, from {self.arriving}, {self._radius_text()}>"
