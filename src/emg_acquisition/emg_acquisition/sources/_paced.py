"""Hands out stored or simulated samples at the pace of a device."""

from collections.abc import Iterable

from emg_core.layout import Layout
from emg_core.recording import Block, split_blocks

# After a stall the backlog is worked off in steps, so that other callbacks still run.
_MOST_BLOCKS_PER_POLL = 20


class PacedSource:
    def __init__(self, description: str, blocks: Iterable[Block], layout: Layout, block_s: float) -> None:
        self.description = description
        self.layout = layout
        self._blocks = split_blocks(blocks, layout.samples_in(block_s))
        self._next = next(self._blocks, None)
        self._first_sample = 0 if self._next is None else self._next.first_sample
        self._start_ns: int | None = None

    @property
    def exhausted(self) -> bool:
        return self._next is None

    def poll(self, now_ns: int) -> list[tuple[Block, int]]:
        if self._start_ns is None:
            self._start_ns = now_ns
        due: list[tuple[Block, int]] = []
        while self._next is not None and len(due) < _MOST_BLOCKS_PER_POLL:
            newest = self._next.end_sample - 1 - self._first_sample
            acquired_ns = self._start_ns + round(newest * 1e9 / self.layout.rate_hz)
            if acquired_ns > now_ns:
                break
            due.append((self._next, acquired_ns))
            self._next = next(self._blocks, None)
        return due
