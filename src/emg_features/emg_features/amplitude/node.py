"""Publishes the effort of each muscle."""

import math

from emg_msgs.msg import Amplitude

from emg_core import topics
from emg_core.model import Model
from emg_core.recording import Block
from emg_core.ros.messages import float_array, header
from emg_core.ros.node import Placement
from emg_features.amplitude.stream import EffortStream
from emg_features.health_node import HEALTH_PERIOD_S, HealthNode


class AmplitudeNode(HealthNode[EffortStream]):
    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, "amplitude")
        self._amplitude = self.output(topics.AMPLITUDE, is_result=True)

    def prepare(self, model: Model) -> EffortStream:
        return EffortStream(model)

    def model_changed(self) -> None:
        self._shown: tuple[float, tuple[str, ...]] = -math.inf, ()

    def on_block(self, stage: EffortStream, block: Block) -> None:
        efforts = list(stage.push(block))
        self.meter.lost_samples = stage.lost_samples
        for effort in efforts:
            self.count_output(effort.stamp_ns)
            self._amplitude.publish(
                Amplitude(
                    header=header(effort.stamp_ns),
                    segment=effort.segment,
                    sample=effort.sample,
                    time_s=effort.time_s,
                    muscles=list(self.model.outputs),
                    mvc_fractions=float_array(effort.fractions),
                    excluded=list(effort.excluded),
                    act=bool(effort.measured.all()),
                )
            )
            if effort.faults != self._shown[1] or abs(effort.time_s - self._shown[0]) >= HEALTH_PERIOD_S:
                self._shown = effort.time_s, effort.faults
                trusts = [float(not fault) for fault in effort.faults]
                self.show_health(effort.stamp_ns, effort.faults, trusts, float(effort.measured.all()))
