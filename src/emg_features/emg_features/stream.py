"""Turns blocks of samples into windows of features. How the samples are cut never changes the result."""

import hashlib
import itertools
import json
from dataclasses import asdict

import numpy as np

from emg_core.model import Model
from emg_core.recording import Block
from emg_features.extractor import FeatureExtractor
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

    @property
    def lost_samples(self) -> int:
        return self._windows.lost_samples

    def push(self, block: Block) -> list[Window]:
        """The windows that end inside `block`."""
        windows = []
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
                    )
                    for index, (row, verdict) in enumerate(zip(batch.rows[alike].tolist(), verdicts, strict=True))
                ]
        return windows


def feature_identity(model: Model) -> str:
    """Equal for the feature streams of two models only when their vectors mean the same."""
    description = json.dumps([asdict(FeatureSettings.of_model(model)), asdict(model.layout)], sort_keys=True)
    digest = hashlib.sha256(description.encode())
    for name in ("rest_deviations", "scales", "references"):
        digest.update(np.ascontiguousarray(model.arrays.get(name, ())).tobytes())
    return digest.hexdigest()[:16]
