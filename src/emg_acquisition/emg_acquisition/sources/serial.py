"""Reads any board that prints its samples as lines on a serial port, such as an Arduino with MyoWare sensors."""

import termios
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import serial
from serial.tools import list_ports

from emg_acquisition.amplifier import Connection, DeviceFault, Layout, Packet
from emg_acquisition.parameters import AcquisitionSettings
from emg_acquisition.sources._serial_rows import LineLayout, LineSplitter, RowCounter
from emg_core.errors import listing
from emg_io.serial_lines import fields_of

# Opening the port resets many boards, which then take up to 3 s to start their sketch.
_BOOT_S = 4.0
_PROBE_S = 1.0
_FEWEST_PROBED_LINES = 12
_PAUSE_S = 0.4
_WAIT_S = 0.05
_MEASURED_S = 5.0
_MOST_RATE_ERROR = 0.02
_BITS_PER_BYTE = 10  # with its start and stop bits
_MOST_BYTES_PER_READ = 1 << 16


def limitation() -> str:
    """Name the USB serial ports on which a board may be. None of them is opened."""
    found = [f"{port.device} ({port.description})" for port in list_ports.comports() if port.vid is not None]
    return f"likely ports: {listing(found)}" if found else "no USB serial port is plugged in"


@contextmanager
def connect(settings: AcquisitionSettings) -> Iterator[Connection]:
    """Open the port, and listen for a second to learn the board's channels and its true rate."""
    try:
        port = serial.Serial(settings.address, settings.serial_baud, timeout=_WAIT_S, exclusive=True)
    except (OSError, ValueError, termios.error) as error:
        raise DeviceFault(
            "disconnection",
            f"cannot open the serial port {settings.address} ({error}); plug the board in, close any serial monitor, "
            f"and check that you are in the group dialout; {limitation()}",
        ) from None
    with port:
        board = _Board(port, settings)
        layout = Layout(board.layout.channels, settings.rate_hz)
        yield Connection(board.name, layout, board.read, measured_hz=board.pace.rate_hz, warning=lambda: board.warning)


class _Pace:
    """Measures the rate at which rows come, over the last seconds since any pause."""

    def __init__(self) -> None:
        self.rate_hz = 0.0
        self._seen: deque[tuple[float, int]] = deque()
        self._due_s = 0.0

    def add(self, seen_s: float, count: int) -> None:
        if self._seen and seen_s - self._seen[-1][0] > _PAUSE_S:
            self._seen.clear()
        self._seen.append((seen_s, count))
        while seen_s - self._seen[0][0] > _MEASURED_S:
            self._seen.popleft()

    def is_due(self) -> bool:
        return bool(self._seen) and self._seen[-1][0] >= max(self._due_s, self._seen[0][0] + 2 * _PROBE_S)

    def measure(self) -> None:
        """A row is never seen early, so the quickest sightings at each end show the pace best."""
        times_s, counts = np.array(self._seen).T
        self._due_s = times_s[-1] + _PROBE_S
        if len(times_s) >= 3:
            lateness_s, third = times_s - np.polyfit(counts, times_s, 1)[0] * counts, len(counts) // 3
            first, last = lateness_s[:third].argmin(), lateness_s[-third:].argmin() - third
            self.rate_hz = float((counts[last] - counts[first]) / (times_s[last] - times_s[first]))


class _Board:
    def __init__(self, port: Any, settings: AcquisitionSettings) -> None:
        self.name = f"the serial board on {settings.address}"
        self.warning = ""
        self.pace = _Pace()
        self._port, self._settings, self._splitter = port, settings, LineSplitter()
        self._warned_hz = settings.rate_hz
        lines = self._probe()
        self.layout = LineLayout([fields_of(line) for line, _ in lines], settings.rate_hz)
        self._rows = RowCounter(self.layout, settings.rate_hz)
        counts = {seen_s: count for line, seen_s in lines for count, _ in self._rows.add(line, seen_s)}
        for seen_s, count in counts.items():
            self.pace.add(seen_s, count)
        if not counts or not self.layout.columns:
            raise DeviceFault("short_packet", f"{self.name} prints no whole rows of samples, but {lines[-1][0]!r:.60}")
        self.pace.measure()
        line_bytes = sum(len(line) + 1 for line, _ in lines) / len(lines)
        lines_per_row = len(self.layout.names) / max(len(fields_of(line)) for line, _ in lines[-_FEWEST_PROBED_LINES:])
        self._needed_baud = _BITS_PER_BYTE * line_bytes * max(1, lines_per_row) * settings.rate_hz
        self._judge()

    def read(self) -> Packet:
        time.sleep(self._settings.block_s / 2)
        lines = self._splitter.lines(self._receive())
        now_s = time.monotonic()
        rows = [row for line in lines for row in self._rows.add(line, now_s)]
        if not rows:
            return Packet(np.zeros((0, len(self.layout.columns))))
        counts, samples = zip(*rows, strict=True)
        self.pace.add(now_s, counts[-1])
        if self.pace.is_due():
            self.pace.measure()
            self._judge()
        return Packet(np.array(samples), np.array(counts))

    def _receive(self) -> bytes:
        try:
            data = self._port.read(1)
            # A terminal hands over 4 kB at most at a time, and a backlog must not pass for rows that came one by one.
            while len(data) < _MOST_BYTES_PER_READ and (waiting := self._port.in_waiting):
                data += self._port.read(waiting)
        except OSError:
            raise DeviceFault("disconnection", f"{self.name} has gone; check its cable") from None
        return data

    def _probe(self) -> list[tuple[str, float]]:
        """Return a second of lines with numbers, each with its time of arrival. A banner is followed by a pause."""
        lines: list[tuple[str, float]] = []
        heard = b""
        give_up_s = time.monotonic() + _BOOT_S + self._settings.stall_s + _FEWEST_PROBED_LINES / self._settings.rate_hz
        while len(lines) < _FEWEST_PROBED_LINES or lines[-1][1] - lines[0][1] < _PROBE_S:
            time.sleep(_WAIT_S / 10)
            data, now_s = self._receive(), time.monotonic()
            new = [(line, now_s) for line in self._splitter.lines(data) if fields_of(line)]
            if new and lines and now_s - lines[-1][1] > _PAUSE_S:
                lines = []
            lines, heard = lines + new, (heard + data)[-40:]
            if now_s > give_up_s + _PROBE_S:
                cause = f"prints no steady lines of numbers, but {heard!r}" if heard else "prints nothing"
                cure = f"check its sketch, and that this uses {self._settings.serial_baud} baud (serial_baud)"
                raise DeviceFault("stall", f"{self.name} {cause}; {cure}")
        return lines

    def _judge(self) -> None:
        """The text changes only with the rate, since each new one is logged."""
        stated_hz, baud = self._settings.rate_hz, self._settings.serial_baud
        true_hz = self.pace.rate_hz or stated_hz
        near = (hz for hz in (stated_hz, self._warned_hz) if abs(true_hz / hz - 1) <= _MOST_RATE_ERROR)
        self._warned_hz = next(near, true_hz)
        warnings = []
        if self._warned_hz != stated_hz:
            warnings.append(
                f"the board samples at {self._warned_hz:.0f} Hz, not at the {stated_hz:g} Hz of rate_hz; "
                "mend rate_hz, or sample on a timer"
            )
        if self._needed_baud > baud:
            warnings.append(
                f"{baud} baud cannot carry these lines at {stated_hz:g} Hz, which takes {self._needed_baud:.0f}; "
                "raise serial_baud and the sketch's, or lower the rate"
            )
        self.warning = "; ".join(warnings)
