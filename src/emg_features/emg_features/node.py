"""Publishes the features that a model asks for."""

from emg_msgs.msg import FeatureVector, GaitPhase

from emg_core import topics
from emg_core.model import Model
from emg_core.recording import Block
from emg_core.ros.messages import float_array, header, set_stamp
from emg_core.ros.node import Placement
from emg_features.batch import FeatureBatch
from emg_features.health_node import HealthNode
from emg_features.stream import FeatureStream, feature_identity


class FeatureNode(HealthNode[FeatureStream]):
    """Turns `emg/raw` into one `FeatureVector` for each window."""

    def __init__(self, placement: Placement, kind: str) -> None:
        super().__init__(placement, kind)
        self._features, self._message = self.output(topics.FEATURES[kind]), FeatureVector()

    def prepare(self, model: Model) -> FeatureStream:
        return FeatureStream(model)

    def model_changed(self) -> None:
        if self.stage:
            self._identity = feature_identity(self.model)

    def on_block(self, stage: FeatureStream, block: Block) -> None:
        for batch in stage.push(block):
            self.publish(batch)
        self.meter.lost_samples = stage.lost_samples

    def publish(self, batch: FeatureBatch) -> None:
        """Hand the batch to a decoder in this process, and then publish its windows and their health."""
        health, message = batch.health, self._message
        # This goes first, so that a decoder in another process has the words when it holds.
        self.holds.report(health.hold, batch.stamp_ns(-1))
        for index in range(len(batch.samples)):
            self.count_output(batch.stamp_ns(index))
        self._features.share((self._identity, batch))
        message.settings_id, message.segment = self._identity, batch.segment
        message.excluded, message.trust = list(health.excluded), health.system_trust
        for index, sample in enumerate(batch.samples):
            set_stamp(message, batch.stamp_ns(index))
            message.sample, message.time_s = sample, batch.times_s.item(index)
            message.values, message.levels = float_array(batch.values[index]), float_array(batch.levels[index])
            message.phase = batch.phases[index] if batch.phases else ""
            self._features.publish(message)
        self.show_health(batch)


class IntentFeatureNode(FeatureNode):
    """Publishes the features of an intent model, and for a leg also the gait phase."""

    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, "intent")
        self._phases = self.output(topics.GAIT_PHASE)

    def publish(self, batch: FeatureBatch) -> None:
        super().publish(batch)
        for index, phase in enumerate(batch.phases or ()):
            place = {"segment": batch.segment, "sample": batch.samples[index], "time_s": batch.times_s.item(index)}
            self._phases.publish(GaitPhase(header=header(batch.stamp_ns(index)), phase=phase, **place))


class TrajectoryFeatureNode(FeatureNode):
    """Publishes the features of a trajectory model."""

    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, "trajectory")
