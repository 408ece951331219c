"""Gives each window its class probabilities, through failed electrodes, drift and a turned armband."""

from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats
from emg_core.model import Model
from emg_features.batch import Window
from emg_features.extractor import FeatureExtractor
from emg_features.gaussian import Precision
from emg_features.ring import Ring
from emg_features.settings import FeatureSettings
from intent_decoder.adaptation import Drift
from intent_decoder.electrode_shift import ElectrodeShiftModel
from intent_decoder.fitting import other_scorer
from intent_decoder.lda import Lda, rest_index, softmax
from intent_decoder.rotation import RotationTracker
from intent_decoder.settings import IntentSettings

_SURE_ENOUGH_TO_LEARN = 0.8
_USUAL_ENOUGH_TO_LEARN = 2.0
_WINDOWS_PER_UPDATE = 8
# A band that was put on again differs from training in more than its rotation. That is in the covariance,
# so the scores need less softening.
_TURNED_SHRINKAGE = 0.3
_TURNED_TEMPERATURE = 3.0


@dataclass(slots=True)
class Recognition:
    probabilities: Floats
    best: int
    confidence: float
    novelty: float  # distance from every class, where 1 is the most that cross-validation usually saw; 0 if unused


class Recogniser:
    def __init__(self, model: Model, settings: IntentSettings) -> None:
        features, self._extractor = FeatureSettings.of_model(model), FeatureExtractor(model)
        class_count, size = len(model.outputs), len(self._extractor.values)
        step_s = model.layout.rounded_s(features.step_s)
        self.rest = rest_index(model.outputs)
        self._trained = self._means = model.array("class_means", class_count, size)
        covariance = model.covariance("covariance", size)
        self._unturned = Precision.of(covariance, self._trained, settings.shrinkage)
        self._other = other_scorer(model.arrays, settings)
        doubt = model.positive("doubt", 3) if "doubt" in model.arrays else np.ones(3)
        self._temperature, *self._usual_distances = doubt.tolist()
        # Mechanical channels do not drift as electrodes do; their changes are the wearer's posture.
        of_emg = self._extractor.values_of(self._extractor.channels_named(model.layout.only("emg").names))
        self._drift = Drift(class_count, of_emg, step_s) if settings.adapt and self.can_recover else None
        self._observed = 0
        self._adapted: Lda
        self.tracker: RotationTracker | None = None
        if features.ring:
            emg = model.layout.columns("emg")
            self._shift_model = ElectrodeShiftModel(
                Ring.of_model(model), self._extractor.values, emg.tolist(), self.rest
            )
            widened = self._shift_model.covariance(covariance, self._trained)
            self._turned = Precision.of(widened, self._trained, max(settings.shrinkage, _TURNED_SHRINKAGE))
            self.tracker = RotationTracker(self._shift_model, self._trained, self._turned, self.rest, step_s)
        self._rotation = self._rotation_of_drift = 0.0
        self._needs_novelty = bool(settings.most_novelty or self._drift)
        # Then no window changes how the next is judged, and `recognise_all` may be used.
        self.is_fixed = not (self._needs_novelty or self._other or self.tracker)
        self.leave_out(())

    @property
    def can_recover(self) -> bool:
        return self._other is None

    def leave_out(self, excluded: tuple[str, ...]) -> None:
        """Solve LDA again for the other channels."""
        self._excluded = excluded
        self._excluded_values = self._extractor.values_of(self._extractor.channels_named(excluded))
        if self.tracker:
            self.tracker.leave_out(self._excluded_values)
        self._solve()

    def recognise(self, window: Window) -> Recognition:
        if window.excluded != self._excluded:
            self.leave_out(window.excluded)
        if self.tracker:
            self._follow_rotation(self.tracker, window)
        values, temperature = window.values, _TURNED_TEMPERATURE if self._rotation else self._temperature
        if self._other:
            scores = self._other(np.where(self._excluded_values, self._means.mean(axis=0), values)[None])[0]
            probabilities, best = softmax(scores / temperature), int(scores.argmax())
        else:
            probabilities, best = self._fixed.probabilities(values, temperature)
            # Adaptation may turn a motion into rest or into another motion, but never rest into a motion.
            if self._drift and best != self.rest:
                probabilities, best = self._adapted.probabilities(values, temperature)
        recognition = Recognition(probabilities, best, probabilities.item(best), 0.0)
        if self._needs_novelty:
            whole, between = self._adapted.distances(values, self.rest)
            recognition.novelty = max(whole / self._usual_distances[0], between / self._usual_distances[1])
        if self._drift and self._may_learn_from(window, recognition):
            self._drift.observe(best, values)
            self._observed += 1
            if self._observed % _WINDOWS_PER_UPDATE == 0:
                self._adapted = Lda(self._drift.means(self._means), self._fixed.precision)
        return recognition

    def recognise_all(self, values: Floats, excluded: tuple[str, ...]) -> Floats:
        """The probabilities of (windows, values)."""
        if excluded != self._excluded:
            self.leave_out(excluded)
        return self._fixed.probabilities(values, self._temperature)[0]

    def _solve(self) -> None:
        precision = (self._turned if self._rotation else self._unturned).without(self._excluded_values)
        self._fixed = Lda(self._means, precision)
        self._adapted = Lda(self._drift.means(self._means), precision) if self._drift else self._fixed

    def _may_learn_from(self, window: Window, recognition: Recognition) -> bool:
        return (
            not window.excluded
            and recognition.confidence >= _SURE_ENOUGH_TO_LEARN
            and recognition.novelty <= _USUAL_ENOUGH_TO_LEARN
            and (self.tracker is None or self.tracker.is_sure)
        )

    def _follow_rotation(self, tracker: RotationTracker, window: Window) -> None:
        tracker.update(window.values)
        if tracker.rotation == self._rotation:
            return
        self._rotation = tracker.rotation
        self._means = self._shift_model.means(self._trained, self._rotation)
        if self._drift and tracker.apart(self._rotation, self._rotation_of_drift) > 0.5:
            self._drift.forget()
            self._rotation_of_drift = self._rotation
        self._solve()
