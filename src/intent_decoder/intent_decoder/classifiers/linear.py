"""Provides the classifiers that consist of one matrix and a bias."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from emg_core.arrays import Floats, Integers
from emg_core.errors import MyographError
from intent_decoder.classifiers._exported import MARGIN_TO_SCORE, Exported, two_sided


class LeastSquares:
    """Classifies by linear regression on one-hot targets, with a bias."""

    def __init__(self, arrays: Mapping[str, Floats]) -> None:
        self._weights = arrays["weights"]

    @classmethod
    def fit(cls, values: Floats, classes: Integers, options: Mapping[str, Any]) -> Mapping[str, Floats]:
        """Return the weights as (features + 1, classes), with the bias in the last row."""
        if options:
            raise MyographError("least_squares takes no options; remove them")
        with_bias = np.column_stack([values, np.ones(len(values))])
        return {"weights": np.linalg.lstsq(with_bias, np.eye(classes.max() + 1)[classes], rcond=1e-6)[0]}

    def scores(self, values: Floats) -> Floats:
        """Return the regression's outputs, scaled to serve as log probabilities, as (windows, classes)."""
        return MARGIN_TO_SCORE * (values @ self._weights[:-1] + self._weights[-1])


class LogisticRegression(Exported):
    """Classifies by regularised logistic regression."""

    estimator = "linear_model.LogisticRegression"
    defaults: ClassVar[Mapping[str, Any]] = {"C": 0.1, "max_iter": 300}

    @classmethod
    def export(cls, estimator: Any, values: Floats, classes: Integers) -> dict[str, Floats]:
        return {"weights": estimator.coef_, "biases": np.broadcast_to(estimator.intercept_, len(estimator.coef_))}

    def scores(self, values: Floats) -> Floats:
        return two_sided(values @ self.arrays["weights"].T + self.arrays["biases"])


class LinearSvm(LogisticRegression):
    """Classifies with a linear support vector machine."""

    estimator = "svm.LinearSVC"
    defaults: ClassVar[Mapping[str, Any]] = {"C": 0.1, "dual": False}

    def scores(self, values: Floats) -> Floats:
        return MARGIN_TO_SCORE * super().scores(values)
