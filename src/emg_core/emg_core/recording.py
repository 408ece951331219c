"""Defines the blocks and recordings in which samples move through Myograph, from a file or from a device."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from emg_core.arrays import Floats, Mask, Texts
from emg_core.layout import Layout

AXES = ("x", "y", "z")
REST = "rest"
# These two labels name no motion: activity during which nothing may move, and the gesture that locks and unlocks.
IGNORE, WAKE = "ignore", "wake"
# Every stage runs on over a shorter gap; a longer one starts a new segment.
LONG_GAP_S = 0.1

# No sensor reads this in any unit, and its square would soon overflow.
LARGEST_SAMPLE = 1e30


def is_valid(samples: Floats) -> Mask:
    """Return a mask that is False for NaN, infinite and impossibly large samples."""
    return np.abs(samples) < LARGEST_SAMPLE


def is_rest(label: str) -> bool:
    """Return whether a label means rest, in any letter case."""
    return label.strip().lower() == REST


def is_ignore(label: str) -> bool:
    """Return whether a label marks activity during which nothing may move, in any letter case."""
    return label.strip().lower() == IGNORE


def is_wake(label: str) -> bool:
    """Return whether a label marks the gesture that locks and unlocks, in any letter case."""
    return label.strip().lower() == WAKE


@dataclass(frozen=True)
class Block:
    """Holds consecutive samples of one segment, with no gap among them."""

    layout: Layout
    samples: Floats  # (n, channels)
    time_s: Floats  # (n,) on the source's own clock
    first_sample: int = 0  # also counts the samples lost before this block
    segment: int = 0
    trial: str = "1"
    labels: Texts | None = None  # (n,), "" where unknown
    positions: Floats | None = None  # (n, 3) in metres, NaN where unknown
    stamp_ns: int = 0  # when the newest sample was acquired; 0 offline
    simulated: bool = False

    def __len__(self) -> int:
        return len(self.samples)

    @property
    def end_sample(self) -> int:
        return self.first_sample + len(self)

    def stamp_of(self, row: int) -> int:
        """Return when the sample in `row` was acquired, in nanoseconds."""
        return max(0, self.stamp_ns - round((len(self) - 1 - row) * 1e9 / self.layout.rate_hz))

    def stamped(self, stamp_ns: int) -> "Block":
        """Return a copy with another stamp. `dataclasses.replace` would take ten times as long."""
        copy = object.__new__(Block)
        vars(copy).update(vars(self), stamp_ns=stamp_ns)
        return copy

    def cut(self, start: int, end: int) -> "Block":
        """Return the rows from `start` up to `end` as a block, with their own times, labels and stamp."""
        end = min(end, len(self))
        return replace(
            self,
            samples=self.samples[start:end],
            time_s=self.time_s[start:end],
            first_sample=self.first_sample + start,
            labels=None if self.labels is None else self.labels[start:end],
            positions=None if self.positions is None else self.positions[start:end],
            stamp_ns=self.stamp_of(end - 1),
        )


@dataclass(frozen=True)
class Recording:
    """Stands for a file or a simulation. Iterating reads it from the start, block by block, in constant memory."""

    name: str
    layout: Layout
    read: Callable[[], Iterable[Block]]
    has_labels: bool = False
    axes: tuple[str, ...] = ()
    parts: tuple["Recording", ...] = ()  # the channels as recorded, where they had to be brought to one rate
    marker_streams: tuple[str, ...] = ()  # the names of those in its file, any of which could give the labels

    def __iter__(self) -> Iterator[Block]:
        return iter(self.read())


def split_blocks(blocks: Iterable[Block], most_samples: int) -> Iterator[Block]:
    """Yield the same samples in blocks of at most `most_samples` rows."""
    for block in blocks:
        for start in range(0, len(block), most_samples):
            yield block if len(block) <= most_samples else block.cut(start, start + most_samples)


def join_blocks(blocks: list[Block]) -> Block:
    """Join consecutive blocks into one."""

    def joined(field: str) -> Texts | None:
        parts = [getattr(block, field) for block in blocks]
        return None if parts[0] is None else np.concatenate(parts)

    return replace(
        blocks[0],
        samples=np.concatenate([block.samples for block in blocks]),
        time_s=np.concatenate([block.time_s for block in blocks]),
        labels=joined("labels"),
        positions=joined("positions"),
        stamp_ns=blocks[-1].stamp_ns,
    )
