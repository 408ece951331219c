"""Reads a CSV recording, plain or gzipped, a few thousand rows at a time."""

import gzip
import io
import itertools
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

import numpy as np

from emg_acquisition.files.options import Progress, ReadOptions
from emg_acquisition.files.table_clock import ASK_FOR_RATE, estimate_rate_hz, lost_before
from emg_acquisition.files.table_header import TableHeader, read_header
from emg_acquisition.files.table_rows import Rows, parse_rows
from emg_core.arrays import Floats, Mask, runs
from emg_core.errors import MyographError, MyographWarning
from emg_core.layout import Layout, same_rate
from emg_core.recording import AXES, Block, Recording
from emg_core.text_encoding import detect_encoding

# Few enough that parsing them does not stall a replay.
_CHUNK_LINES = 2000
_HEADER_LINES = 200
_MOST_LINE_CHARS = 1 << 20


def open_table(path: Path, options: ReadOptions, progress: Progress) -> Recording:
    with _opened(path, options) as (text, _), warnings.catch_warnings():
        warnings.simplefilter("ignore", MyographWarning)  # reading the samples warns again
        lines = _lines(text)
        first_lines = list(itertools.islice(lines, _HEADER_LINES))
        if not "".join(first_lines).strip():
            raise MyographError("the file is empty")
        header = read_header(first_lines)
        first_rows = next(_chunks(itertools.chain(first_lines, lines), header), None)
        if first_rows is None:
            raise MyographError("there is a header but no row of samples")
        own_rate_hz = _own_rate_hz(first_rows, header, options)
        layout = Layout(tuple(header.channels.values()), options.rate_hz or own_rate_hz)
    trusts_time = same_rate(own_rate_hz, layout.rate_hz)
    if own_rate_hz and not trusts_time:
        message = f"{path}: its time column shows {own_rate_hz:g} Hz, but it is read at the given {layout.rate_hz:g} Hz"
        warnings.warn(message, MyographWarning, stacklevel=1)

    def read() -> Iterator[Block]:
        cutter = _BlockCutter(header, layout, trusts_time)
        size = path.stat().st_size
        with _opened(path, options) as (text, file):
            for rows in _chunks(_lines(text), header):
                yield from cutter.cut(rows)
                progress(file.tell() / size)

    axes = tuple(axis for axis in AXES if axis in header.reserved)
    return Recording(str(path), layout, read, "label" in header.reserved, axes)


@contextmanager
def _opened(path: Path, options: ReadOptions) -> Iterator[tuple[TextIO, BinaryIO]]:
    """The table's text and the file under it. Any fault while reading becomes an error that names the file."""
    try:
        with path.open("rb") as file:
            data = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
            start = data.peek(64)[:64]
            encoding = options.encoding or detect_encoding(start)
            if b"\0" in start and not encoding.lower().startswith(("utf-16", "utf-32")):
                raise MyographError("this is neither a CSV table nor a bag; export it as CSV")
            try:
                text = io.TextIOWrapper(data, encoding)
            except LookupError:
                raise MyographError(f"there is no encoding {encoding!r}; try cp1252") from None
            with text:
                yield text, file
    except MyographError as error:
        raise MyographError(f"{path}: {error}") from None
    except UnicodeError:
        raise MyographError(
            f"{path} is not {options.encoding or 'UTF-8'} text; name its encoding, as in --encoding cp1252"
        ) from None
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise MyographError(f"{path} is damaged or cut off ({error}); copy it again") from None


def _lines(text: TextIO) -> Iterator[str]:
    while line := text.readline(_MOST_LINE_CHARS):
        if len(line) == _MOST_LINE_CHARS:
            raise MyographError(f"a line is over {_MOST_LINE_CHARS} characters long; a table has one row per sample")
        yield line


def _chunks(lines: Iterator[str], header: TableHeader) -> Iterator[Rows]:
    body = itertools.islice(lines, header.line_number, None)
    line_number = header.line_number + 1
    while chunk := list(itertools.islice(body, _CHUNK_LINES)):
        if rows := parse_rows(chunk, line_number, header):
            yield rows
        line_number += len(chunk)


def _time_s(rows: Rows, header: TableHeader) -> Floats:
    return rows.numbers[header.reserved["time"]] * header.si_factors["time"]


def _own_rate_hz(rows: Rows, header: TableHeader, options: ReadOptions) -> float:
    """The rate that the table itself shows. It is 0 where it shows none and the user gave one."""
    try:
        if "time" not in header.reserved:
            raise MyographError(f"there is no time column; {ASK_FOR_RATE}")
        trials = rows.texts.get("trial", np.zeros(len(rows)))
        return estimate_rate_hz(_time_s(rows, header), np.r_[True, trials[1:] != trials[:-1]])
    except MyographError:
        if not options.rate_hz:
            raise
        return 0.0


class _BlockCutter:
    """Cuts rows into blocks at each new trial and each gap, carrying the counts from chunk to chunk."""

    def __init__(self, header: TableHeader, layout: Layout, trusts_time: bool) -> None:
        self._header = header
        self._layout = layout
        self._trusts_time = trusts_time
        self._segment = -1
        self._segment_start = 0
        self._next_sample = 0
        self._last_trial: str | None = None
        self._last_time_s = np.inf  # so that the first row starts a segment

    def cut(self, rows: Rows) -> Iterator[Block]:
        header, rate_hz = self._header, self._layout.rate_hz
        time_s = _time_s(rows, header) if "time" in header.reserved else np.zeros(len(rows))
        if self._trusts_time:
            _require(np.isfinite(time_s), rows, "has no time")
        with np.errstate(invalid="ignore", over="ignore"):
            steps_s = np.diff(time_s, prepend=self._last_time_s)
        self._last_time_s = time_s[-1]
        starts = self._trial_starts(rows) if "trial" in rows.texts else steps_s < 0
        starts[0] |= self._segment < 0
        lost = np.zeros(len(rows), np.int64)
        if self._trusts_time:
            _require(starts | (steps_s > 0), rows, "is not later than the row before it")
            lost = lost_before(np.where(starts, 0, steps_s), rate_hz)

        samples = np.column_stack([rows.numbers[column] for column in header.channels])
        positions, labels = self._positions(rows), rows.texts.get("label")
        for start, end in runs(np.cumsum(starts | (lost > 0))):
            first_sample = self._next_sample + int(lost[start])
            self._next_sample = first_sample + end - start
            if starts[start]:
                self._segment, self._segment_start = self._segment + 1, first_sample
            counted_s = (np.arange(first_sample, self._next_sample) - self._segment_start) / rate_hz
            yield Block(
                self._layout,
                samples[start:end],
                time_s[start:end] if self._trusts_time else counted_s,
                first_sample,
                self._segment,
                trial=rows.texts["trial"][start] if "trial" in rows.texts else str(self._segment + 1),
                labels=None if labels is None else labels[start:end],
                positions=None if positions is None else positions[start:end],
            )

    def _trial_starts(self, rows: Rows) -> Mask:
        trials = rows.texts["trial"]
        _require(trials != "", rows, "has no trial")
        starts = np.r_[trials[0] != self._last_trial, trials[1:] != trials[:-1]]
        self._last_trial = trials[-1]
        return starts

    def _positions(self, rows: Rows) -> Floats | None:
        header = self._header
        if not any(axis in header.reserved for axis in AXES):
            return None
        unknown = np.full(len(rows), np.nan)
        return np.column_stack(
            [rows.numbers[header.reserved[a]] * header.si_factors[a] if a in header.reserved else unknown for a in AXES]
        )


def _require(holds: Mask, rows: Rows, fault: str) -> None:
    if not holds.all():
        raise MyographError(f"line {rows.line_numbers[np.argmin(holds)]} {fault}; mend or delete it")
