"""Dynamixel servos with protocol 2.0 and the X series' control table."""

import itertools
import math
import struct
import time
from dataclasses import replace
from typing import Any

from emg_core.errors import MyographError
from servo_bridge.backends._base import Backend
from servo_bridge.backends._board import Board, Servo, guard_speed
from servo_bridge.backends._serial import SerialBackend
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot
from servo_bridge.servos import Calibration, ServoSettings

# Each is an address and a layout. The first holds the model, the drive and operating modes, and the position limits.
_SETUP = 0, "<H8xBB36xii"
_TORQUE, _WATCHDOG, _PROFILE_VELOCITY = (64, "<B"), (98, "<B"), (112, "<I")
_GOAL, _POSITION = (116, "<i"), (132, "<i")

_MODELS = {30, 311, 321, *range(1000, 1400)}  # MX with the 2.0 firmware, and X
_ONE_TURN_MODE, _MANY_TURN_MODES = 3, (4, 5)
_TIMED_PROFILE = 0b100  # of the drive mode: the profile velocity is then a duration
_MOST_STEPS = 1_048_575
_STEPS_PER_RAD = 4096 / math.tau
_SPEED_UNIT_STEPS_S = 0.229 / 60 * 4096
_WATCHDOG_UNIT_S = 0.02
_ANSWER_MS = 100
_CYCLES_PER_TORQUE_CHECK = 4


class DynamixelBus(Board):
    """Commands and reads all servos on one bus with synchronous packets."""

    libraries = ("serial", "dynamixel_sdk")
    unit = "steps"
    has_sensors = True

    def connect(self, port: Any) -> None:
        import dynamixel_sdk

        self._sdk, self._protocol = dynamixel_sdk, dynamixel_sdk.PacketHandler(2.0)
        # The SDK's own way of opening a port has no time-out for writing, and spins while it waits.
        self._port = dynamixel_sdk.PortHandler(port.name)
        self._port.ser, port.timeout = port, 0.005
        setups = self._read(_SETUP, self.servos)
        self.servos = [_checked(servo, *setup) for servo, setup in zip(self.servos, setups, strict=True)]
        self._is_timed = [bool(setup[1] & _TIMED_PROFILE) for setup in setups]
        self._steps = [math.nan] * len(self.servos)
        self._cycles, self._turns = itertools.count(), itertools.cycle(range(len(self.servos)))
        # A slow bus has no time to hear every servo between two targets. Packets take 14 bytes, and 5 or 16 a servo.
        spare_bytes = 0.8 * self.settings.baud_rate / 10 / self.settings.rate_hz - 2 * 14 - 5 * len(self.servos)
        self._heard_per_cycle = min(max(1, int(spare_bytes // 16)), len(self.servos))

    def engage(self, values: list[float]) -> None:
        self.release()  # also clears a watchdog that has fired, which locks the goal
        speeds = (min(max(1, math.ceil(servo.top_speed / _SPEED_UNIT_STEPS_S)), 32767) for servo in self.servos)
        self._write(_PROFILE_VELOCITY, [0 if timed else s for s, timed in zip(speeds, self._is_timed, strict=True)])
        self.write(values)  # before the torque, or the servo would run to an old goal
        self._write(_TORQUE, [1] * len(values))
        self._write(_WATCHDOG, [math.ceil(self.settings.device_timeout_s / _WATCHDOG_UNIT_S) + 1] * len(values))

    def write(self, values: list[float]) -> None:
        self._write(_GOAL, [round(steps) for steps in values])

    def read(self, *, hurried: bool) -> list[float]:
        turn = list(itertools.islice(self._turns, self._heard_per_cycle if hurried else len(self.servos)))
        for index, (steps,) in zip(turn, self._read(_POSITION, [self.servos[index] for index in turn]), strict=True):
            self._steps[index] = steps
        checks, rest = divmod(next(self._cycles), _CYCLES_PER_TORQUE_CHECK)
        if hurried and not rest:
            # A servo that restarts after a dip in its supply answers as usual, but is limp.
            servo = self.servos[checks % len(self.servos)]
            if all(self._read(_TORQUE, [servo]) != [(1,)] for _ in range(2)):  # twice: an answer may be a late one
                raise MyographError(f"{_name(servo)} has lost its torque; check its power supply")
        return list(self._steps)

    def release(self) -> None:
        self._write(_WATCHDOG, [0] * len(self.servos))

    def _write(self, register: tuple[int, str], values: list[int]) -> None:
        address, layout = register
        group = self._sdk.GroupSyncWrite(self._port, self._protocol, address, struct.calcsize(layout))
        for servo, value in zip(self.servos, values, strict=True):
            group.addParam(servo.address, list(struct.pack(layout, value)))
        if result := group.txPacket():
            raise MyographError(f"a write failed ({self._protocol.getTxRxResult(result)}); check the cable")

    def _read(self, register: tuple[int, str], servos: list[Servo]) -> list[tuple[int, ...]]:
        """A bus loses a packet now and then, so a silent servo is asked again until the time-out."""
        address, layout = register
        size = struct.calcsize(layout)
        answers: list[tuple[int, ...]] = []
        deadline_s = time.monotonic() + self.settings.device_timeout_s
        while missing := servos[len(answers) :]:
            group = self._sdk.GroupSyncRead(self._port, self._protocol, address, size)
            for servo in missing:
                group.addParam(servo.address)
            group.txPacket()
            for servo in missing:
                self._port.setPacketTimeoutMillis(_ANSWER_MS)
                data, result, error = self._protocol.readRx(self._port, servo.address, size)
                if error:
                    cause = self._protocol.getRxPacketError(error).removeprefix("[RxPacketError] ")
                    raise MyographError(f"{_name(servo)} reports an error ({cause}); remove the cause and restart it")
                if result or len(data) < size:
                    if time.monotonic() > deadline_s:
                        raise MyographError(f"{_name(servo)} does not answer; check its cable, power, id and baud_rate")
                    break
                answers.append(struct.unpack(layout, bytes(data)))
        return answers


def _name(servo: Servo) -> str:
    return f"the servo {servo.address} ({servo.joint})"


def _checked(servo: Servo, model: int, _drive_mode: int, mode: int, highest: int, lowest: int) -> Servo:
    """With the limits that the servo itself keeps."""
    if model not in _MODELS:
        raise MyographError(f"{_name(servo)} is of model {model}; use the X series, or MX with protocol 2.0")
    if mode in _MANY_TURN_MODES:
        return replace(servo, lowest=-_MOST_STEPS, highest=_MOST_STEPS)
    if mode != _ONE_TURN_MODE:
        raise MyographError(f"{_name(servo)} is in operating mode {mode}; set a position mode (3, 4 or 5)")
    return replace(servo, lowest=lowest, highest=highest)


def prepare(robot: Robot, settings: BridgeSettings) -> Backend:
    """Make the back end. Without `servos` in the robot file, the joints in use get the IDs 1, 2 and so on."""
    wiring = robot.servos or {name: ServoSettings(id=place + 1) for place, name in enumerate(robot.used_joint_names)}
    servos = []
    for name, servo in wiring.items():
        ends = sorted((steps - servo.zero) / (servo.ratio * _STEPS_PER_RAD) for steps in (-_MOST_STEPS, _MOST_STEPS))
        line = Calibration(tuple(ends), tuple(servo.zero + end * servo.ratio * _STEPS_PER_RAD for end in ends))
        top_speed = guard_speed(robot.joints[robot.joint_names.index(name)].top_speed, line, settings)
        servos.append(Servo(name, servo.id, line, top_speed, -_MOST_STEPS, _MOST_STEPS))
    return SerialBackend(robot, DynamixelBus(servos, settings))
