"""Publishes the effort of each muscle."""

import math

from emg_msgs.msg import Amplitude, EmgBlock

from emg_core import topics
from emg_core.block_messages import block_from_message
from emg_core.errors import MyographError
from emg_core.ros.messages import float_array, header
from emg_core.ros.node import Placement
from emg_features.amplitude.stream import EffortStream
from emg_features.health_node import HEALTH_PERIOD_S, HealthNode


class AmplitudeNode(HealthNode):
    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, "amplitude")
        model = self.model
        self.meter.note = "trained on SIMULATED EMG" if model.simulated else ""
        self._stream, self._muscles = EffortStream(model), list(model.outputs)
        self._amplitude = self.output(topics.AMPLITUDE)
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
            if effort.faults != self._shown[1] or abs(effort.time_s - self._shown[0]) >= HEALTH_PERIOD_S:
                self._shown = effort.time_s, effort.faults
                trusts = [float(not fault) for fault in effort.faults]
                self.show_health(effort.stamp_ns, effort.faults, trusts, float(effort.measured.all()))
