"""The ``anticoord`` command, as the wheel installs it."""

import signal
import sys

from . import _core
from ._arguments import quiet_drivers


def main() -> None:
    # Ctrl-C ends the program at once, where Python would wait for the command to return.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    quiet_drivers()
    sys.exit(_core.main(["anticoord", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
