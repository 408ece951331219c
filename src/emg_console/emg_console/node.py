"""Shows the running graph in a browser. It only listens."""

import functools
import math
import threading
import time
import webbrowser
from typing import Any

from emg_msgs.msg import EmgBlock

from emg_console.programs import ConsoleSettings
from emg_console.scene import describe_robot, shape_poses
from emg_console.server import PageServer
from emg_console.traces import Traces
from emg_core import topics
from emg_core.block_messages import block_from_message, stamp_ns
from emg_core.errors import MyographError
from emg_core.ros.node import GraphNode, Placement
from servo_bridge.robot import load_robot

_STALE_S = 0.5


class ConsoleNode(GraphNode[ConsoleSettings]):
    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, ConsoleSettings)
        self._robot = load_robot(self.settings.robot, self.settings.base, self.settings.tip)
        self._traces = Traces()
        self._newest: dict[topics.Topic, tuple[float, Any]] = {}  # with its arrival time
        for topic in (topics.JOINT_STATES, topics.TARGET, topics.PATH, topics.INTENT, topics.BRIDGE_STATUS):
            self.listen(topic, functools.partial(self._keep, topic), newest_only=True)
        self.listen(topics.AMPLITUDE, functools.partial(self._keep, topics.AMPLITUDE), newest_only=True)
        self.listen(topics.RAW, self._on_block)
        documents = {
            "/robot": lambda: describe_robot(self._robot),
            "/state": self._state,
            "/signals": self._traces.document,
        }
        self._server = PageServer(self.settings.port, documents)
        self.get_logger().info(f"the robot is shown at {self._server.url}")
        if self.settings.open_browser:
            threading.Thread(target=webbrowser.open, args=(self._server.url,), daemon=True).start()

    def close(self) -> None:
        self._server.close()

    def _keep(self, topic: topics.Topic, message: Any) -> None:
        self._newest[topic] = time.monotonic(), message

    def _on_block(self, message: EmgBlock) -> None:
        try:
            self._traces.add(block_from_message(message))
        except MyographError as error:
            self.refuse_input(error)
            return
        self.meter.error = ""
        self._keep(topics.RAW, message)
        self.count_output(stamp_ns(message))

    def _fresh(self, topic: topics.Topic) -> Any:
        arrival_s, message = self._newest.get(topic, (-math.inf, None))
        return message if time.monotonic() - arrival_s < _STALE_S else None

    def _state(self) -> dict[str, Any]:
        """A part that has gone stale is null."""
        joints, target, path, intent, status = map(
            self._fresh,
            (topics.JOINT_STATES, topics.TARGET, topics.PATH, topics.INTENT, topics.BRIDGE_STATUS),
        )
        return {
            "poses": joints and shape_poses(self._robot, dict(zip(joints.name, joints.position, strict=False))),
            "target": target and _point(target),
            "path": path and [_point(pose) for pose in path.poses],
            "status": status and {"state": status.state, "reason": status.reason},
            "intent": intent
            and {
                "name": intent.motion_class,
                "speed": _finite(intent.speed),
                "classes": list(intent.classes),
                "probabilities": [_finite(p) for p in intent.probabilities],
            },
            "effort": (effort := self._fresh(topics.AMPLITUDE)) and _effort(effort, self.settings.target),
            "receiving": self._fresh(topics.RAW) is not None,
        }


def _effort(message: Any, target: float) -> dict[str, Any]:
    """While a muscle has no electrode, a zero may be that muscle's, and is not shown as rest."""
    efforts = dict(zip(message.muscles, message.mvc_fractions, strict=False))
    return {
        "muscles": list(efforts),
        "fractions": [
            _finite(its) if math.isfinite(its) and (message.act or its) else None for its in efforts.values()
        ],
        "excluded": list(message.excluded),
        "target": target,
    }


def _point(pose: Any) -> list[float]:
    position = pose.pose.position
    return [_finite(position.x), _finite(position.y), _finite(position.z)]


def _finite(value: float) -> float:
    """JSON has no NaN."""
    return round(value, 5) if math.isfinite(value) else 0.0
