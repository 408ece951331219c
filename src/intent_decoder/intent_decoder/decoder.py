"""Decides the motion class of each window, how fast to move, and whether to move at all."""

import itertools

import numpy as np

from emg_core.decoder import Decoder, Rows
from emg_core.model import Model
from emg_core.recording import REST
from emg_features.batch import FeatureBatch
from emg_features.settings import FeatureSettings
from intent_decoder.adaptive_classifier import AdaptiveClassifier
from intent_decoder.classification import Classification, WindowClassifier
from intent_decoder.lda import rest_index
from intent_decoder.legs.phase_classifier import PhaseClassifier
from intent_decoder.legs.voting import ModeVote
from intent_decoder.parameters import DEFAULT_STILLNESS
from intent_decoder.rejection import rules_of
from intent_decoder.settings import IntentSettings
from intent_decoder.smoothing import GestureVote, Smoother
from intent_decoder.speed import ProportionalSpeed, SwingSpeed
from intent_decoder.wake.detector import WakeDetector, has_wake_gesture

# The two ends of `stillness` make the rejection rules this many times as strict and as lenient.
_STRICTNESS_RANGE = 2.0


class IntentDecoder(Decoder[FeatureBatch]):
    """Classifies each window, rejects the doubtful ones, smooths the result and gives it a speed.

    An arm and a leg differ only in their classifier, their vote and their speed. The rows also hold the
    `probabilities` of all classes. `stillness` may be set at any time.
    """

    def __init__(self, model: Model) -> None:
        settings, features = model.parse(IntentSettings, model.decoder), FeatureSettings.of_model(model)
        self.classes, self.stillness = model.outputs, DEFAULT_STILLNESS
        extras = ("rotation",) * features.ring + ("phase",) * features.gait
        self.columns = ("class", "raw_class", "confidence", "speed", *extras, "excluded", "reason", "wake")
        self._rules = rules_of(model, settings)
        self.wake = WakeDetector(model) if has_wake_gesture(model) else None
        self._classifier: WindowClassifier
        self._smoother: Smoother
        self._speed: ProportionalSpeed | SwingSpeed
        if features.gait:
            self._classifier, self._speed = PhaseClassifier(model, settings), SwingSpeed()
            self._smoother = ModeVote(settings, self.classes, model.layout.rounded_s(features.step_s))
        else:
            rest = rest_index(self.classes)
            self._classifier, self._speed = AdaptiveClassifier(model, settings), ProportionalSpeed(model)
            self._smoother = GestureVote(settings, REST if rest is None else self.classes[rest])

    def reset(self) -> None:
        self._classifier.reset()
        self._smoother.restart()
        if self.wake:
            self.wake.reset()

    def step(self, batch: FeatureBatch) -> Rows:
        found = self._classifier.classify(batch)
        count, names = len(found.best), self.classes
        rotations, speeds = found.rotations or [0.0] * count, np.zeros(count)
        raw_classes: list[str] = []
        classes: list[str] = []
        reasons: list[str] = []
        # Windows that are decided alike are smoothed together, which makes a whole recording quick.
        for (best, doubt, rotation), alike in itertools.groupby(
            zip(found.best, self._doubts(batch, found), rotations, strict=True)
        ):
            repeats = len(list(alike))
            raw_classes += [names[best]] * repeats
            for motion_class, reason, length in self._smoother.repeat(names[best], doubt, repeats):
                if not reason:
                    self._speed.fill(speeds, batch, slice(len(classes), len(classes) + length), motion_class, rotation)
                classes += [motion_class] * length
                reasons += [reason] * length
        columns = {
            "class": classes,
            "raw_class": raw_classes,
            "confidence": found.confidences,
            "speed": speeds,
            "rotation": rotations,
            "phase": batch.phases,
            "wake": self.wake.step(batch, rotations) if self.wake else [0] * count,
            "probabilities": found.probabilities,
        }
        return Rows(columns, reasons)

    def _doubts(self, batch: FeatureBatch, found: Classification) -> list[str]:
        """Return each window's first reason not to move. A fault of the signal comes before every rule."""
        self.hold = batch.health.hold
        doubts = [self.hold.reason if self.hold else ""] * len(found.best)
        for rule in self._rules:
            reasons = rule.reasons(batch, found, _STRICTNESS_RANGE ** (2 * self.stillness - 1))
            self.hold = self.hold or rule.hold
            if any(reasons):
                doubts = [first or later for first, later in zip(doubts, reasons, strict=True)]
        return doubts
