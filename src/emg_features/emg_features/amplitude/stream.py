"""Turns blocks of samples into efforts. It works step by step, so how the samples are cut changes nothing."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_core.decoder import HealthStatus, WindowBatch
from emg_core.errors import listing
from emg_core.hold import ELECTRODES, Hold
from emg_core.model import Model
from emg_core.recording import Block
from emg_features.amplitude.chain import Chain, Stages
from emg_features.amplitude.faults import FaultWatch, Verdict
from emg_features.amplitude.settings import AmplitudeSettings, highpass_of
from emg_features.amplitude.vetting import VettedSmoother
from emg_features.windowing import WindowStream


@dataclass(slots=True)
class Effort(WindowBatch):
    """Holds one estimate of every muscle's effort. It is a batch of a single window."""

    fractions: Floats  # of MVC, per muscle; 0 for one that is not `measured`
    measured: Mask  # per muscle: it has an electrode left
    smoothed: Floats  # per muscle, before the noise is taken out
    stages: Stages  # its newest samples are those of this step


class EffortStream:
    """Estimates the effort of each muscle of an amplitude model, from the electrodes that are sound."""

    def __init__(self, model: Model) -> None:
        settings, self.layout = AmplitudeSettings.of_model(model), model.layout
        self._chain = Chain(model)
        self._watch = FaultWatch(model, len(self._chain.weights) + self._chain.lead)
        self.step_samples = self.layout.samples_in(settings.step_s)
        # In whole steps, so that an estimate is due as a block ends and does not wait for the next.
        self.window_samples = -(-self._watch.window_samples // self.step_samples) * self.step_samples
        self._windows = WindowStream(self.layout, highpass_of(settings, self.window_samples / self.layout.rate_hz))
        self._segment = -1
        self._usable = b""
        self._history = np.zeros((2, len(model.outputs), len(self._chain.weights)))  # detected, and its noise
        self._members = self._chain.muscle_of[:, None] == np.arange(len(model.outputs))
        if self._watch.vets:
            sizes = self.layout.samples_in(settings.vetting_s), self.step_samples
            self._smoother = VettedSmoother(len(model.outputs), self._chain.weights, *sizes, self._chain.exponent)

    @property
    def lost_samples(self) -> int:
        """The number of samples that never arrived."""
        return self._windows.lost_samples

    def push(self, block: Block) -> Iterator[Effort]:
        """Yield the estimates that fall due inside `block`."""
        for batch in self._windows.push(block):
            if batch.segment != self._segment:
                self._segment, self._usable = batch.segment, b""
                self._watch.restart()
            for index, window in enumerate(batch.emg.copies()):
                verdict, is_first = self._watch.judge(batch, index, window), not self._usable
                usable = np.array([not fault for fault in verdict.faults])
                stages, measured = self._advance(window, usable), usable @ self._members
                smoothed, noise = self._history @ self._chain.weights
                if verdict.failed is not None:
                    failed = (verdict.failed & usable) @ self._members
                    if is_first:
                        self._smoother.start(stages.detected, failed)
                    smoothed = measured * self._smoother.advance(stages.detected, failed)
                place, health = batch.places(batch.rows[index : index + 1]), self._health(verdict, bool(measured.all()))
                yield Effort(*place, health, self._chain.relinearise(smoothed, noise), measured, smoothed, stages)

    def _health(self, verdict: Verdict, all_measured: bool) -> HealthStatus:
        faults, hold = verdict.faults, verdict.hold
        excluded = tuple(itertools.compress(self.layout.names, faults))
        if not (all_measured or hold):
            hold = Hold(ELECTRODES, f"a muscle has no sound electrode, and reads 0; refit {listing(excluded)}")
        return HealthStatus(excluded, faults, tuple(float(not fault) for fault in faults), float(all_measured), hold)

    def _advance(self, window: Floats, usable: Mask) -> Stages:
        # When an electrode goes or returns, the smoother's whole past is made anew from those now in use.
        length = len(self._chain.weights)
        count = min(self.step_samples, length) if usable.tobytes() == self._usable else length
        self._usable = usable.tobytes()
        stages = self._chain.detect(window[:, -count - self._chain.lead :], usable)
        self._history = np.concatenate([self._history[..., count:], (stages.detected, stages.noise)], axis=2)
        return stages
