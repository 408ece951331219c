"""Gives each sample its running count and its time, so that what was lost stays a gap."""

from dataclasses import dataclass

import numpy as np

from emg_acquisition.amplifier import DeviceFault, Packet
from emg_acquisition.live.clock import SampleClock
from emg_core.arrays import Floats, Integers, runs

# A late packet was delayed, or follows a loss that the device did not report. The packets after it tell which:
# a delay is caught up, and a loss is not.
_LATE_S = 0.05
_VERDICT_S = 0.5
_MOST_BEHIND_S = 5.0


@dataclass(frozen=True)
class SampleChunk:
    """Holds consecutive samples, with their place in the running count and in time."""

    first_sample: int
    samples: Floats  # (n, channels)
    newest_s: float  # when the last row was acquired, on the steady clock


@dataclass(frozen=True)
class _Sighting:
    samples: Floats
    counts: Integers  # as the connection counts
    seen_s: float


class Timeline:
    """Places a device's packets in one running count, which also counts the samples that were lost."""

    def __init__(self, rate_hz: float, reports_losses: bool = False) -> None:
        self.clock = SampleClock(rate_hz)
        self._rate_hz = rate_hz
        self._reports_losses = reports_losses
        self._newest: int | None = None  # the running count of the last sample given out
        self.reconnect()

    def reconnect(self, measured_hz: float = 0.0) -> None:
        """Let the next packet start a new count of the device's. The time in between becomes a gap."""
        self._measured_hz = measured_hz
        self._device_count: int | None = None
        self._late: list[_Sighting] = []
        self._behind_since_s: float | None = None

    def add(self, packet: Packet, arrived_s: float) -> list[SampleChunk]:
        """Take a packet with at least one row, and return the chunks whose place is now known."""
        seen_s = arrived_s if packet.acquired_s is None else min(packet.acquired_s, arrived_s)
        is_first = self._device_count is None
        sighting = _Sighting(packet.samples, self._counts(packet), seen_s)
        if is_first:
            self._anchor(sighting)
        if self._lateness_s(sighting) <= _LATE_S:
            self._behind_since_s = None
            self.clock.observe(int(sighting.counts[-1]) + self._shift, seen_s)
        elif self._reports_losses:
            self._check_backlog(sighting)
        else:
            self._late.append(sighting)
            return self._judge_late() if seen_s - self._late[0].seen_s >= _VERDICT_S else []
        return self._release([*self._late, sighting])

    def _counts(self, packet: Packet) -> Integers:
        if packet.counts is None:
            counts = (self._device_count or 0) + 1 + np.arange(len(packet.samples))
        else:
            counts = np.asarray(packet.counts, np.int64)
            before = counts[0] - 1 if self._device_count is None else self._device_count
            if (np.diff(counts, prepend=before) < 1).any():
                raise DeviceFault("disconnection", "the device's sample count went back; check its power")
        self._device_count = int(counts[-1])
        return counts

    def _anchor(self, first: _Sighting) -> None:
        start = 0
        if self._newest is not None:
            elapsed = self.clock.samples_in(first.seen_s - self.clock.time_of(self._newest))
            start = self._newest + max(2, elapsed - int(first.counts[-1] - first.counts[0]))
        self._shift = start - int(first.counts[0])
        self.clock = SampleClock(self._rate_hz, self._measured_hz)
        self.clock.observe(int(first.counts[-1]) + self._shift, first.seen_s)

    def _lateness_s(self, sighting: _Sighting) -> float:
        return sighting.seen_s - self.clock.time_of(int(sighting.counts[-1]) + self._shift)

    def _check_backlog(self, sighting: _Sighting) -> None:
        if self._behind_since_s is None:
            self._behind_since_s = sighting.seen_s
        if sighting.seen_s - self._behind_since_s > _MOST_BEHIND_S:
            raise DeviceFault(
                "stall",
                f"the samples keep coming {self._lateness_s(sighting):.2f} s late; lighten the load or the link",
            )

    def _judge_late(self) -> list[SampleChunk]:
        middle_s = (self._late[0].seen_s + self._late[-1].seen_s) / 2
        earlier_s = min(self._lateness_s(late) for late in self._late if late.seen_s <= middle_s)
        later_s = min(self._lateness_s(late) for late in self._late if late.seen_s > middle_s)
        if earlier_s - later_s < _LATE_S / 2:
            self._shift += self.clock.samples_in(min(earlier_s, later_s))
            for late in self._late:
                self.clock.observe(int(late.counts[-1]) + self._shift, late.seen_s)
        return self._release(self._late)

    def _release(self, sightings: list[_Sighting]) -> list[SampleChunk]:
        self._late = []
        stretches = []
        for sighting in sightings:
            counts = sighting.counts + self._shift
            for start, end in runs(counts - np.arange(len(counts))):
                self._newest = int(counts[end - 1])
                newest_s = min(self.clock.time_of(self._newest), sighting.seen_s)
                stretches.append(SampleChunk(int(counts[start]), sighting.samples[start:end], newest_s))
        return stretches
