"""Learns the activity that is labelled `ignore`, and compares each gesture with it.

Daily activity is many different things, so one class would be a poor picture of it. It becomes several clusters, which
compete with the gestures in an LDA of their own. The classifier itself never sees them.
"""

import warnings

import numpy as np

from emg_core.arrays import Floats
from emg_core.model import Model
from emg_features.gaussian import Precision
from intent_decoder.class_model import ClassModel
from intent_decoder.runs import RunAverage

_MOST_CLUSTERS = 12
_WINDOWS_PER_CLUSTER = 60
_SMOOTHING_S = 0.1
_LEAST_SHRINKAGE = 0.05


def fit_ignored(groups: list[Floats], model: Model, precision: Precision, gesture_count: int) -> dict[str, Floats]:
    """Return the arrays for `IgnoredActivity`. Each group of (windows, features) gets clusters of its own.

    `precision` is the classifier's, and `gesture_count` the number of windows that it was trained on.
    """
    from scipy.cluster.vq import kmeans2

    directions = model.arrays.get("verifier_directions", model.arrays["class_means"])
    means, residuals = [], []
    for values in groups:
        points = values @ precision.times(directions - directions.mean(axis=0)).T
        count = min(_MOST_CLUSTERS, 1 + len(values) // _WINDOWS_PER_CLUSTER)
        # Starting from evenly spaced times meets every activity, and needs no random numbers.
        starts = points[np.linspace(0, len(points) - 1, count + 2).astype(int)[1:-1]]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about a cluster that stays empty, which is dropped
            _, clusters = kmeans2(points, starts, minit="matrix")
        for cluster in np.unique(clusters):
            means.append(values[clusters == cluster].mean(axis=0))
            residuals.append(values[clusters == cluster] - means[-1])
    spread = np.concatenate(residuals)
    share = min(0.5, len(spread) / (len(spread) + gesture_count))
    covariance = (1 - share) * model.arrays["covariance"] + share * spread.T @ spread / len(spread)
    return {"ignored_means": np.array(means), "ignored_covariance": covariance}


class IgnoredActivity:
    """Tells how much better the ignored activity explains the gesture so far than its own class does."""

    def __init__(self, model: Model, classes: ClassModel, shrinkage: float, step_s: float) -> None:
        self._classes, (self._class_count, size) = classes, classes.means.shape
        means = np.vstack([classes.means, model.array("ignored_means", None, size)])
        covariance = model.covariance("ignored_covariance", size)
        self._both = ClassModel(model, max(shrinkage, _LEAST_SHRINKAGE), (means, covariance))
        self._average = RunAverage(len(means), _SMOOTHING_S, step_s)

    def solve(self) -> None:
        """Follow the class model after it has lost or regained an electrode, or has been turned."""
        if self._both.excluded != self._classes.excluded:
            self._both.leave_out(self._classes.excluded)
        if self._both.rotation != self._classes.rotation:
            self._both.turn(self._classes.rotation)

    def leads(self, values: Floats, best: list[int], ages: list[int]) -> list[float]:
        """Return the lead of the likeliest cluster over each window's class, as a log likelihood ratio."""
        scores = self._average.smooth(self._both.lda.exact_scores(values), ages).tolist()
        return [max(row[self._class_count :]) - row[index] for row, index in zip(scores, best, strict=True)]
