"""Runs a command where loopback is the only network. As a program, inside the namespace: COMMAND..."""

import fcntl
import os
import socket
import struct
import subprocess
import sys
from pathlib import Path

_SET_INTERFACE_FLAGS, _UP = 0x8914, 1
_MARK = "MYOGRAPH_TEST_NAMESPACE"


def isolating_prefix():
    """The words to put before a command, or None where this user can make no namespace."""
    for flags in (["--net"], ["--net", "--map-root-user"]):
        prefix = ["unshare", *flags, sys.executable, __file__]
        try:
            if subprocess.run([*prefix, "true"], capture_output=True, check=False).returncode == 0:
                return prefix
        except FileNotFoundError:
            break
    return None


def is_isolated():
    return os.environ.get(_MARK) == str(Path("/proc/self/ns/net").readlink())


if __name__ == "__main__":
    with socket.socket() as handle:
        fcntl.ioctl(handle, _SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", _UP))
    os.environ[_MARK] = str(Path("/proc/self/ns/net").readlink())
    os.execvp(sys.argv[1], sys.argv[1:])
