"""Publishes the effort of each muscle."""

import math

from emg_msgs.msg import Amplitude, ChannelHealth, EmgBlock

from emg_core import topics
from emg_core.block_messages import block_from_message
from emg_core.errors import MyographError, listing
from emg_core.model import load_model
from emg_core.node_settings import ModelNodeSettings
from emg_core.ros.messages import float_array, header
from emg_core.ros.node import GraphNode, Placement
from emg_features.amplitude.stream import Effort, EffortStream

_HEALTH_PERIOD_S = 0.2


class AmplitudeNode(GraphNode[ModelNodeSettings]):
    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, ModelNodeSettings)
        model = load_model(self.settings.model, "amplitude")
        self.meter.note = "trained on SIMULATED EMG" if model.simulated else ""
        self._stream, self._muscles = EffortStream(model), list(model.outputs)
        self._amplitude = self.output(topics.AMPLITUDE)
        self._health = self.output(topics.HEALTH)
        self._shown: tuple[float, tuple[str, ...]] = -math.inf, ()
        self.listen(topics.RAW, self._on_block)

    def _on_block(self, message: EmgBlock) -> None:
        try:
            efforts = list(self._stream.push(block_from_message(message)))
        except MyographError as error:
            self.refuse_input(error)
            return
        self.meter.error = ""
        self.meter.lost_samples = self._stream.lost_samples
        for effort in efforts:
            self._amplitude.publish(
                Amplitude(
                    header=header(effort.stamp_ns),
                    segment=effort.segment,
                    sample=effort.sample,
                    time_s=effort.time_s,
                    muscles=self._muscles,
                    mvc_fractions=float_array(effort.fractions),
                    excluded=list(effort.excluded),
                    act=bool(effort.measured.all()),
                )
            )
            self.count_output(effort.stamp_ns)
            if effort.faults != self._shown[1] or abs(effort.time_s - self._shown[0]) >= _HEALTH_PERIOD_S:
                self._show_health(effort)

    def _show_health(self, effort: Effort) -> None:
        self._shown, names = (effort.time_s, effort.faults), self._stream.layout.names
        faults = [f"{name} ({fault})" for name, fault in zip(names, effort.faults, strict=True) if fault]
        self.meter.warning = f"left out: {listing(faults)}" if faults else ""
        if faults:
            self.get_logger().warning(self.meter.warning, throttle_duration_sec=5.0)
        self._health.publish(
            ChannelHealth(
                header=header(effort.stamp_ns),
                judged_by=self.get_name(),
                channel_names=list(names),
                states=[ChannelHealth.EXCLUDED if fault else ChannelHealth.OK for fault in effort.faults],
                faults=list(effort.faults),
                trust=[float(not fault) for fault in effort.faults],
                system_trust=float(effort.measured.all()),
            )
        )
