"""Provides the classifiers that give each class a Gaussian of its own."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from emg_core.arrays import Floats, Integers
from intent_decoder.classifiers._exported import Exported


class Qda(Exported):
    """Classifies by quadratic discriminant analysis, in which each class has its own full covariance."""

    estimator = "discriminant_analysis.QuadraticDiscriminantAnalysis"
    defaults: ClassVar[Mapping[str, Any]] = {"reg_param": 0.1}

    @classmethod
    def export(cls, estimator: Any, values: Floats, classes: Integers) -> dict[str, Floats]:
        whiteners = np.zeros((len(estimator.means_), values.shape[1], values.shape[1]))
        for whitener, rotation, scaling in zip(whiteners, estimator.rotations_, estimator.scalings_, strict=True):
            whitener[:, : len(scaling)] = rotation / np.sqrt(scaling)
        log_sizes = np.array([np.log(scaling).sum() for scaling in estimator.scalings_])
        return {"means": estimator.means_, "whiteners": whiteners, "biases": np.log(estimator.priors_) - log_sizes / 2}

    def scores(self, values: Floats) -> Floats:
        whitened = (values - self.arrays["means"][:, None]) @ self.arrays["whiteners"]
        return self.arrays["biases"] - (whitened**2).sum(axis=2).T / 2


class NaiveBayes(Exported):
    """Classifies by Gaussian naive Bayes, which takes the features to be independent within each class."""

    estimator = "naive_bayes.GaussianNB"
    defaults: ClassVar[Mapping[str, Any]] = {"var_smoothing": 1e-3}

    @classmethod
    def export(cls, estimator: Any, values: Floats, classes: Integers) -> dict[str, Floats]:
        biases = np.log(estimator.class_prior_) - np.log(estimator.var_).sum(axis=1) / 2
        return {"means": estimator.theta_, "variances": estimator.var_, "biases": biases}

    def scores(self, values: Floats) -> Floats:
        squares = (values[:, None] - self.arrays["means"]) ** 2 / self.arrays["variances"]
        return self.arrays["biases"] - squares.sum(axis=2) / 2
