"""The features of windows: what a feature stream gives and a decoder takes."""

from collections.abc import Iterator
from dataclasses import dataclass

from emg_core.arrays import Floats
from emg_core.recording import Block


@dataclass(slots=True)
class Window:
    segment: int  # changes whenever the stream restarts
    sample: int  # running count of the newest sample
    time_s: float
    stamp_ns: int
    values: Floats
    levels: Floats  # mean absolute value of each filtered EMG channel
    excluded: tuple[str, ...] = ()
    trust: float = 1.0
    # For display, one entry per channel. They do not travel to the decoder.
    faults: tuple[str, ...] = ()
    channel_trusts: tuple[float, ...] = ()
    phase: str = ""  # of the gait at the newest sample; empty where unknown

    def follows(self, previous: "Window | None") -> bool:
        """False where a decoder must forget what came before."""
        return previous is not None and previous.segment == self.segment and previous.sample < self.sample


@dataclass(frozen=True)
class HealthStatus:
    """On the health of a window's channels."""

    excluded: tuple[str, ...]
    faults: tuple[str, ...]  # per channel of the model; empty for one in use
    trusts: tuple[float, ...]
    system_trust: float


@dataclass(slots=True)
class FeatureBatch:
    """Consecutive windows that end in one block and share a verdict."""

    segment: int
    block: Block
    rows: range  # of each window's newest sample in the block
    values: Floats  # (windows, values)
    levels: Floats
    health: HealthStatus
    phases: list[str] | None

    def __iter__(self) -> Iterator[Window]:
        return map(self.window, range(len(self.rows)))

    def window(self, index: int) -> Window:
        block, row, health = self.block, self.rows[index], self.health
        return Window(
            self.segment,
            block.first_sample + row,
            block.time_s.item(row),
            block.stamp_ns and block.stamp_of(row),
            self.values[index],
            self.levels[index],
            health.excluded,
            health.system_trust,
            health.faults,
            health.trusts,
            self.phases[index] if self.phases else "",
        )
