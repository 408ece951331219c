"""Collects windows and their truth for training, through the very stream that decodes."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Integers, Texts, runs
from emg_core.errors import MyographError, MyographWarning, listing
from emg_core.layout import Layout, match_channels
from emg_core.recording import Block, Recording
from emg_features.settings import FeatureSettings
from emg_features.stream import FeatureStream
from emg_features.window import Window


@dataclass(frozen=True)
class TrainingSet:
    """One row per window that had no faulty channel."""

    layout: Layout
    values: Floats
    levels: Floats
    labels: Texts  # empty unless the whole window has one label
    positions: Floats  # (n, 3) at the newest sample, NaN where unknown
    segments: Integers  # unique over all recordings
    samples: Integers
    seen_labels: frozenset[str]  # also those that fill no window
    simulated: bool


def collect_training_set(recordings: Sequence[Recording], settings: FeatureSettings) -> TrainingSet:
    """The first recording decides the model's channels; the others must have them too."""
    layout = settings.used_channels(recordings[0].layout)
    for recording in recordings:
        match_channels(layout, recording.layout, recording.name)
    windows: list[Window] = []
    labels, positions = [], []
    segments: list[int] = []
    faulty: set[str] = set()
    seen_labels: set[str] = set()
    simulated = False
    for recording in recordings:
        stream, ages = FeatureStream(layout, settings), _LabelAges()
        first_segment = max(segments, default=-1) + 1
        for block in recording:
            simulated |= block.simulated
            seen_labels.update(() if block.labels is None else block.labels)
            age = ages.of(block)
            for window in stream.push(block):
                faulty.update(window.excluded)
                if window.excluded:
                    continue
                row = window.sample - block.first_sample
                windows.append(window)
                labels.append(
                    block.labels[row] if block.labels is not None and age[row] >= stream.window_samples else ""
                )
                positions.append(np.full(3, np.nan) if block.positions is None else block.positions[row].copy())
                segments.append(first_segment + window.segment)
    if not windows and faulty:
        raise MyographError(f"every window has NaN or infinite samples, in {listing(sorted(faulty))}; drop that column")
    if not windows:
        raise MyographError(f"no trial lasts one window of {settings.window_s:g} s; record longer trials")
    if faulty:
        message = f"windows with NaN or infinite samples in {listing(sorted(faulty))} were left out of training"
        warnings.warn(message, MyographWarning, stacklevel=1)
    return TrainingSet(
        layout,
        np.array([window.values for window in windows]),
        np.array([window.levels for window in windows]),
        np.array(labels, object),
        np.array(positions),
        np.array(segments),
        np.array([window.sample for window in windows]),
        frozenset(seen_labels - {""}),
        simulated,
    )


class _LabelAges:
    """For how many samples each row's label has been unchanged."""

    def __init__(self) -> None:
        self._label, self._age = "", 0

    def of(self, block: Block) -> Integers:
        ages = np.zeros(len(block), np.int64)
        if block.labels is not None:
            for start, end in runs(block.labels):
                earlier = self._age if block.labels[start] == self._label else 0
                ages[start:end] = earlier + np.arange(1, end - start + 1)
                self._label, self._age = block.labels[start], earlier + end - start
        return ages
