"""Publishes the features that a model asks for."""

from emg_msgs.msg import ChannelHealth, EmgBlock, FeatureVector

from emg_core import topics
from emg_core.block_messages import block_from_message
from emg_core.errors import MyographError, listing
from emg_core.model import load_model
from emg_core.node_settings import ModelNodeSettings
from emg_core.ros.messages import float_array, header
from emg_core.ros.node import GraphNode, Placement
from emg_features.health.advice import refit_advice
from emg_features.settings import FeatureSettings
from emg_features.stream import FeatureStream, feature_identity
from emg_features.window import Window

_HEALTH_PERIOD_S = 0.2


class FeatureNode(GraphNode[ModelNodeSettings]):
    kind: str

    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, ModelNodeSettings)
        model = load_model(self.settings.model, self.kind)
        self._stream, self._identity = FeatureStream(model), feature_identity(model)
        self._least_trust = FeatureSettings.of_model(model).least_system_trust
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
        faults = [f"{name} ({fault})" for name, fault in zip(layout.names, window.faults, strict=True) if fault]
        self.meter.warning = f"left out: {listing(faults)}" if faults else ""
        if window.trust < self._least_trust:
            self.meter.warning = refit_advice(faults)
        if self.meter.warning:
            self.get_logger().warning(self.meter.warning, throttle_duration_sec=5.0)
        self._health.publish(
            ChannelHealth(
                header=header(window.stamp_ns),
                judged_by=self.get_name(),
                channel_names=list(layout.names),
                states=[ChannelHealth.EXCLUDED if fault else ChannelHealth.OK for fault in window.faults],
                faults=list(window.faults),
                trust=list(window.channel_trusts),
                system_trust=window.trust,
            )
        )


class IntentFeatureNode(FeatureNode):
    kind = "intent"


class TrajectoryFeatureNode(FeatureNode):
    kind = "trajectory"
