"""Follows the topic `intent` of a running graph with rclpy, and prints each change of motion. Ctrl-C ends it."""

import time
from contextlib import suppress

import rclpy
from emg_msgs.msg import MotionClass
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node

TIMEOUT_S = 0.25


class IntentPrinter(Node):
    """Keeps the motion that a robot should make now, which is rest on any doubt."""

    def __init__(self) -> None:
        super().__init__("intent_printer")
        self._motion, self._heard_s = "rest", 0.0
        self.create_subscription(MotionClass, "intent", self._on_intent, 10)
        self.create_timer(0.05, self._check_silence)

    def _on_intent(self, message: MotionClass) -> None:
        self._heard_s = time.monotonic()
        self._follow(message.motion_class if message.act else "rest", message.doubt)

    def _check_silence(self) -> None:
        # A decoder that has died sends no last word, so its last motion must not go on.
        if time.monotonic() - self._heard_s > TIMEOUT_S:
            self._follow("rest", "no decisions are arriving")

    def _follow(self, motion: str, why: str) -> None:
        if motion != self._motion:
            self._motion = motion
            print(f"{motion}  {why}".rstrip(), flush=True)


rclpy.init()
with suppress(KeyboardInterrupt, ExternalShutdownException):
    rclpy.spin(IntentPrinter())
rclpy.try_shutdown()
