"""Prints the table of docs/wake.md: how often real snaps are found, and how often anything else is taken for one.

usage: wake.py [FOLDER]

FOLDER holds score.py and data/disco/PERSON/*.csv.gz; the default is ../shared.
"""

import functools
import statistics
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from real_recordings import FOLDER

from emg_core.model import Model
from emg_core.recording import Recording
from emg_features.training_set import read_all
from myograph.api import decode_columns, evaluate, open_recording, train

_WITHOUT_SNAPS = ("daily", "test", "day2", "positions", "untrained")


@dataclass(frozen=True)
class WakeFigures:
    """Holds the totals over all people."""

    found: int
    snaps: int
    delay_s: float  # the median person's, from the end of the label
    false_in_daily: int
    daily_hours: float
    false_in_trained: int  # among the trained gestures, on both days and in four arm positions
    false_in_untrained: int

    @property
    def false_per_hour(self) -> float:
        return self.false_in_daily / self.daily_hours


@functools.cache
def read(person: Path, name: str) -> Recording:
    return read_all([open_recording(person / f"{name}.csv.gz")])[0]


@functools.cache
def model_of(person: Path, with_ignore: bool, ring: bool) -> Model:
    names = ["train", "train_wake", *["train_daily"] * with_ignore]
    return train("intent", [read(person, name) for name in names], ring=ring)


def without(recording: Recording, electrode: int | None) -> Recording:
    """Return the recording with that electrode's samples missing."""
    if electrode is None:
        return recording
    lost = np.arange(len(recording.layout.channels)) == electrode
    return replace(recording, read=[replace(b, samples=np.where(lost, np.nan, b.samples)) for b in recording].copy)


def wake_figures(*, with_ignore: bool, ring: bool = False, lose_electrode: bool = False) -> WakeFigures:
    """Train a default model for each person on ten snaps, and score it on that person's test files.

    With `lose_electrode`, the tests lack the electrode on which that person's snap is strongest.
    """
    snaps, false, daily_s = [], Counter(), 0.0
    for person in sorted((FOLDER / "data/disco").iterdir()):
        model = model_of(person, with_ignore, ring)
        lost = int(model.arrays["wake_examples"].mean(axis=0).max(axis=0).argmax()) if lose_electrode else None
        tests = {name: without(read(person, name), lost) for name in ("wake", *_WITHOUT_SNAPS)}
        snaps.append(evaluate(model, [tests["wake"]])["wake"])
        false.update({name: int(decode_columns(model, tests[name])["wake"].sum()) for name in _WITHOUT_SNAPS})
        daily_s += sum(map(len, tests["daily"])) / model.layout.rate_hz
    return WakeFigures(
        sum(round(its["found"] * its["gestures"]) for its in snaps),
        sum(its["gestures"] for its in snaps),
        statistics.median(its["delay_s"] for its in snaps if its["found"]),
        false["daily"],
        daily_s / 3600,
        false["test"] + false["day2"] + false["positions"],
        false["untrained"],
    )


def main() -> None:
    print("| case | snaps found | delay | false in daily activity | false in trained gestures | in untrained ones |")
    print("|---" * 6 + "|")
    for title, options in (
        ("no `ignore` taught", {"with_ignore": False}),
        ("90 s of `ignore` taught", {"with_ignore": True}),
        ("the same, with `--ring`", {"with_ignore": True, "ring": True}),
        ("the same, without the snap's strongest electrode", {"with_ignore": True, "lose_electrode": True}),
    ):
        its = wake_figures(**options)
        print(
            f"| {title} | {its.found} of {its.snaps} | {its.delay_s:.2f} s | {its.false_in_daily} in "
            f"{60 * its.daily_hours:.0f} min, or {its.false_per_hour:.1f} an hour | {its.false_in_trained} | "
            f"{its.false_in_untrained} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
