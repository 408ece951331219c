"""Provides the base of the nodes that decode feature vectors."""

import math
from typing import TypeVar

import numpy as np
from emg_msgs.msg import FeatureVector
from emg_msgs.msg import Hold as HoldMessage

from emg_core import topics
from emg_core.block_messages import stamp_ns
from emg_core.decoder import Decoder, HealthStatus, Rows
from emg_core.errors import MyographError
from emg_core.hold import ELECTRODES, Hold
from emg_core.node_settings import ModelNodeSettings
from emg_core.ros.holds import HoldReporter
from emg_core.ros.model_node import ModelNode
from emg_core.ros.node import Placement
from emg_features.batch import FeatureBatch
from emg_features.extractor import FeatureExtractor
from emg_features.health.advice import electrode_hold
from emg_features.settings import FeatureSettings
from emg_features.stream import feature_identity

AnyDecoder = TypeVar("AnyDecoder", bound=Decoder[FeatureBatch])


class DecoderNode(ModelNode[AnyDecoder]):
    """Runs a decoder on the features of one kind of model. A subclass makes the decoder and publishes its rows."""

    def __init__(
        self, placement: Placement, kind: str, settings_type: type[ModelNodeSettings] = ModelNodeSettings
    ) -> None:
        super().__init__(placement, kind, settings_type)
        self._signal_hold: Hold | None = None
        self.listen(topics.FEATURES[kind], self._on_features, shared=self._on_batch)
        if not self.is_local(topics.FEATURES[kind]):
            self.listen(topics.HOLD, self._on_hold)
        self._holds = HoldReporter(self)

    def model_changed(self) -> None:
        self._previous: FeatureBatch | None = None
        if self.stage is not None:
            layout, features = self.model.layout, FeatureSettings.of_model(self.model)
            self._identity, self._least_trust = feature_identity(self.model), features.least_system_trust
            self._sizes = len(FeatureExtractor(self.model).values), len(layout.columns("emg"))
            self._step_samples = layout.samples_in(features.step_s)

    def publish(self, decoder: AnyDecoder, batch: FeatureBatch, rows: Rows) -> None:
        """Publish what the decoder made of the batch."""
        raise NotImplementedError

    def _on_hold(self, message: HoldMessage) -> None:
        """Note the feature node's words for a fault of the whole signal. Its vectors say only that trust is low."""
        if message.judged_by == f"{self.kind}_features":
            self._signal_hold = None if message.cause in ("", ELECTRODES) else Hold(message.cause, message.reason)

    def _on_features(self, message: FeatureVector) -> None:
        if self.stage is None:
            return
        values, levels = np.frombuffer(message.values)[None], np.frombuffer(message.levels)[None]
        if not (np.isfinite(values).all() and np.isfinite(levels).all() and math.isfinite(message.trust)):
            self.refuse_input(MyographError("a feature vector holds NaN or infinite values"))
            return
        excluded = tuple(message.excluded)
        hold = (self._signal_hold or electrode_hold(excluded)) if message.trust < self._least_trust else None
        place = range(message.sample, message.sample + 1), np.array([message.time_s]), [stamp_ns(message)]
        health = HealthStatus(excluded, (), (), message.trust, hold)
        batch = FeatureBatch(message.segment, *place, health, values, levels, [message.phase])
        self._on_batch((message.settings_id, batch))

    def _on_batch(self, made: tuple[str, FeatureBatch]) -> None:
        """Decode and publish a batch, unless the identity that comes with it shows that other settings made it."""
        (identity, batch), decoder = made, self.stage
        if decoder is None:
            return
        if identity != self._identity or (batch.values.shape[1], batch.levels.shape[1]) != self._sizes:
            self.refuse_input(
                MyographError(
                    f"the features were made with the settings {identity!r}, but {self.model.name} needs "
                    f"{self._identity!r}; give the feature node and the decoder the same model"
                )
            )
            return
        if self._previous and batch.follows(self._previous):
            self.meter.lost_samples += max(0, batch.samples[0] - self._previous.samples[-1] - self._step_samples)
        self._previous = batch
        rows = decoder.decode(batch)
        self.publish(decoder, batch, rows)
        self.meter.error, self.meter.warning = "", f"holding: {rows.reasons[-1]}" if rows.reasons[-1] else ""
        # The feature node reports the holds that it found itself.
        self._holds.report(None if batch.health.hold else decoder.hold, batch.stamp_ns(-1))
