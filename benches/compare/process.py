"""Timing one process, and weighing it."""

import os
import platform
import shutil
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

Command = list[str]

# Settings that pin OpenBLAS to an old kernel would slow the peers.
ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if name not in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")
} | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}

# A command is repeated until it has taken this long, or run this often.
BUDGET_SECONDS = 4.0
MOST_RUNS = 21


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def example(name: str) -> Path:
    return Path("examples/problems") / f"{name}.toml"


def solve(problem: Path, *options: object, threads: int = 1) -> Command:
    program = os.environ.get("EDGEWAVE", "edgewave")
    return [program, "solve", str(problem), "--threads", str(threads), *map(str, options)]


def run(command: Command, output: Path) -> tuple[float, str]:
    """Wall-clock seconds and standard error. Standard output goes to a file."""
    with output.open("wb") as table:
        start = time.perf_counter()
        done = subprocess.run(command, stdout=table, stderr=subprocess.PIPE, env=ENVIRONMENT)
        seconds = time.perf_counter() - start
    if done.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr.decode()}")
    return seconds, done.stderr.decode()


def measure(command: Command, output: Path, *, own_clock: bool = False) -> Cost:
    """The median time and the peak memory. With `own_clock`, the time that a peer reports."""
    # A child of Python inherits its peak memory; a child of GNU time does not.
    weigher = shutil.which("gtime") or shutil.which("time")
    if weigher is None:
        sys.exit("GNU time is needed to measure memory: apt-get install time")
    weight = output.with_suffix(".kb")
    wrapper = [weigher, "--format=%M", f"--output={weight}"]
    times: list[float] = []
    while sum(times) < BUDGET_SECONDS and len(times) < MOST_RUNS:
        seconds, messages = run(command if times else wrapper + command, output)
        times.append(float(messages.split("solver seconds:")[1]) if own_clock else seconds)
    return Cost(statistics.median(times), int(weight.read_text()) / 1024)


def describe_machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{names[0] if names else platform.processor()}, {os.cpu_count()} cores"
