"""The `slpcpm` command."""

import os
import signal
import sys

from . import _native


def main() -> int:
    """Gives the process the state that a Rust program starts in, and runs the command."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    if hasattr(signal, "SIGXFSZ"):
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    # An output file must not get the number of a closed standard stream, and with it the messages.
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            os.open(os.devnull, os.O_RDWR)
    return _native.run_command(["slpcpm", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
