"""Turns blocks of samples into windows of features. How the samples are cut never changes the result."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import asdict, replace

import numpy as np

from emg_core.model import Model
from emg_core.recording import Block
from emg_features.batch import FeatureBatch
from emg_features.extractor import FeatureExtractor
from emg_features.gait.stream import Gait, GaitStream
from emg_features.health.advice import electrode_hold
from emg_features.health.monitor import HealthMonitor
from emg_features.settings import FeatureSettings
from emg_features.windowing import WindowStream


class FeatureStream:
    """Filters, windows and judges a stream of samples, and computes the features that a model asks for."""

    def __init__(self, model: Model) -> None:
        self.layout, settings = model.layout, FeatureSettings.of_model(model)
        self._extractor = FeatureExtractor(model)
        self._windows = WindowStream(model.layout, settings, for_copies=not self._extractor.is_compiled)
        self._health = HealthMonitor(model)
        self._least_trust, self.window_samples = settings.least_system_trust, self._windows.window_samples
        self._gait = GaitStream(model.layout, Gait.of_model(model)) if settings.gait else None

    @property
    def lost_samples(self) -> int:
        return self._windows.lost_samples

    def push(self, block: Block) -> Iterator[FeatureBatch]:
        """Yield the windows that end inside `block`. A new batch begins wherever their health changes."""
        if gait := self._gait:
            gait.push(block)
        for batch in self._windows.push(block):
            start = 0
            for health, count in self._health.judge(batch):
                rows, emg, mechanical = batch.rows, batch.emg, batch.mechanical
                if count < len(rows):
                    alike = slice(start, start := start + count)
                    rows, emg, mechanical = rows[alike], emg.at(emg.ends[alike]), mechanical.at(emg.ends[alike])
                values, levels = self._extractor.extract(emg, mechanical, health.excluded)
                phases = [gait.phase_at(batch.block.first_sample + row) for row in rows] if gait else None
                if health.system_trust < self._least_trust and not health.hold:
                    health = replace(health, hold=electrode_hold(health.excluded))
                segment, samples, times_s, stamps_ns = batch.places(rows)
                yield FeatureBatch(segment, samples, times_s, stamps_ns, health, values, levels, phases)


def feature_identity(model: Model) -> str:
    """Return a code that is equal for two models only if their feature vectors mean the same."""
    settings = asdict(FeatureSettings.of_model(model))
    if not settings["gait"]:  # these keep the identity that they had before there were legs
        del settings["gait"], settings["gait_channel"]
    description = json.dumps([settings, asdict(model.layout)], sort_keys=True)
    digest = hashlib.sha256(description.encode())
    for name in ("rest_deviations", "scales", "references", "gait"):
        digest.update(np.ascontiguousarray(model.arrays.get(name, ())).tobytes())
    return digest.hexdigest()[:16]
