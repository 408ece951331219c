"""Follows the decoders with a robot's joints."""

import time
from collections import deque

import numpy as np
from emg_msgs.msg import BridgeStatus, MotionClass
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from nav_msgs.msg import Path as PathMessage
from sensor_msgs.msg import JointState
from std_srvs.srv import SetBool, Trigger
from visualization_msgs.msg import Marker

from emg_core import topics
from emg_core.block_messages import stamp_ns
from emg_core.model import load_model
from emg_core.ros.messages import float_array, header, pose_stamped
from emg_core.ros.node import GraphNode, Placement
from servo_bridge.commands import Gesture, Instant, Reach
from servo_bridge.controller import MOVING, Controller
from servo_bridge.programs import BridgeSettings
from servo_bridge.robot import load_robot
from servo_bridge.workspace import UNKNOWN_RANGE_M, range_of_motion

_DISPLAY_PERIOD_S = 0.1
_PATH_S = 3.0
_LABEL_HEIGHT_M = 0.025
_LABEL_ABOVE_BASE_M = 0.3


class BridgeNode(GraphNode[BridgeSettings]):
    def __init__(self, placement: Placement) -> None:
        super().__init__(placement, BridgeSettings)
        self._robot = load_robot(self.settings.robot)
        model_path = self.settings.trajectory_model
        points = range_of_motion(load_model(model_path, "trajectory")) if model_path else UNKNOWN_RANGE_M
        self._controller = Controller(self._robot, self.settings, points)
        self._shown: tuple[str, str] | None = None
        self._unanswered_stamp_ns: int | None = None
        self._trail: deque[PoseStamped] = deque(maxlen=round(_PATH_S / _DISPLAY_PERIOD_S))

        self._joint_states = self.output(topics.JOINT_STATES)
        self._target = self.output(topics.TARGET)
        self._path = self.output(topics.PATH)
        self._status = self.output(topics.BRIDGE_STATUS)
        self._label = self.output(topics.BRIDGE_LABEL)
        self.create_service(SetBool, "servo_bridge/enable", self._on_enable)
        self.create_service(Trigger, "servo_bridge/stop", self._on_stop)
        self.listen(topics.STATE, self._on_state, newest_only=True)
        self.listen(topics.INTENT, self._on_intent, newest_only=True)
        self.every(1 / self.settings.rate_hz, self._tick)
        self.every(_DISPLAY_PERIOD_S, self._display)

    def settings_changed(self, previous: BridgeSettings) -> None:
        self._controller.gain = self.settings.gain

    def _on_state(self, message: Odometry) -> None:
        position, velocity = (
            np.array([v.x, v.y, v.z]) for v in (message.pose.pose.position, message.twist.twist.linear)
        )
        self._unanswered_stamp_ns = stamp = stamp_ns(message)
        self._controller.reach = Reach(stamp, time.monotonic(), message.header.frame_id, position, velocity)

    def _on_intent(self, message: MotionClass) -> None:
        self._unanswered_stamp_ns = stamp = stamp_ns(message)
        self._controller.gesture = Gesture(
            stamp, time.monotonic(), message.motion_class, tuple(message.classes), message.speed, message.act
        )

    def _on_enable(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        if request.data:
            self._controller.enable()
        else:
            self._controller.stop("disabled through servo_bridge/enable")
        self._publish_status()
        response.success, response.message = True, self._controller.state
        return response

    def _on_stop(self, _request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self._controller.stop("stopped through servo_bridge/stop")
        self._publish_status()
        response.success, response.message = True, self._controller.state
        return response

    def _tick(self) -> None:
        controller, now_ns = self._controller, self.now_ns()
        controller.tick(Instant(now_ns, time.monotonic()))
        self._joint_states.publish(
            JointState(
                header=header(now_ns),
                name=self._robot.joint_names,
                position=float_array(controller.limiter.positions),
                velocity=float_array(controller.limiter.velocities),
            )
        )
        # Latency runs from a sample to the first joint target that it shaped.
        stamp, self._unanswered_stamp_ns = self._unanswered_stamp_ns, None
        self.meter.count_output((now_ns - stamp) / 1e9 if stamp is not None and controller.state == MOVING else None)
        if target := self._target_pose():
            self._target.publish(target)
        if self._shown != (controller.state, controller.reason):
            self._publish_status()

    def _target_pose(self) -> PoseStamped | None:
        target, reach = self._controller.target, self._controller.reach
        if target is None or reach is None:
            return None
        return pose_stamped(reach.stamp_ns, self._robot.base, target)

    def _publish_status(self) -> None:
        state, reason = self._shown = self._controller.state, self._controller.reason
        self.meter.warning = "" if state == MOVING else f"{state}: {reason}"
        self._status.publish(BridgeStatus(header=header(self.now_ns()), state=state, reason=reason))

    def _display(self) -> None:
        self._publish_status()
        if target := self._target_pose():
            self._trail.append(target)
            self._path.publish(PathMessage(header=target.header, poses=list(self._trail)))
        elif self._trail:
            self._path.publish(PathMessage(header=self._trail[-1].header))
            self._trail.clear()

        gesture, state = self._controller.gesture, self._controller.state
        label = Marker(header=header(0, self._robot.base), type=Marker.TEXT_VIEW_FACING)
        label.text = gesture.name if gesture and state == MOVING else state
        label.pose.position.z, label.scale.z = _LABEL_ABOVE_BASE_M, _LABEL_HEIGHT_M
        label.color.r = label.color.g = label.color.b = label.color.a = 1.0
        self._label.publish(label)
