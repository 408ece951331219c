"""Provides a small neural network as a classifier."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from emg_core.arrays import Floats, Integers
from intent_decoder.classifiers._exported import Exported, two_sided


class Mlp(Exported):
    """Classifies with a multilayer perceptron of rectified linear units."""

    estimator = "neural_network.MLPClassifier"
    defaults: ClassVar[Mapping[str, Any]] = {"hidden_layer_sizes": (64,), "alpha": 0.1, "max_iter": 100}

    @classmethod
    def export(cls, estimator: Any, values: Floats, classes: Integers) -> dict[str, Floats]:
        if estimator.activation != "relu":
            raise ValueError(estimator.activation)
        layers = zip(estimator.coefs_, estimator.intercepts_, strict=True)
        return {f"layer_{index}": np.vstack(weights_and_biases) for index, weights_and_biases in enumerate(layers)}

    def scores(self, values: Floats) -> Floats:
        for index in range(len(self.arrays)):
            layer = self.arrays[f"layer_{index}"]
            values = (np.maximum(values, 0) if index else values) @ layer[:-1] + layer[-1]
        return two_sided(values)
