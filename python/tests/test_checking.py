"""The suite and the checker."""

import json
import pickle
import subprocess
import sys
import threading
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import edgewave
from edgewave import InputError, Question

MIXED = edgewave.case("mixed")


def test_cases_are_picked_as_the_command_picks_them() -> None:
    assert {(c.rung, c.quantity) for c in edgewave.cases(rung="coupling")} == {("coupling", "s")}
    assert {c.quantity for c in edgewave.cases(quantity=["tr", "born"])} == {"tr", "born"}
    assert {c.problem.model for c in edgewave.cases(model="klein-gordon")} == {"klein-gordon"}
    assert "level-n" not in {c.kind for c in edgewave.cases(kind="converged")}
    assert str(MIXED) == "mixed" and pickle.loads(pickle.dumps(MIXED)) == MIXED
    with pytest.raises(InputError, match="the rungs are"):
        edgewave.cases(rung="couplings")


def test_every_form_of_a_right_answer_passes(tmp_path: Path) -> None:
    (path := tmp_path / "s.csv").write_text(MIXED.table)
    fortran = [np.asfortranarray(s) for s in MIXED.matrices]
    lists = [s.tolist() for s in MIXED.matrices]
    answers: list[Any] = [fortran, lists, edgewave.solve(MIXED.problem), MIXED.table, path]
    for answer in answers:
        assert edgewave.check(MIXED, answer).passed
    assert edgewave.check("free-edge", np.eye(1))


def test_a_wrong_answer_is_diagnosed() -> None:
    report = edgewave.check(MIXED, [s.conj() for s in MIXED.matrices])
    assert not report.passed and not report
    assert [mistake.id for mistake in report.mistakes] == ["conjugated"]
    assert report.mistakes[0].title in str(report)
    assert json.loads(report.to_json())["cases"][0]["id"] == "mixed"
    assert not edgewave.check(MIXED, [s * np.nan for s in MIXED.matrices])


def test_the_tolerance_may_be_set() -> None:
    rough = [s + 1e-7 for s in MIXED.matrices]
    assert edgewave.check(MIXED, rough, tol=1e-6) and not edgewave.check(MIXED, rough)


def test_pytest_shows_the_whole_diagnosis(tmp_path: Path) -> None:
    (tmp_path / "test_wrong.py").write_text(
        "import edgewave\n"
        "def test_wrong():\n"
        "    case = edgewave.case('mixed')\n"
        "    report = edgewave.check(case, [s.T for s in case.matrices])\n"
        "    assert report.passed, report\n"
    )
    shown = subprocess.run([sys.executable, "-m", "pytest"], cwd=tmp_path, capture_output=True)
    for line in edgewave.check(MIXED, [s.T for s in MIXED.matrices]).splitlines():
        assert line.strip() in shown.stdout.decode()


def test_a_study_tells_a_coarse_answer_from_a_wrong_one(tmp_path: Path) -> None:
    resolutions = [10, 20, 40]
    coarse = [[s + 0.1 / n**2 for s in MIXED.matrices] for n in resolutions]
    report = edgewave.study(MIXED, coarse, resolutions, order=2)
    assert report.passed and report.outcomes[0].observed_order == pytest.approx(2, abs=0.01)
    report.plot(tmp_path / "errors.svg")
    assert "<svg" in (tmp_path / "errors.svg").read_text()
    assert not edgewave.study(MIXED, coarse, resolutions, order=4)
    assert not edgewave.study(MIXED, [[s.T for s in answer] for answer in coarse], resolutions)


def test_grading_runs_the_solver_here_and_outlives_its_exceptions() -> None:
    def solver(case: Question) -> Any:
        assert threading.current_thread() is threading.main_thread()
        if str(case) == "barrier":
            raise ZeroDivisionError("too steep")
        return edgewave.solve(case.problem)

    report = edgewave.grade(solver, edgewave.cases(ids=["free-edge", "barrier", "mixed"]))
    assert [outcome.name for outcome in report.outcomes if not outcome.passed] == ["barrier"]
    assert "ZeroDivisionError: too steep" in report


def test_grading_with_resolutions_passes_them_as_given() -> None:
    def solver(case: edgewave.Case, steps: int) -> Any:
        return [s + 0.1 / len(range(steps)) for s in case.matrices]

    assert edgewave.grade(solver, [MIXED], resolutions=[10, 20, 40], order=1)


def test_gradients_are_graded() -> None:
    for case in edgewave.cases(quantity="gradient")[:3]:
        assert case.observations
        found = edgewave.gradient(case.problem, case.observations, quantity=case.observed_quantity)
        assert edgewave.check(case, found).passed
        assert not edgewave.check(case, [-row for row in found.derivatives]).passed


def test_fields_are_graded() -> None:
    case = edgewave.cases(quantity="field")[0]
    assert case.points is not None
    waves = edgewave.field(case.problem, *case.points.T)
    arrays = [np.array([w.values for w in waves if w.energy == e]) for e in case.problem.energies]
    assert edgewave.check(case, waves) and edgewave.check(case, arrays)
    assert edgewave.check(case.problem, arrays, points=case.points)
    assert not edgewave.check(case, [array.conj() for array in arrays])
    with pytest.raises(InputError, match="by arriving mode"):
        edgewave.check(case, [array.T for array in arrays])
