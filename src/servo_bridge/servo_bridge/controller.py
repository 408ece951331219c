"""Turns the newest commands into joint positions, and holds on any doubt."""

import numpy as np

from emg_core import topics
from emg_core.arrays import Floats
from servo_bridge.commands import Gesture, Instant, Reach
from servo_bridge.inverse_kinematics import solve_step
from servo_bridge.limiter import JointLimiter
from servo_bridge.programs import BridgeSettings
from servo_bridge.robot import Robot
from servo_bridge.workspace import fit_workspace

STOPPED, HOLDING, MOVING = "stopped", "holding", "moving"

_IK_STEPS_PER_TICK = 3
# Between two estimates the target goes on at the decoded velocity, but no longer than this.
_MOST_EXTRAPOLATION_S = 0.05
# After a stall of this process the robot goes on from where it was, without a leap to make up for it.
_MOST_PERIODS_PER_TICK = 2


class Controller:
    def __init__(self, robot: Robot, settings: BridgeSettings, range_of_motion: Floats) -> None:
        self.state, self.reason = HOLDING, "no input yet"
        self.reach: Reach | None = None
        self.gesture: Gesture | None = None
        self.target: Floats | None = None  # in the robot's base frame, while the arm follows it
        self.gain = settings.gain
        self._robot, self._settings = robot, settings
        lower, upper, top_speeds = np.array([(j.lower, j.upper, j.top_speed) for j in robot.joints]).T
        self.limiter = JointLimiter(
            robot.home, lower, upper, settings.speed_share * top_speeds, settings.top_acceleration
        )
        self._by_class = np.any([np.zeros(len(robot.joints)), *robot.motions.values()], axis=0)
        self._enabled = True
        self._moving_for_s = 0.0
        self._last_tick_s: float | None = None
        self._goals = self.limiter.positions.copy()
        if robot.chain:
            self._in_chain = np.array([robot.joint_names.index(joint.name) for joint in robot.chain.joints])
            self.workspace = fit_workspace(range_of_motion, robot.chain, robot.home[self._in_chain])

    def stop(self, reason: str) -> None:
        self._enabled = False
        self._freeze(STOPPED, reason)

    def enable(self) -> None:
        if not self._enabled:
            self._enabled = True
            self._freeze(HOLDING, "just enabled")

    def tick(self, now: Instant) -> None:
        since_s = now.steady_s - (now.steady_s if self._last_tick_s is None else self._last_tick_s)
        elapsed_s = min(since_s, _MOST_PERIODS_PER_TICK / self._settings.rate_hz)
        self._last_tick_s = now.steady_s
        if not self._enabled:
            return
        if doubt := self._doubt(now):
            self._freeze(HOLDING, doubt)
            return
        self.state, self.reason = MOVING, ""
        self._moving_for_s += elapsed_s
        wanted = np.where(self._by_class, self._gesture_velocities(), self._reach_velocities(now, elapsed_s))
        top_speeds = min(1.0, self._moving_for_s / self._settings.ramp_s) * self.limiter.top_speeds
        # Scaled as one, so that the slowest joint does not bend the path.
        wanted /= max(1.0, float(np.max(np.abs(wanted) / np.maximum(top_speeds, 1e-12))))
        self.limiter.advance(wanted, elapsed_s)

    def _doubt(self, now: Instant) -> str:
        """An input that has been seen once must stay sound: if one decoder fails, the whole robot holds."""
        reach = self.reach if self._robot.chain else None
        for topic, command in ((topics.STATE, reach), (topics.INTENT, self.gesture)):
            if command and (fault := command.fault or command.staleness(now, self._settings.timeout_s)):
                return f"{topic.name} {fault}"
        if reach is None and self.gesture is None:
            return "no input yet"
        if reach is None and self.gesture and not self.gesture.act:
            return "the intent decoder doubts its input"
        return ""

    def _freeze(self, state: str, reason: str) -> None:
        self.state, self.reason = state, reason
        self.limiter.freeze()
        self.target = None
        self._goals = self.limiter.positions.copy()
        self._moving_for_s = 0.0

    def _gesture_velocities(self) -> Floats:
        gesture = self.gesture
        if gesture is None or not gesture.act:
            self.limiter.freeze(self._by_class)
        elif gesture.name in self._robot.motions:
            return self.gain * gesture.speed * self._robot.motions[gesture.name] * self.limiter.top_speeds
        return np.zeros_like(self._goals)

    def _reach_velocities(self, now: Instant, elapsed_s: float) -> Floats:
        chain, reach = self._robot.chain, self.reach
        if chain is None or reach is None:
            return np.zeros_like(self._goals)
        ahead_s = min(now.steady_s - reach.arrival_s, _MOST_EXTRAPOLATION_S)
        with np.errstate(over="ignore"):  # the map clips even an infinite sum
            self.target = self.workspace.to_robot(reach.position + ahead_s * reach.velocity)
        # The solver may not use a joint that a class drives, so both its limits are where it is now.
        taken, actual = self._by_class[self._in_chain], self.limiter.positions[self._in_chain]
        lower, upper = np.where(taken, actual, chain.lower), np.where(taken, actual, chain.upper)
        goals, home = np.clip(self._goals[self._in_chain], lower, upper), self._robot.home[self._in_chain]
        for _ in range(_IK_STEPS_PER_TICK):
            goals, _ = solve_step(chain, goals, self.target, home, lower, upper)
        self._goals[self._in_chain] = goals
        return self.limiter.velocities_towards(self._goals, elapsed_s)
