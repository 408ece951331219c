"""A Pololu Maestro on its command port, in the compact protocol."""

import math
import struct
from typing import Any

from emg_core.errors import MyographError
from servo_bridge.backends._base import Backend
from servo_bridge.backends._board import Board, pulse_servos
from servo_bridge.backends._serial import SerialBackend
from servo_bridge.backends._serial_port import read_exactly
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot

_SET_TARGET, _SET_SPEED, _GET_POSITION, _GET_ERRORS = 0x84, 0x87, 0x90, 0xA1
_CHANNELS = 24
_STEPS_PER_US = 4
_SPEED_UNIT_US_S = 25  # a quarter of a microsecond per 10 ms
_LARGEST_VALUE = 0x3FFF
# By bit of the error register.
_ERRORS = (
    *("serial signal", "serial overrun", "serial buffer", "serial CRC", "serial protocol", "serial time-out"),
    *("script stack", "script call stack", "script program counter"),
)
_CURE = "check the cable, and that this is its command port and its serial mode is USB Dual Port"


class Maestro(Board):
    """Sets the pulse of each channel, and reads back the pulses and the board's errors."""

    def connect(self, port: Any) -> None:
        self._port = port
        self._ask(bytes([_GET_ERRORS]), 1)  # reading clears the errors that are older than this connection

    def engage(self, values: list[float]) -> None:
        # A speed of 0 would mean no limit.
        self._set(_SET_SPEED, [max(1, round(servo.top_speed / _SPEED_UNIT_US_S)) for servo in self.servos])

    def write(self, values: list[float]) -> None:
        # One command each, since the Micro Maestro lacks the one for several targets.
        self._set(_SET_TARGET, [round(_STEPS_PER_US * pulse_us) for pulse_us in values])

    def read(self, *, hurried: bool) -> list[float]:
        questions = [byte for servo in self.servos for byte in (_GET_POSITION, servo.address)]
        *steps, errors = self._ask(bytes([*questions, _GET_ERRORS]), len(self.servos) + 1)
        if errors:
            names = ", ".join(name for bit, name in enumerate(_ERRORS) if errors >> bit & 1)
            raise MyographError(f"it reports the error 0x{errors:04x} ({names}); check its settings and channels")
        return [count / _STEPS_PER_US if count else math.nan for count in steps]  # 0 is a channel that is off

    def _set(self, command: int, values: list[int]) -> None:
        packets = bytearray()
        for servo, value in zip(self.servos, values, strict=True):
            high, low = divmod(min(value, _LARGEST_VALUE), 128)
            packets += bytes([command, servo.address, low, high])
        self._port.write(packets)

    def _ask(self, questions: bytes, count: int) -> tuple[int, ...]:
        # Answers have no frame, so one stray byte would shift all that follow.
        if self._port.in_waiting:
            raise MyographError(f"it sent more than was asked; {_CURE}")
        self._port.write(questions)
        return struct.unpack(f"<{count}H", read_exactly(self._port, 2 * count, _CURE))


def prepare(robot: Robot, settings: BridgeSettings) -> Backend:
    """Make the back end for the robot's `servos`."""
    return SerialBackend(robot, Maestro(pulse_servos(robot, settings, _CHANNELS), settings))
