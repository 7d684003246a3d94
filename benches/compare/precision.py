"""The true error of each method against its time, at level N and for the physical problem."""

from pathlib import Path

from matplotlib.figure import Figure

from compare import tables
from compare.process import example, measure, run, solve

TOLERANCES = [f"--tol 1e-{exponent}" for exponent in (3, 6, 9, 12, 14)]
DIGITS = [16, 30, 50, 100, 200, 500, 1000]
PHYSICAL_DIGITS = [5, 10, 15, 20]

# For each method: its options, or its seconds and correct digits.
Settings = dict[str, list[str]]
Curves = dict[str, list[tuple[float, float]]]


def report(plot: Path, max_digits: int, folder: Path) -> None:
    digits = [count for count in DIGITS if count <= max_digits]
    most = f"--digits {max([20, *digits]) + 5}"
    at_level = {
        "f64": TOLERANCES,
        "dense": [f"--method dense {option}" for option in TOLERANCES[::3]],
        "oracle": [f"--digits {count}" for count in digits],
    }
    small = {
        "oracle": [f"--digits {count}" for count in DIGITS[:3]],
        "plain": [f"--method plain --digits {count}" for count in DIGITS[:3]],
    }
    physical = {
        "f64": TOLERANCES,
        "oracle": [f"--physical --digits {count}" for count in PHYSICAL_DIGITS],
    }
    tables.print_header("Problem", "Method", "Options", "True error", "Time", "MB")
    panels = {
        "precise.toml, at level 15": curves("precise", at_level, most, folder),
        "mixed.toml, at level 4": curves("mixed", small, "--digits 55", folder),
        "bump.toml, the PDE": curves(
            "bump", physical, f"--physical --digits {PHYSICAL_DIGITS[-1] + 3}", folder
        ),
    }
    draw(panels, plot)


def curves(name: str, settings: Settings, judge: str, folder: Path) -> Curves:
    output, problem = folder / "reference.csv", example(name)
    run(solve(problem, *judge.split(), threads=2), output)
    reference = tables.read(output)
    found: Curves = {method: [] for method in settings}
    for method, all_options in settings.items():
        commands = [solve(problem, *options.split()) for options in all_options]
        for options, cost in zip(all_options, measure(commands, folder)):
            error = tables.error(cost.output, reference)
            found[method].append((cost.seconds, float(-error.log10())))
            cells = [f"{error:.0e}", tables.duration(cost.seconds), f"{cost.megabytes:.0f}"]
            tables.print_row(name, method, f"`{options}`", *cells)
    return found


def draw(panels: dict[str, Curves], path: Path) -> None:
    styles = {"f64": "C0o-", "dense": "C1s-", "oracle": "C2^-", "plain": "C3v-"}
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    for axes, (title, found) in zip(figure.subplots(1, len(panels), sharey=True), panels.items()):
        for method, points in found.items():
            axes.loglog(*zip(*points), styles[method], markersize=4, label=method)
        axes.set_title(title)
        ticks = [3, 10, 16, 30, 100, 300]
        axes.set_yticks(ticks, [str(tick) for tick in ticks])
        axes.tick_params(which="minor", labelbottom=False, labelleft=False)
        axes.grid(alpha=0.3)
        axes.legend()
    figure.supxlabel("seconds: the whole process, on one thread")
    figure.supylabel("correct digits")
    figure.savefig(path, dpi=110)
