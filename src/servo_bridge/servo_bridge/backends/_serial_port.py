"""Opens a serial port, and says what is wrong with one that does not open."""

import errno
import importlib
import os
import select
import stat
import termios
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from emg_core.errors import MyographError
from servo_bridge.parameters import BridgeSettings

_PACKAGES = {"serial": "pyserial", "dynamixel_sdk": "dynamixel-sdk", "nxt": "nxt-python"}
_QUIET_S = 0.02
_MOST_DRAINS = 10


def check_port(settings: BridgeSettings) -> None:
    """Raise an error unless `device` is a serial port that this user may open."""
    if not settings.device:
        raise MyographError(f"the back end {settings.backend} needs a serial port; add one, as in device:=/dev/ttyACM0")
    path = Path(settings.device).expanduser()
    if not path.exists():
        raise MyographError(f"device: there is no port {path}; plug it in, and look for it in /dev/serial/by-id")
    if not stat.S_ISCHR(path.stat().st_mode):
        raise MyographError(f"device: {path} is not a serial port; look for yours in /dev/serial/by-id")
    if not os.access(path, os.R_OK | os.W_OK):
        raise MyographError(f"device: you may not use {path}; join its group, as in 'sudo adduser $USER dialout'")


def check_libraries(backend: str, modules: tuple[str, ...]) -> None:
    """Raise an error that names the package to install, unless all `modules` can be imported."""
    for module in modules:
        try:
            importlib.import_module(module)
        except ImportError:
            package = _PACKAGES[module]
            raise MyographError(f"the back end {backend} needs {package}; run 'pip install {package}'") from None


@contextmanager
def open_port(settings: BridgeSettings) -> Iterator[Any]:
    """Open the port for this process alone, and discard its unsent data if the block fails."""
    import serial

    class Port(serial.Serial):
        def write(self, data: Any) -> int:
            # pyserial spins while a port takes nothing, which would steal time from the bridge's thread.
            if not select.select([], [self], [], self.write_timeout)[1]:
                raise MyographError("the port takes no data; check its cable")
            return super().write(data)

    check_port(settings)
    path, timeout_s = str(Path(settings.device).expanduser()), settings.device_timeout_s
    try:
        port = Port(path, settings.baud_rate, timeout=timeout_s, write_timeout=timeout_s, exclusive=True)
    except (OSError, ValueError, termios.error) as error:
        if getattr(error, "errno", None) in (errno.EAGAIN, errno.EBUSY):
            raise MyographError(f"device: {path} is in use; end the program that has it open") from None
        raise MyographError(f"device: {path} does not open as a serial port ({error}); check the path") from None
    with port:
        # A USB adapter would otherwise sit on each reply for 16 ms.
        with suppress(ValueError, NotImplementedError, AttributeError):
            port.set_low_latency_mode(True)
        try:
            yield port
        except BaseException:
            # Targets that are stuck in the queue must not reach the servos later.
            with suppress(OSError, termios.error):
                port.reset_output_buffer()
            raise


def drain(port: Any) -> None:
    """Discard late answers to an earlier connection."""
    for _ in range(_MOST_DRAINS):
        port.reset_input_buffer()
        time.sleep(_QUIET_S)
        if not port.in_waiting:
            return
    raise MyographError("it talks without being asked; check that device:= names the right port")


def read_exactly(port: Any, count: int, cure: str) -> bytes:
    """Read `count` bytes, or raise an error that ends with `cure` if they do not come in time."""
    if len(data := port.read(count)) < count:
        raise MyographError(f"it does not answer; {cure}")
    return data
