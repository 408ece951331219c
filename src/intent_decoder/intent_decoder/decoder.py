"""Decides the motion class of each window, how fast to move, and whether to move at all."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from emg_core.arrays import Floats, runs
from emg_core.errors import listing
from emg_core.model import Model
from emg_core.recording import REST
from emg_features import _kernels
from emg_features.batch import FeatureBatch, Window
from emg_features.extractor import Value
from emg_features.health.advice import refit_advice
from emg_features.ring import Ring
from emg_features.settings import FeatureSettings
from intent_decoder.electrode_shift import ElectrodeShiftModel
from intent_decoder.recogniser import Recogniser, Recognition
from intent_decoder.settings import IntentSettings
from intent_decoder.smoothing import Smoother


@dataclass(slots=True)
class Decision:
    motion_class: str  # smoothed; rest on doubt
    raw_class: str
    confidence: float
    probabilities: Floats
    speed: float
    doubt: str  # why nothing may move; empty if it may
    rotation: float  # of a ring, in electrodes

    @property
    def act(self) -> bool:
        return not self.doubt


class IntentDecoder:
    def __init__(self, model: Model) -> None:
        self._settings = model.parse(IntentSettings, model.decoder)
        self._least_trust = FeatureSettings.of_model(model).least_system_trust
        self._recogniser = Recogniser(model, self._settings)
        self.classes = model.outputs
        self._rest = REST if self._recogniser.rest is None else self.classes[self._recogniser.rest]
        self._electrodes = model.layout.only("emg").names
        self._levels = model.array("class_levels", len(self.classes), len(self._electrodes))
        self._shift_model: ElectrodeShiftModel | None = None
        if self._recogniser.tracker:
            columns = range(len(self._electrodes))
            levels = [Value("level", 0, (column,)) for column in columns]
            self._shift_model = ElectrodeShiftModel(Ring.of_model(model), levels, columns, self._recogniser.rest)
        self._smoother = Smoother(self._settings, self._rest)
        self._previous: Window | None = None
        self._rise = lru_cache(maxsize=256)(self._rise_of)
        self._speed, self._names = np.zeros(1), np.array(self.classes, object)
        self.decides_in_bulk = self._recogniser.is_fixed

    def decide(self, window: Window) -> Decision:
        recognition, tracker = self._recogniser.recognise(window), self._recogniser.tracker
        raw_class = self.classes[recognition.best]
        if not window.follows(self._previous):
            self._smoother.restart()
        self._previous = window
        doubt = self._doubt(window, recognition, raw_class)
        # A doubtful window votes for rest, so that after a stretch of them a motion must earn its majority again.
        motion_class = self._smoother.update(self._rest if doubt else raw_class)
        if doubt:
            motion_class = self._rest
        elif self._smoother.blocked:
            doubt = "a new motion must start from rest"
        rotation = tracker.rotation if tracker else 0.0
        speed = 0.0
        if not doubt and motion_class != self._rest:
            speed = _kernels.project(*self._rise(motion_class, window.excluded, rotation), window.levels, self._speed)
        return Decision(
            motion_class, raw_class, recognition.confidence, recognition.probabilities, speed, doubt, rotation
        )

    def decide_all(self, run: FeatureBatch) -> dict[str, Any]:
        """What `decide` gives for each window, as columns. Only where `decides_in_bulk` is true."""
        probabilities = self._recogniser.recognise_all(run.values, run.health.excluded)
        best, count = probabilities.argmax(axis=1), len(run.rows)
        confidences = probabilities[np.arange(count), best]
        if not run.window(0).follows(self._previous):
            self._smoother.restart()
        self._previous = run.window(-1)
        is_sure = (confidences >= self._settings.least_confidence) & (run.health.system_trust >= self._least_trust)
        votes, smoothed, speeds = np.where(is_sure, best, -1), np.empty(count, object), np.zeros(count)
        for start, end in runs(votes):
            vote = self.classes[votes[start]] if is_sure[start] else self._rest
            for skipped, motion_class, is_blocked in self._smoother.repeat(vote, end - start):
                row = start + skipped
                smoothed[row:end] = shown = motion_class if is_sure[start] else self._rest
                if is_blocked or shown == self._rest:
                    speeds[row:end] = 0
                else:
                    _kernels.project(*self._rise(shown, run.health.excluded, 0.0), run.levels[row:end], speeds[row:end])
        return {"class": smoothed, "raw_class": self._names[best], "confidence": confidences, "speed": speeds}

    def _doubt(self, window: Window, recognition: Recognition, raw_class: str) -> str:
        settings, tracker = self._settings, self._recogniser.tracker
        if window.trust < self._least_trust:
            return refit_advice(window.excluded)
        if window.excluded and not self._recogniser.can_recover:
            return f"the classifier {settings.classifier} cannot do without {listing(window.excluded)}; refit it"
        if settings.most_novelty and not recognition.novelty <= settings.most_novelty:
            return "the signal is unlike every trained class"
        if not recognition.confidence >= settings.least_confidence:
            return "no class is likely enough"
        if tracker and not tracker.is_sure and raw_class != self._rest:
            return "the armband's rotation is not known yet; make another gesture"
        return ""

    def _rise_of(self, motion_class: str, excluded: tuple[str, ...], rotation: float) -> tuple[Floats, Floats]:
        """The levels at rest, and the direction along which speed runs from 0 there to 1 at the trained strength."""
        rest = self._recogniser.rest
        levels = self._shift_model.means(self._levels, rotation) if self._shift_model and rotation else self._levels
        usable = np.array([name not in excluded for name in self._electrodes])
        rest_levels = np.zeros(len(usable)) if rest is None else levels[rest].copy()
        rise = (levels[self.classes.index(motion_class)] - rest_levels) * usable
        return rest_levels, rise / (float(rise @ rise) or 1)
