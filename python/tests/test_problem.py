"""Stating a problem, and its potential."""

import math
import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import edgewave
from edgewave import InputError, Problem

TEXT = """
levels = 6
energies = [1.8, "17/7"]

[[term]]
pauli = 2
support = [-0.5, 1]
formula = "x*exp(-y^2)"

[[term]]
support = [0, "4/3"]
x = { legendre = [0.1, 2] }
y = { hermite = 1 }
"""
KEYS: dict[str, Any] = {
    "levels": np.int64(6),
    "energies": (1.8, Fraction(17, 7)),
    "term": [
        {"pauli": 2, "support": np.array([-0.5, 1]), "formula": "x*exp(-y^2)"},
        {"support": [0, "4/3"], "x": {"legendre": [Decimal("0.1"), 2]}, "y": {"hermite": 1}},
    ],
}


def test_a_file_a_dict_and_a_text_give_one_problem(tmp_path: Path) -> None:
    (tmp_path / "é.toml").write_text(TEXT)
    problem = Problem.parse(TEXT)
    assert problem == Problem(KEYS) == Problem(**KEYS) == Problem(tmp_path / "é.toml")
    assert problem == Problem.parse(str(problem)) == pickle.loads(pickle.dumps(problem))
    assert problem != Problem(problem.to_dict()), "floats cannot hold 17/7"
    assert problem.exact_energies == (Fraction(9, 5), Fraction(17, 7))
    assert (problem.model, problem.levels, problem.energies) == ("dirac", 6, (1.8, 17 / 7))
    assert problem.breakpoints == (-0.5, 0, 1, 4 / 3)
    assert repr(problem) == "<Problem: dirac, levels 6, 2 energies, 2 terms>"


def test_keys_replace_those_of_the_source(tmp_path: Path) -> None:
    (path := tmp_path / "potential.toml").write_text(TEXT.replace("energies =", "#"))
    sources: list[Any] = [path, KEYS, Problem(KEYS)]
    for source in sources:
        changed = Problem(source, energies=np.linspace(1, 2, 3), levels="auto")
        assert (changed.energies, changed.levels) == ((1, 1.5, 2), "auto")
        assert changed.terms == Problem(KEYS).terms
    assert Problem(KEYS, energies={"from": 1, "to": 2, "count": 3}).energies == (1, 1.5, 2)


def test_the_potential_broadcasts() -> None:
    rng = np.random.default_rng(1)
    points: list[Any] = [
        (0.25, -0.5),
        (np.linspace(-1, 2, 7)[:, None], np.linspace(-2, 2, 5)),
        rng.uniform(-1, 2, (2, 3, 100)),
        (np.empty((0, 1)), np.ones(3)),
    ]
    for x, y in points:
        phi1 = math.sqrt(2) * math.pi**-0.25 * y * np.exp(-y * y / 2)
        scalar = ((0 <= x) & (x < 4 / 3)) * (0.1 + 2 * (1.5 * x - 1)) * phi1
        across = ((-0.5 <= x) & (x < 1)) * x * np.exp(-y * y)
        expected = np.multiply.outer(scalar, np.eye(2))
        expected = expected + np.multiply.outer(across, [[0, -1j], [1j, 0]])
        np.testing.assert_allclose(Problem(KEYS).potential(x, y), expected, atol=1e-14, strict=True)


def test_the_potential_of_klein_gordon_is_a_real_scalar() -> None:
    term = {"support": [0, 1], "formula": "x*min(abs(y), 9)"}
    problem = Problem(model="klein-gordon", energies=1, term=term)
    np.testing.assert_equal(problem.potential([0.5, 3], 4), np.array([2.0, 0.0]))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"energies": []}, "^energies: there are no energies"),
        ({"energies": [math.nan]}, "^energies: .*nan"),
        ({"energies": [1j]}, "^energies: expected a real number"),
        ({"energies": [True]}, "^energies: expected a real number"),
        ({"levels": -1}, "^levels: "),
        ({"terms": []}, "^terms: unknown key"),
        ({"term": [KEYS["term"][0], {"support": [1, 0], "formula": "1"}]}, r"^term\[1\]: "),
        ({"term": [{"support": [0, 1], "formula": "x +"}]}, r"^term\[0\]: "),
        ({"model": "klein-gordon"}, r"^term\[0\]: .*scalar potential"),
    ],
)
def test_bad_input_names_its_place(keys: dict[str, Any], message: str) -> None:
    with pytest.raises(InputError, match=message):
        Problem(KEYS | keys)


def test_errors_are_also_the_built_in_ones(tmp_path: Path) -> None:
    with pytest.raises(OSError, match="absent.toml"):
        edgewave.solve(tmp_path / "absent.toml")
    with pytest.raises(ValueError, match="unknown quantity"):
        edgewave.solve(KEYS, "t")
    with pytest.raises(TypeError, match="a path, a dict or a Problem"):
        edgewave.solve(3)  # type: ignore[arg-type]
