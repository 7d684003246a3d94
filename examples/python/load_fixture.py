"""Loads a fixture with NumPy, and shows its transmission and unitarity defect.

edgewave fixtures export suite
python load_fixture.py suite mixed
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = tuple[float, NDArray[np.int64], NDArray[np.complex128]]


def load_fixture(suite: Path, case_id: str) -> tuple[dict[str, Any], Any, list[Matrix]]:
    """The manifest's entry, the problem, and (energy, modes, matrix) for each energy.

    A row of `modes` is a level and a direction. In the problem, a fraction is a string: "17/7".
    """
    manifest = json.loads((suite / "manifest.json").read_text(encoding="utf-8"))
    case = {case["id"]: case for case in manifest["cases"]}[case_id]
    problem = json.loads((suite / case["files"]["problem_json"]["path"]).read_text())
    table = np.loadtxt(
        suite / case["files"]["expected"]["path"], delimiter=",", skiprows=1, ndmin=2
    )
    matrices = []
    for energy in dict.fromkeys(table[:, 0]):
        rows = table[table[:, 0] == energy]
        size = round(len(rows) ** 0.5)
        values = (rows[:, 5] + 1j * rows[:, 6]).reshape(size, size)
        matrices.append((float(energy), rows[:size, 3:5].astype(np.int64), values))
    return case, problem, matrices


if __name__ == "__main__":
    case, problem, matrices = load_fixture(Path(sys.argv[1]), sys.argv[2])
    print(f"{case['id']}: {problem['model']} at level {problem['levels']}")
    for energy, modes, s in matrices:
        left = modes[:, 1] < 0
        transmission = np.sum(abs(s[np.ix_(left, left)]) ** 2)
        defect = abs(s.conj().T @ s - np.eye(len(s))).max()
        print(f"E = {energy}: transmission to the left {transmission:.12f}, defect {defect:.0e}")
