"""Recognises the wake gesture in a decoder's stream of windows."""

import math
from collections.abc import Sequence

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_core.model import Model
from emg_features.batch import FeatureBatch
from emg_features.ring import Ring
from emg_features.settings import FeatureSettings
from intent_decoder.wake.bursts import Burst, BurstFinder, step_of
from intent_decoder.wake.matcher import COARSE, NEIGHBOURS, Matcher

# A match counts only if none came in this time before it, so that one gesture is never reported twice.
REFRACTORY_S = 1.0
_MOST_LAG = 100_000


class WakeDetector:
    """Marks the one window at which each wake gesture is recognised, however the windows are batched."""

    def __init__(self, model: Model) -> None:
        _check_arrays(model)
        self._threshold, least_strength = model.array("wake_limits", 2).tolist()
        self._finder = BurstFinder(model, model.arrays["wake_lags"].astype(np.int64), least_strength)
        self._matcher = Matcher(model.arrays)
        self._ring = Ring.of_model(model) if FeatureSettings.of_model(model).ring else None
        self._refractory = round(REFRACTORY_S / step_of(model))
        self.reset()

    def reset(self) -> None:
        """Forget the windows just before, as for a new segment."""
        self._finder.reset()
        self._count = self._ready_at = 0

    def step(self, batch: FeatureBatch, rotations: Sequence[float]) -> list[int]:
        """Return 1 for each window that completes a gesture, else 0. `rotations` gives the ring's at each window."""
        marks = [0] * len(rotations)
        for burst in self._finder.push(batch.levels, batch.health):
            if self._score(burst, rotations[burst.row]) >= self._threshold:
                marks[burst.row] = int(self._count + burst.row >= self._ready_at)
                self._ready_at = self._count + burst.row + self._refractory
        self._count += len(marks)
        return marks

    def _score(self, burst: Burst, rotation: float) -> float:
        if not (self._ring and rotation):
            return self._matcher.score(burst.levels, burst.usable)
        # Interpolation blurs the pattern, so the nearest whole turn may fit better than the exact one.
        return max(self._matcher.score(*_turned_back(burst, self._ring, its)) for its in {rotation, round(rotation)})


def _turned_back(burst: Burst, ring: Ring, rotation: float) -> tuple[Floats, Mask]:
    """Return the levels that the electrodes would have had where they sat in training, and which of them are known."""
    below, share = math.floor(rotation), rotation % 1
    levels, weights = np.zeros_like(burst.levels), np.zeros(len(burst.usable))
    for turn, weight in ((below, 1 - share), (below + 1, share)):
        sources = ring.sources(-turn)
        known = weight * ((sources >= 0) & burst.usable[sources])
        levels += known * burst.levels[:, sources]
        weights += known
    return levels / np.maximum(weights, 0.5), weights >= 0.5


def _check_arrays(model: Model) -> None:
    channels, lags = len(model.layout.columns("emg")), model.array("wake_lags", None)
    if not (-_MOST_LAG <= lags[0] <= -1 and 1 <= lags[-1] <= _MOST_LAG and (np.diff(lags) >= 0).all()):
        raise model.damaged("the frames of its wake gesture are out of order")
    if len(model.array("wake_examples", None, len(lags), channels)) < NEIGHBOURS:
        raise model.damaged("it has too few examples of its wake gesture")
    model.positive("wake_floors", channels)
    background = model.array("wake_background", len(lags[COARSE]), channels)
    for name, size in (("wake_spread", channels), ("wake_background_spread", background.size)):
        try:
            np.linalg.cholesky(model.array(name, size, size))
        except np.linalg.LinAlgError:
            raise model.damaged(f"the array {name!r} is not a covariance") from None
