"""A bridge that plays a sequence instead of following the decoders. `myograph jog` and `myograph play` run it."""

import time
from collections.abc import Callable, Iterator

import numpy as np

from emg_core import topics
from emg_core.errors import MyographError
from emg_core.ros.node import Placement
from servo_bridge.controller import STOPPED
from servo_bridge.inputs.jog import JogCommand
from servo_bridge.node import BridgeNode
from servo_bridge.sequence import PAUSE, Request, SequenceSettings, check_feasible, play

# DDS can take 3 s to find a node that was running before this one.
_DISCOVERY_S = 3.5
_MOST_DRIVER_WAIT_S = 10.0
_SETTLING_S = 0.3

Rows = list[tuple[str, ...]]


class PlayerNode(BridgeNode):
    """Plays a sequence, or without steps only reads. It enables itself once, since a person has just asked for it."""

    def __init__(
        self, placement: Placement, sequence: SequenceSettings, source: str, report: Callable[[Rows], None]
    ) -> None:
        self._moved = {name for step in sequence.steps for name in step.positions | step.speeds}
        super().__init__(placement, confined_to=self._moved)
        self._report_rows = report
        self._is_done = False
        self._joined_s = placement.joined_s
        self._requests = self._perform(sequence, source)
        self._was_stopped = False

    def listen_to_commands(self) -> None:
        """Subscribe to nothing, since only the sequence may move the robot. The stop service still works."""

    def stop(self, reason: str) -> None:
        super().stop(reason)
        self._was_stopped = True

    @property
    def finished(self) -> bool:
        return self._is_done or super().finished

    def tick(self) -> None:
        if self.count_publishers(self.resolve_topic_name(topics.BRIDGE_STATUS.name)) > 1:
            raise MyographError(f"another servo_bridge is running; end it, or publish {topics.JOG.name} to it")
        if self._was_stopped:
            raise MyographError(f"the motion was cut short: {self.controller.reason}")
        if self.controller.lock.cause:
            raise MyographError(f"the motion was cut short: locked {self.controller.lock.cause}")
        if request := next(self._requests, None):
            self.controller.jog.command = JogCommand(self.now_ns(), time.monotonic(), *request)
        elif not self._is_done:
            self._is_done = True
            self._report_rows(self._state_rows())
        super().tick()

    def _perform(self, sequence: SequenceSettings, source: str) -> Iterator[Request]:
        # A serial port has one owner, but nothing keeps two bridges off one topic.
        while self.backend.has_own_driver and time.monotonic() - self._joined_s < _DISCOVERY_S:
            yield PAUSE
        patience_s = _MOST_DRIVER_WAIT_S if self.backend.has_own_driver else 2 * self.settings.device_timeout_s
        since_s = time.monotonic()
        while fault := self.backend.fault():
            if time.monotonic() - since_s > patience_s:
                raise MyographError(fault)
            yield PAUSE
        if not sequence.steps:
            return
        names, controller = self.robot.joint_names, self.controller
        try:
            check_feasible(sequence, names, controller.pose(self.backend.measured()), self.backend.limits())
        except MyographError as error:
            raise MyographError(f"{source}: {error}" if source else str(error)) from None
        self.enable()
        for request in _then_settle(play(sequence, names, controller)):
            if controller.state == STOPPED:
                raise MyographError(f"the motion was cut short: {controller.reason}")
            yield request

    def _state_rows(self) -> Rows:
        """Per joint: its name, position, range, and its servo's reading."""
        measured, limits, readings = self.backend.measured(), self.backend.limits(), self.backend.readings()
        positions = measured if self.backend.needs_enable else self.controller.limiter.positions
        return [
            (name, f"{at:.3f}" if np.isfinite(at) else "unknown", f"{lower:.3f} to {upper:.3f}", readings.get(name, ""))
            for name, at, lower, upper in zip(
                self.robot.joint_names, positions, limits.lower, limits.upper, strict=True
            )
            if name in self._moved or not self._moved
        ]


def _then_settle(requests: Iterator[Request]) -> Iterator[Request]:
    """The servos get time to catch up before they are read back."""
    yield from requests
    until_s = time.monotonic() + _SETTLING_S
    while time.monotonic() < until_s:
        yield PAUSE
