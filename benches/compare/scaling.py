"""How time and memory grow, one size at a time."""

import random
from collections.abc import Callable
from pathlib import Path

from compare import tables
from compare.process import example, measure, solve


def letter(levels: int, energies: str) -> str:
    """The potential of paper.toml."""
    text = example("paper").read_text()
    return f"levels = {levels}\nenergies = {energies}\n{text[text.index('[[term]]') :]}"


def sweep(count: int) -> str:
    return letter(15, f"{{ from = 1.501, to = 3.499, count = {count} }}")


def term(left: int, right: int, pauli: int, legendre: list[float], order: int) -> str:
    return (
        f"[[term]]\npauli = {pauli}\nsupport = [{left}, {right}]\n"
        f"x.legendre = {legendre}\ny.hermite = {order}\n"
    )


def disorder(length: int) -> str:
    """A random term on each stretch of length 2."""
    draw = random.Random(1)
    text = "levels = 20\nenergies = [1.8]\n"
    for left in range(0, length, 2):
        legendre = [round(draw.uniform(-1, 1), 2) for _ in range(3)]
        text += term(left, left + 2, draw.randrange(4), legendre, draw.randrange(4))
    return text


def one_term(length: int) -> str:
    return "levels = 6\nenergies = [1.8]\n" + term(0, length, 0, [0.3, 0.2], 1)


# The solver's options, what grows, its sizes, and the problem at a size.
SERIES: list[tuple[str, str, list[int], Callable[[int], str]]] = [
    ("", "levels", [40, 80, 160, 320, 640], lambda n: letter(n, "[5]")),
    ("", "length, many terms", [200, 2000, 20000], disorder),
    ("", "length, one term", [2000, 20000, 200000], one_term),
    ("", "energies", [2000, 20000, 200000], sweep),
    ("--digits 30", "levels", [10, 20, 40, 80], lambda n: letter(n, "[5]")),
    ("--digits 30", "length, many terms", [20, 200], disorder),
    ("--digits 30", "length, one term", [200, 2000], one_term),
    ("--digits 30", "energies", [18, 180], sweep),
    ("--digits {}", "digits", [30, 100, 300, 1000], lambda _: letter(4, "[3.1]")),
]


def report(folder: Path) -> None:
    tables.print_header("Solver", "Growing", "Sizes", "Time over the first's", "First", "MB")
    for options, growing, sizes, text in SERIES:
        commands = []
        for size in sizes:
            problem = folder / f"problem-{size}.toml"
            problem.write_text(text(size))
            commands.append(solve(problem, *options.format(size).split()))
        costs = measure(commands, folder)
        tables.print_row(
            "oracle" if options else "f64",
            growing,
            ", ".join(map(str, sizes)),
            ", ".join(f"{cost.seconds / costs[0].seconds:.1f}" for cost in costs),
            tables.duration(costs[0].seconds),
            ", ".join(f"{cost.megabytes:.0f}" for cost in costs),
        )
