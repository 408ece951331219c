"""Hands out stored or simulated samples at the pace of a device."""

from collections.abc import Iterable, Iterator

from emg_acquisition.parameters import AcquisitionSettings
from emg_core.layout import Layout
from emg_core.recording import Block

# After a stall the backlog is worked off in steps, so that other callbacks still run.
_MOST_BLOCKS_PER_POLL = 20


def cut_at_windows(blocks: Iterable[Block], layout: Layout, settings: AcquisitionSettings) -> Iterator[Block]:
    """Cut blocks to the published length, and also where a window ends, so that it need not wait for the rest."""
    most, counts = (
        layout.samples_in(settings.block_s),
        [layout.samples_in(duration_s) for duration_s in settings.windows_s],
    )
    segment, done = None, 0
    for block in blocks:
        segment, done, start = block.segment, done if block.segment == segment else 0, 0
        while start < len(block):
            untils = ((length - done - 1) % step + 1 for length, step in zip(counts[::2], counts[1::2], strict=True))
            count = min(most, len(block) - start, *untils)
            yield block.cut(start, start + count)
            start, done = start + count, done + count


class PacedSource:
    """Hands out each block once the time of its newest sample has come."""

    def __init__(self, description: str, blocks: Iterable[Block], layout: Layout) -> None:
        self.description = description
        self.layout = layout
        self._blocks = iter(blocks)
        self._next = next(self._blocks, None)
        self._first_sample = 0 if self._next is None else self._next.first_sample
        self._start_ns: int | None = None

    @property
    def exhausted(self) -> bool:
        """Tell whether all blocks have been handed out."""
        return self._next is None

    @property
    def due_ns(self) -> int | None:
        """Give the time at which the next block is due, or None before the start and after the end."""
        if self._next is None or self._start_ns is None:
            return None
        return self._start_ns + round((self._next.end_sample - 1 - self._first_sample) * 1e9 / self.layout.rate_hz)

    def poll(self, now_ns: int) -> Iterator[tuple[Block, int]]:
        """Yield the blocks that are due, with their times. Each is handed out before the next is made."""
        if self._start_ns is None:
            self._start_ns = now_ns
        for _ in range(_MOST_BLOCKS_PER_POLL):
            if self._next is None or (due_ns := self.due_ns) is None or due_ns > now_ns:
                return
            yield self._next, due_ns
            self._next = next(self._blocks, None)
