"""Decides a leg's mode for each window, and whether its joints may move."""

import math
from functools import lru_cache

import numpy as np

from emg_core.arrays import Mask
from emg_core.model import Model
from emg_core.recording import REST
from emg_features.batch import Window
from emg_features.extractor import FeatureExtractor
from emg_features.gait.phases import PHASES, SWING
from emg_features.gaussian import Precision
from emg_features.health.advice import refit_advice
from emg_features.settings import FeatureSettings
from intent_decoder.decoder import Decision
from intent_decoder.legs.classifiers import POOLED, Discriminant, stored_phases
from intent_decoder.legs.memory import Memory
from intent_decoder.legs.modes import allowed_transitions, merged_modes
from intent_decoder.legs.voting import ModeVote
from intent_decoder.settings import IntentSettings


class ModeDecoder:
    def __init__(self, model: Model) -> None:
        self._settings = settings = model.parse(IntentSettings, model.decoder)
        features, self._extractor = FeatureSettings.of_model(model), FeatureExtractor(model)
        self._least_trust = features.least_system_trust
        self.classes, self._modes = model.outputs, merged_modes(model.outputs)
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
        self._vote = ModeVote(settings, allowed_transitions(self.classes, settings.transitions), step_s)
        self._previous: Window | None = None

    def decide(self, window: Window) -> Decision:
        memory, vote = self._memory, self._vote
        if restart := not window.follows(self._previous):
            vote.restart()
        self._previous = window
        memory.update(window.values, self._values_of(window.excluded) if window.excluded else None, restart)
        name = window.phase if window.phase in self._whole else POOLED
        lda = self._whole[name] if memory.unusable is None else self._recovered(name, memory.unusable.tobytes())

        # For a handful of classes, plain Python is several times as quick as numpy.
        scores = lda.scores(memory.values).tolist()
        best = scores.index(top := max(scores))
        likelihoods = [math.exp(score - top) for score in scores]
        confidence = 1 / sum(likelihoods)
        probabilities = [confidence * likelihood for likelihood in likelihoods]
        raw_class = self.classes[best]
        mode = self._modes[raw_class]

        settings, doubt = self._settings, ""
        if window.trust < self._least_trust:
            doubt = refit_advice(window.excluded)
        elif settings.most_novelty and not (
            lda.distance(memory.values, best) <= settings.most_novelty * self._usual_distances[name]
        ):
            doubt = "the signal is unlike every trained mode"
        elif not confidence >= settings.least_confidence and not self._is_likely(mode, probabilities):
            doubt = "no mode is likely enough"
        vote.update("" if doubt else mode)
        if not doubt and vote.barred:
            doubt = f"{vote.barred} may not follow {vote.mode}"
        elif not doubt and not vote.mode:
            doubt = "no mode has won the vote yet"
        # A joint that moved under the wearer's weight could throw them.
        speed = 1.0 if window.phase == SWING and not doubt else 0.0
        return Decision(vote.mode or REST, raw_class, confidence, np.array(probabilities), speed, doubt, 0.0)

    def _is_likely(self, mode: str, probabilities: list[float]) -> bool:
        """Doubt between `sit_to_stand` and `stand` is none about the mode."""
        shares = (share for name, share in zip(self.classes, probabilities, strict=True) if self._modes[name] == mode)
        return sum(shares) >= self._settings.least_confidence

    def _values_of_channels(self, names: tuple[str, ...]) -> Mask:
        return self._extractor.values_of(self._extractor.channels_named(names))

    def _solve(self, name: str, unusable: bytes) -> Discriminant:
        precision = self._precisions[name]
        if unusable:
            precision = precision.without(np.frombuffer(unusable, bool))
        return Discriminant(self._statistics[name], precision.matrix, self._temperature)
