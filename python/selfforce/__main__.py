"""The `selfforce` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command-line program, and give its exit status."""
    # Python's handler would put Ctrl-C off until the program has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.program(["selfforce", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
