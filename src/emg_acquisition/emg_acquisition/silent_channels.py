"""Finds channels that carry no signal at all: an unpaired sensor, a wrong port or an input that has gone."""

import numpy as np

from emg_core.errors import listing
from emg_core.recording import Block

_SILENCE_S = 1.0


class SilentChannels:
    """Names the channels that have been exactly zero, or NaN, for a second. A trigger may rest at zero."""

    def __init__(self) -> None:
        self.zero: list[str] = []
        self.missing: list[str] = []
        self._lengths = np.zeros((2, 1), int)  # of the current run of zeros, and of NaN

    def add(self, block: Block) -> None:
        """Take the next block, and update the lists `zero` and `missing`."""
        layout = block.layout
        silent = np.stack([block.samples == 0, np.isnan(block.samples)])
        trailing = silent[:, ::-1].argmin(axis=1)
        self._lengths = np.where(silent.all(axis=1), self._lengths + len(block), trailing)
        self.zero, self.missing = (
            [layout.channels[i].name for i in np.flatnonzero(is_long) if layout.channels[i].kind != "aux"]
            for is_long in self._lengths >= layout.samples_in(_SILENCE_S)
        )

    @property
    def warning(self) -> str:
        """Name the silent channels in one line, which is empty if there are none."""
        found = (("only zeros", self.zero), ("no values", self.missing))
        return "; ".join(f"{what} on {listing(names)}" for what, names in found if names)
