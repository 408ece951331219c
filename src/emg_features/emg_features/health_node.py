"""The base of the nodes that take samples and judge electrodes."""

from collections.abc import Collection, Sequence

from emg_msgs.msg import ChannelHealth, EmgBlock

from emg_core import topics
from emg_core.block_messages import block_from_message
from emg_core.errors import MyographError, listing
from emg_core.layout import Layout, match_channels
from emg_core.node_settings import ModelNodeSettings
from emg_core.recording import Block
from emg_core.ros.messages import header
from emg_core.ros.model_node import ModelNode, Stage
from emg_core.ros.node import Placement
from emg_features.health.advice import named_faults, refit_advice

HEALTH_PERIOD_S = 0.2


class HealthNode(ModelNode[Stage]):
    def __init__(self, placement: Placement, kind: str) -> None:
        self._stream_layout: Layout | None = None
        super().__init__(placement, kind)
        self._health = self.output(topics.HEALTH)
        self.listen(topics.RAW, self._on_message, shared=self._on_samples)

    def on_block(self, stage: Stage, block: Block) -> None:
        raise NotImplementedError

    def check_change(self, changed: ModelNodeSettings, names: Collection[str]) -> None:
        super().check_change(changed, names)
        if self._loaded and self._stream_layout:
            match_channels(self._loaded[0].layout, self._stream_layout, model_name=changed.model)

    def _on_message(self, message: EmgBlock) -> None:
        try:
            block = block_from_message(message)
        except MyographError as error:
            self.refuse_input(error)
        else:
            self._on_samples(block)

    def _on_samples(self, block: Block) -> None:
        self._stream_layout = block.layout
        try:
            if self.stage is not None:
                self.on_block(self.stage, block)
        except MyographError as error:
            self.refuse_input(error)
        else:
            self.meter.error = ""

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
