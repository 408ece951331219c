"""Defines the features of windows, which a feature stream gives and a decoder takes."""

from dataclasses import dataclass

from emg_core.arrays import Floats
from emg_core.decoder import WindowBatch


@dataclass(slots=True)
class FeatureBatch(WindowBatch):
    """Holds the features of one or more consecutive windows. Live there is usually one, and offline hundreds."""

    values: Floats  # (windows, values); those of an excluded channel are zero
    levels: Floats  # (windows, EMG channels), the mean absolute value of each filtered channel
    phases: list[str] | None = None  # the gait phase at each newest sample, for a leg model; empty where unknown
