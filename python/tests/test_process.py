"""The package as a citizen of its process: threads, signals, forks and the command."""

import doctest
import importlib
import importlib.metadata
import os
import pkgutil
import signal
import subprocess
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import edgewave

COMMAND = str(Path(sysconfig.get_path("scripts")) / "edgewave")
# Hours of work, so that only an interruption ends it.
ENDLESS = """
levels = 200
energies = { from = 5, to = 9, count = 2000 }
[[term]]
support = [-20, 20]
x = { legendre = [1, 1] }
y = { hermite = 0 }
"""
# Far longer than any step takes. It only keeps a failure from hanging.
PATIENCE = 120


def python(script: str) -> str:
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=PATIENCE)
    assert run.returncode == 0, run.stderr.decode()
    return run.stdout.decode()


@pytest.mark.parametrize("call", ["solve(problem)", "prove(problem, 100)"])
def test_another_thread_runs_during_a_solve_and_its_ctrl_c_stops_it(call: str) -> None:
    script = f"""
import signal, threading, edgewave
signal.signal(signal.SIGINT, signal.default_int_handler)
problem = edgewave.Problem.parse({ENDLESS!r})
if "prove" in {call!r}:
    problem = edgewave.Problem(problem, levels=60, energies=[5] * 50)
threading.Timer(0.5, signal.raise_signal, [signal.SIGINT]).start()
try:
    edgewave.{call}
except KeyboardInterrupt:
    print("stopped", len(edgewave.solve({{"energies": [1, 2]}})))
"""
    assert python(script) == "stopped 2\n"


def test_ctrl_c_in_a_graded_solver_stops_the_grading() -> None:
    asked = []

    def solver(case: Any) -> Any:
        asked.append(case)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        edgewave.grade(solver)
    assert len(asked) == 1


def test_a_forked_child_can_solve() -> None:
    script = """
import multiprocessing, edgewave
problem = edgewave.case("mixed").problem
here = edgewave.solve(problem)
with multiprocessing.get_context("fork").Pool(1) as pool:
    print((pool.apply(edgewave.solve, [problem])[0].matrix == here[0].matrix).all())
"""
    assert python(script) == "True\n"


def test_threads_share_a_problem_and_never_its_function() -> None:
    busy = threading.Lock()

    def bump(x: Any, y: Any) -> Any:
        assert busy.acquire(blocking=False)
        values = np.exp(-(x**2) - y**2)
        busy.release()
        return values

    problem = edgewave.Problem(levels=8, energies=[1.8], term={"support": [0, 1], "formula": bump})
    edgewave.set_threads(1)
    alone = edgewave.solve(problem)[0].matrix
    edgewave.set_threads(None)
    with ThreadPoolExecutor(4) as pool:
        for solution in pool.map(edgewave.solve, [problem] * 8):
            np.testing.assert_equal(solution[0].matrix, alone)


def test_the_command_has_its_output_and_statuses(tmp_path: Path) -> None:
    def run(*arguments: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run([COMMAND, *arguments], cwd=tmp_path, capture_output=True, text=True)

    assert run("--version").stdout == f"edgewave {edgewave.__version__}\n"
    (tmp_path / "p.toml").write_text(str(edgewave.case("mixed").problem))
    assert edgewave.check("mixed", run("solve", "p.toml", "--digits", "30").stdout, tol=1e-29)
    assert run("check", "--run", f"'{COMMAND}' solve {{}}", "--rung", "sanity").returncode == 0
    assert run("check", "--run", "true {}", "--rung", "sanity").returncode == 1
    assert run("solve", "absent.toml").returncode == 2


def test_ctrl_c_ends_the_command_without_a_traceback(tmp_path: Path) -> None:
    os.mkfifo(fifo := tmp_path / "problem.toml")
    with subprocess.Popen(
        [COMMAND, "solve", fifo],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        # This waits until the command is under way, and reads.
        fifo.write_text(ENDLESS)
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=PATIENCE)
    assert (process.returncode, errors) == (-signal.SIGINT, b"")


def test_the_docstrings_are_there_and_true() -> None:
    assert all(getattr(edgewave, name).__doc__ for name in edgewave.__all__)
    names = [module.name for module in pkgutil.iter_modules(edgewave.__path__, "edgewave.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in ["edgewave", *names]]
    assert sum(result.attempted for result in results) and not any(r.failed for r in results)


def test_the_wheel_carries_its_licences_and_types() -> None:
    wheel = importlib.metadata.distribution("edgewave")
    assert "LGPL-3.0-or-later" in wheel.metadata["License-Expression"]
    assert "-abi3-" in (wheel.read_text("WHEEL") or "")
    names = {file.name for file in wheel.files or []}
    assert {"NOTICE", "LICENSE-LGPL.md", "LICENSE-GPL.md", "py.typed", "_native.pyi"} <= names
