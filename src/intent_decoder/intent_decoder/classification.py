"""Defines what the classifier of an arm or of a leg tells the later stages of the intent decoder."""

from dataclasses import dataclass
from typing import Protocol

from emg_core.arrays import Floats
from emg_features.batch import FeatureBatch


@dataclass(slots=True)
class Classification:
    """Holds one entry for each window of a batch. A field that the model has no use for is None."""

    probabilities: Floats  # (windows, classes)
    best: list[int]  # the index of the likeliest class
    confidences: list[float]  # its probability
    novelties: list[float] | None = None  # the distance from every class, where 1 is the most that is usual
    mode_confidences: list[float] | None = None  # for a leg, the probability of all classes that mean the same mode
    rotations: list[float] | None = None  # how far a ring is turned, in electrodes
    rotation_doubts: list[bool] | None = None  # True for a motion while that rotation is not known


class WindowClassifier(Protocol):
    """Gives each window its class probabilities, from that window and the ones before it."""

    def classify(self, batch: FeatureBatch) -> Classification:
        """Classify the next windows."""

    def reset(self) -> None:
        """Forget the windows just before, as for a new segment."""
