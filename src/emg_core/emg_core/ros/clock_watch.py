"""Compares the clocks of the node that stamps the samples and of a node that acts on them."""

import math
import os
import time
import uuid
from typing import Any

from rclpy.qos import QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import TimeReference

from emg_core import topics
from emg_core.clock_offset import Bounds, EarlyStamps, RoundTrips
from emg_core.freshness import OWN_CLOCK, SourceClock
from emg_core.ros.messages import header
from emg_core.ros.network_profile import reaches_other_hosts
from emg_core.ros.node import GraphNode

# Hidden, so that `ros2 bag record -a` leaves them out: a replayed answer would pose as a live source.
_QUESTIONS, _ANSWERS = "emg/_clock_question", "emg/_clock_answer"
# A message that is sent again is too late to be of use.
_QOS = QoSProfile(depth=5, reliability=ReliabilityPolicy.BEST_EFFORT)
_PERIOD_S, _RETRY_S = 0.2, 0.02
# The gap keeps an offset near the limit from filling the log.
_REPORTED_ABOVE_S, _CLEARED_BELOW_S = 0.02, 0.01


def tell_time(node: GraphNode[Any]) -> None:
    """Make `node` answer questions about its clock, if the graph can reach other hosts.

    Call this before making the outputs: DDS announces them in order, so whoever gets samples knows to ask.
    """
    if not reaches_other_hosts(os.environ):
        return
    answers = node.create_publisher(TimeReference, _ANSWERS, _QOS)

    def answer(question: TimeReference) -> None:
        question.time_ref = node.get_clock().now().to_msg()
        answers.publish(question)

    node.create_subscription(TimeReference, _QUESTIONS, answer, _QOS)


class ClockWatch:
    """Keeps the estimate of the source's clock in `source` current, and counts the inputs that arrive stale.

    Every timer and subscription slows the executor. So input drives the questions, and they start only once
    there is a source that answers.
    """

    def __init__(self, node: GraphNode[Any], timeout_s: float) -> None:
        self.source = OWN_CLOCK
        self._node, self._timeout_s = node, timeout_s
        self._round_trips, self._early_stamps = RoundTrips(), EarlyStamps()
        self._name = uuid.uuid4().hex
        self._answers_name = node.resolve_topic_name(_ANSWERS)
        self._questions: Any = None
        self._last_input_s = self._asked_s = -math.inf
        self._reported_s = 0.0
        self._shares_the_clock = node.is_local(topics.RAW) or node.get_parameter("use_sim_time").value
        node.meter.stale_inputs = 0

    def note_input(self, topic: topics.Topic, stamp_ns: int) -> None:
        """Update `source` as an input arrives, and count the input if it is stale."""
        now_ns = self._node.now_ns()
        if not self._shares_the_clock:
            self._follow(topic, stamp_ns, now_ns)
        if self.source.staleness((now_ns - stamp_ns) / 1e9, self._timeout_s):
            self._node.meter.count_stale()

    def _follow(self, topic: topics.Topic, stamp_ns: int, now_ns: int) -> None:
        steady_s = time.monotonic()
        self._early_stamps.add(topic.name, stamp_ns, now_ns, steady_s)
        # After a break the source may be another one, or its clock may have been set.
        if follows_a_break := steady_s - self._last_input_s > self._timeout_s:
            self._round_trips = RoundTrips()
        self._last_input_s = steady_s
        if follows_a_break or steady_s - self._asked_s > (_RETRY_S if self.source.is_awaited else _PERIOD_S):
            self._asked_s = steady_s
            self._ask()
            self._review()
        elif stamp_ns - now_ns > self.source.lead_s * 1e9:
            self._review()

    def _can_be_asked(self) -> bool:
        return self._node.count_publishers(self._answers_name) > 0

    def _ask(self) -> None:
        if not self._can_be_asked():
            return
        if self._questions is None:
            self._node.create_subscription(TimeReference, _ANSWERS, self._on_answer, _QOS)
            self._questions = self._node.create_publisher(TimeReference, _QUESTIONS, _QOS)
        self._questions.publish(TimeReference(header=header(self._node.now_ns()), source=self._name))

    def _on_answer(self, answer: TimeReference) -> None:
        if answer.source == self._name:
            asked_ns, source_ns = (t.sec * 1_000_000_000 + t.nanosec for t in (answer.header.stamp, answer.time_ref))
            self._round_trips.add(asked_ns, source_ns, self._node.now_ns(), time.monotonic())
            self._review()

    def _review(self) -> None:
        steady_s, values = time.monotonic(), self._node.meter.values
        for key in ("clock_offset_ms", "clock_error_ms"):
            values.pop(key, None)
        if bounds := self._round_trips.bounds(steady_s):
            values["clock_offset_ms"] = round(1e3 * bounds.middle_s)
            values["clock_error_ms"] = math.ceil(1e3 * (bounds.most_s - bounds.middle_s))
            self.source = SourceClock(max(0.0, bounds.most_s), self._mismatch(bounds, bounds.middle_s))
            return
        is_awaited = self._can_be_asked()
        if bounds := self._early_stamps.bounds(steady_s):
            values["clock_offset_ms"] = round(1e3 * bounds.least_s)
            self.source = SourceClock(bounds.least_s, self._mismatch(bounds, bounds.least_s), is_awaited)
        else:
            self.source = SourceClock(is_awaited=is_awaited)
            self._node.meter.standing_warning = ""

    def _mismatch(self, bounds: Bounds, offset_s: float) -> str:
        """Return the warning that the clocks differ, or "" if they agree well enough.

        The words stay the same while the offset does, so that the log and the status do not flicker.
        """
        meter = self._node.meter
        if bounds.certain_s <= (_CLEARED_BELOW_S if meter.standing_warning else _REPORTED_ABOVE_S):
            meter.standing_warning = ""
        elif not meter.standing_warning or abs(offset_s - self._reported_s) > _REPORTED_ABOVE_S + abs(offset_s) / 4:
            self._reported_s = offset_s
            meter.standing_warning = (
                f"the source's clock is {abs(offset_s):.2f} s {'ahead of' if offset_s > 0 else 'behind'} this host's; "
                "synchronise the clocks, as with chrony"
            )
            self._node.get_logger().warning(meter.standing_warning, throttle_duration_sec=1.0)
        return meter.standing_warning
