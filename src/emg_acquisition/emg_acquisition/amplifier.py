"""Defines the public interface of a source: a context manager `connect(settings)` that yields a `Connection`.

Myograph calls it on a thread of its own, and adds the stamps, the wiring, the fault counts and the reconnection.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from emg_core.arrays import Floats, Integers
from emg_core.errors import MyographError
from emg_core.layout import Channel, Layout

__all__ = ["Channel", "Connection", "DeviceFault", "Layout", "MyographError", "Packet"]

FaultKind = Literal["overflow", "stall", "short_packet", "disconnection"]


class DeviceFault(MyographError):
    """Ends a connection in a way that a new one may mend."""

    def __init__(self, kind: FaultKind, message: str) -> None:
        super().__init__(message)
        self.kind = kind


@dataclass(frozen=True)
class Packet:
    """Holds what a device has delivered since the last read, which may be no row at all."""

    samples: Floats  # (n, channels)
    counts: Integers | None = None  # (n,) the device's running number of each row, so that a loss shows
    acquired_s: float | None = None  # of the newest row, on time.monotonic(), where the device can tell


@dataclass(frozen=True)
class Connection:
    """Describes an open device, and gives the function that reads its next samples."""

    description: str  # names the device: a reconnection must reach the same one
    layout: Layout
    read: Callable[[], Packet]  # waits for samples, but not much longer than a block
    simulated: bool = False
    reports_losses: bool = False  # no sample goes missing without a fault, so a late one is only late
    start_s: float = 4.0  # that the first sample may take, on top of `stall_s`
    measured_hz: float = 0.0  # the rate seen at the start, of a device whose true rate may be far from the stated one
    warning: Callable[[], str] = str  # says what is amiss although samples come, or nothing; called on any thread
