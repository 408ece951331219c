"""Publishes the motion class of each window."""

from emg_msgs.msg import MotionClass

from emg_core import topics
from emg_core.model import Model
from emg_core.ros.messages import float_array, set_stamp
from emg_core.ros.node import Placement
from emg_features.batch import Window
from emg_features.decoder_node import DecoderNode
from intent_decoder.decoders import AnyDecoder, decoder_of


class IntentNode(DecoderNode[AnyDecoder]):
    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, "intent")
        self._rotation = 0.0
        self._intent, self._message = self.output(topics.INTENT, is_result=True), MotionClass()

    def prepare(self, model: Model) -> AnyDecoder:
        return decoder_of(model)

    def on_window(self, stage: AnyDecoder, window: Window) -> None:
        decision = stage.decide(window)
        self.show_doubt(decision.doubt)
        if decision.rotation != self._rotation:
            self._rotation = decision.rotation
            self.get_logger().info(f"the ring is turned by {decision.rotation:+g} electrodes")
        message = self._message
        set_stamp(message, window.stamp_ns)
        message.segment, message.sample, message.time_s = window.segment, window.sample, window.time_s
        message.motion_class, message.raw_class = decision.motion_class, decision.raw_class
        message.classes, message.probabilities = list(stage.classes), float_array(decision.probabilities)
        message.confidence, message.speed, message.rotation = decision.confidence, decision.speed, decision.rotation
        message.act, message.doubt = decision.act, decision.doubt
        self.count_output(window.stamp_ns)
        self._intent.publish(message)
