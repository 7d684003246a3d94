"""Gradients and fits."""

from pathlib import Path
from typing import Any

import numpy as np
import pytest

import edgewave
from edgewave import EdgewaveWarning, Entry, InputError, Problem


def ramp(*legendre: float, background: Any = None) -> Problem:
    terms = [{"support": [0, 1], "x": {"legendre": legendre}, "y": {"hermite": 0}}]
    known = [{"pauli": 1, "support": [-1, 0.5], "formula": background}] if background else []
    return Problem(levels=6, energies=[1.8, "17/7"], term=terms + known)


DATA = edgewave.solve(ramp(0.5, -0.3))


def test_the_gradient_is_that_of_the_misfit() -> None:
    def misfit(*legendre: float) -> float:
        solution = edgewave.solve(ramp(*legendre))
        return sum(float(np.sum(abs(s.matrix - d.matrix) ** 2)) for s, d in zip(solution, DATA))

    found, h = edgewave.gradient(ramp(0.2, 0.1), DATA), 1e-5
    differences = [misfit(0.2 + h, 0.1) - misfit(0.2 - h, 0.1)]
    differences += [misfit(0.2, 0.1 + h) - misfit(0.2, 0.1 - h)]
    assert found.misfit == pytest.approx(misfit(0.2, 0.1), rel=1e-10)
    np.testing.assert_allclose(found.derivatives[0], np.array(differences) / (2 * h), rtol=1e-6)


def test_observations_may_be_arrays_entries_or_a_table(tmp_path: Path) -> None:
    start = ramp(0.2, 0.1)
    expected = edgewave.gradient(start, DATA, observe="MT")
    masked = [np.ma.masked_array(s.matrix, mask=np.eye(len(s.modes)) == 0) for s in DATA]
    entries = [Entry(s.exact_energy, m, m, s[m, m]) for s in DATA for m in s.modes]
    rows = (",".join(map(str, [e, *m, *p, v.real, v.imag])) for e, m, p, v, _ in entries)
    (table := tmp_path / "data.csv").write_text("\n".join(rows) + "\n")
    forms: list[Any] = [masked, entries, table]
    for observations in forms:
        found = edgewave.gradient(start, observations)
        np.testing.assert_allclose(found.derivatives, expected.derivatives, rtol=1e-12)
        assert edgewave.check(start, expected, observations=observations).passed
    doubled = edgewave.gradient(start, [entry._replace(weight=2) for entry in entries])
    assert doubled.misfit == pytest.approx(2 * expected.misfit)


def test_a_fit_recovers_the_potential_beside_a_known_function() -> None:
    def background(x: Any, y: Any) -> Any:
        return 0.3 * np.exp(-y * y)

    data = edgewave.solve(ramp(0.5, -0.3, background=background))
    fit = edgewave.invert(ramp(0, 0, background=background), data)
    assert fit.converged and fit.rank == 2 and fit.history[-1].misfit < 1e-20
    np.testing.assert_allclose(fit.coefficients, [[0.5, -0.3]], atol=1e-10)
    assert fit.problem.terms[1]["formula"] is background


def test_an_unfinished_fit_is_returned_with_a_warning() -> None:
    with pytest.warns(EdgewaveWarning) as caught:
        fit = edgewave.invert(ramp(0, 0), DATA, method="descent", max_iterations=2)
    assert "did not converge" in str(caught[0].message)
    assert (fit.converged, fit.stop) == (False, "iteration limit")


def test_observations_that_do_not_fit_are_refused() -> None:
    with pytest.raises(InputError, match="2 energies"):
        edgewave.gradient(ramp(0), [DATA[0].matrix])
    with pytest.raises(InputError, match="3 modes"):
        edgewave.gradient(ramp(0), [DATA[1].matrix, DATA[0].matrix])
    with pytest.raises(InputError, match="no mode"):
        edgewave.gradient(ramp(0), [Entry(1.8, (0, 0), (0, -1), 1)])
    with pytest.raises(InputError):
        edgewave.gradient(ramp(0), [])
