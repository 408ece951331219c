"""Talks to a board from a thread of its own, so that a slow or blocked port never delays the bridge."""

import math
import threading
import time
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError
from servo_bridge.backends._base import Backend
from servo_bridge.backends._board import Board
from servo_bridge.backends._serial_port import check_libraries, check_port, drain, open_port
from servo_bridge.limiter import JointLimits
from servo_bridge.robot import Robot

_IDLE_POLL_S = 0.02
_RECONNECT_S = 0.25
_CLOSING_S = 0.3


class SerialBackend(Backend):
    """Drives a `Board` on a serial port, and reconnects after a fault."""

    def __init__(self, robot: Robot, board: Board) -> None:
        super().__init__(robot, board.settings)
        check_port(self.settings)
        self.has_sensors = board.has_sensors
        self._board = board
        self._joints = [robot.joint_names.index(servo.joint) for servo in board.servos]
        self._thread = threading.Thread(target=self._run, name="servo port", daemon=True)
        self._wake, self._tried, self._closing = threading.Event(), threading.Event(), threading.Event()
        # Each of these is written by one thread only, and as a whole.
        self._targets: list[float] | None = None  # None while halted
        self._halts = self._read_at_halts = 0
        self._values = [math.nan] * len(board.servos)
        self._error = "it has not answered yet"
        self._heard_s = time.monotonic()

    def confine_to(self, joint_names: Collection[str]) -> None:
        if servos := [servo for servo in self._board.servos if servo.joint in joint_names]:
            self._board.servos, self._values = servos, [math.nan] * len(servos)
            self._joints = [self.robot.joint_names.index(servo.joint) for servo in servos]

    def open(self, node: Any) -> None:
        check_libraries(self.settings.backend, self._board.libraries)
        with open_port(self.settings):
            pass  # a port that does not open is refused at the start, while a silent board may just be switched off
        self._thread.start()
        self._tried.wait(2 * self.settings.device_timeout_s)

    def fault(self) -> str:
        error = self._error or self._silence()
        return error and f"{self.settings.backend} on {self.settings.device}: {error}"

    def limits(self) -> JointLimits:
        limits = super().limits()
        lower, upper, top_speeds = limits.lower.copy(), limits.upper.copy(), np.zeros_like(limits.top_speeds)
        for joint, servo in zip(self._joints, self._board.servos, strict=True):
            calibration = servo.calibration
            ends = np.clip([calibration.values[0], calibration.values[-1]], servo.lowest, servo.highest)
            reach = sorted(map(calibration.to_joint, ends))
            lower[joint], upper[joint] = np.clip(reach, lower[joint], upper[joint])
            if calibration.steepest:
                top_speeds[joint] = min(limits.top_speeds[joint], servo.top_speed / calibration.steepest)
        return replace(limits, lower=lower, upper=upper, top_speeds=top_speeds)

    def measured(self) -> Floats:
        positions = super().measured()
        # A reading from before a halt may be well behind, and starting from it would be a jump back.
        if self._targets is not None or self._read_at_halts == self._halts:
            pairs = zip(self._board.servos, self._values, strict=True)
            positions[self._joints] = [servo.calibration.to_joint(value) for servo, value in pairs]
        return positions

    def readings(self) -> dict[str, str]:
        pairs = zip(self._board.servos, self._values, strict=True)
        return {s.joint: f"{value:g} {self._board.unit}" if math.isfinite(value) else "off" for s, value in pairs}

    def send(self, positions: Floats, velocities: Floats) -> None:
        self._targets = [
            min(max(servo.calibration.to_servo(float(positions[joint])), servo.lowest), servo.highest)
            for joint, servo in zip(self._joints, self._board.servos, strict=True)
        ]
        self._wake.set()

    def halt(self) -> None:
        if self._targets is not None:
            self._targets = None
            self._halts += 1

    def close(self) -> None:
        self.halt()
        self._closing.set()
        self._wake.set()
        if self._thread.is_alive():
            self._thread.join(_CLOSING_S)

    def _silence(self) -> str:
        if time.monotonic() - self._heard_s <= self.settings.device_timeout_s:
            return ""
        return f"it has not answered for {self.settings.device_timeout_s:g} s; check its cable and power"

    def _run(self) -> None:
        while not self._closing.is_set():
            # The bridge must see a fault, and halt, before a new connection clears it.
            if self._targets is None:
                try:
                    with open_port(self.settings) as port:
                        drain(port)
                        self._board.connect(port)
                        self._exchange()
                except MyographError as error:
                    self._error = str(error).removeprefix("device: ")
                except Exception as error:  # the libraries raise many kinds, and none may end this thread
                    self._error = f"the connection failed ({error}); check the cable"
                self._values = [math.nan] * len(self._values)
                self._tried.set()
            self._closing.wait(_RECONNECT_S)

    def _exchange(self) -> None:
        board, engaged_at, written = self._board, None, None
        while not self._closing.is_set():
            self._wake.clear()
            halts, targets = self._halts, self._targets
            if targets is not None and targets is not written:
                if silence := self._silence():  # as after this process was suspended
                    raise MyographError(silence)
                if engaged_at != halts:
                    engaged_at = halts
                    board.engage(targets)
                    self._heard_s = time.monotonic()
                if self._halts == halts:
                    board.write(written := targets)
            values = board.read(hurried=targets is not None)
            for servo, value in zip(board.servos, values, strict=True):
                if targets is None and (value < servo.lowest or value > servo.highest):
                    raise MyographError(
                        f"{servo.joint} is at {value:g} {board.unit}, outside the {servo.lowest:g} to "
                        f"{servo.highest:g} that it can be sent to; bring it inside"
                    )
            self._values, self._read_at_halts, self._heard_s = values, halts, time.monotonic()
            self._error = ""
            self._tried.set()
            self._wake.wait(_IDLE_POLL_S)
        if engaged_at is not None:
            board.release()
