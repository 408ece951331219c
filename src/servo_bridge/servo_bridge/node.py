"""Follows the decoders with a robot's joints."""

import time
from collections.abc import Collection

import numpy as np
from emg_msgs.msg import Amplitude, BridgeStatus, MotionClass
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JointState
from std_srvs.srv import SetBool, Trigger

from emg_core import topics
from emg_core.arrays import Floats
from emg_core.block_messages import stamp_ns
from emg_core.errors import MyographError, listing, printable
from emg_core.model import load_model
from emg_core.ros.clock_watch import ClockWatch
from emg_core.ros.messages import float_array, header, set_stamp
from emg_core.ros.node import GraphNode, Placement
from servo_bridge import display_node
from servo_bridge.backends import prepare_backend
from servo_bridge.commands import AmplitudeCommand, CartesianCommand, Command, Instant, IntentCommand, JogCommand
from servo_bridge.controller import AWAITING_ENABLE, MOVING, STOPPED, Controller
from servo_bridge.pacing import Pacing
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import load_robot
from servo_bridge.workspace import range_of_motion

# In multiples of top_lead. A target never runs further ahead than one, so at two the joint was moved some other way.
_LAGGING, _DISPLACED = 0.99, 2.0
_MEASURING_ERROR = 0.02  # of a joint's range


def _range_of_motion(settings: BridgeSettings) -> Floats | None:
    return range_of_motion(load_model(settings.trajectory_model, "trajectory")) if settings.trajectory_model else None


class BridgeNode(GraphNode[BridgeSettings]):
    def __init__(self, placement: Placement, confined_to: Collection[str] = ()) -> None:
        super().__init__(placement, BridgeSettings)
        settings = self.settings
        self.robot = load_robot(settings.robot, settings.base, settings.tip, settings.drives)
        self.controller = Controller(self.robot, settings, _range_of_motion(settings))
        self.backend = prepare_backend(self.robot, settings)
        self.backend.confine_to(confined_to)
        self._interruption = ""  # what stopped the bridge, if that was not a request
        self._fault = ""
        self._shown: tuple[str, str] | None = None
        self._unanswered_stamp_ns: int | None = None

        self._clock_watch = ClockWatch(self, settings.timeout_s)
        self._joint_states = None if self.backend.has_own_driver else self.output(topics.JOINT_STATES)
        self._joint_state = JointState(name=self.robot.joint_names)
        self._status = self.output(topics.BRIDGE_STATUS)
        self._display = display_node.Display(self, self.controller, self.robot)
        self.create_service(SetBool, "servo_bridge/enable", self._on_enable)
        self.create_service(Trigger, "servo_bridge/stop", self._on_stop)
        self._pacing = Pacing(settings.rate_hz)
        self._timer = self.every(1 / settings.rate_hz, self._tick_and_wait)
        self._gap_s = 1 / settings.rate_hz
        self.every(display_node.PERIOD_S, self._publish_status)
        self.every(display_node.PERIOD_S, self._display.show_path_and_label)
        self.backend.open(self)
        self.listen_to_commands()
        if not self.backend.needs_enable:
            self.enable()

    def listen_to_commands(self) -> None:
        self.listen(topics.STATE, self._on_state, newest_only=True)
        self.listen(topics.INTENT, self._on_intent, newest_only=True)
        if self.robot.drives:
            self.listen(topics.AMPLITUDE, self._on_amplitude, newest_only=True)
        self.listen(topics.JOG, self._on_jog, newest_only=True)
        if self.backend.needs_enable:
            service = self.resolve_service_name("servo_bridge/enable")
            self.get_logger().info(f'to start: ros2 service call {service} std_srvs/srv/SetBool "{{data: true}}"')

    def check_change(self, changed: BridgeSettings, names: Collection[str]) -> None:
        self._next_arm = self.controller.arm
        if "trajectory_model" in names:
            self._next_arm = self.controller.arm_for(_range_of_motion(changed))

    def settings_changed(self, previous: BridgeSettings) -> None:
        self.controller.settings = self.settings
        if self._next_arm is not self.controller.arm:
            self.controller.change_arm(self._next_arm)

    def close(self) -> None:
        self.backend.close()

    def enable(self) -> None:
        """Unless the device has a fault."""
        self._watch_device()
        if self._fault:
            return
        self._interruption = ""
        limits, measured = self.backend.limits(), self.backend.measured()
        self.controller.enable(limits, measured)
        excess = np.maximum(limits.lower - measured, measured - limits.upper)
        if outside := np.compress(excess > _MEASURING_ERROR * self.robot.spans, self.robot.joint_names).tolist():
            self.get_logger().warning(f"found outside its range: {listing(outside)}; check the calibration")

    def stop(self, reason: str) -> None:
        """On request."""
        self._halt(reason)

    def tick(self) -> None:
        controller, now = self.controller, Instant(self.now_ns(), time.monotonic(), self._clock_watch.source)
        self._watch_device()
        measured = self.backend.measured()
        if controller.state != STOPPED and (displaced := controller.astray(measured, _DISPLACED)):
            self._interruption = f"something else has moved {listing(displaced)}"
            self._halt()
        controller.tick(now, measured)
        positions, velocities = controller.limiter.positions, controller.limiter.velocities
        if controller.state != STOPPED:
            self.backend.send(positions, velocities)
        if self.backend.has_sensors or controller.state == STOPPED:
            positions = controller.pose(measured)
        if self._joint_states:
            state = self._joint_state
            set_stamp(state, now.ros_ns)
            state.position, state.velocity = float_array(positions), float_array(velocities)
            self._joint_states.publish(state)

        # Latency runs from a sample to the first joint target that it shaped.
        stamp, self._unanswered_stamp_ns = self._unanswered_stamp_ns, None
        self.meter.count_output((self.now_ns() - stamp) / 1e9 if stamp and controller.state == MOVING else None)
        self._display.show_target()
        if self._shown != (controller.state, controller.reason):
            self._publish_status()

    def _tick_and_wait(self, *, is_early: bool = False) -> None:
        started_s = time.monotonic()
        self.tick()
        gap_s = self._pacing.ticked(started_s)
        # Left alone, the timer keeps its rate exactly.
        if is_early or gap_s != self._gap_s:
            self._gap_s = gap_s
            self.next_in(self._timer, gap_s)

    def _answer(self, topic: topics.Topic, stamp: int) -> None:
        if self._pacing.is_due(topic.name, stamp, time.monotonic()):
            self._tick_and_wait(is_early=True)

    def _watch_device(self) -> None:
        fault = self.backend.fault()
        if fault == self._fault:
            return
        if fault and (self._interruption or self.controller.state != STOPPED):
            self._interruption = fault
        self._fault = fault
        self._halt()

    def _halt(self, request: str = "") -> None:
        self.backend.halt()
        after = self._interruption and f" after: {self._interruption}"
        self.controller.stop(self._fault or request or AWAITING_ENABLE + after)

    def _note_input(self, topic: topics.Topic, stamp: int, replaced: Command | None) -> int:
        self._unanswered_stamp_ns = stamp
        self._clock_watch.note_input(topic, stamp)
        self.meter.dropped_messages += self.controller.has_missed(replaced)
        return stamp

    def _on_state(self, message: Odometry) -> None:
        position, velocity = (
            np.array([v.x, v.y, v.z]) for v in (message.pose.pose.position, message.twist.twist.linear)
        )
        variance = sum(message.pose.covariance[[0, 7, 14]].tolist())
        stamp = self._note_input(topics.STATE, stamp_ns(message), self.controller.reach)
        self.controller.reach = CartesianCommand(
            stamp, time.monotonic(), message.header.frame_id, position, velocity, variance
        )
        self._answer(topics.STATE, stamp)

    def _on_intent(self, message: MotionClass) -> None:
        stamp = self._note_input(topics.INTENT, stamp_ns(message), self.controller.gesture)
        decision = message.motion_class, tuple(message.classes), message.speed, message.act, printable(message.doubt)
        self.controller.gesture = IntentCommand(stamp, time.monotonic(), *decision)
        self._answer(topics.INTENT, stamp)

    def _on_amplitude(self, message: Amplitude) -> None:
        stamp = self._note_input(topics.AMPLITUDE, stamp_ns(message), self.controller.exertion)
        values = tuple(message.muscles), tuple(message.mvc_fractions), message.act
        self.controller.exertion = AmplitudeCommand(stamp, time.monotonic(), *values)
        self._answer(topics.AMPLITUDE, stamp)

    def _on_jog(self, message: JointState) -> None:
        if not stamp_ns(message) and self.controller.may_have_queued(time.monotonic()):
            self.meter.count_stale()
            return
        stamp = stamp_ns(message) or self.now_ns()  # `ros2 topic pub` leaves it zero
        values = tuple(message.name), tuple(message.position), tuple(message.velocity)
        self.meter.dropped_messages += self.controller.has_missed(self.controller.jog)
        self.controller.jog = JogCommand(stamp, time.monotonic(), *values)

    def _on_enable(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        if request.data:
            self.enable()
        else:
            self.stop("disabled through servo_bridge/enable")
        self._publish_status()
        response.success = not (request.data and self._fault)
        response.message = self.controller.state if response.success else self._fault
        return response

    def _on_stop(self, _request: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self.stop("stopped through servo_bridge/stop")
        self._publish_status()
        response.success, response.message = True, self.controller.state
        return response

    def _publish_status(self) -> None:
        controller = self.controller
        state, reason = self._shown = controller.state, controller.reason
        self._status.publish(BridgeStatus(header=header(self.now_ns()), state=state, reason=reason))
        self.meter.warning = f"{state}: {reason}"
        if state == MOVING:
            lagging = controller.astray(self.backend.measured(), _LAGGING)
            self.meter.warning = f"not following: {listing(lagging)}" if lagging else ""
        if self._fault or self._interruption or controller.input_is_invalid:
            self.refuse_input(MyographError(self.meter.warning))
        else:
            self.meter.error = ""
