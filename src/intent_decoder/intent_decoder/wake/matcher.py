"""Scores how like the taught examples a burst is."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from emg_core.arrays import Floats, Mask

NEIGHBOURS = 3
# The second opinion takes every other frame, since neighbouring ones overlap and add little.
COARSE = slice(None, None, 2)
_WARP_FRAMES = 2
_GAIN_FORGIVEN = 0.2
# Examples that happen to be nearly equal must not make the detector demand the same of every later gesture.
_LEAST_DISTANCE = 0.05
_LEAST_USABLE_SHARE = 0.6


@dataclass(frozen=True)
class _Metric:
    """Holds what the two opinions need for one choice of usable channels."""

    channel_whitener: Floats
    examples: Floats  # whitened, (examples, frames, channels)
    background: Floats
    background_whitener: Floats
    directions: Floats  # of each example from the background, whitened


class Matcher:
    """Adds two opinions of a burst's log levels. A higher score is a better match.

    The first is minus the log of the distance to the nearest examples, where each frame may meet one that is a little
    earlier or later. The second is the cosine between the burst and the mean example, seen from the wearer's other
    activity and whitened by it, so that whatever is common in that activity counts for little.
    """

    def __init__(self, arrays: Mapping[str, Floats]) -> None:
        self._arrays, self._floors = arrays, arrays["wake_floors"]
        frames = np.arange(arrays["wake_examples"].shape[1])
        self._barred = np.where(np.abs(frames[:, None] - frames) > _WARP_FRAMES, np.inf, 0)
        self._metric = lru_cache(maxsize=8)(self._metric_of)

    def score(self, levels: Floats, usable: Mask, without: int | None = None) -> float:
        """Score levels of (frames, EMG channels) on their usable channels, and leave out the example `without`.

        With too few channels to tell, the score is minus infinity.
        """
        if np.count_nonzero(usable) < _LEAST_USABLE_SHARE * len(usable):
            return -np.inf
        metric = self._metric(usable.tobytes())
        examples, directions = metric.examples, metric.directions
        if without is not None:
            examples, directions = np.delete(examples, without, axis=0), np.delete(directions, without, axis=0)
        logs = np.log(np.maximum(levels, 0) + self._floors)[:, usable]

        gaps = examples[:, :, None] - _levelled(logs) @ metric.channel_whitener
        squares = np.einsum("eijc,eijc->eij", gaps, gaps) + self._barred
        # Each frame of either takes its best partner in the other: as good as dynamic time warping, without its loop.
        distances = (np.sqrt(squares.min(axis=1)) + np.sqrt(squares.min(axis=2))).sum(axis=1)
        distance = sum(sorted(distances.tolist())[:NEIGHBOURS]) / (2 * NEIGHBOURS * len(logs) * logs.shape[1] ** 0.5)

        offset, direction = (logs[COARSE].ravel() - metric.background) @ metric.background_whitener, directions.sum(0)
        cosine = offset @ direction / (np.sqrt((offset @ offset) * (direction @ direction)) or 1)
        return float(cosine - np.log(distance + _LEAST_DISTANCE))

    def _metric_of(self, usable_bytes: bytes) -> _Metric:
        arrays, usable = self._arrays, np.frombuffer(usable_bytes, bool)
        examples = arrays["wake_examples"][..., usable]
        channel_whitener = _whitener(arrays["wake_spread"], usable)
        kept = np.tile(usable, len(arrays["wake_background"]))
        background = arrays["wake_background"].ravel()[kept]
        whitener = _whitener(arrays["wake_background_spread"], kept)
        directions = (examples[:, COARSE].reshape(len(examples), -1) - background) @ whitener
        return _Metric(channel_whitener, _levelled(examples) @ channel_whitener, background, whitener, directions)


def _levelled(logs: Floats) -> Floats:
    """Take away part of the overall strength, which varies more between repetitions than the pattern does."""
    return logs - _GAIN_FORGIVEN * logs.mean(axis=(-2, -1), keepdims=True)


def _whitener(covariance: Floats, kept: Mask) -> Floats:
    return np.asarray(np.linalg.inv(np.linalg.cholesky(covariance[np.ix_(kept, kept)])).T, np.float64)
