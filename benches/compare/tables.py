"""Comparing result tables, and printing Markdown ones."""

import csv
from decimal import Decimal
from pathlib import Path

Entries = dict[tuple[str, ...], tuple[Decimal, Decimal]]


def read(path: Path) -> Entries:
    with path.open(newline="") as file:
        rows = list(csv.reader(file))[1:]
    return {(f"{float(r[0]):.12g}", *r[1:5]): (Decimal(r[5]), Decimal(r[6])) for r in rows}


def error(path: Path, reference: Entries) -> Decimal:
    """The largest error over the reference's entries, all of which the table must have."""
    found = read(path)
    squares = (
        (found[key][0] - re) ** 2 + (found[key][1] - im) ** 2 for key, (re, im) in reference.items()
    )
    return max(squares).sqrt()


def print_header(*titles: str) -> None:
    print_row(*titles)
    print_row(*["---"] * len(titles))


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def duration(seconds: float) -> str:
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"
