"""The base of the nodes that decode feature vectors."""

import math

import numpy as np
from emg_msgs.msg import FeatureVector

from emg_core import topics
from emg_core.block_messages import stamp_ns
from emg_core.errors import MyographError
from emg_core.ros.model_node import ModelNode, Stage
from emg_core.ros.node import Placement
from emg_features.batch import Window
from emg_features.extractor import FeatureExtractor
from emg_features.settings import FeatureSettings
from emg_features.stream import feature_identity


class DecoderNode(ModelNode[Stage]):
    def __init__(self, placement: Placement, kind: str) -> None:
        super().__init__(placement, kind)
        self.listen(topics.FEATURES[kind], self._on_features, shared=self._on_window)

    def model_changed(self) -> None:
        self._previous: Window | None = None
        if self.stage is not None:
            layout, features = self.model.layout, FeatureSettings.of_model(self.model)
            self._identity = feature_identity(self.model)
            self._sizes = len(FeatureExtractor(self.model).values), len(layout.columns("emg"))
            self._step_samples = layout.samples_in(features.step_s)

    def on_window(self, stage: Stage, window: Window) -> None:
        raise NotImplementedError

    def show_doubt(self, doubt: str) -> None:
        self.meter.warning = f"holding: {doubt}" if doubt else ""

    def _on_features(self, message: FeatureVector) -> None:
        values, levels = np.frombuffer(message.values), np.frombuffer(message.levels)
        if self.stage is not None and not (
            np.isfinite(values).all() and np.isfinite(levels).all() and math.isfinite(message.trust)
        ):
            self.refuse_input(MyographError("a feature vector holds NaN or infinite values"))
            return
        place = message.segment, message.sample, message.time_s, stamp_ns(message)
        window = Window(*place, values, levels, tuple(message.excluded), message.trust, phase=message.phase)
        self._on_window((message.settings_id, window))

    def _on_window(self, made: tuple[str, Window]) -> None:
        """With the identity of the settings that made it."""
        identity, window = made
        if self.stage is None:
            return
        if identity != self._identity or (len(window.values), len(window.levels)) != self._sizes:
            self.refuse_input(
                MyographError(
                    f"the features were made with the settings {identity!r}, but {self.model.name} needs "
                    f"{self._identity!r}; give the feature node and the decoder the same model"
                )
            )
            return
        if self._previous and window.follows(self._previous):
            self.meter.lost_samples += max(0, window.sample - self._previous.sample - self._step_samples)
        self._previous = window
        self.meter.error = ""
        self.on_window(self.stage, window)
