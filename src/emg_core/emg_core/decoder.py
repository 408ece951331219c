"""Defines what every decoder takes and gives. The graph, `decode` and `Stream` all run decoders through it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from emg_core.arrays import Floats
from emg_core.hold import Hold


@dataclass(frozen=True)
class HealthStatus:
    """Says which channels of a window may be used, and how far they are trusted."""

    excluded: tuple[str, ...]
    faults: tuple[str, ...]  # one for each channel of the model; empty for a channel in use
    trusts: tuple[float, ...]
    system_trust: float
    hold: Hold | None = None  # set where the signal must move nothing at all


@dataclass(slots=True)
class WindowBatch:
    """Places one or more consecutive windows of the same health in their stream. A subclass adds their content."""

    segment: int  # changes whenever the stream restarts
    samples: range  # the running count of each window's newest sample
    times_s: Floats  # the time of that sample on the source's own clock
    stamps_ns: Sequence[int]  # the time at which it was acquired; empty offline
    health: HealthStatus

    def stamp_ns(self, index: int) -> int:
        """Return when one window's newest sample was acquired, or 0 if that is unknown."""
        return self.stamps_ns[index] if self.stamps_ns else 0

    def follows(self, previous: "WindowBatch | None") -> bool:
        """Return False where a decoder must forget what came before this batch."""
        return previous is not None and previous.segment == self.segment and previous.samples[-1] < self.samples[0]


@dataclass(slots=True)
class Rows:
    """Holds a decoder's results for a batch, with one entry for each window."""

    columns: dict[str, Any]  # a list or an array by name; it may hold more than `decode` writes, or nothing
    reasons: list[str]  # why nothing may move on each window; empty where it may


Batch = TypeVar("Batch", bound=WindowBatch)


class Decoder(ABC, Generic[Batch]):
    """Turns windows into rows. The rows are the same to the bit whether the windows come one by one or together."""

    columns: tuple[str, ...]
    """These follow `trial` and `time` in the table of `decode`. The caller fills in `excluded` and `reason`."""

    hold: Hold | None = None
    """This is the lasting reason, if there is one, why the newest window may move nothing."""

    _previous: WindowBatch | None = None

    def decode(self, batch: Batch) -> Rows:
        """Decode the stream's next batch, and start afresh first if it begins a new segment."""
        if not batch.follows(self._previous):
            self.reset()
        self._previous = batch
        return self.step(batch)

    @abstractmethod
    def step(self, batch: Batch) -> Rows:
        """Decode windows that follow those of the last step."""

    @abstractmethod
    def reset(self) -> None:
        """Forget the windows just before, as for a new segment. What was learnt about the wearer stays."""
