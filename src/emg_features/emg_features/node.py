"""Publishes the features that a model asks for."""

from emg_msgs.msg import FeatureVector, GaitPhase

from emg_core import topics
from emg_core.model import Model
from emg_core.recording import Block
from emg_core.ros.messages import float_array, header, set_stamp
from emg_core.ros.node import Placement
from emg_features.batch import Window
from emg_features.health_node import HEALTH_PERIOD_S, HealthNode
from emg_features.settings import FeatureSettings
from emg_features.stream import FeatureStream, feature_identity


class FeatureNode(HealthNode[FeatureStream]):
    kind: str

    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, self.kind)
        self._features = self.output(topics.FEATURES[self.kind])
        self._message = FeatureVector()
        self._phases = self.output(topics.GAIT_PHASE) if self.kind == "intent" else None

    def prepare(self, model: Model) -> FeatureStream:
        return FeatureStream(model)

    def model_changed(self) -> None:
        self._last_shown: Window | None = None
        if self.stage:
            self._identity = feature_identity(self.model)
            self._features_settings = FeatureSettings.of_model(self.model)

    def on_block(self, stage: FeatureStream, block: Block) -> None:
        windows = stage.push(block)
        self.meter.lost_samples = stage.lost_samples
        for window in windows:
            self.count_output(window.stamp_ns)
            self._features.share((self._identity, window))
            message = self._message
            set_stamp(message, window.stamp_ns)
            message.settings_id, message.segment, message.sample = self._identity, window.segment, window.sample
            message.values, message.levels = float_array(window.values), float_array(window.levels)
            message.time_s, message.trust, message.phase = window.time_s, window.trust, window.phase
            message.excluded = list(window.excluded)
            self._features.publish(message)
            self._show_health(window)
            if self._phases and self._features_settings.gait:
                place = {"segment": window.segment, "sample": window.sample, "time_s": window.time_s}
                self._phases.publish(GaitPhase(header=header(window.stamp_ns), phase=window.phase, **place))

    def _show_health(self, window: Window) -> None:
        last, layout = self._last_shown, self.model.layout
        is_recent = last and 0 < window.sample - last.sample < layout.samples_in(HEALTH_PERIOD_S)
        if last and is_recent and window.excluded == last.excluded:
            return
        self._last_shown = window
        refit = window.trust < self._features_settings.least_system_trust
        self.show_health(window.stamp_ns, window.faults, window.channel_trusts, window.trust, refit=refit)


class IntentFeatureNode(FeatureNode):
    kind = "intent"


class TrajectoryFeatureNode(FeatureNode):
    kind = "trajectory"
