"""Walks through training recordings with the stream that also decodes, and pairs each window with its truth."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Integers, Texts, runs
from emg_core.layout import Layout
from emg_core.recording import Block
from emg_features.gait.stream import Gait, GaitStream
from emg_features.settings import FeatureSettings
from emg_features.window_views import WindowViews
from emg_features.windowing import WindowStream


@dataclass(frozen=True)
class LabelledWindows:
    """Holds a batch of windows that have no invalid sample, with their truth. The signals are as in `SignalBatch`."""

    raw: WindowViews
    emg: WindowViews
    mechanical: WindowViews
    labels: Texts  # empty unless the whole window has one label; with gait, that of the newest sample
    positions: Floats  # (n, 3) at the newest sample, NaN where unknown
    samples: Integers
    segment: int  # counts the segments that have a window, over all recordings
    phases: Texts  # of the gait; empty where unknown


def labelled_windows(
    recordings: Sequence[Sequence[Block]],
    layout: Layout,
    settings: FeatureSettings,
    gait: Gait | None = None,
    *,
    for_copies: bool = False,
) -> Iterator[LabelledWindows]:
    """Yield the recordings' windows in batches, with their labels, positions and gait phases.

    Windows that hold an invalid sample are left out. `for_copies` is as in `WindowStream`.
    """
    segment = -1
    for blocks in recordings:
        stream, ages, latest = WindowStream(layout, settings, for_copies=for_copies), _LabelAges(), None
        strides = GaitStream(layout, gait) if gait else None
        # A leg has no pause between its modes, so the windows across a change are the ones that matter most.
        least_age = 1 if settings.gait else stream.window_samples
        for block in blocks:
            age = ages.of(block)
            if strides:
                strides.push(block)
            for batch in stream.push(block):
                segment, latest = segment + (batch.segment != latest), batch.segment
                kept = slice(None) if batch.invalid is None else ~batch.invalid.any(axis=1)
                if not (ends := np.array(batch.emg.ends)[kept].tolist()):
                    continue
                samples = batch.block.first_sample + np.array(batch.rows)[kept]
                rows = samples - block.first_sample
                labels = np.full(len(rows), "", object)
                if block.labels is not None:
                    labels = np.where(age[rows] >= least_age, block.labels[rows], labels)
                positions = np.full((len(rows), 3), np.nan) if block.positions is None else block.positions[rows]
                phases = np.array([strides.phase_at(sample) if strides else "" for sample in samples.tolist()], object)
                signals = batch.raw.at(ends), batch.emg.at(ends), batch.mechanical.at(ends)
                yield LabelledWindows(*signals, labels, positions, samples, segment, phases)


class _LabelAges:
    """Counts for how many samples each row's label has been unchanged, across blocks."""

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
