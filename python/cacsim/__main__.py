"""The `cacsim` command."""

import signal
import sys

from . import _native

# How Slurm's jobs start the command again. `-m` would let a folder named cacsim stand in for the package.
RESTART = "import sys; del sys.path[0]; from cacsim.__main__ import main; main()"


def main() -> None:
    # Python would hold Ctrl-C back until the command returned.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.command(["cacsim", *sys.argv[1:]], [sys.executable, "-c", RESTART]))


if __name__ == "__main__":
    main()
