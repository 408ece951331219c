"""Keeps when each label of a recording begins and ends, to the sample, since windows see only some of the samples."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from emg_core.arrays import runs
from emg_core.recording import Block, Recording


@dataclass
class Timeline:
    """Holds the stretches of one label in one unbroken segment. Times are seconds since its first sample."""

    origin_s: float  # of that sample, on the recording's clock
    labels: list[str] = field(default_factory=list)  # empty for a stretch without one
    starts_s: list[float] = field(default_factory=list)
    end_s: float = 0.0

    def extend(self, block: Block) -> None:
        """Add the labels of the segment's next block."""
        if block.labels is not None:
            for start, _ in runs(block.labels):
                if self.labels[-1:] != [block.labels[start]]:
                    self.labels.append(block.labels[start])
                    self.starts_s.append(block.time_s.item(start) - self.origin_s)
        self.end_s = block.time_s.item(-1) - self.origin_s

    def stretches(self) -> Iterator[tuple[str, float, float]]:
        """Yield the label, the start and the end of each stretch."""
        return zip(self.labels, self.starts_s, [*self.starts_s[1:], self.end_s], strict=False)


def noting_labels(recording: Recording, timelines: list[Timeline]) -> Recording:
    """Return the same recording, which adds each of its segments to `timelines` while it is being read."""

    def read() -> Iterator[Block]:
        segment = None
        for block in filter(len, recording):
            if block.segment != segment:
                segment = block.segment
                timelines.append(Timeline(block.time_s.item(0)))
            timelines[-1].extend(block)
            yield block

    return replace(recording, read=read)
