"""Reads XDF files, in which LabRecorder saves LSL streams. A marker is the label until the next one."""

import re
import warnings
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from emg_core.errors import MyographWarning, listing
from emg_core.layout import same_rate
from emg_core.recording import Recording
from emg_io.channel_selection import POSITIONS_ONLY, index_of, numbered
from emg_io.formats.library import library, parsing
from emg_io.formats.signals import Mark, Signal, parts_of, signal_of
from emg_io.limits import check_channel_count, check_loaded_size
from emg_io.names import LABEL_NAMES, guess_kind
from emg_io.options import Progress, ReadOptions

_EARLIEST_MARKER_S = 10.0  # before the first sample, since a cue may be sent before the amplifier starts

Stream = dict[str, Any]


def open_parts(path: Path, options: ReadOptions, progress: Progress) -> list[Recording]:
    """Open each sampled stream as a recording, labelled by the only marker stream or the one that the options name."""
    pyxdf = library("pyxdf", "XDF files")
    check_loaded_size(path.stat().st_size)
    with parsing(path, "XDF", "pyxdf"):
        with path.open("rb") as file:
            # By default the library would close up any gap of under a second, as jitter.
            loaded, _ = pyxdf.load_xdf(file, jitter_break_threshold_seconds=0.25, jitter_break_threshold_samples=5)
        streams = [stream for stream in loaded if len(stream["time_stamps"])]
        sampled, sparse = ([s for s in streams if _holds_markers(s) == wanted] for wanted in (False, True))
        if any(map(_nominal_hz, sparse)):  # the library has evened out their stamps, as if they were samples
            with path.open("rb") as file:
                sparse, _ = pyxdf.load_xdf(file, [s["info"]["stream_id"] for s in sparse], dejitter_timestamps=False)
        markers = dict(zip(numbered([_text(s["info"], "name") or "markers" for s in sparse]), sparse, strict=True))
        has_emg = any("emg" in (_text(s["info"], "type") + _text(s["info"], "name")).lower() for s in sampled)
        by_stream = [(_text(stream["info"], "name"), _signals(stream, has_emg)) for stream in sampled]
    counts = Counter(signal.name for _, signals in by_stream for signal in signals)
    signals = [
        s if counts[s.name] == 1 else replace(s, name=f"{name} {s.name}") for name, own in by_stream for s in own
    ]
    marks: list[Mark] = []
    channel_names = {signal.name.lower() for signal in signals}
    if sampled and (name := _choose_markers(path, markers, channel_names, options)):
        emg = [stream for stream, (_, own) in zip(sampled, by_stream, strict=True) if any(s.kind == "emg" for s in own)]
        marks, options = _marks(path, name, markers[name], emg or sampled), replace(options, label_column="")
    return [replace(part, marker_streams=tuple(markers)) for part in parts_of(path, signals, options, progress, marks)]


def _nominal_hz(stream: Stream) -> float:
    return float(_text(stream["info"], "nominal_srate"))


def _holds_markers(stream: Stream) -> bool:
    """Some senders of numbered markers state a rate, which their stamps then do not keep."""
    if not _nominal_hz(stream) or _text(stream["info"], "channel_format") == "string":
        return True
    periods = np.diff(stream["time_stamps"]) * _nominal_hz(stream)
    if re.search(r"(?i)marker|event|trigger|stim", _text(stream["info"], "type")):
        return stream["time_series"].shape[1] == 1 and (len(periods) < 100 or np.median(periods) > 2)
    return bool(len(periods) and np.median(periods) > 20 and stream["time_series"].shape[1] == 1)


def _choose_markers(path: Path, markers: dict[str, Stream], channel_names: set[str], options: ReadOptions) -> str:
    """Return the name of the marker stream that gives the labels, or nothing."""
    if wanted := options.label_column:
        is_channel = wanted.lower() in channel_names and wanted not in markers
        return "" if is_channel else list(markers)[index_of(wanted, list(markers), "marker stream")]
    if named := [name for name in markers if name.lower() in LABEL_NAMES]:
        return named[0]
    if channel_names & set(LABEL_NAMES) or options.pick == POSITIONS_ONLY:
        return ""
    # An irregular stream of measurements, such as a tracker's, holds no labels.
    likely = [name for name, stream in markers.items() if _has_classes(stream["time_series"])]
    if len(likely) > 1:
        message = f"{path}: it has the marker streams {listing(likely)}; to use one as labels, give --label-column"
        warnings.warn(message, MyographWarning, stacklevel=1)
    return likely[0] if len(likely) == 1 else ""


def _has_classes(values: Any) -> bool:
    return isinstance(values[0][0], str) or (values.shape[1] == 1 and not np.modf(values)[0].any())


def _first(element: Any, key: str) -> Any:
    return (element.get(key) or [None])[0] if isinstance(element, dict) else None


def _text(element: Any, key: str) -> str:
    return str(_first(element, key) or "").strip()


def _signals(stream: Stream, has_emg: bool) -> list[Signal]:
    info, values, stamps = stream["info"], stream["time_series"], stream["time_stamps"].astype(float)
    check_channel_count(values.shape[1])
    described = (_first(_first(info, "desc"), "channels") or {}).get("channel", [])
    described = described if len(described) == values.shape[1] else [None] * values.shape[1]
    stream_kind = guess_kind(f"{_text(info, 'name')} {_text(info, 'type')}", "", "aux" if has_emg else "emg")
    nominal_hz, effective_hz = _nominal_hz(stream), float(info.get("effective_srate") or 0)
    if effective_hz and abs(effective_hz / nominal_hz - 1) > 0.1:
        message = f"{_text(info, 'name')} states {nominal_hz:g} Hz, but its stamps show {effective_hz:.4g} Hz"
        warnings.warn(message, MyographWarning, stacklevel=1)
    signals = []
    for i, channel in enumerate(described):
        name, unit = _text(channel, "label") or f"{_text(info, 'name')} {i + 1}", _text(channel, "unit")
        kind = guess_kind(f"{name} {_text(channel, 'type')}", unit, stream_kind)
        rate_hz = nominal_hz if not effective_hz or same_rate(nominal_hz, effective_hz) else 0.0
        signals.append(signal_of(name, values[:, i], unit=unit, kind=kind, rate_hz=rate_hz, time=stamps, time_unit="s"))
    return signals


def _marks(path: Path, name: str, stream: Stream, sampled: list[Stream]) -> list[Mark]:
    texts = [row[0] if isinstance(row[0], str) else f"{row[0]:.15g}" for row in stream["time_series"]]
    starts_s = stream["time_stamps"].tolist()
    first_s, last_s = min(s["time_stamps"][0] for s in sampled), max(s["time_stamps"][-1] for s in sampled)
    if not any(first_s - _EARLIEST_MARKER_S <= start_s <= last_s for start_s in starts_s):
        message = (
            f"{path}: no marker of {name} falls inside the recording, so it has no labels: the markers start at "
            f"{starts_s[0]:.1f} s, and the samples run from {first_s:.1f} to {last_s:.1f} s; use LSL's clock for both"
        )
        warnings.warn(message, MyographWarning, stacklevel=1)
        return []
    return list(zip(starts_s, [*starts_s[1:], np.inf], texts, strict=True))
