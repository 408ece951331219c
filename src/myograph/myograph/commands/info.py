"""myograph info"""

import json
from argparse import Namespace
from collections import Counter
from typing import Any

import numpy as np

from emg_core.errors import listing
from emg_core.recording import Recording
from myograph.commands._reading import reading
from myograph.commands._text_table import print_table


def run(arguments: Namespace) -> None:
    with reading(arguments, [arguments.file]) as (recording,):
        summary = summarise(recording)
    if arguments.json:
        print(json.dumps(summary, indent=2))
        return
    print(
        f"{recording.name}: {summary['duration_s']:.2f} s at {summary['rate']:g} Hz, in {summary['trials']} trial(s)"
        + (", SIMULATED" if summary["simulated"] else "")
    )
    print(f"positions: {listing(summary['axes'])}; samples lost in gaps: {summary['lost_samples']}\n")
    columns = ("name", "kind", "unit", "min", "max", "invalid")
    print_table(("channel", *columns[1:]), [[channel[c] for c in columns] for channel in summary["channels"]])
    if summary["labels"]:
        print()
        print_table(
            ("label", "seconds"),
            [(name, count / summary["rate"]) for name, count in summary["labels"].items()],
        )


def summarise(recording: Recording) -> dict[str, Any]:
    layout = recording.layout
    lows, highs = np.full((2, len(layout.channels)), np.nan)
    invalid = np.zeros(len(layout.channels), int)
    labels = Counter[str]()
    segments: set[int] = set()
    samples = lost = 0
    simulated, previous = False, None
    for block in recording:
        finite = np.where(np.isfinite(block.samples), block.samples, np.nan)
        lows, highs = np.fmin(lows, np.fmin.reduce(finite)), np.fmax(highs, np.fmax.reduce(finite))
        invalid += np.isnan(finite).sum(axis=0)
        labels.update(() if block.labels is None else block.labels)
        segments.add(block.segment)
        samples += len(block)
        lost += 0 if previous is None else block.first_sample - previous.end_sample
        simulated, previous = simulated or block.simulated, block
    return {
        "channels": [
            {
                "name": channel.name,
                "kind": channel.kind,
                "unit": channel.unit,
                "rate": layout.rate_hz,
                "samples": samples,
                "min": None if np.isnan(low) else low,
                "max": None if np.isnan(high) else high,
                "invalid": count,
            }
            for channel, low, high, count in zip(
                layout.channels, lows.tolist(), highs.tolist(), invalid.tolist(), strict=True
            )
        ],
        "rate": layout.rate_hz,
        "duration_s": samples / layout.rate_hz,
        "trials": len(segments),
        "lost_samples": lost,
        "labels": {name: labels[name] for name in sorted(labels) if name},
        "axes": list(recording.axes),
        "simulated": simulated,
    }
