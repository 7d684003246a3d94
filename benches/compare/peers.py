"""edgewave's whole process beside the solver time of the Python baselines."""

import statistics
import sys
from dataclasses import dataclass
from pathlib import Path

from compare import tables
from compare.process import Command, example, measure, run, solve


@dataclass(frozen=True)
class Contest:
    problem: str
    # A method of solve_numpy.py, or the digits asked of solve_flint.py and of the oracle.
    peer: str | int
    # The energies at which the oracle judges, as shards.
    judged: tuple[str, ...] = ("1/1",)

    def baseline(self) -> Command:
        script = "solve_flint.py" if isinstance(self.peer, int) else "solve_numpy.py"
        problem = str(example(self.problem))
        return [sys.executable, f"benches/peers/{script}", problem, str(self.peer)]

    def product(self, threads: int) -> Command:
        options = ["--digits", self.peer] if isinstance(self.peer, int) else []
        return solve(example(self.problem), *options, threads=threads)

    def reference(self, output: Path) -> tables.Entries:
        digits = self.peer + 10 if isinstance(self.peer, int) else 18
        entries: tables.Entries = {}
        for shard in self.judged:
            options = ["--digits", digits, "--shard", shard]
            run(solve(example(self.problem), *options, threads=2), output)
            entries |= tables.read(output)
        return entries


CONTESTS = {
    "paper": Contest("paper", "ode"),
    "paper-dense": Contest("paper", "dense"),
    "wide": Contest("wide", "ode"),
    "long": Contest("long", "ode"),
    "sweep": Contest("sweep", "ode", tuple(f"{i}/2000" for i in range(1, 2001, 37))),
    "precise-30": Contest("precise", 30),
    "precise-100": Contest("precise", 100),
}


def report(names: list[str], folder: Path) -> None:
    tables.print_header(
        "Problem", "Peer", "Error", "MB", "edgewave", "Error", "MB", "Ratio", "Two threads"
    )
    for name in names:
        contest = CONTESTS[name]
        reference = contest.reference(folder / "reference.csv")
        commands = [contest.baseline(), contest.product(1), contest.product(2)]
        peer, one, two = measure(commands, folder)
        cells = []
        for cost in (peer, one):
            error = tables.error(cost.output, reference)
            cells += [tables.duration(cost.seconds), f"{error:.0e}", f"{cost.megabytes:.0f}"]
        ratio = peer.seconds / one.seconds
        gain = statistics.median(a / b for a, b in zip(one.times, two.times))
        tables.print_row(name, *cells, f"{ratio:.0f}×", f"{gain:.2f}×")
