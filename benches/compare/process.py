"""Timing one process, and weighing it."""

import os
import platform
import shutil
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path

Command = list[str]

# Settings that pin OpenBLAS to an old kernel would slow the peers.
ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if name not in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")
} | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}

# A command is repeated until it has taken this long, or run this often.
BUDGET_SECONDS = 5.0
MOST_RUNS = 21
# How a peer reports its solver's time, which leaves out start-up and output.
OWN_CLOCK = "solver seconds:"


@dataclass
class Cost:
    """The runs of one command so far. Its last table is in `output`."""

    command: Command
    output: Path
    times: list[float] = field(default_factory=list)
    megabytes: float = 0.0

    @property
    def seconds(self) -> float:
        return statistics.median(self.times)

    def is_known(self) -> bool:
        return sum(self.times) >= BUDGET_SECONDS or len(self.times) >= MOST_RUNS

    def sample(self) -> None:
        """Runs the command once more. The first run also weighs it."""
        weight = self.output.with_suffix(".kb")
        wrapper = [] if self.times else [gnu_time(), "--format=%M", f"--output={weight}"]
        seconds, messages = run(wrapper + self.command, self.output)
        self.times.append(float(messages.partition(OWN_CLOCK)[2] or seconds))
        self.megabytes = int(weight.read_text()) / 1024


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


def gnu_time() -> str:
    """A child of Python inherits its peak memory; a child of GNU time does not."""
    return (
        shutil.which("gtime")
        or shutil.which("time")
        or sys.exit("GNU time is needed to measure memory: apt-get install time")
    )


def measure(commands: list[Command], folder: Path) -> list[Cost]:
    """The commands take turns, so that a busy spell of the machine slows them alike."""
    costs = [Cost(command, folder / f"table-{i}.csv") for i, command in enumerate(commands)]
    while unknown := [cost for cost in costs if not cost.is_known()]:
        for cost in unknown:
            cost.sample()
    return costs


def describe_machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{names[0] if names else platform.processor()}, {os.cpu_count()} cores"
