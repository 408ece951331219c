"""XDF, as LabRecorder saves LSL streams. A marker is the label until the next one."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from emg_core.layout import same_rate
from emg_core.recording import Recording
from emg_io.channel_selection import index_of
from emg_io.formats.library import library, parsing
from emg_io.formats.signals import Mark, Signal, parts_of, signal_of
from emg_io.limits import check_channel_count, check_loaded_size
from emg_io.names import LABEL_NAMES, guess_kind
from emg_io.options import Progress, ReadOptions


def open_parts(path: Path, options: ReadOptions, progress: Progress) -> list[Recording]:
    pyxdf = library("pyxdf", "XDF files")
    check_loaded_size(path.stat().st_size)
    with parsing(path, "XDF", "pyxdf"), path.open("rb") as file:
        # By default the library would close up any gap of under a second, as jitter.
        loaded, _ = pyxdf.load_xdf(file, jitter_break_threshold_seconds=0.25, jitter_break_threshold_samples=5)
        streams = [stream for stream in loaded if len(stream["time_stamps"])]
        sampled = [
            s
            for s in streams
            if float(_text(s["info"], "nominal_srate")) and _text(s["info"], "channel_format") != "string"
        ]
        markers = {_text(s["info"], "name"): s for s in streams if not any(s is other for other in sampled)}
        has_emg = any("emg" in (_text(s["info"], "type") + _text(s["info"], "name")).lower() for s in sampled)
        by_stream = [(_text(stream["info"], "name"), _signals(stream, has_emg)) for stream in sampled]
    counts = Counter(signal.name for _, signals in by_stream for signal in signals)
    signals = [
        s if counts[s.name] == 1 else replace(s, name=f"{name} {s.name}") for name, own in by_stream for s in own
    ]
    marks: list[Mark] = []
    if options.label_column and options.label_column not in counts:
        marks = _marks(list(markers.values())[index_of(options.label_column, list(markers), "marker stream")])
    elif name := next((name for name in markers if name.lower() in LABEL_NAMES), ""):
        marks = [] if options.label_column else _marks(markers[name])
    return parts_of(path, signals, options, progress, marks)


def _first(element: Any, key: str) -> Any:
    return (element.get(key) or [None])[0] if isinstance(element, dict) else None


def _text(element: Any, key: str) -> str:
    return str(_first(element, key) or "").strip()


def _signals(stream: dict[str, Any], has_emg: bool) -> list[Signal]:
    info, values, stamps = stream["info"], stream["time_series"], stream["time_stamps"].astype(float)
    check_channel_count(values.shape[1])
    described = (_first(_first(info, "desc"), "channels") or {}).get("channel", [])
    described = described if len(described) == values.shape[1] else [None] * values.shape[1]
    stream_kind = guess_kind(f"{_text(info, 'name')} {_text(info, 'type')}", "", "aux" if has_emg else "emg")
    nominal_hz, effective_hz = float(_text(info, "nominal_srate")), float(info.get("effective_srate") or 0)
    signals = []
    for i, channel in enumerate(described):
        name, unit = _text(channel, "label") or f"{_text(info, 'name')} {i + 1}", _text(channel, "unit")
        kind = guess_kind(f"{name} {_text(channel, 'type')}", unit, stream_kind)
        rate_hz = nominal_hz if not effective_hz or same_rate(nominal_hz, effective_hz) else 0.0
        signals.append(signal_of(name, values[:, i], unit=unit, kind=kind, rate_hz=rate_hz, time=stamps, time_unit="s"))
    return signals


def _marks(stream: dict[str, Any]) -> list[Mark]:
    texts = [row[0] if isinstance(row[0], str) else f"{row[0]:.15g}" for row in stream["time_series"]]
    starts_s = stream["time_stamps"].tolist()
    return list(zip(starts_s, [*starts_s[1:], np.inf], texts, strict=True))
