"""Publishes the motion class of each window."""

from emg_msgs.msg import MotionClass

from emg_core import topics
from emg_core.model import Model
from emg_core.ros.messages import float_array, header
from emg_core.ros.node import Placement
from emg_features.decoder_node import DecoderNode
from emg_features.window import Window
from intent_decoder.decoders import AnyDecoder, decoder_of


class IntentNode(DecoderNode[AnyDecoder]):
    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, "intent")
        self._rotation = 0.0
        self._intent = self.output(topics.INTENT)

    def prepare(self, model: Model) -> AnyDecoder:
        return decoder_of(model)

    def on_window(self, stage: AnyDecoder, window: Window) -> None:
        decision = stage.decide(window)
        self.show_doubt(decision.doubt)
        if decision.rotation != self._rotation:
            self._rotation = decision.rotation
            self.get_logger().info(f"the ring is turned by {decision.rotation:+g} electrodes")
        self._intent.publish(
            MotionClass(
                header=header(window.stamp_ns),
                segment=window.segment,
                sample=window.sample,
                time_s=window.time_s,
                motion_class=decision.motion_class,
                raw_class=decision.raw_class,
                confidence=decision.confidence,
                classes=list(stage.classes),
                probabilities=float_array(decision.probabilities),
                speed=decision.speed,
                act=decision.act,
                doubt=decision.doubt,
                rotation=decision.rotation,
            )
        )
        self.count_output(window.stamp_ns)
