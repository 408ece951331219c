"""Converts blocks of samples to messages and back. It imports no ROS, so bags and nodes share it."""

import functools
from typing import Any

import numpy as np

from emg_core.arrays import runs
from emg_core.errors import MyographError
from emg_core.layout import Channel, Layout
from emg_core.recording import Block


def stamp_ns(message: Any) -> int:
    """Return the stamp in a message's header, in nanoseconds."""
    return message.header.stamp.sec * 1_000_000_000 + message.header.stamp.nanosec


def block_fields(block: Block, sequence: int) -> dict[str, Any]:
    """Return the fields of the `EmgBlock` message that carries `block`, without its header."""
    channels = block.layout.channels
    return {
        "sequence": sequence,
        "segment": block.segment,
        "trial": block.trial,
        "first_sample": block.first_sample,
        "time_s": float(block.time_s[0]),
        "rate_hz": float(block.layout.rate_hz),
        "simulated": block.simulated,
        "channel_names": [channel.name for channel in channels],
        "channel_kinds": [channel.kind for channel in channels],
        "channel_units": [channel.unit for channel in channels],
        "samples": np.ascontiguousarray(block.samples, np.float64).ravel(),
    }


def annotation_fields(block: Block) -> list[tuple[int, dict[str, Any]]]:
    """Return the stamp in nanoseconds and the fields of an `Annotation` for each run of one label in `block`."""
    if block.labels is None:
        return []
    return [
        (
            block.stamp_of(end - 1),
            {
                "segment": block.segment,
                "first_sample": block.first_sample + start,
                "sample_count": end - start,
                "label": block.labels[start],
            },
        )
        for start, end in runs(block.labels)
        if block.labels[start]
    ]


def block_from_message(message: Any) -> Block:
    """Build a block from an `EmgBlock` message, and refuse one whose sizes do not agree."""
    layout = _layout(
        tuple(message.channel_names),
        tuple(message.channel_kinds),
        tuple(message.channel_units),
        message.rate_hz,
    )
    values = np.asarray(message.samples, np.float64)
    if len(values) % len(layout.channels):
        raise MyographError(
            f"a block has {len(values)} values, which do not fill rows of {len(layout.channels)} channels"
        )
    samples = values.reshape(-1, len(layout.channels))
    return Block(
        layout,
        samples,
        time_s=message.time_s + np.arange(len(samples)) / layout.rate_hz,
        first_sample=message.first_sample,
        segment=message.segment,
        trial=message.trial,
        stamp_ns=stamp_ns(message),
        simulated=message.simulated,
    )


@functools.lru_cache(maxsize=4)
def _layout(names: tuple[str, ...], kinds: tuple[str, ...], units: tuple[str, ...], rate_hz: float) -> Layout:
    if not len(names) == len(kinds) == len(units):
        raise MyographError(f"a block has {len(names)} channel names, {len(kinds)} kinds and {len(units)} units")
    return Layout(tuple(map(Channel, names, kinds, units)), rate_hz)
