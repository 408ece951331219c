"""Provides the k-nearest-neighbours classifier."""

from typing import Any

import numpy as np

from emg_core.arrays import Floats, Integers
from intent_decoder.classifiers._exported import Exported, log_shares, squared_distances


class NearestNeighbours(Exported):
    """Classifies by an equal vote among the training windows that are nearest in Euclidean distance."""

    estimator = "neighbors.KNeighborsClassifier"

    @classmethod
    def export(cls, estimator: Any, values: Floats, classes: Integers) -> dict[str, Floats]:
        if (estimator.effective_metric_, estimator.weights) != ("euclidean", "uniform"):
            raise ValueError(estimator.effective_metric_)
        count = np.array([estimator.n_neighbors])
        return {"points": values, "votes": np.eye(classes.max() + 1)[classes], "count": count}

    def scores(self, values: Floats) -> Floats:
        count = int(self.arrays["count"][0])
        nearest = np.argpartition(squared_distances(values, self.arrays["points"]), count - 1, axis=1)[:, :count]
        return log_shares(self.arrays["votes"][nearest].mean(axis=1))
