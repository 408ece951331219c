"""Decides the motion class of each window, how fast to move, and whether to move at all."""

import itertools
from typing import Any

import numpy as np

from emg_core.decoder import Decoder, Rows
from emg_core.model import Model, has_wake_gesture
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
from intent_decoder.wake.detector import WakeDetector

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
            self._classifier, self._speed = (
                AdaptiveClassifier(model, settings),
                ProportionalSpeed(model, settings.dead_zone),
            )
            self._smoother = GestureVote(settings, REST if rest is None else self.classes[rest])

    def reset(self) -> None:
        self._classifier.reset()
        self._smoother.restart()
        for rule in self._rules:
            rule.reset()
        if self.wake:
            self.wake.reset()

    def step(self, batch: FeatureBatch) -> Rows:
        found = self._classifier.classify(batch)
        count, doubts = len(found.best), self._doubts(batch, found)
        rotations, speeds, end = found.rotations or [0.0] * count, np.zeros(count), 0
        raw_classes: list[str] = []
        classes: list[str] = []
        reasons: list[str] = []
        # Windows that are decided alike are smoothed together, which makes a whole recording quick.
        for repeats in (1,) if count == 1 else _run_lengths(found.best, doubts, found.rotations):
            raw_class, rotation = self.classes[found.best[end]], rotations[end]
            raw_classes += [raw_class] * repeats
            for motion_class, reason, length in self._smoother.repeat(
                raw_class, doubts[end] if doubts else "", repeats
            ):
                if not reason:
                    self._speed.fill(speeds, batch, end, end + length, motion_class, rotation)
                classes += [motion_class] * length
                reasons += [reason] * length
                end += length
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

    def _doubts(self, batch: FeatureBatch, found: Classification) -> list[str] | None:
        """Return each window's first reason not to move, or None if all may. A fault of the signal comes first."""
        hold = batch.health.hold
        doubts = [hold.reason] * len(found.best) if hold else None
        for rule in self._rules:
            reasons = rule.reasons(batch, found, _STRICTNESS_RANGE ** (2 * self.stillness - 1))
            hold = hold or rule.hold
            if any(reasons):
                doubts = [first or later for first, later in zip(doubts, reasons, strict=True)] if doubts else reasons
        self.hold = hold
        return doubts


def _run_lengths(first: list[Any], *others: list[Any] | None) -> list[int]:
    """Return the length of each stretch in which none of the lists changes."""
    given = [its for its in others if its]
    return [len(list(alike)) for _, alike in itertools.groupby(zip(first, *given, strict=True) if given else first)]
