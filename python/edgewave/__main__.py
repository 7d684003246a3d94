"""The `edgewave` command, also as `python -m edgewave`."""

import signal
import sys

from . import _native


def main() -> int:
    # The command handles signals itself, and must find them as a native program would.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["edgewave", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
