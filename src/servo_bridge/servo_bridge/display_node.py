"""The part of the bridge's node that publishes what RViz and the page show."""

import textwrap
from collections import deque
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path as PathMessage
from visualization_msgs.msg import Marker

from emg_core import topics
from emg_core.ros.messages import header, pose_stamped
from emg_core.ros.node import GraphNode
from servo_bridge.controller import MOVING, STOPPED, Controller
from servo_bridge.inputs.intent import IntentSource
from servo_bridge.inputs.trajectory import TrajectorySource
from servo_bridge.robot import Robot

PERIOD_S = 0.1
_PATH_S = 3.0
_LABEL_HEIGHT_M = 0.025
_LABEL_COLUMNS = 40
_LABEL_ABOVE_BASE_M = 0.17


class Display:
    """Publishes the tip's target, its recent path, and a label that says what the bridge is doing."""

    def __init__(self, node: GraphNode[Any], controller: Controller, robot: Robot) -> None:
        self._controller, self._base = controller, robot.base
        self._label_z = _LABEL_ABOVE_BASE_M + (robot.chain.length_m / 2 if robot.chain else 0.0)
        self._trail: deque[PoseStamped] = deque(maxlen=round(_PATH_S / PERIOD_S))
        self._target = node.output(topics.TARGET)
        self._path = node.output(topics.PATH)
        self._label = node.output(topics.BRIDGE_LABEL)

    def show_target(self) -> None:
        """Publish the tip's target, if the arm is following one."""
        if target := self._target_pose():
            self._target.publish(target)

    def show_path_and_label(self) -> None:
        """Publish the path and the label. It is called every `PERIOD_S`."""
        if target := self._target_pose():
            self._trail.append(target)
            self._path.publish(PathMessage(header=target.header, poses=list(self._trail)))
        elif self._trail:
            self._path.publish(PathMessage(header=self._trail[-1].header))
            self._trail.clear()

        label = Marker(header=header(0, self._base), type=Marker.TEXT_VIEW_FACING, text=self._text())
        label.pose.position.z, label.scale.z = self._label_z, _LABEL_HEIGHT_M
        label.color.r = label.color.g = label.color.b = label.color.a = 1.0
        self._label.publish(label)

    def _text(self) -> str:
        controller, gesture = self._controller, self._controller.source(IntentSource).command
        if controller.state == MOVING:
            title = gesture.name if gesture and not controller.jog.command else MOVING
        else:
            title = "locked" if controller.lock.cause and controller.state != STOPPED else controller.state
        return "\n".join([title, *textwrap.wrap(controller.reason.removeprefix("locked "), _LABEL_COLUMNS)])

    def _target_pose(self) -> PoseStamped | None:
        source = self._controller.source(TrajectorySource)
        if source.target is None or source.command is None:
            return None
        return pose_stamped(source.command.stamp_ns, self._base, source.target)
