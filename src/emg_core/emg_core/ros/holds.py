"""Tells the log and the rest of the graph why a node lets nothing move."""

from typing import Any

from emg_msgs.msg import Hold as HoldMessage

from emg_core import topics
from emg_core.hold import Hold
from emg_core.ros.messages import header
from emg_core.ros.node import GraphNode

_REPEATED_EVERY_NS = 200_000_000


class HoldReporter:
    """Publishes a node's hold when it begins, changes or ends, and five times a second while it lasts."""

    def __init__(self, node: GraphNode[Any]) -> None:
        self._node, self._output = node, node.output(topics.HOLD)
        self._hold: Hold | None = None
        self._stamp_ns = 0

    def report(self, hold: Hold | None, stamp_ns: int) -> None:
        """Note the hold on the window that is stamped `stamp_ns`, or None if there is none."""
        if hold == self._hold and (not hold or 0 <= stamp_ns - self._stamp_ns < _REPEATED_EVERY_NS):
            return
        if hold and (not self._hold or hold.cause != self._hold.cause):
            self._node.get_logger().warning(f"holding: {hold.reason}", throttle_duration_sec=1.0)
        self._hold, self._stamp_ns = hold, stamp_ns
        cause, reason = hold or ("", "")
        name = self._node.get_name()
        self._output.publish(HoldMessage(header=header(stamp_ns), judged_by=name, cause=cause, reason=reason))
