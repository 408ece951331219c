"""Provides the base of the classifiers that scikit-learn trains. Deciding needs neither it nor pickle."""

import importlib
import warnings
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.errors import MyographError, unknown_name
from intent_decoder.thinning import thinned

# Windows overlap, so more of them would add time and model size, and little else.
_MOST_WINDOWS = 3000
# Makes margins, which are about 1, at least as sure as log probabilities should be.
MARGIN_TO_SCORE = 20.0


class Exported:
    """Trains the scikit-learn class that `estimator` names, and decides from arrays that are exported from it."""

    estimator: ClassVar[str]  # within sklearn
    defaults: ClassVar[Mapping[str, Any]] = {}

    def __init__(self, arrays: Mapping[str, Floats]) -> None:
        self.arrays = arrays

    @classmethod
    def export(cls, estimator: Any, values: Floats, classes: Integers) -> dict[str, Floats]:
        """Return the arrays that `scores` needs, from an estimator that was fitted to `values` and `classes`."""
        raise NotImplementedError

    def scores(self, values: Floats) -> Floats:
        """Return the log probabilities of the classes up to a constant, as (windows, classes)."""
        raise NotImplementedError

    @classmethod
    def fit(cls, values: Floats, classes: Integers, options: Mapping[str, Any]) -> Mapping[str, Floats]:
        """Train the estimator with `options` and return its arrays, after checking that they decide as it does."""
        kept = thinned(classes, _MOST_WINDOWS)
        values, classes = values[kept], classes[kept]
        module, _, name = cls.estimator.rpartition(".")
        estimator = getattr(importlib.import_module(f"sklearn.{module}"), name)()
        known = estimator.get_params()
        for option in options:
            if option not in known:
                raise unknown_name(f"option of {name}", option, known)
        estimator.set_params(**{**({"random_state": 0} if "random_state" in known else {}), **cls.defaults, **options})
        with warnings.catch_warnings():
            # An optimiser that stops early still gives a classifier, and cross-validation says how good it is.
            warnings.simplefilter("ignore")
            try:
                estimator.fit(values, classes)
            except (ValueError, TypeError, np.linalg.LinAlgError) as error:
                raise MyographError(f"{name} cannot be trained: {error}; check the classifier's options") from None
        sample = values[:: len(values) // 200 + 1]
        try:
            arrays = {key: np.asarray(array, float) for key, array in cls.export(estimator, values, classes).items()}
            agreement = np.mean(cls(arrays).scores(sample).argmax(axis=1) == estimator.predict(sample))
        except (AttributeError, KeyError, TypeError, ValueError):
            agreement = 0.0
        if agreement < 0.97:  # ties may fall either way
            raise MyographError(f"{name} with the options {dict(options)} cannot be stored as arrays; leave them out")
        return arrays


def two_sided(margins: Floats) -> Floats:
    """Return a margin for each class. For two classes, scikit-learn keeps only the second's margin over the first."""
    return np.concatenate([-margins, margins], axis=1) / 2 if margins.shape[1] == 1 else margins


def squared_distances(values: Floats, points: Floats) -> Floats:
    """Return the squared Euclidean distance from each window to each point, as (windows, points)."""
    return (values**2).sum(axis=1)[:, None] - 2 * values @ points.T + (points**2).sum(axis=1)


def log_shares(shares: Floats) -> Floats:
    """Turn shares of a vote, which may be zero, into scores. They are doubled because averaged votes are too modest."""
    return 2 * np.log(shares + 1e-3)
