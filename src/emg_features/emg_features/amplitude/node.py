"""Publishes the effort of each muscle."""

from emg_msgs.msg import Amplitude

from emg_core import topics
from emg_core.model import Model
from emg_core.recording import Block
from emg_core.ros.messages import float_array, header
from emg_core.ros.node import Placement
from emg_features.amplitude.stream import EffortStream
from emg_features.health_node import HealthNode


class AmplitudeNode(HealthNode[EffortStream]):
    """Turns `emg/raw` into one `Amplitude` for each step."""

    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, "amplitude")
        self._amplitude = self.output(topics.AMPLITUDE, is_result=True)

    def prepare(self, model: Model) -> EffortStream:
        return EffortStream(model)

    def on_block(self, stage: EffortStream, block: Block) -> None:
        for effort in stage.push(block):
            stamp_ns, health = effort.stamp_ns(0), effort.health
            self.holds.report(health.hold, stamp_ns)
            self.count_output(stamp_ns)
            self._amplitude.publish(
                Amplitude(
                    header=header(stamp_ns),
                    segment=effort.segment,
                    sample=effort.samples[0],
                    time_s=effort.times_s.item(),
                    muscles=list(self.model.outputs),
                    mvc_fractions=float_array(effort.fractions),
                    excluded=list(health.excluded),
                    act=not health.hold,
                )
            )
            self.show_health(effort)
        self.meter.lost_samples = stage.lost_samples
