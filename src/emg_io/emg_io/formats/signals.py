"""Turns the arrays that a binary format holds into recordings, one for each clock."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emg_core.arrays import Floats, Texts, runs
from emg_core.errors import MyographError
from emg_core.layout import Channel, Layout, prefix_kind
from emg_core.recording import AXES, Block, Recording
from emg_core.units import base_unit, unit_symbol
from emg_io import names
from emg_io.channel_selection import index_of, numbered, picked, renamed
from emg_io.clock import Timing, find_clock, wavers
from emg_io.limits import check_channel_count
from emg_io.options import Progress, ReadOptions
from emg_io.plausibility import watched
from emg_io.segmentation import Chunk, cut_blocks

_CHUNK_SAMPLES = 4000

Mark = tuple[float, float, str]  # a label from one time until another


@dataclass(frozen=True)
class Signal:
    """Describes one channel of a binary file. `read` gives a slice of its `count` values."""

    name: str
    count: int
    read: Callable[[slice], NDArray[Any]]
    unit: str = ""
    rate_hz: float = 0.0  # 0 where the file does not state it
    kind: str = ""  # where the file states it
    start_s: float = 0.0
    time: Floats | None = None
    time_unit: str | None = ""
    resolution: float = 0.0  # the step between its values, where they are stored as scaled counts
    counter: Floats | None = None  # the device's running number of each sample


def signal_of(name: str, values: NDArray[Any], **fields: Any) -> Signal:
    """Make a signal from values (n,) that are in memory already. The keywords are its other fields."""
    return Signal(name, len(values), values.__getitem__, **fields)


def clock_unit_of(name: str, unit: str, values: NDArray[Any]) -> str | None:
    """Return the unit of an array of times, and None for any other, such as a muscle named `T` or `MS`."""
    is_signal = values.ndim == 1 and values.dtype.kind in "iuf" and wavers(values[:_CHUNK_SAMPLES])
    return None if is_signal else names.time_unit_of(name, unit)


def parts_of(
    path: Path, signals: Sequence[Signal], options: ReadOptions, progress: Progress, marks: Sequence[Mark] = ()
) -> list[Recording]:
    """Rename and pick the signals, and group those that share a clock into a recording each.

    Signals named like labels or trials give those. `marks` gives the labels where a format has events instead.
    """
    signals = [signal for signal in signals if signal.count]
    check_channel_count(len(signals))
    own_names = numbered([signal.name.strip() or f"channel{i + 1}" for i, signal in enumerate(signals)])
    signals = [
        replace(signal, name=new, kind=signal.kind if new == old else prefix_kind(new) or signal.kind)
        for signal, old, new in zip(signals, own_names, renamed(own_names, options), strict=True)
    ]
    lower = [signal.name.lower() for signal in signals]
    if options.label_column and not marks:
        label = signals[index_of(options.label_column, [signal.name for signal in signals], "label column")]
    else:
        label = next((signals[lower.index(name)] for name in names.LABEL_NAMES if name in lower), None)  # type: ignore[assignment]
    trial = signals[lower.index("trial")] if "trial" in lower else None
    signals = [s for s in signals if s is not label and s is not trial and s.read(slice(0, 1)).dtype.kind in "biuf"]

    kinds = names.kinds_beside_volts([_channel(signal) for signal in signals])
    signals = [replace(signal, kind=kind) for signal, kind in zip(signals, kinds, strict=True)]

    groups: dict[tuple[object, ...], list[Signal]] = defaultdict(list)
    for signal in (signals[i] for i in picked([signal.name for signal in signals], options)):
        groups[signal.rate_hz, signal.count, signal.start_s, id(signal.time), id(signal.counter)].append(signal)
    if not groups:
        raise MyographError("there is no signal channel in it; export it again with the EMG or the positions")
    several_rates = len({signal.rate_hz for signal in signals}) > 1
    return [
        _part(
            path,
            group,
            label,
            trial,
            marks,
            replace(options, rate_hz=0.0) if several_rates and group[0].rate_hz else options,
            progress,
        )
        for group in groups.values()
    ]


def _channel(signal: Signal) -> Channel:
    unit = unit_symbol(signal.unit)
    if signal.name.lower() in AXES and base_unit(unit) in ("", "m"):
        return Channel(signal.name.lower(), "aux", unit)
    return Channel(signal.name, signal.kind or names.guess_kind(signal.name, unit), unit)


def _part(
    path: Path,
    signals: list[Signal],
    label: Signal | None,
    trial: Signal | None,
    marks: Sequence[Mark],
    options: ReadOptions,
    progress: Progress,
) -> Recording:
    lead = signals[0]
    trial = trial if trial and trial.count == lead.count else None
    probe = slice(0, min(_CHUNK_SAMPLES, lead.count))
    trials = trial.read(probe) if trial else None
    timing = Timing(
        lead.rate_hz,
        None if lead.time is None else lead.time[probe],
        lead.time_unit,
        None if trials is None else np.r_[True, trials[1:] != trials[:-1]],
        None if lead.counter is None else lead.counter[probe],
    )
    clock = find_clock(str(path), timing, options)
    layout = Layout(tuple(map(_channel, signals)), clock.rate_hz)

    def chunks() -> Iterator[Chunk]:
        for start in range(0, lead.count, _CHUNK_SAMPLES):
            rows = slice(start, min(start + _CHUNK_SAMPLES, lead.count))
            with np.errstate(invalid="ignore"):
                samples = np.column_stack([signal.read(rows) for signal in signals]).astype(float)
            yield Chunk(
                np.arange(rows.start, rows.stop) + 1,
                samples,
                None if lead.time is None else lead.time[rows],
                None if lead.counter is None else lead.counter[rows],
                trials=_texts(trial, rows) if trial else None,
                labels=_labels(label, lead, rows) if label else None,
            )
            progress(rows.stop / lead.count)

    def read() -> Iterator[Block]:
        start_s = lead.start_s if lead.time is None else float(np.nan_to_num(lead.time[0])) * clock.factor
        for block in cut_blocks(chunks(), layout, clock, start_s, "sample"):
            yield replace(block, labels=_marked(block.time_s, marks)) if marks else block

    return watched(Recording(str(path), layout, read, bool(label or marks)), options, layout.names)


def _labels(label: Signal, lead: Signal, rows: slice) -> Texts:
    """The label may have a rate of its own, or end a little before the samples."""
    ratio = label.rate_hz / lead.rate_hz if label.rate_hz and lead.rate_hz else 1.0
    wanted = (np.arange(rows.start, rows.stop) * ratio + 1e-6).astype(int)
    known = wanted[wanted < label.count]
    labels = np.full(len(wanted), "", object)
    if len(known):
        labels[: len(known)] = _texts(label, slice(int(known[0]), int(known[-1]) + 1))[known - known[0]]
    return labels


def _texts(signal: Signal, rows: slice) -> Texts:
    values = signal.read(rows)
    if signal.resolution:  # class 2 may be stored as 2.00002
        values = np.where(np.abs(values - np.rint(values)) < signal.resolution, np.rint(values) + 0.0, values)
    texts = np.empty(len(values), object)
    for start, end in runs(values):
        value = values[start]
        if values.dtype.kind in "US":  # a matrix of characters pads its rows
            texts[start:end] = str(value).rstrip(" ")
        else:
            texts[start:end] = str(value) if values.dtype.kind == "O" else "" if value != value else f"{value:.15g}"
    return texts


def _marked(time_s: Floats, marks: Sequence[Mark]) -> Texts:
    labels = np.full(len(time_s), "", object)
    for start_s, end_s, text in marks:
        if start_s <= time_s[-1] + 1e-9 and end_s > time_s[0]:
            labels[slice(*np.searchsorted(time_s, (start_s - 1e-9, end_s - 1e-9)))] = text
    return labels
