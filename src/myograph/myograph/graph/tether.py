"""usage: tether.py PARENT_PID PROGRAM [ARGUMENT...]

Becomes PROGRAM, which then gets SIGTERM when the parent dies. `ros2 launch` leaves its nodes
running when it is terminated, and a robot must not go on moving with nobody in charge.
"""

import ctypes
import os
import signal
import sys

_PR_SET_PDEATHSIG = 1


def tether_prefix() -> list[str]:
    """What to put before a command that this process starts."""
    return [sys.executable, "-I", "-S", __file__, str(os.getpid())]


if __name__ == "__main__":
    # Until the program installs its own handler, Ctrl-C would print a traceback. SIGTERM follows it anyway.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)
    if os.getppid() == int(sys.argv[1]):
        os.execv(sys.argv[2], sys.argv[2:])
