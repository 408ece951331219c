"""Keeps a device connected and reads it, on a thread of its own."""

import threading
import time
import typing
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace

import numpy as np

from emg_acquisition.amplifier import Connection, DeviceFault, FaultKind, Packet
from emg_acquisition.live.routing import Router
from emg_acquisition.live.timeline import Timeline
from emg_acquisition.live.wiring import load_wiring
from emg_acquisition.parameters import AcquisitionSettings
from emg_core.errors import MyographError, printable
from emg_core.recording import Block

Connect = Callable[[AcquisitionSettings], AbstractContextManager[Connection]]

_RETRY_S = (0.05, 2.0)
_IDLE_S = 0.002


class Reader(threading.Thread):
    """Reads a device, connects anew after a fault, and hands each block to `deliver`.

    Other threads only read its attributes. It is a daemon, so that a driver that hangs cannot keep the process alive.
    """

    def __init__(self, connect: Connect, settings: AcquisitionSettings, deliver: Callable[[Block], None]) -> None:
        super().__init__(name=f"{settings.source} reader", daemon=True)
        self.description = settings.source
        self.closing = threading.Event()
        self.faults = dict.fromkeys(typing.get_args(FaultKind), 0)
        self.reconnections = 0
        self.last_fault = ""
        self.trouble = ""  # why there is no connection now
        self.failure: Exception | None = None  # what ended the thread
        self.heard_s: float | None = None  # when this connection last gave a sample
        self.warning: Callable[[], str] = str  # the driver's own
        self.timeline: Timeline | None = None
        self._connect, self._settings, self._deliver = connect, settings, deliver
        self._wiring = load_wiring(settings.wiring) if settings.wiring else None
        self._router: Router | None = None

    def run(self) -> None:
        """Read until `closing` is set. An error that a new connection cannot mend is kept in `failure`."""
        try:
            self._stay_connected()
        except Exception as error:  # raised again on the node's thread
            self.failure = error

    def _stay_connected(self) -> None:
        give_up_s = time.monotonic() + self._settings.connect_s
        pause_s = 0.0
        while not self.closing.wait(pause_s):
            pause_s = min(max(2 * pause_s, _RETRY_S[0]), _RETRY_S[1])
            began_s = time.monotonic()
            try:
                with self._connect(self._settings) as connection:
                    try:
                        self._read_until_closed(connection)
                    except (MyographError, OSError) as error:
                        self._note(error)  # now, since letting go of a dead device can take seconds
                        if time.monotonic() - began_s > connection.start_s + _RETRY_S[1] + self._settings.stall_s:
                            pause_s = _RETRY_S[0]
                        raise
            except (MyographError, OSError) as error:
                self._note(error)
                may_pass = isinstance(error, DeviceFault | OSError) and time.monotonic() < give_up_s
                if self._router is None and not may_pass:
                    raise MyographError(self.trouble) from None

    def _note(self, error: Exception) -> None:
        self.trouble = printable(str(error))
        if isinstance(error, OSError):
            self.trouble = f"{self.description}: {self.trouble}; check the device and its link"
        if self.heard_s is not None:  # attempts that fail during one outage are not further faults
            self.heard_s = None
            self.last_fault = self.trouble
            self.faults[error.kind if isinstance(error, DeviceFault) else "disconnection"] += 1

    def _read_until_closed(self, connection: Connection) -> None:
        router = self._router or Router(connection, self._wiring)
        router.connect(connection)
        self.description = ("SIMULATED EMG: " if connection.simulated else "") + connection.description
        if self._router is None or self.timeline is None:
            self.timeline = Timeline(connection.layout.rate_hz, connection.reports_losses)
        self.timeline.reconnect(connection.measured_hz)
        self.warning = connection.warning
        while packet := self._next_packet(connection):
            arrived_s = time.monotonic()
            self.reconnections += self.heard_s is None and self._router is not None
            self._router, self.heard_s, self.trouble = router, arrived_s, ""
            for stretch in map(router.route, self.timeline.add(packet, arrived_s)):
                if count := len(stretch.samples):
                    time_s = (stretch.first_sample + np.arange(count)) / router.layout.rate_hz
                    block = Block(router.layout, stretch.samples, time_s, stretch.first_sample)
                    self._deliver(
                        replace(block, stamp_ns=round(stretch.newest_s * 1e9), simulated=connection.simulated)
                    )

    def _next_packet(self, connection: Connection) -> Packet | None:
        """The next packet with a row, or None on closing."""
        patience_s = self._settings.stall_s + (connection.start_s if self.heard_s is None else 0)
        stalled_s = time.monotonic() + patience_s
        while not self.closing.is_set():
            asked_s = time.monotonic()
            packet = connection.read()
            if len(packet.samples):
                return _checked(packet, connection)
            if asked_s > stalled_s:
                raise DeviceFault(
                    "stall", f"{connection.description} sent nothing for {patience_s:g} s; check its power and its link"
                )
            self.closing.wait(asked_s + _IDLE_S - time.monotonic())
        return None


def _checked(packet: Packet, connection: Connection) -> Packet:
    samples = np.array(packet.samples, np.float64)  # a copy, since a driver may fill its buffer again
    rows = len(samples if packet.counts is None else packet.counts)
    if samples.shape != (wanted := (rows, len(connection.layout.channels))):
        raise DeviceFault(
            "short_packet",
            f"{connection.description} gave samples of shape {samples.shape}, not {wanted}; check its driver",
        )
    return replace(packet, samples=samples)
