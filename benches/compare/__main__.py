"""The command line of the benchmarks."""

import argparse
import tempfile
from pathlib import Path

from compare import peers, physical, precision, scaling
from compare.process import describe_machine


def main() -> None:
    parser = argparse.ArgumentParser(prog="benches/run", description="Prints Markdown tables.")
    commands = parser.add_subparsers(dest="command", required=True)
    beside = commands.add_parser("peers", help="time, error and memory beside the Python solvers")
    names = list(peers.CONTESTS)
    beside.add_argument("--only", nargs="+", choices=names, default=names)
    adapted = commands.add_parser("adapted", help="the physical problem in f64, beside baselines")
    problems = [*physical.BY_HAND, *physical.ONE_SOLVE]
    adapted.add_argument("--only", nargs="+", choices=problems, default=problems)
    commands.add_parser("proofs", help="the cost of --physical over the level-N oracle's")
    against = commands.add_parser("precision", help="true error against time, as table and plot")
    against.add_argument("--plot", type=Path, default=Path("docs/images/precision.png"))
    against.add_argument("--max-digits", type=int, default=200)
    commands.add_parser("scaling", help="cost against levels, length, energies and digits")
    arguments = parser.parse_args()

    print(describe_machine(), end="\n\n")
    with tempfile.TemporaryDirectory() as folder:
        if arguments.command == "peers":
            peers.report(arguments.only, Path(folder))
        elif arguments.command == "adapted":
            physical.report_adapted(arguments.only, Path(folder))
        elif arguments.command == "proofs":
            physical.report_proofs(Path(folder))
        elif arguments.command == "precision":
            precision.report(arguments.plot, arguments.max_digits, Path(folder))
        else:
            scaling.report(Path(folder))


main()
