"""Predicts what the trained classes look like on a ring of electrodes that was put on rotated."""

import math
from collections.abc import Sequence

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_features.extractor import Value
from emg_features.ring import Ring

# Share of the error of interpolating over two spacings that is expected of one, and of a new fitting.
_INTERPOLATION_ERROR = 0.25
_REST_THAT_STAYS = 0.5


class ElectrodeShiftModel:
    """Rotates feature vectors that are laid out as `values`.

    A rotation of 1 moves each electrode's signal to the next column.
    """

    def __init__(self, ring: Ring, values: Sequence[Value], emg_columns: Sequence[int], rest: int | None) -> None:
        index_of = {value: index for index, value in enumerate(values)}
        self._rest = rest
        self._sources = []  # by whole turn: where each value comes from, or −1
        for turn in range(len(ring)):
            moved = {c: emg_columns[s] if s >= 0 else -1 for c, s in zip(emg_columns, ring.sources(turn), strict=True)}
            origins = (Value(v.feature, v.part, tuple(sorted(moved.get(c, c) for c in v.channels))) for v in values)
            self._sources.append(np.array([index_of.get(origin, -1) for origin in origins]))

    def __len__(self) -> int:
        return len(self._sources)

    def turned(self, vectors: Floats, rotation: float) -> Floats:
        """Return (vectors, values) as they are after the rotation, interpolated between whole turns."""
        below, share = math.floor(rotation), rotation % 1
        return (1 - share) * vectors[:, self._nearest(below)] + share * vectors[:, self._nearest(below + 1)]

    def means(self, trained: Floats, rotation: float) -> Floats:
        """Return the class means after the rotation."""
        means = self.turned(trained, rotation)
        if self._rest is not None:
            # Rest is partly the electrodes' own noise, which stays with them.
            means[self._rest] += _REST_THAT_STAYS * (trained[self._rest] - means[self._rest])
        return means

    def covariance(self, trained: Floats, means: Floats) -> Floats:
        """Return one covariance for every rotation: the trained one plus interpolation's error, averaged over them."""
        errors = means - (means[:, self._nearest(-1)] + means[:, self._nearest(1)]) / 2
        widened = trained + _INTERPOLATION_ERROR * errors.T @ errors / len(errors)
        turns = (self._nearest(turn) for turn in range(len(self)))
        return sum((widened[np.ix_(sources, sources)] for sources in turns), np.zeros_like(trained)) / len(self)

    def _nearest(self, turn: int) -> Integers:
        """Return the index that each value comes from after a rotation by `turn` electrodes.

        Where that electrode is missing, the nearest rotation that has one stands in.
        """
        sources = self._sources[turn % len(self)]
        for offset in sorted(range(-len(self) // 2, len(self) // 2 + 1), key=abs):
            if sources.min() >= 0:
                break
            sources = np.where(sources < 0, self._sources[(turn + offset) % len(self)], sources)
        return sources
