"""The classifiers besides LDA, by name. Each is trained into plain arrays, and decides from those alone."""

from collections.abc import Mapping
from typing import Any, Protocol

from emg_core.arrays import Floats, Integers
from emg_core.plugins import Registry
from intent_decoder.classifiers import gaussians, kernel_svm, linear, neighbours, network, trees

LDA = "lda"


class Classifier(Protocol):
    """Values are (windows, features), standardised. Classes count from 0."""

    @classmethod
    def fit(cls, values: Floats, classes: Integers, options: Mapping[str, Any]) -> Mapping[str, Floats]: ...

    def __init__(self, arrays: Mapping[str, Floats]) -> None: ...

    def scores(self, values: Floats) -> Floats:
        """(windows, classes): log probabilities up to a constant. Training softens them if they are too sure."""


_BUILT_IN: dict[str, type[Classifier]] = {
    "least_squares": linear.LeastSquares,
    "logistic_regression": linear.LogisticRegression,
    "svm": linear.LinearSvm,
    "rbf_svm": kernel_svm.RbfSvm,
    "qda": gaussians.Qda,
    "naive_bayes": gaussians.NaiveBayes,
    "nearest_neighbours": neighbours.NearestNeighbours,
    "mlp": network.Mlp,
    "decision_tree": trees.DecisionTree,
    "random_forest": trees.RandomForest,
    "extra_trees": trees.ExtraTrees,
    "gradient_boosting": trees.GradientBoosting,
}

CLASSIFIERS = Registry("classifier", "myograph.classifiers", _BUILT_IN)
