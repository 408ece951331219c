"""Estimates how far the clock that stamps the samples is ahead of this host's."""

import math
from collections import deque
from dataclasses import dataclass

# Two quartz clocks drift apart by under 1 ms in this time.
_ANSWER_LASTS_S = 2.0
# A stamp cannot tell a clock that was set right from a delay, so what it shows must be forgotten some time.
_STAMP_LASTS_S = 10.0


@dataclass(frozen=True)
class Bounds:
    """Holds the least and the most that the source's clock can be ahead of ours; negative means behind."""

    least_s: float
    most_s: float

    @property
    def middle_s(self) -> float:
        return (self.least_s + self.most_s) / 2

    @property
    def certain_s(self) -> float:
        """Return the smallest magnitude that the offset can have."""
        return max(0.0, self.least_s, -self.most_s)


class RoundTrips:
    """Bounds the offset by asking the source for its time.

    The source read its clock after we asked and before we heard, however the delay was split.
    """

    def __init__(self) -> None:
        self._recent: deque[tuple[float, Bounds]] = deque()

    def add(self, asked_ns: int, source_ns: int, heard_ns: int, steady_s: float) -> None:
        """Note one question and its answer. `steady_s` is the present time on the monotonic clock."""
        if heard_ns < asked_ns:  # our own clock was set back meanwhile
            return
        new = Bounds((source_ns - heard_ns) / 1e9, (source_ns - asked_ns) / 1e9)
        known = self.bounds(steady_s)
        if known and (new.least_s > known.most_s or new.most_s < known.least_s):  # a clock was set
            self._recent.clear()
        self._recent.append((steady_s, new))

    def bounds(self, steady_s: float) -> Bounds | None:
        """Return the narrowest bounds that the recent answers give, or None if there are none."""
        while self._recent and steady_s - self._recent[0][0] > _ANSWER_LASTS_S:
            self._recent.popleft()
        if not self._recent:
            return None
        return Bounds(max(b.least_s for _, b in self._recent), min(b.most_s for _, b in self._recent))


class EarlyStamps:
    """Bounds the offset of a source that does not answer.

    A stamp from the future shows that the source's clock is at least that far ahead.
    """

    def __init__(self) -> None:
        self._newest_ns: dict[str, int] = {}
        self._leads: deque[tuple[float, float]] = deque()  # when and how far, the largest first

    def add(self, topic: str, stamp_ns: int, now_ns: int, steady_s: float) -> None:
        """Note a stamp that arrived at `now_ns`. `steady_s` is the same moment on the monotonic clock."""
        if stamp_ns < self._newest_ns.get(topic, stamp_ns):  # the clock was set back: no delay does this
            self._leads.clear()
        self._newest_ns[topic] = stamp_ns
        if stamp_ns > now_ns:
            lead_s = (stamp_ns - now_ns) / 1e9
            while self._leads and self._leads[-1][1] <= lead_s:
                self._leads.pop()
            self._leads.append((steady_s, lead_s))

    def bounds(self, steady_s: float) -> Bounds | None:
        """Return the largest recent lead as a lower bound, or None if no recent stamp came from the future."""
        while self._leads and steady_s - self._leads[0][0] > _STAMP_LASTS_S:
            self._leads.popleft()
        return Bounds(self._leads[0][1], math.inf) if self._leads else None
