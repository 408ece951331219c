"""The part of the bridge's node that feeds the lock and the holds from their topics."""

import time
from contextlib import suppress
from typing import Any

from emg_msgs.msg import Hold, Wake
from rcl_interfaces.msg import ParameterEvent
from rclpy.qos import qos_profile_parameter_events

from emg_core import topics
from emg_core.block_messages import stamp_ns
from emg_core.errors import USER_ERRORS, printable
from emg_core.model import has_wake_gesture, load_model
from emg_core.ros.clock_watch import ClockWatch
from emg_core.ros.node import GraphNode
from servo_bridge.commands import Command, Instant
from servo_bridge.controller import STOPPED, Controller

_LONGEST_REASON = 300


class LockInputs:
    """Listens for wake gestures, for other nodes' holds, and for a new model in the intent decoder."""

    def __init__(self, node: GraphNode[Any], controller: Controller, clock_watch: ClockWatch) -> None:
        self._node, self._controller, self._clock_watch = node, controller, clock_watch
        self._decoder = node.resolve_topic_name("intent_decoder", only_expand=True)
        node.listen(topics.WAKE, self._on_wake)
        # Many nodes publish holds, and not all of them need be in this process.
        node.create_subscription(Hold, topics.HOLD.name, self._on_hold, topics.HOLD.depth)
        node.create_subscription(ParameterEvent, "/parameter_events", self._on_parameters, qos_profile_parameter_events)

    def note_input(self, topic: topics.Topic, replaced: Command | None) -> None:
        """Tell the lock of a decoder's message, which takes the place of the command `replaced`."""
        lock, now_s = self._controller.lock, time.monotonic()
        if replaced is None and self._node.count_publishers(self._node.resolve_topic_name(topics.WAKE.name)):
            lock.await_announcement(now_s)
        if topic is topics.INTENT:
            is_late = replaced is None or now_s - replaced.arrival_s > self._controller.settings.timeout_s
            lock.note_decision(now_s, follows_a_break=is_late)

    def _on_wake(self, message: Wake) -> None:
        controller, stamp = self._controller, stamp_ns(message)
        now = Instant(self._node.now_ns(), time.monotonic(), self._clock_watch.source)
        controller.lock.note_announcement(now.steady_s)
        if not message.recognised:
            return
        if staleness := Command(stamp, now.steady_s).staleness(now, controller.settings.timeout_s):
            self._node.meter.count_stale()
            self._node.get_logger().warning(f"a wake gesture is ignored, since it {staleness}", throttle_duration_sec=1)
            return
        made_s = now.steady_s - max(0, now.ros_ns - stamp) / 1e9
        controller.lock.toggle(stamp, made_s, now.steady_s, may_unlock=controller.state != STOPPED)

    def _on_hold(self, message: Hold) -> None:
        cause, reason = (printable(text[:_LONGEST_REASON]) for text in (message.cause, message.reason))
        self._controller.holds.note(message.judged_by, cause, reason, time.monotonic())

    def _on_parameters(self, event: ParameterEvent) -> None:
        """Lock before a new model's first decision, and also where the model before it had a wake gesture too."""
        for parameter in event.changed_parameters if event.node == self._decoder else ():
            with suppress(*USER_ERRORS):  # a file on another host is announced on the wake topic instead
                if parameter.name == "model" and has_wake_gesture(load_model(parameter.value.string_value, "intent")):
                    self._controller.lock.expect_gesture("by a model with a wake gesture", time.monotonic())
