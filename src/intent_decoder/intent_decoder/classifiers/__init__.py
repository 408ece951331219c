"""Lists the classifiers besides LDA by name. Each is trained into plain arrays, and decides from those alone."""

from collections.abc import Mapping
from typing import Any, Protocol

from emg_core.arrays import Floats, Integers
from emg_core.plugins import Registry
from intent_decoder.classifiers import gaussians, kernel_svm, linear, neighbours, network, trees

LDA = "lda"


class Classifier(Protocol):
    """Defines what a classifier must offer. It gets standardised (windows, features), and classes count from 0."""

    @classmethod
    def fit(cls, values: Floats, classes: Integers, options: Mapping[str, Any]) -> Mapping[str, Floats]:
        """Learn from the windows and their classes, and return the named arrays that `__init__` will get."""

    def __init__(self, arrays: Mapping[str, Floats]) -> None: ...

    def scores(self, values: Floats) -> Floats:
        """Return the log probabilities of the classes up to a constant, as (windows, classes).

        Training softens them if they are too sure.
        """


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
