"""Publishes the motion class of each window."""

from emg_msgs.msg import MotionClass, Wake

from emg_core import topics
from emg_core.decoder import Rows
from emg_core.model import Model
from emg_core.node_settings import ModelNodeSettings
from emg_core.ros.messages import float_array, header, set_stamp
from emg_core.ros.node import Placement
from emg_features.batch import FeatureBatch
from emg_features.decoder_node import DecoderNode
from intent_decoder.decoder import IntentDecoder
from intent_decoder.parameters import IntentNodeSettings

_ANNOUNCEMENT_PERIOD_S = 0.2


class IntentNode(DecoderNode[IntentDecoder]):
    """Turns each feature vector into a `MotionClass`, and reports the wake gesture if the model has one."""

    settings: IntentNodeSettings

    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, "intent", IntentNodeSettings)
        self._intent, self._message = self.output(topics.INTENT, is_result=True), MotionClass()
        self._wake, self._newest_stamp_ns = self.output(topics.WAKE, is_result=True), 0
        self.every(_ANNOUNCEMENT_PERIOD_S, self._report_wake)

    def prepare(self, model: Model) -> IntentDecoder:
        return IntentDecoder(model)

    def model_changed(self) -> None:
        super().model_changed()
        self._is_announced = False
        self._pass_on_stillness()

    def settings_changed(self, previous: ModelNodeSettings) -> None:
        super().settings_changed(previous)
        self._pass_on_stillness()

    def publish(self, decoder: IntentDecoder, batch: FeatureBatch, rows: Rows) -> None:
        message, columns = self._message, rows.columns
        message.segment, message.classes = batch.segment, list(decoder.classes)
        for index, reason in enumerate(rows.reasons):
            if (rotation := columns["rotation"][index]) != message.rotation:
                self.get_logger().info(f"the ring is turned by {rotation:+g} electrodes")
            self._newest_stamp_ns = batch.stamp_ns(index)
            # The bridge must hear of the lock before it hears of a motion.
            if columns["wake"][index] or not self._is_announced:
                self._report_wake(recognised=bool(columns["wake"][index]))
                self._is_announced = True
            set_stamp(message, batch.stamp_ns(index))
            message.sample, message.time_s = batch.samples[index], batch.times_s.item(index)
            message.motion_class, message.raw_class = columns["class"][index], columns["raw_class"][index]
            message.probabilities = float_array(columns["probabilities"][index])
            message.confidence, message.speed = columns["confidence"][index], columns["speed"].item(index)
            message.rotation, message.act, message.doubt = rotation, not reason, reason
            self.count_output(batch.stamp_ns(index))
            self._intent.publish(message)

    def _report_wake(self, *, recognised: bool = False) -> None:
        if self.stage and self.stage.wake:
            self._wake.publish(Wake(header=header(self._newest_stamp_ns), recognised=recognised))

    def _pass_on_stillness(self) -> None:
        if self.stage:
            self.stage.stillness = self.settings.stillness
