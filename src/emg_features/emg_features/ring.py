"""Describes electrodes that lie at equal distances around a limb, in column order."""

from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.errors import MyographError
from emg_core.layout import Layout
from emg_core.model import Model

_FEWEST_ELECTRODES = 4


@dataclass(frozen=True)
class Ring:
    """Says which places around the limb have an electrode that the model uses."""

    present: tuple[bool, ...]  # for each place, whether the model has that electrode

    @classmethod
    def within(cls, recorded: Layout, kept: Layout) -> "Ring":
        """Make the ring of the `recorded` EMG channels, in which only the `kept` ones are present."""
        ring = cls(tuple(name in kept.names for name in recorded.only("emg").names))
        if sum(ring.present) < _FEWEST_ELECTRODES:
            raise MyographError(
                f"a ring needs {_FEWEST_ELECTRODES} working electrodes or more, not {sum(ring.present)}; "
                "train without --ring"
            )
        return ring

    @classmethod
    def of_model(cls, model: Model) -> "Ring":
        """Read and check the ring that a model stores."""
        ring = cls(tuple(bool(flag) for flag in model.array("ring", None)))
        if sum(ring.present) != len(model.layout.columns("emg")):
            raise model.damaged("its ring does not match its channels")
        return ring

    def __len__(self) -> int:
        return len(self.present)

    @property
    def places(self) -> Integers:
        """Return the place on the ring of each of the model's EMG channels."""
        return np.flatnonzero(self.present)

    def sources(self, turn: int) -> Integers:
        """Return, for each EMG channel, the one whose training signal it gets after a rotation by `turn` places.

        The entry is −1 where that electrode is missing.
        """
        channel_at = np.where(self.present, np.cumsum(self.present) - 1, -1)
        return channel_at[(self.places - turn) % len(self)]

    def averaged(self, matrices: Floats) -> Floats:
        """Replace each entry of (..., channels, channels) by the mean of all pairs as far apart on the ring."""
        offsets = (self.places[:, None] - self.places) % len(self)
        averages = np.zeros_like(matrices)
        for offset in np.unique(offsets):
            averages[..., offsets == offset] = matrices[..., offsets == offset].mean(axis=-1, keepdims=True)
        return averages
