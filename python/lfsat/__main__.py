"""The `lfsat` command."""

import signal
import sys

from . import _native


def main() -> int:
    # The command handles Ctrl-C itself, and Python would raise it again afterwards.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run(["lfsat", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
