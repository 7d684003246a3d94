"""Runs the commands and the Python that pages of the manual show, each page in an empty folder.

- A block whose first line is `# NAME.ENDING` is a file. If the checkout has that file, the two must
  agree. Otherwise it is written.
- `sh` blocks are run by bash; one that calls cargo runs in the checkout.
- The `python` blocks of a page are run in one namespace.
- Each line of a `text` block must be a line of what the block before it printed. `…` is any text.
- A block that comes straight after `<!-- not run: REASON -->` is left out.
"""

import argparse
import contextlib
import io
import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BLOCK = re.compile(r"^(<!-- not run: [^\n]+ -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE = re.compile(r"# ([\w./-]+\.\w+)\n")


class Mismatch(Exception):
    """The page shows something that is not so."""


def place_file(name: str, text: str) -> None:
    if (ROOT / name).exists():
        if text not in (ROOT / name).read_text():
            raise Mismatch(f"{name} in the checkout is another text")
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def run_shell(script: str, skipped: list[str]) -> str:
    lines = [line for line in script.splitlines() if line.split(" #")[0].strip() not in skipped]
    run = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", "\n".join(lines)],
        cwd=ROOT if script.startswith("cargo ") else None,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    if run.returncode:
        raise Mismatch(f"exit status {run.returncode}, after:\n{run.stdout}")
    return run.stdout


def run_python(source: str, page: Path, line: int, names: dict[str, object]) -> str:
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(compile("\n" * line + source, page, "exec"), names)
    return printed.getvalue()


def compare(shown: str, printed: str) -> None:
    for line in filter(str.strip, shown.splitlines()):
        pattern = ".*".join(map(re.escape, line.strip().split("…")))
        if not any(re.fullmatch(pattern, found.strip()) for found in printed.splitlines()):
            raise Mismatch(f"no line is {line!r} in:\n{printed}")


def run_page(page: Path, skipped: list[str]) -> int:
    """Returns the number of blocks that were run."""
    text, printed, count = page.read_text(), "", 0
    names: dict[str, object] = {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        excuse, language, body = block.groups()
        line = text.count("\n", 0, block.start(3))
        try:
            if excuse:
                continue
            if file := FILE.match(body):
                place_file(file[1], body[file.end() :])
            elif language == "sh":
                printed, count = run_shell(body, skipped), count + 1
            elif language == "python":
                printed, count = run_python(body, page, line, names), count + 1
            elif language == "text":
                compare(body, printed)
        except Mismatch as cause:
            sys.exit(f"{page}:{line}: {cause}")
    return count


def main() -> None:
    parser = argparse.ArgumentParser(description="Runs what pages of the manual show.")
    parser.add_argument("pages", nargs="+", type=lambda name: Path(name).resolve())
    parser.add_argument("--skip", action="append", default=[], metavar="COMMAND")
    arguments = parser.parse_args()
    for page in arguments.pages:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            if not (count := run_page(page, arguments.skip)):
                sys.exit(f"{page}: there is nothing to run")
        print(f"{page}: {count} blocks ran")


if __name__ == "__main__":
    main()
