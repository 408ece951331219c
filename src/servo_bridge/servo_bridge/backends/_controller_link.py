"""Finds one named ros2_control controller, and learns its joints before anything is sent to it."""

import math
import posixpath
import time
from typing import Any

from emg_core.arrays import Floats
from emg_core.errors import listing
from servo_bridge.backends._controller_kinds import ControllerKind, ForwardKind, GripperKind, TrajectoryKind
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot

_KINDS = TrajectoryKind, ForwardKind, GripperKind
_ASK_AGAIN_S = 1.0


class ControllerLink:
    """Talks to the node that `device` names and to no other, unless the parameter `relay` allows that.

    `device` may go on to name the controller's topic or action. A controller that has been configured anew has a new
    endpoint in DDS, and is treated as another one.
    """

    def __init__(self, device: str, robot: Robot, settings: BridgeSettings) -> None:
        name, topic = posixpath.split(device)
        self._kind_types = [kind for kind in _KINDS if kind.topic == topic and name] or list(_KINDS)
        self.name = name if len(self._kind_types) == 1 else device
        self.joint_names: list[str] = []  # in the controller's order; empty until it has been accepted
        self.kinds: list[ControllerKind] = []
        self._robot, self._settings = robot, settings
        self._kind: ControllerKind | None = None
        self._endpoint: object = None
        self._questions: dict[str, Any] = {}
        self._asked_s = -math.inf
        self._parameters: dict[str, Any] | None = None
        self._objection = ""

    def open(self, node: Any) -> None:
        """Make the publishers and the client. Nothing is sent yet."""
        from rcl_interfaces.srv import GetParameters

        self.kinds = [kind(node, self.name, self._settings) for kind in self._kind_types]
        self._full_name = node.resolve_topic_name(self.name, only_expand=True)
        self._client = node.create_client(GetParameters, f"{self.name}/get_parameters")

    @property
    def advice(self) -> str:
        """What could be better about the controller's set-up."""
        return self._kind.advice if self._kind and self.joint_names else ""

    def fault(self) -> str:
        """Look at the controller again, and say why it cannot be commanded. The text is empty if it can."""
        kind, endpoint, others = self._find()
        if endpoint != self._endpoint:
            was_in_use = bool(self.joint_names)
            self._kind, self._endpoint, self._parameters, self._objection = kind, endpoint, None, ""
            self.joint_names, self._asked_s = [], -math.inf
            self._drop_questions()
            if was_in_use and kind:
                return f"{self.name} has been replaced"
        if kind is None and others:
            return (
                f"{self.name} is not there, and only {listing(others, 3)} listens; start the controller, "
                "or for a relay set servo_bridge.relay:=true"
            )
        if kind is None:
            either = " or ".join(kind.full_topic for kind in self.kinds)
            return f"nothing listens to {either}; start the controller, and check device and discovery"
        if endpoint != "relay":
            self._ask(kind)
        elif self._parameters is None:
            self._adopt(kind, {kind.parameter_names[0]: self._robot.used_joint_names})
        return self._objection or ("" if self.joint_names else f"waiting for {self.name} to name its joints")

    def send(self, positions: Floats, velocities: Floats) -> None:
        """Send the controller its share of the robot's targets, unless it has a fault."""
        if self._kind and self.joint_names and not self._objection:
            self._kind.send(positions[self._order], velocities[self._order])

    def forget_targets(self) -> None:
        """Begin afresh after a stop."""
        if self._kind and self.joint_names:
            self._kind.forget_targets()

    def _find(self) -> tuple[ControllerKind | None, object, list[str]]:
        """Give the controller's kind and the identity of its endpoint, or else the names of those that listen."""
        others: list[str] = []
        for kind in sorted(self.kinds, key=lambda kind: kind is not self._kind):
            for endpoint in kind.endpoints():
                if posixpath.join(endpoint.node_namespace, endpoint.node_name) == self._full_name:
                    return kind, list(endpoint.endpoint_gid), []
                if endpoint.node_name != "_NODE_NAME_UNKNOWN_":  # which may yet turn out to be the controller
                    others.append(endpoint.node_name)
        return (self.kinds[0], "relay", []) if others and self._settings.relay else (None, None, sorted(set(others)))

    def _ask(self, kind: ControllerKind) -> None:
        from rclpy.parameter import parameter_value_to_python

        if self._questions and all(question.done() for question in self._questions.values()):
            answers = {name: question.result().values for name, question in self._questions.items()}
            parameters = {name: parameter_value_to_python(its[0]) if its else None for name, its in answers.items()}
            self._questions = {}
            if self._parameters is None:
                self._adopt(kind, parameters)
            elif self.joint_names:
                # A controller reads them only when it is configured, so neither the old nor the new can be trusted.
                changed = [name for name, value in parameters.items() if value != self._parameters[name]]
                self._objection = f"{self.name} has changed its {changed[0]}; configure it again" if changed else ""
            elif parameters != self._parameters and not self._parameters[kind.parameter_names[0]]:
                self._adopt(kind, parameters)  # it was asked before it had declared them
        elif time.monotonic() - self._asked_s > _ASK_AGAIN_S and self._client.service_is_ready():
            self._drop_questions()
            # One at a time, since a node answers nothing if it lacks one of the parameters that are asked for.
            request = self._client.srv_type.Request
            self._questions = {name: self._client.call_async(request(names=[name])) for name in kind.parameter_names}
            self._asked_s = time.monotonic()

    def _drop_questions(self) -> None:
        for question in self._questions.values():
            if not question.done():
                self._client.remove_pending_request(question)
        self._questions = {}

    def _adopt(self, kind: ControllerKind, parameters: dict[str, Any]) -> None:
        self._parameters, key = parameters, kind.parameter_names[0]
        given = parameters[key] or []
        names = [str(name) for name in given] if isinstance(given, list) else [str(given)]
        if not names:
            objection = f"has no parameter {key}, so its joints are unknown; check device"
        elif unknown := [name for name in names if name not in self._robot.joint_names]:
            objection = f"has {listing(unknown, 3)}, but {self._robot.file} has no such joint to drive; check the URDF"
        else:
            objection = kind.adopt(names, parameters)
        self._objection = objection and f"{self.name} {objection}"
        if not objection:
            self.joint_names, self._order = names, [self._robot.joint_names.index(name) for name in names]
