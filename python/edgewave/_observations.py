"""Observed entries of S or TR, from a file, from results or from arrays."""

from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._errors import InputError
from ._problem import Levels, Path, ProblemLike, posed
from ._results import Proven, Scattering
from ._values import Mode, Number, as_mode, counted, exact_text, fraction


class Entry(NamedTuple):
    """One observed entry: `value` leaves in mode `out` when a unit wave arrives in `incoming`."""

    energy: Number
    out: tuple[int, int]
    incoming: tuple[int, int]
    value: complex
    weight: float = 1.0


Observed: TypeAlias = Path | Iterable[Entry | Scattering | Proven | ArrayLike]


def entries_of(
    observed: Iterable[Any],
    problem: ProblemLike,
    quantity: str | None,
    levels: Levels | None = None,
) -> tuple[list[Entry], str]:
    """The entries, each with its energy as text, and what they are entries of."""
    items: list[Any]
    items = [observed] if isinstance(observed, Scattering | Proven | Entry) else list(observed)
    if all(isinstance(item, Entry) for item in items):
        entries = [
            Entry(
                exact_text(energy), as_mode(out), as_mode(incoming), complex(value), float(weight)
            )
            for energy, out, incoming, value, weight in items
        ]
        return entries, quantity or "s"
    if all(isinstance(item, Scattering | Proven) for item in items):
        quantity = (quantity or items[0].quantity).lower()
        if other := {item.quantity for item in items} - {quantity}:
            raise InputError(f"the observations should be {quantity}, but some are {other.pop()}")
        labelled = [(item.exact_energy, item.modes, item.matrix) for item in items]
    else:
        problem, quantity = posed(problem, None, levels), quantity or "s"
        if len(items) != len(problem.energies):
            energies = counted(len(problem.energies), "energy", "energies")
            raise InputError(f"the problem has {energies}: give a list with a matrix for each")
        labelled = list(zip(problem.exact_energies, problem.modes(quantity), items))
    entries = []
    for energy, modes, matrix in labelled:
        values, text = np.asarray(matrix, dtype=complex), exact_text(energy)
        if values.shape != (len(modes), len(modes)):
            raise InputError(
                f"at the energy {float(energy)} there are {len(modes)} modes, "
                f"but the observed matrix has the shape {values.shape}"
            )
        seen = np.argwhere(~np.ma.getmaskarray(matrix))
        entries += [Entry(text, modes[m], modes[p], complex(values[m, p])) for m, p in seen]
    return entries, quantity


def read_entries(table: bytes) -> list[Entry]:
    return [
        Entry(fraction(energy), Mode(*out), Mode(*incoming), value, weight)
        for energy, out, incoming, value, weight in _native.read_table(table)
    ]


def table_of(entries: Iterable[Entry]) -> str:
    rows = (
        ",".join(map(str, [energy, *out, *incoming, value.real, value.imag, weight]))
        for energy, out, incoming, value, weight in entries
    )
    return "\n".join(["energy,out_level,out_dir,in_level,in_dir,re,im,weight", *rows, ""])
