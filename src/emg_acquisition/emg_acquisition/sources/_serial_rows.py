"""Turns the bytes that a board prints into rows of samples, and finds the lost ones. It needs no serial port."""

import re
from collections.abc import Sequence

import numpy as np

from emg_core.arrays import Floats
from emg_core.layout import Channel
from emg_io.names import is_counter, plain_kind, time_unit_of
from emg_io.serial_lines import Fields, RowBuilder, fields_of, usual_names

_MOST_LINE_BYTES = 4096
# A counter may jump by this much more than the time since the last row explains, since the link delivers in bursts.
_BURST_S = 0.1


class LineSplitter:
    """Cuts bytes into lines. What comes before the first line end is dropped, since it may have lost its start."""

    def __init__(self) -> None:
        self._rest: bytes | None = None

    def lines(self, data: bytes) -> list[str]:
        """Return the lines that these bytes complete, less the empty ones."""
        *whole, rest = re.split(rb"[\r\n]", (self._rest or b"") + data)
        if self._rest is None and not whole:
            return []
        whole = whole if self._rest is not None else whole[1:]
        # Only the end of an endless line is kept, behind a byte that keeps it from passing for a row.
        self._rest = rest if len(rest) <= _MOST_LINE_BYTES else b"\0"
        return [line.decode(errors="replace") for line in whole if line.strip()]


class LineLayout:
    """Says which of a board's values are channels, and which is its counter, judging by its first lines."""

    def __init__(self, lines: Sequence[Fields], rate_hz: float) -> None:
        self.names = usual_names(lines)
        builder = RowBuilder(self.names)
        rows = np.array([row for row in map(builder.add, lines) if row], float).reshape(-1, len(self.names))
        self.counter: int | None = None
        self.columns: list[int] = []
        for column, (name, values) in enumerate(zip(self.names, rows.T, strict=True)):
            # Without a telling name, only the values before the first channel may be a counter or a time.
            may_be_either = not self.columns and column < len(self.names) - 1
            if self.counter is None and (may_be_either or is_counter(name)) and _counts(values, is_counter(name)):
                self.counter = column
            elif not ((may_be_either or time_unit_of(name, "") is not None) and _tells_time(values, rate_hz)):
                self.columns.append(column)

    @property
    def channels(self) -> tuple[Channel, ...]:
        """Give the channels, named as a log of the same lines would name them."""
        names = [self.names[column] for column in self.columns]
        names = [f"emg{number}" if name.isdigit() else name for number, name in enumerate(names, 1)]
        return tuple(Channel(name, plain_kind(name, "")) for name in names)


def _counts(values: Floats, is_named_so: bool) -> bool:
    """On a link that is too slow, a counter may skip samples on every line."""
    steps = np.diff(values)
    if len(steps) < 5 or np.modf(values)[0].any():
        return False
    skips = np.mean((steps >= 1) & (steps <= 16)) > 0.9
    wraps_as_a_byte = steps.min() < -200 and 0 <= values.min() <= values.max() <= 255
    return bool(np.mean(steps == 1) > 0.75 or (skips and (is_named_so or wraps_as_a_byte)))


def _tells_time(values: Floats, rate_hz: float) -> bool:
    """Tell whether the values rise at about the pace of `millis()` or `micros()`, or of seconds."""
    steps = np.diff(values)
    if len(steps) < 5 or np.mean(steps >= 0) < 0.98 or np.mean(steps > 0) < 0.2:
        return False
    per_second = float(np.mean(np.sort(steps)[1:-1])) * rate_hz
    is_even = np.quantile(steps, 0.9) - np.quantile(steps, 0.1) <= max(1, np.median(steps) / 2)
    return bool(is_even and any(0.3 < per_second / pace < 3 for pace in (1, 1e3, 1e6)))


class RowCounter:
    """Gives each row its running count, which also counts the rows that were lost or garbled."""

    def __init__(self, layout: LineLayout, rate_hz: float) -> None:
        self._layout, self._rate_hz = layout, rate_hz
        self._builder = RowBuilder(layout.names)
        self._count = 0
        self._last: tuple[float, float] | None = None  # the counter of the last row, and when it came
        self._highest = 0.0
        self._doubted: list[float] | None = None

    def add(self, line: str, now_s: float) -> list[tuple[int, list[float]]]:
        """Take one line, and return the rows that are now sure, each after its count."""
        skipped = self._builder.skipped
        texts = self._builder.add(fields_of(line))
        if self._layout.counter is None:
            self._count += self._builder.skipped > skipped and not self._is_message(line)
            return [self._counted(list(map(float, texts)), 1)] if texts else []
        return self._by_counter(list(map(float, texts)), self._layout.counter, now_s) if texts else []

    def _is_message(self, line: str) -> bool:
        """A remark of the sketch's is no lost sample."""
        words = re.findall(r"[A-Za-z]{3,}", line)
        return line.isprintable() and any(all(word not in name for name in self._layout.names) for word in words)

    def _counted(self, row: list[float], step: int) -> tuple[int, list[float]]:
        self._count += step
        return self._count, [row[column] for column in self._layout.columns]

    def _by_counter(self, row: list[float], column: int, now_s: float) -> list[tuple[int, list[float]]]:
        """A row whose counter jumps waits for the next, which tells a loss from a garbled counter."""
        number, doubted, self._doubted = row[column], self._doubted, None
        if not abs(number) < 2**53:
            return []
        rows = []
        if doubted and self._last:
            is_between = self._distance(self._last[0], doubted[column]) < self._distance(self._last[0], number)
            if number == doubted[column] + 1 or is_between:
                rows.append(self._accepted(doubted, doubted[column], now_s))
        if self._last is None or self._distance(self._last[0], number) == 1:
            return [*rows, self._accepted(row, number, now_s)]
        self._doubted = row
        return rows

    def _distance(self, first: float, second: float) -> float:
        """Any counter is taken to start again after the highest value that it has shown."""
        return second - first if second > first else second - first + self._highest + 1

    def _accepted(self, row: list[float], number: float, now_s: float) -> tuple[int, list[float]]:
        step = 1.0
        if self._last:
            step = self._distance(self._last[0], number)
            # After a reset the counter says nothing of the gap. Its length then shows in how late the rows are.
            step = step if step <= 2 + (now_s - self._last[1] + _BURST_S) * self._rate_hz else 2
        self._last, self._highest = (number, now_s), max(self._highest, number)
        return self._counted(row, max(1, int(step)))
