"""Turns blocks of samples into windows of features. How the samples are cut never changes the result."""

import hashlib
import itertools
import json
from dataclasses import asdict

import numpy as np

from emg_core.model import Model
from emg_core.recording import Block
from emg_features.extractor import FeatureExtractor
from emg_features.gait.stream import Gait, GaitStream
from emg_features.health.monitor import HealthMonitor
from emg_features.settings import FeatureSettings
from emg_features.window import Window
from emg_features.windowing import WindowStream


class FeatureStream:
    def __init__(self, model: Model) -> None:
        self.layout = model.layout
        self._windows = WindowStream(model.layout, FeatureSettings.of_model(model))
        self._extractor = FeatureExtractor(model)
        self._health = HealthMonitor(model)
        self._gait = GaitStream(model.layout, Gait.of_model(model)) if FeatureSettings.of_model(model).gait else None

    @property
    def lost_samples(self) -> int:
        return self._windows.lost_samples

    def push(self, block: Block) -> list[Window]:
        """The windows that end inside `block`."""
        windows = []
        if self._gait:
            self._gait.push(block)
        for batch in self._windows.push(block):
            start = 0
            for left_out, group in itertools.groupby(self._health.judge(batch), lambda verdict: verdict.excluded):
                verdicts = list(group)
                alike = slice(start, start := start + len(verdicts))
                excluded = tuple(itertools.compress(self.layout.names, left_out))
                values, levels = self._extractor.extract(batch.emg[alike], batch.mechanical[alike], np.array(left_out))
                windows += [
                    Window(
                        batch.segment,
                        batch.block.first_sample + row,
                        float(batch.block.time_s[row]),
                        batch.block.stamp_of(row),
                        values[index],
                        levels[index],
                        excluded,
                        verdict.system_trust,
                        verdict.faults,
                        verdict.trusts,
                        self._gait.phase_at(batch.block.first_sample + row) if self._gait else "",
                    )
                    for index, (row, verdict) in enumerate(zip(batch.rows[alike].tolist(), verdicts, strict=True))
                ]
        return windows


def feature_identity(model: Model) -> str:
    """Equal for the feature streams of two models only when their vectors mean the same."""
    settings = asdict(FeatureSettings.of_model(model))
    if not settings["gait"]:  # these keep the identity that they had before there were legs
        del settings["gait"], settings["gait_channel"]
    description = json.dumps([settings, asdict(model.layout)], sort_keys=True)
    digest = hashlib.sha256(description.encode())
    for name in ("rest_deviations", "scales", "references", "gait"):
        digest.update(np.ascontiguousarray(model.arrays.get(name, ())).tobytes())
    return digest.hexdigest()[:16]
