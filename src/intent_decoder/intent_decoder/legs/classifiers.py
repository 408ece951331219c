"""Fits an LDA for each gait phase, drawn towards the pooled LDA of all phases, which serves where data is lacking."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Integers, Texts
from emg_core.model import Model
from emg_features.gait.phases import PHASES

POOLED = "pooled"
_FEWEST_WINDOWS = 30
# The pooled mean of a class counts for this many windows in each phase.
_POOLED_WINDOWS = 3
_LEAST_POOLED_SHARE = 0.1


@dataclass(frozen=True)
class Statistics:
    """Holds all that an LDA needs, which is also enough to solve it again without a channel."""

    means: Floats  # (classes, values)
    covariance: Floats
    priors: Floats


def fit_phases(values: Floats, classes: Integers, phases: Texts, class_count: int) -> dict[str, Statistics]:
    """Return the statistics of each phase that has enough windows, and those of all phases under `POOLED`.

    `values` is (windows, values), and every class must have a window.
    """
    size, centre = values.shape[1], values.mean(axis=0)
    groups = {}
    for phase in dict.fromkeys(phases.tolist()):
        rows = phases == phase
        centred, members = values[rows] - centre, np.eye(class_count)[classes[rows]]
        counts, sums = members.sum(axis=0), members.T @ centred
        means = sums / np.maximum(counts, 1)[:, None]
        centred -= members @ means
        groups[phase] = counts, means, centred.T @ centred

    all_counts = np.sum([counts for counts, _, _ in groups.values()], axis=0)
    all_means = np.sum([counts[:, None] * means for counts, means, _ in groups.values()], axis=0) / all_counts[:, None]
    between = np.vstack([np.sqrt(counts)[:, None] * (means - all_means) for counts, means, _ in groups.values()])
    pooled = (sum(scatter for _, _, scatter in groups.values()) + between.T @ between) / len(values)

    def statistics(counts: Floats, means: Floats, covariance: Floats) -> Statistics:
        # The fewer the windows, the less their correlations are to be believed.
        weakened = covariance * len(values) / (len(values) + size)
        np.fill_diagonal(weakened, np.diag(covariance))
        return Statistics(centre + means, weakened, (counts + 0.5) / (counts + 0.5).sum())

    fitted = {POOLED: statistics(all_counts, all_means, pooled)}
    for phase in PHASES:
        if phase in groups and (count := groups[phase][0].sum()) >= _FEWEST_WINDOWS:
            counts, means, scatter = groups[phase]
            drawn = means + (all_means - means) * (_POOLED_WINDOWS / (counts + _POOLED_WINDOWS))[:, None]
            share = max(_LEAST_POOLED_SHARE, size / (size + count))
            fitted[phase] = statistics(counts, drawn, (1 - share) / count * scatter + share * pooled)
    return fitted


def as_arrays(fitted: Mapping[str, Statistics]) -> dict[str, Floats]:
    """Return the phases' statistics as the named arrays that a model stores."""
    return {f"phase_{name}_{part}": array for name, its in fitted.items() for part, array in vars(its).items()}


def stored_phases(model: Model, size: int, *, is_trusted: bool = False) -> dict[str, Statistics]:
    """Read the phases' statistics from a model whose vectors have `size` values.

    Checking a covariance takes as long as fitting it, so training skips that for its own with `is_trusted`.
    """
    count = len(model.outputs)
    return {
        name: Statistics(
            model.array(f"phase_{name}_means", count, size),
            model.arrays[f"phase_{name}_covariance"]
            if is_trusted
            else model.covariance(f"phase_{name}_covariance", size),
            model.positive(f"phase_{name}_priors", count),
        )
        for name in (POOLED, *PHASES)
        if name == POOLED or f"phase_{name}_means" in model.arrays
    }


class Discriminant:
    """Scores (values,) or (windows, values) by one phase's LDA.

    `precision` is the inverse covariance, with zeros in the rows and columns that are left out.
    """

    def __init__(self, statistics: Statistics, precision: Floats, temperature: float = 1.0) -> None:
        self._means, self._precision = statistics.means, precision
        self._centre = statistics.priors @ statistics.means
        offsets = self._means - self._centre
        self._weights = precision @ offsets.T / temperature
        self.log_priors = np.log(statistics.priors)
        self._biases = self.log_priors - 0.5 * (offsets * self._weights.T).sum(axis=1)
        self._size = max(1, int(np.count_nonzero(np.diag(precision) > 0)))

    def scores(self, values: Floats) -> Floats:
        """Return the log probabilities of the classes, up to a constant."""
        return (values - self._centre).dot(self._weights) + self._biases

    def distance(self, values: Floats, index: int) -> float:
        """Return one window's squared Mahalanobis distance to the class `index`, divided by the values in use."""
        residuals = values - self._means[index]
        return float(residuals.dot(self._precision).dot(residuals)) / self._size

    def distances(self, values: Floats, indices: Integers) -> Floats:
        """Return `distance` for each of (windows, values), to that window's class in `indices`."""
        residuals = values - self._means[indices]
        return (residuals @ self._precision * residuals).sum(axis=1) / self._size
