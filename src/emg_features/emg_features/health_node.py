"""Provides the base of the nodes that take samples and judge the electrodes."""

import math
from collections.abc import Collection

from emg_msgs.msg import ChannelHealth, EmgBlock

from emg_core import topics
from emg_core.block_messages import block_from_message
from emg_core.decoder import WindowBatch
from emg_core.errors import MyographError, listing
from emg_core.hold import ELECTRODES
from emg_core.layout import Layout, match_channels
from emg_core.node_settings import ModelNodeSettings
from emg_core.recording import Block
from emg_core.ros.holds import HoldReporter
from emg_core.ros.messages import header
from emg_core.ros.model_node import ModelNode, Stage
from emg_core.ros.node import Placement
from emg_features.health.advice import named_faults, refit_advice

_HEALTH_PERIOD_S = 0.2


class HealthNode(ModelNode[Stage]):
    """Passes each block of `emg/raw` to `on_block`, and refuses a stream that does not fit the model."""

    def __init__(self, placement: Placement, kind: str) -> None:
        self._stream_layout: Layout | None = None
        super().__init__(placement, kind)
        self._health, self.holds = self.output(topics.HEALTH), HoldReporter(self)
        self._shown: tuple[float, tuple[str, ...]] = -math.inf, ()
        self.listen(topics.RAW, self._on_message, shared=self._on_samples)

    def on_block(self, stage: Stage, block: Block) -> None:
        """Work on the next block of samples, and publish the results."""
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

    def show_health(self, batch: WindowBatch) -> None:
        """Publish and log the health of the batch's newest window, if it has changed or is due again."""
        health, time_s, (shown_s, shown_faults) = batch.health, batch.times_s.item(-1), self._shown
        if health.faults == shown_faults and 0 <= time_s - shown_s < _HEALTH_PERIOD_S:
            return
        self._shown = time_s, health.faults
        named = named_faults(self.model.layout.names, health.faults)
        if health.hold and health.hold.cause != ELECTRODES:
            self.meter.warning = health.hold.reason
        elif health.hold or named:
            self.meter.warning = refit_advice(named) if health.hold else f"left out: {listing(named)}"
            self.get_logger().warning(self.meter.warning, throttle_duration_sec=5.0)
        else:
            self.meter.warning = ""
        self._health.publish(
            ChannelHealth(
                header=header(batch.stamp_ns(-1)),
                judged_by=self.get_name(),
                channel_names=list(self.model.layout.names),
                states=[ChannelHealth.EXCLUDED if fault else ChannelHealth.OK for fault in health.faults],
                faults=list(health.faults),
                trust=list(health.trusts),
                system_trust=health.system_trust,
            )
        )
