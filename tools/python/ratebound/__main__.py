"""The `ratebound` command."""

import os
import signal
import sys

from . import _core as core


def main() -> int:
    # As in the program that CMake builds, these end the process at once.
    for number in (signal.SIGINT, signal.SIGPIPE):
        signal.signal(number, signal.SIG_DFL)
    return core.main([os.fsencode(word) for word in sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
