"""Follows the decoders with a robot's joints."""

import functools
import math
import time
from collections.abc import Collection
from typing import Any

import numpy as np
from emg_msgs.msg import BridgeStatus
from sensor_msgs.msg import JointState
from std_msgs.msg import Bool
from std_srvs.srv import SetBool, Trigger

from emg_core import topics
from emg_core.block_messages import stamp_ns
from emg_core.errors import MyographError, listing
from emg_core.ros.clock_watch import ClockWatch
from emg_core.ros.messages import float_array, header, set_stamp
from emg_core.ros.node import GraphNode, Placement
from servo_bridge import display_node
from servo_bridge.backends import prepare_backend
from servo_bridge.commands import Instant
from servo_bridge.controller import AWAITING_ENABLE, MOVING, STOPPED, Controller
from servo_bridge.inputs import CommandSource
from servo_bridge.lock_node import LockInputs
from servo_bridge.pacing import Pacing
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import load_robot

# In multiples of top_lead. A target never runs further ahead than one, so at two the joint was moved some other way.
_LAGGING, _DISPLACED = 0.99, 2.0
_MEASURING_ERROR = 0.02  # of a joint's range
_LOG_GAP_S = 1.0


class BridgeNode(GraphNode[BridgeSettings]):
    """Connects the controller to its topics and services, and sends its targets to the back end."""

    def __init__(self, placement: Placement, confined_to: Collection[str] = ()) -> None:
        super().__init__(placement, BridgeSettings)
        settings = self.settings
        self.robot = load_robot(settings.robot, settings.base, settings.tip, settings.drives, settings.robot_args)
        self.controller = Controller(self.robot, settings)
        for note in self.robot.surroundings.notes:
            self.get_logger().warning(note)
        self.backend = prepare_backend(self.robot, settings)
        self.backend.confine_to(confined_to)
        self._interruption = ""  # what stopped the bridge, if that was not a request
        self._fault = ""
        self._shown: tuple[str, str] | None = None
        self._logged_lock = self._logged_hold = ""
        self._logged_notes: list[str] = []
        self._hold_logged_s = -math.inf
        self._unanswered_stamp_ns: int | None = None

        self._clock_watch = ClockWatch(self, settings.timeout_s)
        self._joint_states = None if self.backend.has_own_driver else self.output(topics.JOINT_STATES)
        self._joint_state = JointState(name=self.robot.joint_names)
        self._status = self.output(topics.BRIDGE_STATUS)
        self._locked = self.output(topics.BRIDGE_LOCKED)
        self._display = display_node.Display(self, self.controller, self.robot)
        self.create_service(SetBool, "servo_bridge/enable", self._on_enable)
        self.create_service(Trigger, "servo_bridge/stop", self._on_stop)
        self.create_service(SetBool, "servo_bridge/lock", self._on_lock)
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
        """Subscribe to the decoders that this robot can follow, and to jogs."""
        self._lock_inputs = LockInputs(self, self.controller, self._clock_watch)
        for index, source in enumerate(self.controller.decoders):
            if source.is_used:
                self.listen(source.topic, functools.partial(self._on_decoded, index), newest_only=True)
        self.listen(topics.JOG, self._on_jog, newest_only=True)
        if self.backend.needs_enable:
            service = self.resolve_service_name("servo_bridge/enable")
            self.get_logger().info(f'to start: ros2 service call {service} std_srvs/srv/SetBool "{{data: true}}"')

    def check_change(self, changed: BridgeSettings, names: Collection[str]) -> None:
        kinds = [type(source) for source in self.controller.decoders]
        self._rebuilt: list[CommandSource[Any]] = [
            kind(self.robot, changed) for kind in kinds if set(kind.built_from) & set(names)
        ]

    def settings_changed(self, previous: BridgeSettings) -> None:
        self.controller.change_settings(self.settings, self._rebuilt)

    def close(self) -> None:
        self.backend.close()

    def enable(self) -> None:
        """End a stop, starting from the measured pose. It does nothing while the device has a fault."""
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
        """Stop the robot because somebody asked for it."""
        self._halt(reason)

    def tick(self) -> None:
        """Check the device, move the targets on, and send and publish them."""
        controller, is_simulated = self.controller, self.get_clock().ros_time_is_active
        now = Instant(self.now_ns(), time.monotonic(), self._clock_watch.source, is_simulated)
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

    def _on_decoded(self, index: int, message: Any) -> None:
        source = self.controller.decoders[index]
        self._unanswered_stamp_ns = stamp = stamp_ns(message)
        self._clock_watch.note_input(source.topic, stamp)
        self._lock_inputs.note_input(source.topic, source.command)
        self._take(source, message, stamp)
        if self._pacing.is_due(source.topic.name, stamp, time.monotonic()):
            self._tick_and_wait(is_early=True)

    def _take(self, source: CommandSource[Any], message: Any, stamp: int) -> None:
        self.meter.dropped_messages += self.controller.has_missed(source.command)
        source.command = source.read(message, stamp, time.monotonic())

    def _on_jog(self, message: JointState) -> None:
        if not stamp_ns(message) and self.controller.may_have_queued(time.monotonic()):
            self.meter.count_stale()
            return
        self._take(self.controller.jog, message, stamp_ns(message) or self.now_ns())  # `ros2 topic pub` leaves it zero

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

    def _on_lock(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        if request.data:
            self.controller.lock.lock("through servo_bridge/lock", time.monotonic())
        else:
            self.controller.lock.unlock(time.monotonic())
        self._publish_status()
        response.success, response.message = True, "locked" if request.data else "unlocked"
        return response

    def _log_changes(self) -> None:
        cause, hold, now_s = self.controller.lock.cause, self.controller.holds.reason, time.monotonic()
        if cause != self._logged_lock:
            self._logged_lock = cause
            self.get_logger().info(f"locked {cause}; {self.controller.lock.cure}" if cause else "unlocked")
        if (notes := [self.backend.warning(), self.backend.advice()]) != self._logged_notes:
            for note in filter(None, notes):
                self.get_logger().warning(note)
            self._logged_notes = notes
        if not hold:
            self._logged_hold = ""
        elif hold != self._logged_hold and hold in self.controller.reason and now_s - self._hold_logged_s > _LOG_GAP_S:
            self._logged_hold, self._hold_logged_s = hold, now_s
            self.get_logger().warning(f"{self.controller.state}: {self.controller.reason}")

    def _publish_status(self) -> None:
        controller = self.controller
        controller.follow_lock()
        state, reason = self._shown = controller.state, controller.reason
        self._status.publish(BridgeStatus(header=header(self.now_ns()), state=state, reason=reason))
        self._locked.publish(Bool(data=bool(controller.lock.cause)))
        self._log_changes()
        self.meter.warning = f"{state}: {reason}"
        if state == MOVING:
            lagging = controller.astray(self.backend.measured(), _LAGGING)
            self.meter.warning = f"not following: {listing(lagging)}" if lagging else reason
        if self._fault or self._interruption or controller.input_is_invalid:
            self.refuse_input(MyographError(self.meter.warning))
        else:
            self.meter.error = ""
        self.meter.warning = "; ".join(filter(None, (self.meter.warning, self.backend.warning())))
