"""Defines what the classifier of an arm or of a leg tells the later stages of the intent decoder."""

import itertools
from dataclasses import dataclass, fields
from typing import Any, Protocol

import numpy as np

from emg_core.arrays import Floats
from emg_features.batch import FeatureBatch


@dataclass(slots=True)
class Classification:
    """Holds one entry for each window of a batch. A field that the model has no use for is None."""

    probabilities: Floats  # (windows, classes)
    best: list[int]  # the index of the likeliest class
    confidences: list[float]  # its probability
    novelties: list[float] | None = None  # the distance from every class, where 1 is the most that is usual
    misfits: list[bool] | None = None  # True while the model does not fit the wearer, unless this window does
    ignored: list[float] | None = None  # the log likelihood ratio of the ignored activity to that class
    mode_confidences: list[float] | None = None  # for a leg, the probability of all classes that mean the same mode
    rotations: list[float] | None = None  # how far a ring is turned, in electrodes
    rotation_doubts: list[bool] | None = None  # True for a motion while that rotation is not known

    @classmethod
    def joined(cls, parts: list["Classification"]) -> "Classification":
        """Return one classification from those of consecutive windows."""
        if len(parts) == 1:
            return parts[0]
        columns = ([getattr(part, field.name) for part in parts] for field in fields(cls)[1:])
        lists: list[Any] = [None if its[0] is None else list(itertools.chain(*its)) for its in columns]
        return cls(np.concatenate([part.probabilities for part in parts]), *lists)


class WindowClassifier(Protocol):
    """Gives each window its class probabilities, from that window and the ones before it."""

    def classify(self, batch: FeatureBatch) -> Classification:
        """Classify the next windows."""

    def reset(self) -> None:
        """Forget the windows just before, as for a new segment."""
