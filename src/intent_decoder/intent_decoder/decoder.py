"""Decides the motion class of each window."""

from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats
from emg_core.model import Model
from emg_core.recording import REST, is_rest
from emg_features.settings import FeatureSettings
from emg_features.window import Window
from intent_decoder.lda import Lda
from intent_decoder.settings import IntentSettings
from intent_decoder.smoothing import MajorityVote


@dataclass(frozen=True)
class Decision:
    motion_class: str  # smoothed; rest on doubt
    raw_class: str
    confidence: float
    probabilities: Floats
    speed: float
    act: bool


class IntentDecoder:
    def __init__(self, model: Model) -> None:
        settings = model.parse(IntentSettings, model.decoder)
        self.classes = model.outputs
        self._value_channels = FeatureSettings.of_model(model).value_channels(model.layout)
        class_count, size = len(self.classes), len(self._value_channels)
        self._means = model.array("class_means", class_count, size)
        self._covariance = model.covariance("covariance", size)
        levels = model.array("class_levels", class_count, len(model.layout.columns("emg")))
        self._rest = next((name for name in self.classes if is_rest(name)), REST)
        self._rest_levels = levels[self.classes.index(self._rest)] if self._rest in self.classes else 0.0
        self._class_rises = dict(zip(self.classes, levels - self._rest_levels, strict=True))
        self._solved: tuple[tuple[str, ...], Lda] = (), Lda(self._means, self._covariance)
        self._vote = MajorityVote(settings.votes)
        self._previous: Window | None = None

    def decide(self, window: Window) -> Decision:
        probabilities = self._classifier(window.excluded).probabilities(window.values)
        best = int(probabilities.argmax())
        raw_class, confidence = self.classes[best], float(probabilities[best])
        if window.excluded or not window.follows(self._previous):
            self._vote.restart()
        self._previous = window
        if window.excluded:
            return Decision(self._rest, raw_class, confidence, probabilities, speed=0.0, act=False)
        motion_class = self._vote.update(raw_class)
        return Decision(motion_class, raw_class, confidence, probabilities, self._speed(motion_class, window), act=True)

    def _classifier(self, excluded: tuple[str, ...]) -> Lda:
        if self._solved[0] != excluded:
            self._solved = (
                excluded,
                Lda(self._means, self._covariance, ~np.isin(self._value_channels, excluded)),
            )
        return self._solved[1]

    def _speed(self, motion_class: str, window: Window) -> float:
        """The contraction projected on the class's trained pattern: 0 at rest, 1 at the trained strength."""
        rise = self._class_rises[motion_class]
        size = float(rise @ rise)
        return min(1.0, max(0.0, float((window.levels - self._rest_levels) @ rise) / size)) if size else 0.0
