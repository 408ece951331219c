"""Mends true positions, which trackers give at a lower rate than the EMG and with markers lost now and then."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from emg_core.arrays import Floats
from emg_core.recording import Block, Recording, is_valid

_LONGEST_BRIDGED_S = 0.12


def bridge_short_gaps(recording: Recording) -> Recording:
    """Interpolate the positions across short gaps, and leave NaN in others. It looks ahead, so it is for truth only."""
    longest = recording.layout.samples_in(_LONGEST_BRIDGED_S)

    def read() -> Iterator[Block]:
        waiting: list[Block] = []
        before = np.zeros((0, 3))
        for block in recording:
            if waiting and (block.segment, block.first_sample) != (waiting[-1].segment, waiting[-1].end_sample):
                yield from _bridged(before, waiting, longest)
                waiting, before = [], np.zeros((0, 3))
            waiting.append(block)
            ready = sum(block.end_sample - earlier.end_sample >= longest for earlier in waiting)
            if ready > len(waiting) // 2:
                yield from _bridged(before, waiting, longest)[:ready]
                before = np.concatenate([before, *map(_positions, waiting[:ready])])[-longest:]
                waiting = waiting[ready:]
        yield from _bridged(before, waiting, longest)

    return replace(recording, read=read)


def _positions(block: Block) -> Floats:
    if block.positions is None:
        return np.full((len(block), 3), np.nan)
    return np.where(is_valid(block.positions), block.positions, np.nan)


def _bridged(before: Floats, blocks: list[Block], longest: int) -> list[Block]:
    positions = np.concatenate([before, *map(_positions, blocks)])
    for column in positions.T:
        known, missing = np.flatnonzero(~np.isnan(column)), np.flatnonzero(np.isnan(column))
        if len(known) > 1:
            after = np.searchsorted(known, missing)
            short = missing[np.concatenate([[False], np.diff(known) <= longest, [False]])[after]]
            column[short] = np.interp(short, known, column[known])
    ends = len(before) + np.cumsum([len(block) for block in blocks], dtype=int)
    return [
        replace(block, positions=positions[end - len(block) : end]) for block, end in zip(blocks, ends, strict=True)
    ]
