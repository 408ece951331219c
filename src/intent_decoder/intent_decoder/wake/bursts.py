"""Finds the bursts of activity in a stream of EMG levels. Training and decoding see the same ones."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Integers, Mask
from emg_core.decoder import HealthStatus
from emg_core.model import Model
from emg_features.settings import FeatureSettings

# A burst's peak is the strongest window within this time on either side.
_PEAK_RADIUS_S = 0.2


@dataclass(frozen=True)
class Burst:
    """Holds the course of the levels around one peak of their sum."""

    row: int  # of the window that completed it, among those that were pushed together
    levels: Floats  # (frames, EMG channels)
    usable: Mask  # the channels that were in use throughout; none if the robot was held at any time


def step_of(model: Model) -> float:
    """Return the time from one window of the model to the next, in seconds."""
    return model.layout.rounded_s(FeatureSettings.of_model(model).step_s)


class BurstFinder:
    """Reports each peak of the summed levels as soon as the last of its frames has arrived.

    `lags` places each frame relative to the peak, in windows. Peaks below `least_strength` are passed over. Frames
    from before the start of a segment repeat its first window, so a gesture that began a moment earlier still counts.
    """

    def __init__(self, model: Model, lags: Integers, least_strength: float = 0.0) -> None:
        self._names, self._least_strength = model.layout.only("emg").names, least_strength
        self._before, after = -int(lags[0]), int(lags[-1])
        self._frames, self._length = (lags + self._before).tolist(), self._before + after + 1
        self._radius = min(max(1, round(_PEAK_RADIUS_S / step_of(model))), self._before, after)
        self._left_out: tuple[str, ...] = ()
        self._usable = np.ones(len(self._names), bool)
        self._strengths: deque[float] = deque(maxlen=self._length)
        self._windows: deque[tuple[Floats, int, Mask]] = deque(maxlen=self._length)

    def reset(self) -> None:
        """Forget all windows, as for a new segment."""
        self._strengths.clear()
        self._windows.clear()

    def push(self, levels: Floats, health: HealthStatus) -> list[Burst]:
        """Take the levels of consecutive windows, (windows, EMG channels), and return the bursts that they complete."""
        if (left_out := self._names if health.hold else health.excluded) != self._left_out:
            self._left_out, self._usable = left_out, np.array([name not in left_out for name in self._names])
        sums = (levels * self._usable if left_out else levels).sum(axis=1).tolist()
        strengths, windows, peak, bursts = self._strengths, self._windows, self._before, []
        if not windows:
            strengths.extend([0.0] * peak)
            windows.extend([(levels, 0, self._usable)] * peak)
        for row, strength in enumerate(sums):
            strengths.append(strength)
            windows.append((levels, row, self._usable))
            if (
                len(strengths) == self._length
                and strengths[peak - 1] < strengths[peak] >= strengths[peak + 1]
                and strengths[peak] >= self._least_strength
                and self._is_peak(list(strengths))
            ):
                bursts.append(self._burst(row))
        return bursts

    def _is_peak(self, strengths: Sequence[float]) -> bool:
        peak = self._before
        return strengths[peak] >= max(strengths[peak - self._radius : peak + self._radius + 1])

    def _burst(self, row: int) -> Burst:
        windows = list(self._windows)
        levels = np.array([windows[frame][0][windows[frame][1]] for frame in self._frames])
        masks = {id(mask): mask for _, _, mask in windows}
        return Burst(row, levels, np.all(list(masks.values()), axis=0))
