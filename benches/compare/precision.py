"""The true error of each method against its time, on one problem."""

from pathlib import Path

from matplotlib.figure import Figure

from compare import tables
from compare.process import example, measure, run, solve

PROBLEM = "precise"
TOLERANCES = [f"1e-{exponent}" for exponent in range(3, 15)]
DIGITS = [16, 30, 50, 100, 200, 500, 1000]

# For each method: seconds, and correct digits.
Curves = dict[str, list[tuple[float, float]]]


def report(plot: Path, max_digits: int, folder: Path) -> None:
    output, problem = folder / "reference.csv", example(PROBLEM)
    digits = [count for count in DIGITS if count <= max_digits]
    run(solve(problem, "--digits", max([20, *digits]) + 5, threads=2), output)
    reference = tables.read(output)
    settings = {
        "f64": [f"--tol {tolerance}" for tolerance in TOLERANCES],
        "dense": [f"--method dense --tol {tolerance}" for tolerance in TOLERANCES[::3]],
        "oracle": [f"--digits {count}" for count in digits],
    }
    curves: Curves = {method: [] for method in settings}
    tables.print_header("Method", "Options", "True error", "Time", "MB")
    for method, all_options in settings.items():
        commands = [solve(problem, *options.split()) for options in all_options]
        for options, cost in zip(all_options, measure(commands, folder)):
            error = tables.error(cost.output, reference)
            curves[method].append((cost.seconds, float(-error.log10())))
            cells = [f"{error:.0e}", tables.duration(cost.seconds), f"{cost.megabytes:.0f}"]
            tables.print_row(method, f"`{options}`", *cells)
    draw(curves, plot)


def draw(curves: Curves, path: Path) -> None:
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for (method, points), marker in zip(curves.items(), "os^"):
        axes.loglog(*zip(*points), marker=marker, markersize=4, label=method)
    axes.set_xlabel("seconds: the whole process, on one thread")
    axes.set_ylabel("correct digits: −log₁₀ of the true error")
    axes.set_title(f"{PROBLEM}.toml")
    ticks = [3, 10, 16, 30, 100, 300, 1000]
    axes.set_yticks(ticks, [str(tick) for tick in ticks])
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)
