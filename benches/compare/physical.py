"""The physical problem: the adapted basis beside its baselines, and the cost of proving S."""

import re
import sys
from pathlib import Path

from compare import tables
from compare.process import Command, example, measure, run, solve

# The basis of solve_adapted.py, picked by hand: levels, extra functions, centre and half-width.
BY_HAND = {
    "impurity": "20 50 1 3.5",
    "grating": "16 40 0 6",
    "notch": "20 60 0 5.5",
    "snake": "20 50 0 5",
    "tower": "40 170 0 7",
}
# The Hermite level at which one solve is as accurate.
ONE_SOLVE = {"mixed": 190, "precise": 400}
# A problem, its largest energy, and the decimals to prove of its physical S.
PROOFS = [
    ("bump", "1.8", 20),
    ("island", "2.3", 12),
    ("mixed", "3.1", 8),
    ("klein-gordon", "2.1", 20),
    ("gauge", "1.8", 6),
    ("gauge", "1.8", 12),
    ("notch", "2.5", 10),
    ("snake", "2.3", 8),
]


def reported(pattern: str, command: Command, folder: Path) -> int:
    found = re.search(pattern, run(command, folder / "discarded.csv")[1])
    return int(found[1]) if found else sys.exit(f"no {pattern!r} from {' '.join(command)}")


def report_adapted(names: list[str], folder: Path) -> None:
    tables.print_header(
        "Problem", "Baseline", "Time", "MB", "edgewave", "MB", "Functions", "Difference", "Ratio"
    )
    for name in names:
        problem = example(name)
        if name in BY_HAND:
            script = [sys.executable, "benches/peers/solve_adapted.py", str(problem)]
            label, baseline = "SciPy", script + BY_HAND[name].split()
        else:
            label, baseline = f"N = {ONE_SOLVE[name]}", solve(problem, "--levels", ONE_SOLVE[name])
        product = solve(problem, "--levels", "auto")
        theirs, ours = measure([baseline, product], folder)
        cells = []
        for cost in (theirs, ours):
            cells += [tables.duration(cost.seconds), f"{cost.megabytes:.0f}"]
        functions = reported(r"(\d+) transverse functions", product, folder)
        difference = tables.error(ours.output, tables.read(theirs.output))
        ratio = theirs.seconds / ours.seconds
        tables.print_row(name, label, *cells, str(functions), f"{difference:.0e}", f"{ratio:.1f}×")


def report_proofs(folder: Path) -> None:
    tables.print_header("Problem", "Decimals", "N", "Physical", "MB", "Level N", "Ratio")
    for name, energy, digits in PROOFS:
        either = solve(example(name), "--energies", energy, "--digits", digits)
        physical = [*either, "--physical"]
        levels = reported(r"levels = (\d+)", physical, folder)
        truncated = [*either, "--levels", str(levels)]
        proof, plain = measure([physical, truncated], folder)
        times = tables.duration(proof.seconds), tables.duration(plain.seconds)
        ratio = f"{proof.seconds / plain.seconds:.1f}×"
        cells = [times[0], f"{proof.megabytes:.0f}", times[1], ratio]
        tables.print_row(name, str(digits), str(levels), *cells)
