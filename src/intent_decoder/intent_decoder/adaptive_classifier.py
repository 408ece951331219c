"""Classifies the gestures of an arm, through failed electrodes, slow drift and a turned armband."""

import numpy as np

from emg_core.arrays import Floats
from emg_core.model import Model
from emg_features.batch import FeatureBatch
from emg_features.settings import FeatureSettings
from intent_decoder.adaptation import Drift
from intent_decoder.class_model import ClassModel
from intent_decoder.classification import Classification
from intent_decoder.fitting import other_scorer
from intent_decoder.lda import Lda, softmax
from intent_decoder.rotation import RotationTracker
from intent_decoder.settings import IntentSettings

_SURE_ENOUGH_TO_LEARN = 0.8
_USUAL_ENOUGH_TO_LEARN = 2.0
_WINDOWS_PER_UPDATE = 8


class AdaptiveClassifier:
    """Runs the model's classifier. With LDA, it also follows the drift and the rotation that the stream shows."""

    def __init__(self, model: Model, settings: IntentSettings) -> None:
        self._classes = classes = ClassModel(model, settings.shrinkage)
        step_s = model.layout.rounded_s(FeatureSettings.of_model(model).step_s)
        self._other = other_scorer(model.arrays, settings)
        self._usual = model.positive("doubt", 3)[1:].tolist() if "doubt" in model.arrays else [1.0, 1.0]
        # Mechanical channels do not drift as electrodes do; their changes are the wearer's posture.
        of_emg = classes.extractor.values_of(classes.extractor.channels_named(model.layout.only("emg").names))
        self._drift = Drift(len(model.outputs), of_emg, step_s) if settings.adapt and not self._other else None
        self._tracker: RotationTracker | None = None
        if shift := classes.shift_model:
            self._tracker = RotationTracker(shift, classes.means, classes.turned_precision, classes.rest, step_s)
        self._observed, self._rotation_of_drift, self._adapted = 0, 0.0, classes.lda
        self._needs_novelty = bool(settings.most_novelty or self._drift)
        self._is_fixed = not (self._needs_novelty or self._other or self._tracker)

    def reset(self) -> None:
        """Do nothing, since drift and rotation outlast a segment."""

    def classify(self, batch: FeatureBatch) -> Classification:
        """Classify the next windows."""
        classes, tracker = self._classes, self._tracker
        if batch.health.excluded != classes.excluded:
            classes.leave_out(batch.health.excluded)
            self._adapt()
            if tracker:
                tracker.leave_out(classes.excluded_values)
        if self._is_fixed:
            return Classification(*classes.lda.probabilities(batch.values, classes.temperature))
        found = Classification(np.empty((len(batch.values), len(classes.means))), [], [])
        novelties, rotations, doubts = [], [], []
        for index, values in enumerate(batch.values):
            if tracker:
                self._follow_rotation(tracker, values)
            found.probabilities[index], (best,), (confidence,) = self._probabilities(values[None])
            found.best.append(best)
            found.confidences.append(confidence)
            novelties.append(self._novelty(values) if self._needs_novelty else 0.0)
            rotations.append(classes.rotation)
            is_turn_known = tracker is None or tracker.is_sure
            doubts.append(not is_turn_known and best != classes.rest)
            is_sure = confidence >= _SURE_ENOUGH_TO_LEARN and novelties[-1] <= _USUAL_ENOUGH_TO_LEARN
            if self._drift and is_sure and is_turn_known and not classes.excluded:
                self._drift.observe(best, values)
                self._observed += 1
                if self._observed % _WINDOWS_PER_UPDATE == 0:
                    self._adapt()
        found.novelties = novelties
        if tracker:
            found.rotations, found.rotation_doubts = rotations, doubts
        return found

    def _probabilities(self, values: Floats) -> tuple[Floats, list[int], list[float]]:
        classes = self._classes
        if self._other:
            scores = self._other(np.where(classes.excluded_values, classes.means.mean(axis=0), values))
            probabilities, best = softmax(scores / classes.temperature), int(scores.argmax())
            return probabilities, [best], [probabilities.item(best)]
        found = classes.lda.probabilities(values, classes.temperature)
        # Adaptation may turn a motion into rest or into another motion, but never rest into a motion.
        if self._drift and found[1] != [classes.rest]:
            return self._adapted.probabilities(values, classes.temperature)
        return found

    def _novelty(self, values: Floats) -> float:
        whole, between = self._adapted.distances(values, self._classes.rest)
        return max(whole / self._usual[0], between / self._usual[1])

    def _adapt(self) -> None:
        lda = self._classes.lda
        self._adapted = Lda(self._drift.means(self._classes.means), lda.precision) if self._drift else lda

    def _follow_rotation(self, tracker: RotationTracker, values: Floats) -> None:
        tracker.update(values)
        if tracker.rotation == self._classes.rotation:
            return
        self._classes.turn(tracker.rotation)
        if self._drift and tracker.apart(tracker.rotation, self._rotation_of_drift) > 0.5:
            self._drift.forget()
            self._rotation_of_drift = tracker.rotation
        self._adapt()
