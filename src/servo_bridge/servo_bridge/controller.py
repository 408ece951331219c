"""Turns the newest commands into joint positions, and holds on any doubt."""

import itertools
import math
from typing import Any, TypeVar

import numpy as np

from emg_core.arrays import Floats
from servo_bridge.commands import Command, Instant
from servo_bridge.guard import Guard
from servo_bridge.holds import Holds
from servo_bridge.inputs import DECODER_SOURCES, CommandSource, Tick
from servo_bridge.inputs.jog import JogSource
from servo_bridge.limiter import JointLimiter, JointLimits
from servo_bridge.lock import Lock
from servo_bridge.objection import SteadyObjection
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot

STOPPED, HOLDING, MOVING = "stopped", "holding", "moving"
AWAITING_ENABLE = "waiting for servo_bridge/enable"

# After a stall of this process the robot goes on from where it was, without a leap to make up for it.
_MOST_PERIODS_PER_TICK = 2
# A simulator may publish its clock as seldom as this.
_LONGEST_CLOCK_STEP_S = 0.1

Source = TypeVar("Source", bound=CommandSource[Any])


class Controller:
    """Decides on each tick whether the robot may move, and where its joint targets go. It starts stopped."""

    def __init__(self, robot: Robot, settings: BridgeSettings) -> None:
        self.settings = settings
        self.state, self.reason = STOPPED, AWAITING_ENABLE
        self.input_is_invalid = False
        self.decoders = [kind(robot, settings) for kind in DECODER_SOURCES]
        self.jog = JogSource(robot, settings)
        self.lock, self.holds = Lock(settings), Holds()
        self.limiter = JointLimiter(robot.home, robot.limits(settings))
        self.elapsed_s = 0.0  # that the last tick covered
        self._robot = robot
        self._leads = settings.top_lead * robot.spans
        self._ramps = np.zeros(len(robot.joints))  # the share of its speed limit that each joint has regained
        self._objection, self._obstacle = SteadyObjection(), SteadyObjection()
        clearance, is_oriented = robot.surroundings.clearance, robot.settings.orientation != "free"
        self._guard = clearance and Guard(clearance, robot.chain, keeps_orientation=is_oriented)
        self._objector: CommandSource[Any] | None = None  # the input that objected last
        self._is_active = False  # whether the last tick followed something that was meant
        self._shows_lock = False
        self._last_tick_s: float | None = None
        self._last_tick_ns = 0
        self._woke_s = -math.inf

    def source(self, kind: type[Source]) -> Source:
        """Find the input of this class."""
        return next(source for source in (*self.decoders, self.jog) if isinstance(source, kind))

    def change_settings(self, settings: BridgeSettings, rebuilt: list[CommandSource[Any]]) -> None:
        """Take new live settings, and the inputs that were built anew for them."""
        for source in rebuilt:
            old = self.source(type(source))
            source.command, self.decoders[self.decoders.index(old)] = old.command, source
            # The same command may now mean another target, so the robot starts gently again.
            if source.is_used and self.state != STOPPED:
                self._freeze(
                    HOLDING, self._lock_reason() or f"the {source.built_from[0].replace('_', ' ')} has changed"
                )
        self.settings = settings
        for source in (*self.decoders, self.jog):
            source.settings = settings

    def stop(self, reason: str) -> None:
        """Freeze the targets until `enable` is called. With a wake gesture it locks too, so enabling moves nothing."""
        if self.state != STOPPED:
            self.lock.relock("since the stop", self._last_tick_s or -math.inf)
        self._freeze(STOPPED, reason)

    def enable(self, limits: JointLimits, measured: Floats) -> None:
        """End a stop, starting from the `measured` pose. A joint that is NaN there starts from its last target."""
        if self.state == STOPPED:
            self.limiter = JointLimiter(self.pose(measured), limits)
            self.jog.command = None
            self._freeze(HOLDING, self._lock_reason() or "just enabled")

    def follow_lock(self) -> None:
        """Bring `state` and `reason` into line with a lock that has opened or closed since the last tick."""
        if self.state != STOPPED and bool(self.lock.cause) != self._shows_lock:
            self._freeze(HOLDING, self._lock_reason() or "just unlocked")

    def pose(self, measured: Floats) -> Floats:
        """Give the `measured` positions, with the targets in place of those that are NaN."""
        return np.where(np.isfinite(measured), measured, self.limiter.positions)

    def astray(self, measured: Floats, leads: float) -> list[str]:
        """Name the commanded joints that are further from their targets than this multiple of `top_lead`."""
        is_far = np.abs(self.limiter.positions - measured) > leads * self._leads
        is_commanded = (self.limiter.limits.top_speeds > 0) & (self._leads > 0)
        return list(itertools.compress(self._robot.joint_names, is_far & is_commanded))

    def has_missed(self, command: Command | None) -> bool:
        """Tell whether the command arrived after the last tick, so that no tick has seen it."""
        return command is not None and (self._last_tick_s is None or command.arrival_s > self._last_tick_s)

    def may_have_queued(self, steady_s: float) -> bool:
        """Tell whether this process has just stalled, so that a message's arrival says nothing about its age."""
        return self._has_stalled(steady_s) or steady_s - self._woke_s < self.settings.timeout_s

    def tick(self, now: Instant, measured: Floats) -> None:
        """Set `state` and `reason`, and move the targets in `limiter` on by the time since the last tick."""
        if self._has_stalled(now.steady_s):
            self._woke_s = now.steady_s
        self.elapsed_s = self._time_to_cover_s(now)
        self._last_tick_s, self._last_tick_ns = now.steady_s, now.ros_ns
        decoded: list[Any] = [source for source in self.decoders if source.is_used and source.command]
        self._watch_lock(decoded, now.steady_s)
        if self.state == STOPPED:
            return
        # A jog overrides the decoders. An input that has been seen once must stay sound, or the whole robot holds.
        inputs = [self.jog] if self.jog.command else decoded
        if self.lock.cause:
            self.jog.command = None
            fault = self._fault(decoded)
            self._freeze(HOLDING, self._lock_reason(fault or self._staleness(decoded, now)))
            self.input_is_invalid = bool(fault)
        elif self.jog.command and self.jog.command.has_lapsed(now, self.settings.timeout_s):
            self.jog.command = None
            self._freeze(HOLDING, f"{self.jog.topic.name} has stopped arriving")
        elif fault := self._fault(inputs):
            self._freeze(HOLDING, fault)
            self.input_is_invalid = True
        elif doubt := self._doubt(inputs, now):
            self._freeze(HOLDING, doubt if self.jog.command else self.holds.reason or doubt)
        elif self.elapsed_s:
            self._move(inputs, now, measured)

    def _time_to_cover_s(self, now: Instant) -> float:
        if self._last_tick_s is None:
            return 0.0
        longest_s = _MOST_PERIODS_PER_TICK / self.settings.rate_hz
        if now.is_simulated:
            return min(max(0.0, (now.ros_ns - self._last_tick_ns) / 1e9), max(longest_s, _LONGEST_CLOCK_STEP_S))
        return min(now.steady_s - self._last_tick_s, longest_s)

    def _watch_lock(self, decoded: list[Any], now_s: float) -> None:
        self.holds.expire(now_s)
        if self.lock.has_gesture:
            silent_s = max((now_s - source.command.arrival_s for source in decoded), default=0.0)
            if self.state == STOPPED:
                self.lock.note_stop(now_s)
            self.lock.watch(now_s, self.holds, silent_s, self.settings.idle_lock_s, is_active=self._is_active)

    def _lock_reason(self, trouble: str = "") -> str:
        """Say why the robot is locked, and what stands in the way of a wake gesture, or else how to unlock."""
        return self.lock.cause and f"locked {self.lock.cause}; {self.holds.reason or trouble or self.lock.cure}"

    def _has_stalled(self, steady_s: float) -> bool:
        longest_s = self.settings.timeout_s + 1 / self.settings.rate_hz
        return self._last_tick_s is not None and steady_s - self._last_tick_s > longest_s

    def _fault(self, inputs: list[Any]) -> str:
        for source in inputs:
            if fault := source.fault(source.command):
                return f"{source.topic.name} {fault}"
        return ""

    def _staleness(self, inputs: list[Any], now: Instant) -> str:
        for source in inputs:
            if staleness := source.command.staleness(now, self.settings.timeout_s):
                return f"{source.topic.name} {staleness}"
        return ""

    def _doubt(self, inputs: list[Any], now: Instant) -> str:
        if staleness := self._staleness(inputs, now):
            return staleness
        for source in inputs:
            if doubt := source.doubt(source.command):
                return doubt
        if self.lock.is_awaiting(now.steady_s):
            return "waiting to hear whether the intent model has a wake gesture"
        return "" if inputs else "no input yet"

    def _freeze(self, state: str, reason: str) -> None:
        self.state, self.reason, self.input_is_invalid = state, reason, False
        self._is_active, self._shows_lock = False, bool(self.lock.cause)
        self.limiter.freeze()
        self._ramps = np.zeros_like(self._ramps)
        for source in self.decoders:
            source.let_go()

    def _move(self, inputs: list[Any], now: Instant, measured: Floats) -> None:
        self.state, self.reason, self.input_is_invalid = MOVING, "", False
        self._shows_lock = False
        self._ramps = np.minimum(1.0, self._ramps + self.elapsed_s / self.settings.ramp_s)
        tick = Tick(now, self.elapsed_s, self.limiter, self._ramps * self.limiter.limits.top_speeds)
        tick.is_obstructed = bool(self._guard and self._guard.obstacle)
        if self.jog.command:
            self._is_active = True
            for source in self.decoders:
                source.let_go()
            wanted = self.jog.velocities(self.jog.command, tick, tick.top_speeds > 0)
        else:
            wanted = self._decoded_velocities(inputs, tick)
        # A blocked joint's target waits for it, or the joint would leap when it comes free.
        leads = np.where(np.isfinite(measured), self._leads, np.inf)
        pose = self.pose(measured)
        wanted = self.limiter.within(wanted, pose - leads, pose + leads, self.elapsed_s)
        if not self._guard:
            self.limiter.advance(wanted, self.elapsed_s)
            return
        self._guard.advance(self.limiter, wanted, self.elapsed_s)
        if obstacle := self._obstacle.update(self._guard.obstacle, now.steady_s, moves=False):
            self.reason = f"{self.reason}; {obstacle}" if self.reason else obstacle

    def _decoded_velocities(self, inputs: list[Any], tick: Tick) -> Floats:
        wanted, unclaimed = np.zeros(len(self._ramps)), self.limiter.limits.top_speeds > 0
        objection, self._is_active, objector_moves = "", False, False
        for source in self.decoders:
            if not source.is_used:
                continue
            free = source.joints & unclaimed
            unclaimed ^= free
            if source not in inputs:
                wanted += source.idle_velocities(tick, free)
                continue
            wanted += source.velocities(source.command, tick, free)
            self._is_active |= source.is_active
            if source.objection:
                objection, self._objector = source.objection, source
                self.limiter.freeze(None if len(inputs) == 1 else free)
                # Rejected windows are as common as rest, so only a fault of the signal starts the ramp anew.
                if self.holds.reason:
                    self._ramps[free] = 0.0
            objector_moves |= source is self._objector and source.is_active
        shown = self._objection.update(objection, tick.now.steady_s, moves=objector_moves)
        if shown := (objection and self.holds.reason) or shown:
            if inputs == [self._objector]:
                self.state, self.reason = HOLDING, shown
                self.limiter.freeze()
            elif self._objector:
                self.reason = f"the joints that follow {self._objector.topic.name} hold: {shown}"
        return wanted
