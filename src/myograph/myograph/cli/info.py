"""The command `myograph info` describes a recording."""

import json
from argparse import ArgumentParser, Namespace
from collections import Counter
from typing import Any

import numpy as np

from emg_core.arrays import runs
from emg_core.errors import listing, printable
from emg_core.layout import Layout
from emg_core.recording import Block, Recording
from myograph.cli._reading import reading
from myograph.cli._reading_flags import RECORDING_HELP, add_reading_flags
from myograph.cli._text_table import print_table


def add_arguments(parser: ArgumentParser) -> None:
    """Declare the command's arguments."""
    add_reading_flags(parser)
    parser.add_argument("file", metavar="FILE", help=RECORDING_HELP)
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(arguments: Namespace) -> None:
    """Print the recording's summary as text or JSON."""
    with reading(arguments, [arguments.file]) as (recording,):
        summary = summarise(recording)
    if arguments.json:
        print(json.dumps(summary, indent=2))
        return
    print(
        f"{recording.name}: {summary['duration_s']:.2f} s at {summary['rate']:g} Hz, in {summary['trials']} trial(s)"
        + (", SIMULATED" if summary["simulated"] else "")
    )
    known = f" for {summary['samples_with_position'] / summary['rate']:.2f} s" if summary["axes"] else ""
    print(f"positions: {listing(summary['axes'])}{known}; samples lost in gaps: {summary['lost_samples']}\n")
    columns = ("name", "kind", "unit", "rate", "samples", "min", "max", "invalid")
    print_table(("channel", *columns[1:]), [[channel[c] for c in columns] for channel in summary["channels"]])
    if summary["marker_streams"]:
        print()
        print(printable(f"marker streams, for --label-column: {listing(summary['marker_streams'])}"))
    if summary["labels"]:
        print()
        print_table(
            ("label", "seconds"),
            [(name, count / summary["rate"]) for name, count in summary["labels"].items()],
        )


def summarise(recording: Recording) -> dict[str, Any]:
    """Read the whole recording and return what `myograph info --json` prints."""
    ranges = _Ranges(recording.layout)
    labels = Counter[str]()
    segments: set[int] = set()
    lost = placed = 0
    simulated, previous = False, None
    for block in recording:
        ranges.add(block)
        for start, end in () if block.labels is None else runs(block.labels):
            labels[block.labels[start]] += end - start  # type: ignore[index]
        placed += 0 if block.positions is None else int(np.isfinite(block.positions).any(axis=1).sum())
        segments.add(block.segment)
        lost += 0 if previous is None else block.first_sample - previous.end_sample
        simulated, previous = simulated or block.simulated, block
    channels = ranges.by_name()
    for part in recording.parts[1:]:
        as_recorded = _Ranges(part.layout)
        for block in part:
            as_recorded.add(block)
        channels |= {name: channel for name, channel in as_recorded.by_name().items() if name in channels}
    return {
        "channels": list(channels.values()),
        "rate": recording.layout.rate_hz,
        "duration_s": ranges.samples / recording.layout.rate_hz,
        "trials": len(segments),
        "lost_samples": lost,
        "labels": {name: labels[name] for name in sorted(labels) if name},
        "marker_streams": list(recording.marker_streams),
        "axes": list(recording.axes),
        "samples_with_position": placed,
        "simulated": simulated,
    }


class _Ranges:
    def __init__(self, layout: Layout) -> None:
        self.samples = 0
        self._layout = layout
        self._lows, self._highs = np.full((2, len(layout.channels)), np.nan)
        self._invalid = np.zeros(len(layout.channels), int)

    def add(self, block: Block) -> None:
        values = block.samples
        if not (finite := np.isfinite(values)).all():
            values = np.where(finite, values, np.nan)
            self._invalid += (~finite).sum(axis=0)
        self._lows = np.fmin(self._lows, np.fmin.reduce(values))
        self._highs = np.fmax(self._highs, np.fmax.reduce(values))
        self.samples += len(block)

    def by_name(self) -> dict[str, dict[str, Any]]:
        return {
            channel.name: {
                "name": channel.name,
                "kind": channel.kind,
                "unit": channel.unit,
                "rate": self._layout.rate_hz,
                "samples": self.samples,
                "min": None if np.isnan(low) else low,
                "max": None if np.isnan(high) else high,
                "invalid": count,
            }
            for channel, low, high, count in zip(
                self._layout.channels, self._lows.tolist(), self._highs.tolist(), self._invalid.tolist(), strict=True
            )
        }
