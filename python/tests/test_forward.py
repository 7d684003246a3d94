"""Matrices and fields against closed forms, and V as a Python function."""

import cmath
import math
from collections.abc import Callable
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any

import numpy as np
import pytest

import edgewave
from edgewave import EdgewaveWarning, InputError, Mode, Problem


def bump(formula: Any = "exp(-x^2 - (y - 0.5)^2/2)", **keys: Any) -> Problem:
    return Problem({"energies": [1.8], "term": [{"support": [-1, 1], "formula": formula}]} | keys)


def test_matrices_are_laid_out_as_the_suite_has_them() -> None:
    for case in edgewave.cases(ids=["mixed", "tr-mixed", "born-prefactor", "kg-barrier"]):
        solution = edgewave.solve(case.problem, case.quantity)
        assert [s.modes for s in solution] == case.modes == case.problem.modes(case.quantity)
        assert tuple(s.exact_energy for s in solution) == case.problem.exact_energies
        for s, expected in zip(solution, case.matrices, strict=True):
            np.testing.assert_allclose(s.matrix, expected, rtol=0, atol=1e-11, strict=True)


def test_a_barrier_turns_the_phase_of_the_edge_mode() -> None:
    [s] = edgewave.solve(bump("0.25"))
    assert (s.energy, s.modes) == (1.8, ((0, -1), (1, -1), (1, 1)))
    assert s[Mode(0, -1), Mode(0, -1)] == pytest.approx(cmath.exp(-0.5j), abs=1e-12)
    assert s.reflection(+1) == pytest.approx(abs(s[(1, -1), (1, 1)]) ** 2) and s.reflection(1) > 0
    assert s.transmission(-1) + s.reflection(-1) == pytest.approx(2)


def test_a_doubt_is_a_warning_at_the_line_of_the_call() -> None:
    with pytest.warns(EdgewaveWarning, match="cuts off open levels") as caught:
        solution = edgewave.solve(bump(), energies=3, levels=2)
    assert caught[0].filename == __file__
    assert solution.warnings == (str(caught[0].message),)


@pytest.mark.parametrize(
    "function",
    [
        lambda x, y: np.exp(-(x**2) - (y - 0.5) ** 2 / 2),
        lambda x, y: math.exp(-(x**2) - (y - 0.5) ** 2 / 2),
        lambda x, y: np.exp(-(x**2) - (y - 0.5) ** 2 / 2) + 0j if x < 5 else 0,
        lambda x, y: np.exp(-(np.linalg.norm([x, (y - 0.5) / math.sqrt(2)]) ** 2)),
    ],
    ids=["arrays", "numbers", "branch", "reduction"],
)
def test_a_function_gives_what_its_formula_does(function: Callable[[Any, Any], Any]) -> None:
    proven = edgewave.prove(bump(), 14, physical=True)[0].matrix
    np.testing.assert_allclose(edgewave.solve(bump(function))[0].matrix, proven, rtol=0, atol=3e-12)


def test_each_function_stays_with_its_term() -> None:
    def terms(first: Any, third: Any) -> list[dict[str, Any]]:
        return [
            {"pauli": 1, "support": [0, 1], "formula": first},
            {"support": [0, 2], "x": {"legendre": [1]}, "y": "constant"},
            {"pauli": 2, "support": [0, 2], "formula": "x"},
            {"pauli": 3, "support": [1, 2], "formula": third},
        ]

    typed = bump(term=terms("tanh(y)", "2"))
    called = Problem(bump(term=terms(lambda x, y: np.tanh(y), lambda x, y: 2)), energies=[1.8])
    np.testing.assert_allclose(called.potential([0.5, 1.5], 1), typed.potential([0.5, 1.5], 1))


def test_an_exception_in_a_function_reaches_the_caller() -> None:
    class Fault(Exception):
        pass

    def faulty(x: Any, y: Any) -> float:
        raise Fault

    problem = bump(faulty)
    with pytest.raises(Fault):
        edgewave.solve(problem)
    with pytest.raises(Fault):
        problem.potential(0, 0)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x, y: 1j * np.exp(-y * y), "must be real"),
        (lambda x, y: np.eye(2), "a term for each Pauli matrix"),
        (lambda x, y: None, "one number for each point"),
        (lambda x, y: np.log(y), "finite|number"),
    ],
)
def test_a_function_that_is_no_potential_is_refused(function: Any, message: str) -> None:
    with pytest.raises(InputError, match=message):
        edgewave.solve(bump(function))


def test_proven_decimals_enclose_a_closed_form() -> None:
    [s] = edgewave.prove(bump("0.5"), 60, physical=True)
    cosine = sum(Fraction((-1) ** k, math.factorial(2 * k)) for k in range(40))
    sine = sum(Fraction((-1) ** k, math.factorial(2 * k + 1)) for k in range(40))
    assert isinstance(s.re[0, 0], Decimal) and s.radius[0, 0] <= Decimal("1e-60")
    assert abs(Fraction(s.re[0, 0]) - cosine) <= Fraction(s.radius[0, 0])
    assert abs(Fraction(s.im[0, 0]) + sine) <= Fraction(s.radius[0, 0])


def test_proven_values_keep_their_digits_in_any_context() -> None:
    with localcontext(prec=3):
        solution = edgewave.prove(bump(), 40, levels=4)
    assert edgewave.check(bump(levels=4), solution, tol="1e-35").passed
    np.testing.assert_allclose(solution[0].matrix, edgewave.solve(bump(), levels=4)[0].matrix)


def test_the_truncation_bound_holds() -> None:
    level, physical = edgewave.solve(bump(), levels=12)[0], edgewave.solve(bump())[0]
    [bound] = edgewave.truncation_bound(bump(), 12)
    assert abs(level.matrix - physical.matrix).max() < bound < 1e-3


def test_what_cannot_be_proven_is_refused() -> None:
    with pytest.raises(edgewave.AccuracyError, match="abs"):
        edgewave.prove(bump("abs(x)*exp(-y^2)"), 10, levels=3)
    with pytest.raises(InputError, match="function"):
        edgewave.prove(bump(lambda x, y: x), 10, levels=3)
    with pytest.raises(InputError, match="only S"):
        edgewave.prove(bump(), 10, "tr", physical=True)


def test_the_free_field_is_the_edge_mode() -> None:
    x, y = np.linspace(-2, 2, 5)[:, None], np.array([0, 0.5, -1])
    [wave] = edgewave.field({"energies": [1.8], "levels": 2}, x, y, arriving=(0, -1))
    lower = math.pi**-0.25 * np.exp(-y * y / 2 - 1.8j * x)
    np.testing.assert_allclose(wave.values, np.stack([0 * lower, lower], -1), atol=1e-14)


@pytest.mark.parametrize(("model", "shape"), [("dirac", (2, 2)), ("klein-gordon", (2,))])
def test_proven_fields_agree_with_approximate_ones(model: str, shape: tuple[int, ...]) -> None:
    problem, x, y = bump(levels=5, model=model), [0.25, 3], -0.5
    waves, proven = edgewave.field(problem, x, y), edgewave.prove_field(problem, x, y, 20)
    assert tuple(wave.arriving for wave in waves) == problem.modes()[0]
    for wave, exact in zip(waves, proven, strict=True):
        assert exact.radius.shape == shape and exact.radius.max() <= Decimal("1e-20")
        np.testing.assert_allclose(wave.values, exact.values, rtol=0, atol=1e-11, strict=True)
