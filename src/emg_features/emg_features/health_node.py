"""The base of the nodes that judge electrodes."""

from collections.abc import Sequence

from emg_msgs.msg import ChannelHealth

from emg_core import topics
from emg_core.errors import listing
from emg_core.model import load_model
from emg_core.node_settings import ModelNodeSettings
from emg_core.ros.messages import header
from emg_core.ros.node import GraphNode, Placement
from emg_features.health.advice import named_faults, refit_advice

HEALTH_PERIOD_S = 0.2


class HealthNode(GraphNode[ModelNodeSettings]):
    def __init__(self, placement: Placement, kind: str) -> None:
        super().__init__(placement, ModelNodeSettings)
        self.model = load_model(self.settings.model, kind)
        self._health = self.output(topics.HEALTH)

    def show_health(
        self, stamp_ns: int, faults: Sequence[str], trusts: Sequence[float], system_trust: float, *, refit: bool = False
    ) -> None:
        named = named_faults(self.model.layout.names, faults)
        self.meter.warning = f"left out: {listing(named)}" if named else ""
        if refit:
            self.meter.warning = refit_advice(named)
        if self.meter.warning:
            self.get_logger().warning(self.meter.warning, throttle_duration_sec=5.0)
        self._health.publish(
            ChannelHealth(
                header=header(stamp_ns),
                judged_by=self.get_name(),
                channel_names=list(self.model.layout.names),
                states=[ChannelHealth.EXCLUDED if fault else ChannelHealth.OK for fault in faults],
                faults=list(faults),
                trust=list(trusts),
                system_trust=system_trust,
            )
        )
