"""Provides decision trees, alone and in ensembles. The nodes of all trees share one set of arrays."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from emg_core.arrays import Floats, Integers
from intent_decoder.classifiers._exported import Exported, log_shares, two_sided


class _Trees(Exported):
    def __init__(self, arrays: Mapping[str, Floats]) -> None:
        super().__init__(arrays)
        self._roots, self._features, self._children = (arrays[k].astype(int) for k in ("roots", "features", "children"))
        # Leaves point to themselves and all other nodes onwards, so that every walk ends.
        if (self._children < np.arange(len(self._features))).any():
            raise ValueError("a tree has a loop")

    def leaf_sums(self, values: Floats) -> Floats:
        """Walk every tree for each window, and return the sum of the leaves reached, as (windows, outputs)."""
        values = values.clip(-1e38, 1e38).astype(np.float32)  # as scikit-learn compares them
        rows, nodes = np.arange(len(values))[:, None], np.tile(self._roots, (len(values), 1))
        while True:
            goes_right = values[rows, self._features[nodes]] > self.arrays["thresholds"][nodes]
            previous, nodes = nodes, self._children[goes_right.astype(int), nodes]
            if (nodes == previous).all():
                return self.arrays["leaves"][nodes].sum(axis=1)


def _flattened(trees: Sequence[Any], leaves: Sequence[Floats]) -> dict[str, Floats]:
    roots = np.cumsum([0, *(tree.node_count for tree in trees[:-1])])
    children = [
        root + np.where(tree.children_left < 0, np.arange(tree.node_count), [tree.children_left, tree.children_right])
        for tree, root in zip(trees, roots, strict=True)
    ]
    return {
        "roots": roots,
        "children": np.concatenate(children, axis=1),
        "features": np.concatenate([np.maximum(tree.feature, 0) for tree in trees]),
        "thresholds": np.concatenate([tree.threshold for tree in trees]),
        "leaves": np.concatenate(leaves),
    }


class DecisionTree(_Trees):
    """Classifies by the shares of the classes in a tree's leaf. A subclass averages them over many trees."""

    estimator = "tree.DecisionTreeClassifier"

    @classmethod
    def export(cls, estimator: Any, values: Floats, classes: Integers) -> dict[str, Floats]:
        trees = [member.tree_ for member in getattr(estimator, "estimators_", [estimator])]
        return _flattened(trees, [tree.value[:, 0] / tree.value.sum(axis=2) / len(trees) for tree in trees])

    def scores(self, values: Floats) -> Floats:
        return log_shares(self.leaf_sums(values))


class RandomForest(DecisionTree):
    """Classifies with a random forest."""

    estimator = "ensemble.RandomForestClassifier"


class ExtraTrees(DecisionTree):
    """Classifies with an ensemble of extremely randomised trees."""

    estimator = "ensemble.ExtraTreesClassifier"


class GradientBoosting(_Trees):
    """Classifies with gradient-boosted trees."""

    estimator = "ensemble.GradientBoostingClassifier"
    defaults: ClassVar[Mapping[str, Any]] = {"n_estimators": 50, "max_features": "sqrt", "init": "zero"}

    @classmethod
    def export(cls, estimator: Any, values: Floats, classes: Integers) -> dict[str, Floats]:
        outputs = np.eye(estimator.estimators_.shape[1]) * estimator.learning_rate
        members = list(np.ndenumerate(estimator.estimators_))
        leaves = [member.tree_.value[:, 0] * outputs[output] for (_, output), member in members]
        return _flattened([member.tree_ for _, member in members], leaves)

    def scores(self, values: Floats) -> Floats:
        return two_sided(self.leaf_sums(values))
