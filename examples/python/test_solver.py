import pytest

import edgewave
from solver import scattering_matrices


@pytest.mark.parametrize("case", edgewave.cases(), ids=str)
def test_solver(case: edgewave.Case) -> None:
    report = edgewave.check(case, scattering_matrices(case.problem.to_dict(exact=True)))
    assert report.passed, report
