"""Classifies the gestures of an arm, through failed electrodes, slow drift and a turned armband."""

import itertools
import math

import numpy as np

from emg_core.arrays import Floats
from emg_core.hold import ELECTRODES
from emg_core.model import Model
from emg_features.batch import FeatureBatch
from emg_features.settings import FeatureSettings
from intent_decoder.adaptation import Drift
from intent_decoder.class_model import ClassModel
from intent_decoder.classification import Classification
from intent_decoder.fitting import other_scorer
from intent_decoder.ignored import IgnoredActivity
from intent_decoder.lda import Lda, softmax
from intent_decoder.novelty import WindowNovelty
from intent_decoder.rotation import RotationTracker
from intent_decoder.runs import RunCounter
from intent_decoder.settings import IntentSettings
from intent_decoder.verification import GestureVerifier

_SURE_ENOUGH_TO_LEARN = 0.8
_USUAL_ENOUGH_TO_LEARN = 2.0
# The means are moved after this many windows were learnt from. With a verifier it is after so many windows of any kind.
_LEARNT_PER_UPDATE, _WINDOWS_PER_UPDATE = 8, 32


class AdaptiveClassifier:
    """Runs the model's classifier and its second opinions. With LDA, it follows the stream's drift and rotation."""

    def __init__(self, model: Model, settings: IntentSettings) -> None:
        self._classes = classes = ClassModel(model, settings.shrinkage)
        step_s = model.layout.rounded_s(FeatureSettings.of_model(model).step_s)
        self._other = other_scorer(model.arrays, settings)
        # Mechanical channels do not drift as electrodes do; their changes are the wearer's posture.
        of_emg = classes.extractor.values_of(classes.extractor.channels_named(model.layout.only("emg").names))
        self._drift = Drift(len(model.outputs), of_emg, step_s) if settings.adapt and not self._other else None
        self._tracker: RotationTracker | None = None
        if shift := classes.shift_model:
            self._tracker = RotationTracker(shift, classes.means, classes.turned_precision, classes.rest, step_s)
        self._verifier = GestureVerifier(model, classes, step_s) if settings.verify else None
        needs_novelty = (settings.most_novelty or self._drift) and not settings.verify
        self._novelty = WindowNovelty(model, classes.rest) if needs_novelty else None
        is_taught = "ignored_means" in model.arrays
        self._ignored = IgnoredActivity(model, classes, settings.shrinkage, step_s) if is_taught else None
        self._is_plain = not (self._other or self._tracker or self._verifier or self._novelty or self._ignored)
        self._update_period = self._until_update = _WINDOWS_PER_UPDATE if settings.verify else _LEARNT_PER_UPDATE
        self._runs, self._rotation_of_drift, self._adapted = RunCounter(), 0.0, classes.lda

    def reset(self) -> None:
        """End the present gesture. Drift and rotation outlast a segment."""
        self._runs.reset()
        if self._verifier:
            self._verifier.reset()

    def classify(self, batch: FeatureBatch) -> Classification:
        """Classify the next windows."""
        classes, tracker = self._classes, self._tracker
        if batch.health.excluded != classes.excluded:
            classes.leave_out(batch.health.excluded)
            self._solve()
            if tracker:
                tracker.leave_out(classes.excluded_values)
        if self._is_plain:
            probabilities, best, confidences = classes.lda.probabilities(batch.values, classes.temperature)
            return Classification(probabilities, best, confidences)
        # The windows go together up to the next moment at which the classes may move.
        parts, end = [], 0
        for (rotation, is_turn_known), alike in itertools.groupby(self._rotations(batch)):
            if rotation != classes.rotation:
                self._turn(rotation)
            last = end + len(list(alike))
            while end < last:
                rows = slice(end, end := min(last, end + self._until_update) if self._drift else last)
                found, are_usual = self._classify_alike(batch, rows)
                parts.append(found)
                if tracker:
                    found.rotations = [rotation] * len(found.best)
                    found.rotation_doubts = [not is_turn_known and best != classes.rest for best in found.best]
                if self._drift:
                    may_learn = is_turn_known and not batch.health.excluded and not self._is_foreign(batch)
                    self._learn(self._drift, batch.values[rows], found, are_usual if may_learn else [])
        return Classification.joined(parts)

    def _rotations(self, batch: FeatureBatch) -> list[tuple[float, bool]]:
        """Return the ring's rotation at each window, and whether that is known."""
        if not (tracker := self._tracker):
            return [(0.0, True)] * len(batch.values)
        rotations = []
        for values in batch.values:
            if not self._is_foreign(batch):
                tracker.update(values)
            rotations.append((tracker.rotation, bool(tracker.is_sure)))
        return rotations

    def _classify_alike(self, batch: FeatureBatch, rows: slice) -> tuple[Classification, list[bool]]:
        """Classify windows between two moves of the classes, and mark those that are usual enough to learn from."""
        values, are_usual = batch.values[rows], []
        found = Classification(*self._probabilities(values))
        ages = self._runs.ages(found.best)
        if self._ignored:
            leads = self._ignored.leads(values, found.best, ages)
            found.ignored = [
                -math.inf if b == self._classes.rest else lead for b, lead in zip(found.best, leads, strict=True)
            ]
        if self._verifier:
            are_usual = self._verifier.judge(batch, rows, found, ages)
        if self._novelty:
            found.novelties = self._novelty.of(self._adapted, values)
            are_usual = [novelty <= _USUAL_ENOUGH_TO_LEARN for novelty in found.novelties]
        return found, are_usual

    def _probabilities(self, values: Floats) -> tuple[Floats, list[int], list[float]]:
        classes = self._classes
        if self._other:
            filled = np.where(classes.excluded_values, classes.means.mean(axis=0), values)
            scores = np.concatenate([self._other(row[None]) for row in filled])  # many rows could round differently
            probabilities = softmax(scores / classes.temperature)
            return probabilities, scores.argmax(axis=1).tolist(), probabilities.max(axis=1).tolist()
        fixed = classes.lda.probabilities(values, classes.temperature)
        resting = [row for row, best in enumerate(fixed[1]) if best == classes.rest]
        if not self._drift or len(resting) == len(values):
            return fixed
        # Adaptation may turn a motion into rest or into another motion, but never rest into a motion.
        probabilities, best, confidences = self._adapted.probabilities(values, classes.temperature)
        for row in resting:
            probabilities[row], best[row], confidences[row] = fixed[0][row], fixed[1][row], fixed[2][row]
        return probabilities, best, confidences

    def _learn(self, drift: Drift, values: Floats, found: Classification, are_usual: list[bool]) -> None:
        learnt = 0
        for row, is_usual in enumerate(are_usual):
            is_ignored = found.ignored and found.ignored[row] > 0
            if is_usual and found.confidences[row] >= _SURE_ENOUGH_TO_LEARN and not is_ignored:
                drift.observe(found.best[row], values[row])
                learnt += 1
        self._until_update -= len(values) if self._verifier else learnt
        if not self._until_update:
            self._until_update = self._update_period
            if self._verifier and self._verifier.is_misfit:
                drift.forget()  # it came from a signal that was not this wearer's
            self._adapt()

    @staticmethod
    def _is_foreign(batch: FeatureBatch) -> bool:
        """Return True where the signal is not the wearer's EMG at all, so that nothing may be learnt from it."""
        return batch.health.hold is not None and batch.health.hold.cause != ELECTRODES

    def _turn(self, rotation: float) -> None:
        self._classes.turn(rotation)
        if self._drift and self._tracker and self._tracker.apart(rotation, self._rotation_of_drift) > 0.5:
            self._drift.forget()
            self._rotation_of_drift = rotation
        self._solve()

    def _solve(self) -> None:
        for opinion in (self._verifier, self._ignored):
            if opinion:
                opinion.solve()
        self._adapt()

    def _adapt(self) -> None:
        self._adapted = self._classes.lda
        if self._drift:
            means = self._drift.means(self._classes.means)
            self._adapted = Lda(means, self._adapted.precision)
            if self._verifier:
                self._verifier.place(means)
