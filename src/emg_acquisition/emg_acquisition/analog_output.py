"""Writes voltages to NI-DAQmx pins. A thread of its own does it, so a slow device never delays the graph."""

import math
import re
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from emg_acquisition.parameters import AnalogOutputSettings
from emg_acquisition.source_registry import missing_library
from emg_core.arrays import Floats
from emg_core.errors import MyographError, MyographWarning, listing

_WRITE_S = 0.2
_RETRY_S = 0.5
_CLOSING_S = 3.0
# Also while nothing changes, so that a lost device shows.
_REWRITE_S = 0.5

Write = Callable[[Floats], None]


class AnalogOutput:
    """Shows efforts as voltages. Each value lapses by itself, so the pins go to zero even if the caller hangs."""

    def __init__(self, settings: AnalogOutputSettings) -> None:
        self.error = ""
        self._settings = settings
        self._zeros = np.zeros(len(settings.pins))
        self._wanted = self._zeros, -math.inf  # volts, and until when on the steady clock
        self._wake, self._closing = threading.Event(), threading.Event()
        self._connection = ExitStack()
        self._write: Write | None = self._connection.enter_context(_connect(settings))
        self._thread = threading.Thread(target=self._run, name="analog output", daemon=True)
        self._thread.start()

    def show(self, fractions: Sequence[float], age_s: float = 0.0) -> None:
        """Put out one finite fraction of MVC on each pin, until the time-out less `age_s` has passed."""
        volts = np.clip(self._settings.mvc_v * np.clip(fractions, 0, 1e6), 0, self._settings.top_v)
        self._wanted = volts, time.monotonic() + self._settings.timeout_s - max(0.0, age_s)
        self._wake.set()

    def zero(self) -> None:
        """Set all pins to zero now."""
        was_showing, self._wanted = self._wanted[1] > 0, (self._zeros, -math.inf)
        if was_showing:
            self._wake.set()

    def close(self) -> None:
        """Set all pins to zero and release the device, with a warning if that fails."""
        self._closing.set()
        self._wake.set()
        self._thread.join(_CLOSING_S)
        if cause := self.error or (self._thread.is_alive() and "the device does not answer"):
            warnings.warn(f"the analog output may not be at zero: {cause}", MyographWarning, stacklevel=1)

    def _run(self) -> None:
        while not self._closing.is_set():
            self._wake.clear()
            volts, until_s = self._wanted
            is_fresh = time.monotonic() < until_s
            # A pin keeps its voltage when a write fails, so the first new connection is tried at once.
            had_error = bool(self.error)
            if not self._send(volts if is_fresh else self._zeros) and (had_error or not self._send(self._zeros)):
                self._closing.wait(_RETRY_S)
            elif not self._closing.is_set():
                self._wake.wait(until_s - time.monotonic() if is_fresh else _REWRITE_S)
        if self._write:
            self._send(self._zeros)
        self._connection.close()

    def _send(self, volts: Floats) -> bool:
        try:
            if self._write:
                self._write(volts)
            else:  # connecting takes time, which would leave `volts` stale
                self._write = self._connection.enter_context(_connect(self._settings))
        except MyographError as error:
            self.error, self._write = str(error), None
            self._connection.close()
            return False
        self.error = ""
        return True


@contextmanager
def _connect(settings: AnalogOutputSettings) -> Iterator[Write]:
    """With the pins at zero. Each device gets a task, since few can share one."""
    try:
        from nidaqmx.stream_writers import AnalogMultiChannelWriter

        from emg_acquisition.sources._nidaq_driver import task_opener, worded_errors
    except ImportError as error:
        raise missing_library("nidaq", error) from None
    pins = list(settings.muscles_by_pin)
    devices = [pin.lstrip("/").partition("/")[0] for pin in pins]
    description = f"NI {listing(dict.fromkeys(devices))}" + (settings.address and f" at {settings.address}")
    writers: list[tuple[Any, list[int]]] = []

    def write(volts: Floats) -> None:
        with worded_errors(description, "analog_output.pins and top_v"):
            for writer, columns in writers:
                writer.write_one_sample(volts[columns], _WRITE_S)

    with ExitStack() as stack:
        with worded_errors(description, "analog_output.pins and top_v"):
            open_task = task_opener(settings.address, stack, "analog_output")
            for device in dict.fromkeys(map(str.lower, devices)):
                columns = [column for column, its in enumerate(devices) if its.lower() == device]
                task = open_task("myograph_ao_" + re.sub(r"\W", "_", device))
                for column in columns:
                    task.ao_channels.add_ao_voltage_chan(pins[column], min_val=0.0, max_val=settings.top_v)
                task.start()
                writers.append((AnalogMultiChannelWriter(task.out_stream, auto_start=False), columns))
                writers[-1][0].verify_array_shape = False  # it would cost a call to the server on each write
        write(np.zeros(len(pins)))
        yield write
