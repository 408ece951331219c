"""Classifies the locomotion mode of a leg, with one classifier for each gait phase."""

import math
from functools import lru_cache

import numpy as np

from emg_core.arrays import Mask
from emg_core.model import Model
from emg_features.batch import FeatureBatch
from emg_features.extractor import FeatureExtractor
from emg_features.gait.phases import PHASES
from emg_features.gaussian import Precision
from emg_features.settings import FeatureSettings
from intent_decoder.classification import Classification
from intent_decoder.legs.classifiers import POOLED, Discriminant, stored_phases
from intent_decoder.legs.memory import Memory
from intent_decoder.legs.modes import merged_modes
from intent_decoder.settings import IntentSettings


class PhaseClassifier:
    """Runs the LDA of each window's gait phase, solved for the channels that are in use."""

    def __init__(self, model: Model, settings: IntentSettings) -> None:
        features, self._extractor = FeatureSettings.of_model(model), FeatureExtractor(model)
        modes = list(merged_modes(model.outputs).values())
        self._same_mode = [[index for index, other in enumerate(modes) if other == mode] for mode in modes]
        step_s = model.layout.rounded_s(features.step_s)
        self._memory = Memory(len(self._extractor.values), settings.memory_s, step_s)
        self._statistics = stored_phases(model, len(self._memory.values))
        self._precisions = {
            name: Precision.of(its.covariance, its.means, settings.shrinkage) for name, its in self._statistics.items()
        }
        self._temperature, *usual = model.positive("phase_doubt", 2 + len(PHASES)).tolist()
        self._usual_distances = dict(zip((POOLED, *PHASES), usual, strict=True))
        self._whole = {name: self._solve(name, b"") for name in self._statistics}
        self._recovered = lru_cache(maxsize=24)(self._solve)
        self._values_of = lru_cache(maxsize=8)(self._values_of_channels)
        self.reset()

    def reset(self) -> None:
        """Start the features' running mean anew with the next window."""
        self._restarts = True

    def classify(self, batch: FeatureBatch) -> Classification:
        """Classify the next windows."""
        memory, excluded = self._memory, self._values_of(batch.health.excluded) if batch.health.excluded else None
        rows, bests, confidences, novelties, mode_confidences = [], [], [], [], []
        for index, phase in enumerate(batch.phases or ()):
            memory.update(batch.values[index], excluded, self._restarts)
            self._restarts = False
            name = phase if phase in self._whole else POOLED
            lda = self._whole[name] if memory.unusable is None else self._recovered(name, memory.unusable.tobytes())
            # For a handful of classes, plain Python is several times as quick as numpy.
            scores = lda.scores(memory.values).tolist()
            best = scores.index(top := max(scores))
            likelihoods = [math.exp(score - top) for score in scores]
            confidence = 1 / sum(likelihoods)
            rows.append([confidence * likelihood for likelihood in likelihoods])
            bests.append(best)
            confidences.append(confidence)
            novelties.append(lda.distance(memory.values, best) / self._usual_distances[name])
            # Doubt between `sit_to_stand` and `stand` is none about the mode.
            mode_confidences.append(sum(rows[-1][other] for other in self._same_mode[best]))
        return Classification(np.array(rows), bests, confidences, novelties, mode_confidences=mode_confidences)

    def _values_of_channels(self, names: tuple[str, ...]) -> Mask:
        return self._extractor.values_of(self._extractor.channels_named(names))

    def _solve(self, name: str, unusable: bytes) -> Discriminant:
        precision = self._precisions[name]
        if unusable:
            precision = precision.without(np.frombuffer(unusable, bool))
        return Discriminant(self._statistics[name], precision.matrix, self._temperature)
