"""A mindsensors NXTServo on a sensor port of a LEGO NXT brick, which is reached through its Bluetooth serial port."""

import itertools
import math
import struct
import time
from typing import Any

from emg_core.errors import MyographError
from servo_bridge.backends._base import Backend
from servo_bridge.backends._board import Board, pulse_servos
from servo_bridge.backends._serial import SerialBackend
from servo_bridge.backends._serial_port import read_exactly
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot

_I2C_ADDRESS = 0xB0
_POSITIONS, _SPEEDS = 0x42, 0x52
_CHANNELS = 8
_SPEED_PERIOD_S = 0.024
_MOST_PER_WRITE = 7  # the brick sends 16 bytes at most, and two are the address and the register
_I2C_START_S = 0.1
_I2C_POLL_S = 0.002
# A reading takes as long as a write, so while the servos move it is the rarer one.
_WRITES_PER_READING = 5


class _Link:
    """nxt-python's framing for a serial port. Its own link would wait forever for a silent brick."""

    def __init__(self, port: Any) -> None:
        self._port = port

    def send(self, telegram: bytes) -> None:
        self._port.write(struct.pack("<H", len(telegram)) + telegram)

    def recv(self) -> bytes:
        cure = "switch the brick on, and check its Bluetooth link"
        (length,) = struct.unpack("<H", read_exactly(self._port, 2, cure))
        return read_exactly(self._port, length, cure)

    def close(self) -> None:
        """The port is closed by its owner."""


class NxtServo(Board):
    """Writes and reads the board's registers through the brick's I²C commands."""

    libraries = ("serial", "nxt")

    def connect(self, port: Any) -> None:
        from nxt.brick import Brick
        from nxt.sensor import Mode, Port, Type

        self._brick, self._socket = Brick(_Link(port)), Port(self.settings.nxt_port - 1)
        self._brick.set_input_mode(self._socket, Type.LOW_SPEED_9V, Mode.RAW)
        time.sleep(_I2C_START_S)
        self._turns = itertools.cycle(range(_WRITES_PER_READING))
        self._pulses_us = [math.nan] * len(self.servos)

    def engage(self, values: list[float]) -> None:
        # A speed of 0 would mean no limit.
        self._set(_SPEEDS, "B", [min(max(1, round(servo.top_speed * _SPEED_PERIOD_S)), 255) for servo in self.servos])

    def write(self, values: list[float]) -> None:
        self._set(_POSITIONS, "H", [round(pulse_us) for pulse_us in values])

    def read(self, *, hurried: bool) -> list[float]:
        if not hurried or not next(self._turns):
            count = self.servos[-1].address + 1
            pulses_us = struct.unpack(f"<{count}H", self._transfer(bytes([_POSITIONS]), 2 * count))
            self._pulses_us = [pulses_us[servo.address] or math.nan for servo in self.servos]
        return self._pulses_us

    def _set(self, first_register: int, code: str, values: list[int]) -> None:
        """Neighbouring channels go in one transfer. The channels between are left alone."""
        for _, pairs in itertools.groupby(
            enumerate(self.servos), lambda pair: (pair[1].address - pair[0], pair[1].address // _MOST_PER_WRITE)
        ):
            run = [index for index, _ in pairs]
            register = first_register + struct.calcsize(code) * self.servos[run[0]].address
            self._transfer(struct.pack(f"<B{len(run)}{code}", register, *(values[index] for index in run)), 0)

    def _transfer(self, data: bytes, answer_size: int) -> bytes:
        """Returns once the bus is free again, which also shows that the board took the data."""
        from nxt.error import I2CPendingError, ProtocolError

        deadline_s, cause = time.monotonic() + self.settings.device_timeout_s, "no answer"
        try:
            self._brick.ls_write(self._socket, bytes([_I2C_ADDRESS]) + data, answer_size)
            while time.monotonic() < deadline_s:
                try:
                    if self._brick.ls_get_status(self._socket) >= answer_size:
                        return self._brick.ls_read(self._socket) if answer_size else b""
                except I2CPendingError:
                    pass
                time.sleep(_I2C_POLL_S)
        except ProtocolError as error:
            cause = str(error)
        raise MyographError(
            f"the board on sensor port {self.settings.nxt_port} fails ({cause}); check its cable and nxt_port"
        )


def prepare(robot: Robot, settings: BridgeSettings) -> Backend:
    """Make the back end for the robot's `servos`."""
    return SerialBackend(robot, NxtServo(pulse_servos(robot, settings, _CHANNELS), settings))
