"""Publishes the features that a model asks for."""

from emg_msgs.msg import ChannelHealth, EmgBlock, FeatureVector

from emg_core import topics
from emg_core.block_messages import block_from_message
from emg_core.errors import MyographError
from emg_core.model import load_model
from emg_core.node_settings import ModelNodeSettings
from emg_core.ros.messages import float_array, header
from emg_core.ros.node import GraphNode, Placement
from emg_features.settings import FeatureSettings
from emg_features.stream import FeatureStream
from emg_features.window import Window

_HEALTH_PERIOD_S = 0.2


class FeatureNode(GraphNode[ModelNodeSettings]):
    kind: str

    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, ModelNodeSettings)
        model = load_model(self.settings.model, self.kind)
        feature_settings = FeatureSettings.of_model(model)
        self._stream = FeatureStream(model.layout, feature_settings)
        self._identity = feature_settings.identity(model.layout)
        self._features = self.output(topics.FEATURES[self.kind])
        self._health = self.output(topics.HEALTH)
        self._last_shown: Window | None = None
        self.listen(topics.RAW, self._on_block)

    def _on_block(self, message: EmgBlock) -> None:
        try:
            windows = self._stream.push(block_from_message(message))
        except MyographError as error:
            self.refuse_input(error)
            return
        self.meter.error = ""
        self.meter.lost_samples = self._stream.lost_samples
        for window in windows:
            self._features.publish(
                FeatureVector(
                    header=header(window.stamp_ns),
                    settings_id=self._identity,
                    segment=window.segment,
                    sample=window.sample,
                    time_s=window.time_s,
                    values=float_array(window.values),
                    levels=float_array(window.levels),
                    excluded=list(window.excluded),
                    trust=window.trust,
                )
            )
            self.count_output(window.stamp_ns)
            self._show_health(window)

    def _show_health(self, window: Window) -> None:
        last, layout = self._last_shown, self._stream.layout
        is_recent = last and 0 < window.sample - last.sample < layout.samples_in(_HEALTH_PERIOD_S)
        if last and is_recent and window.excluded == last.excluded:
            return
        self._last_shown = window
        self.meter.warning = f"NaN or infinite samples in {', '.join(window.excluded)}" if window.excluded else ""
        if window.excluded:
            self.get_logger().warning(self.meter.warning, throttle_duration_sec=5.0)
        faulty = [name in window.excluded for name in layout.names]
        self._health.publish(
            ChannelHealth(
                header=header(window.stamp_ns),
                judged_by=self.get_name(),
                channel_names=list(layout.names),
                states=[ChannelHealth.EXCLUDED if fault else ChannelHealth.OK for fault in faulty],
                faults=["non_finite" if fault else "" for fault in faulty],
                trust=[0.0 if fault else 1.0 for fault in faulty],
                system_trust=window.trust,
            )
        )


class IntentFeatureNode(FeatureNode):
    kind = "intent"


class TrajectoryFeatureNode(FeatureNode):
    kind = "trajectory"
