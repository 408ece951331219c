"""Provides a support vector machine with a Gaussian kernel."""

import itertools
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from emg_core.arrays import Floats, Integers
from intent_decoder.classifiers._exported import MARGIN_TO_SCORE, Exported, squared_distances


class RbfSvm(Exported):
    """Classifies with one machine for each pair of classes, and scores each class by its worst margin."""

    estimator = "svm.SVC"
    defaults: ClassVar[Mapping[str, Any]] = {"C": 3.0, "break_ties": True}

    @classmethod
    def export(cls, estimator: Any, values: Floats, classes: Integers) -> dict[str, Floats]:
        if estimator.kernel != "rbf":
            raise ValueError(estimator.kernel)
        count = len(estimator.classes_)
        owners = np.repeat(np.arange(count), estimator.n_support_)
        pairs = list(itertools.combinations(range(count), 2))
        # A vector's coefficients against the other classes are kept in the order of those classes.
        weights = [
            (owners == first) * estimator.dual_coef_[second - 1] + (owners == second) * estimator.dual_coef_[first]
            for first, second in pairs
        ]
        sign = -1 if count == 2 else 1  # scikit-learn flips the only margin of two classes
        named = {"scale": 1 / (values.shape[1] * values.var()), "auto": 1 / values.shape[1]}
        return {
            "vectors": estimator.support_vectors_,
            "weights": sign * np.array(weights),
            "biases": sign * estimator.intercept_,
            "gamma": np.array([named.get(estimator.gamma, estimator.gamma)]),
            "sides": np.array([np.eye(count)[first] - np.eye(count)[second] for first, second in pairs]),
        }

    def scores(self, values: Floats) -> Floats:
        kernel = np.exp(-self.arrays["gamma"] * squared_distances(values, self.arrays["vectors"]))
        margins = kernel @ self.arrays["weights"].T + self.arrays["biases"]
        # A class is as good as its worst duel.
        sides = self.arrays["sides"]
        return MARGIN_TO_SCORE * np.where(sides != 0, margins[:, :, None] * sides, np.inf).min(axis=1)
