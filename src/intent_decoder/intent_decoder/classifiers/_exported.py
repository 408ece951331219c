"""The base of the classifiers that scikit-learn trains. Deciding needs neither it nor pickle."""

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
    estimator: ClassVar[str]  # within sklearn
    defaults: ClassVar[Mapping[str, Any]] = {}

    def __init__(self, arrays: Mapping[str, Floats]) -> None:
        self.arrays = arrays

    @classmethod
    def export(cls, estimator: Any, values: Floats, classes: Integers) -> dict[str, Floats]:
        raise NotImplementedError

    def scores(self, values: Floats) -> Floats:
        raise NotImplementedError

    @classmethod
    def fit(cls, values: Floats, classes: Integers, options: Mapping[str, Any]) -> Mapping[str, Floats]:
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
    """For two classes, scikit-learn keeps only the second one's margin over the first."""
    return np.concatenate([-margins, margins], axis=1) / 2 if margins.shape[1] == 1 else margins


def squared_distances(values: Floats, points: Floats) -> Floats:
    return (values**2).sum(axis=1)[:, None] - 2 * values @ points.T + (points**2).sum(axis=1)


def log_shares(shares: Floats) -> Floats:
    """Scores from votes, which may be zero. They are doubled because averaged votes are too modest."""
    return 2 * np.log(shares + 1e-3)
