import itertools

import numpy as np

from emg_core.layout import Channel, Layout, kind_from_name
from emg_core.recording import Block, Recording


def block_of(samples, rate_hz=1000.0, names=None, unit="", **fields):
    samples = np.asarray(samples, float)
    names = names or [f"emg{i + 1}" for i in range(samples.shape[1])]
    layout = Layout(tuple(Channel(name, kind_from_name(name), unit) for name in names), rate_hz)
    return Block(layout, samples, np.arange(len(samples)) / rate_hz, **fields)


def recording_of(*blocks, axes=None):
    first = blocks[0]
    axes = axes or (() if first.positions is None else ("x", "y", "z"))
    return Recording("the recording", first.layout, lambda: blocks, first.labels is not None, axes)


def recut(blocks, sizes):
    """The same samples in blocks of the given sizes, over and over."""
    sizes = itertools.cycle(sizes)
    for block in blocks:
        start = 0
        while start < len(block):
            end = start + next(sizes)
            yield block.cut(start, end)
            start = end


def column(recording, field):
    return np.concatenate([getattr(block, field) for block in recording])


def per_sample(recording, field):
    return [getattr(block, field) for block in recording for _ in range(len(block))]


def sample_counts(recording):
    return [count for block in recording for count in range(block.first_sample, block.end_sample)]
