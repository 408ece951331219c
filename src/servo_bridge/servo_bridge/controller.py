"""Turns the newest commands into joint positions, and holds on any doubt."""

import itertools
import math

import numpy as np

from emg_core import topics
from emg_core.arrays import Floats, Mask
from emg_core.recording import is_rest
from servo_bridge.arm_follower import ArmFollower
from servo_bridge.commands import AmplitudeCommand, CartesianCommand, Command, Instant, IntentCommand, JogCommand
from servo_bridge.limiter import JointLimiter, JointLimits
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot
from servo_bridge.workspace import fit_workspace

STOPPED, HOLDING, MOVING = "stopped", "holding", "moving"
AWAITING_ENABLE = "waiting for servo_bridge/enable"

# After a stall of this process the robot goes on from where it was, without a leap to make up for it.
_MOST_PERIODS_PER_TICK = 2


class Controller:
    """It starts stopped. `trained` outlines the person's range of motion, where a model tells it."""

    def __init__(self, robot: Robot, settings: BridgeSettings, trained: Floats | None = None) -> None:
        self.settings = settings
        self.state, self.reason = STOPPED, AWAITING_ENABLE
        self.input_is_invalid = False
        self.reach: CartesianCommand | None = None
        self.gesture: IntentCommand | None = None
        self.exertion: AmplitudeCommand | None = None
        self.jog: JogCommand | None = None
        self.limiter = JointLimiter(robot.home, robot.limits(settings))
        self.elapsed_s = 0.0  # that the last tick covered
        self._robot = robot
        self.arm = self.arm_for(trained)
        self._by_effort: Mask = np.isin(np.arange(len(robot.joints)), [drive.joint for drive in robot.drives])
        self._by_class: Mask = np.any([np.zeros(len(robot.joints)), *robot.motions.values()], axis=0) & ~self._by_effort
        self._leads = settings.top_lead * robot.spans
        self._ramps = np.zeros(len(robot.joints))  # the share of its speed limit that each joint has regained
        self._unusable_for_s = 0.0
        self._last_tick_s: float | None = None
        self._woke_s = -math.inf

    def arm_for(self, trained: Floats | None) -> ArmFollower | None:
        robot, settings = self._robot, self.settings
        if not (chain := robot.chain):
            return None
        home = robot.home[[robot.joint_names.index(joint.name) for joint in chain.joints]]
        workspace = fit_workspace(trained, chain, home, settings.scale, settings.offset, settings.mirror)
        return ArmFollower(chain, robot.joint_names, robot.home, workspace)

    def change_arm(self, arm: ArmFollower | None) -> None:
        """The same position now means another target, so the robot starts gently again."""
        self.arm = arm
        if self.state != STOPPED:
            self._freeze(HOLDING, "the trajectory model has changed")

    def stop(self, reason: str) -> None:
        self._freeze(STOPPED, reason)

    def enable(self, limits: JointLimits, measured: Floats) -> None:
        """Start from the `measured` pose. A joint that is NaN there starts from its last target."""
        if self.state == STOPPED:
            self.limiter = JointLimiter(self.pose(measured), limits)
            self.jog = None
            self._freeze(HOLDING, "just enabled")

    def pose(self, measured: Floats) -> Floats:
        return np.where(np.isfinite(measured), measured, self.limiter.positions)

    def astray(self, measured: Floats, leads: float) -> list[str]:
        """The commanded joints that are further from their targets than this multiple of `top_lead`."""
        is_far = np.abs(self.limiter.positions - measured) > leads * self._leads
        is_commanded = (self.limiter.limits.top_speeds > 0) & (self._leads > 0)
        return list(itertools.compress(self._robot.joint_names, is_far & is_commanded))

    def has_missed(self, command: Command | None) -> bool:
        """True if no tick has seen it."""
        return command is not None and (self._last_tick_s is None or command.arrival_s > self._last_tick_s)

    def may_have_queued(self, steady_s: float) -> bool:
        """True just after a stall of this process, when a message's arrival says nothing about its age."""
        return self._has_stalled(steady_s) or steady_s - self._woke_s < self.settings.timeout_s

    def _has_stalled(self, steady_s: float) -> bool:
        longest_s = self.settings.timeout_s + 1 / self.settings.rate_hz
        return self._last_tick_s is not None and steady_s - self._last_tick_s > longest_s

    def tick(self, now: Instant, measured: Floats) -> None:
        if self._has_stalled(now.steady_s):
            self._woke_s = now.steady_s
        since_s = now.steady_s - (now.steady_s if self._last_tick_s is None else self._last_tick_s)
        self.elapsed_s = min(since_s, _MOST_PERIODS_PER_TICK / self.settings.rate_hz)
        self._last_tick_s = now.steady_s
        if self.state == STOPPED or not self.elapsed_s:
            return
        if self.jog and self.jog.has_lapsed(now, self.settings.timeout_s):
            self.jog = None
            self._freeze(HOLDING, f"{topics.JOG.name} has stopped arriving")
        elif fault := self._fault():
            self._freeze(HOLDING, fault)
            self.input_is_invalid = True
        elif doubt := self._doubt(now):
            self._freeze(HOLDING, doubt)
        else:
            self.state, self.reason, self.input_is_invalid = MOVING, "", False
            self._ramps = np.minimum(1.0, self._ramps + self.elapsed_s / self.settings.ramp_s)
            wanted = self._jogged(self.jog) if self.jog else self._gestured() + self._reached(now) + self._exerted()
            # A blocked joint's target waits for it, or the joint would leap when it comes free.
            leads = np.where(np.isfinite(measured), self._leads, np.inf)
            pose = self.pose(measured)
            self.limiter.advance(
                self.limiter.within(wanted, pose - leads, pose + leads, self.elapsed_s), self.elapsed_s
            )

    def _inputs(self) -> dict[str, CartesianCommand | IntentCommand | AmplitudeCommand | JogCommand]:
        """A jog overrides the decoders. An input that has been seen once must stay sound, or the whole robot holds."""
        if self.jog:
            return {topics.JOG.name: self.jog}
        decoded = {
            topics.STATE.name: self.reach if self.arm else None,
            topics.INTENT.name: self.gesture,
            topics.AMPLITUDE.name: self.exertion if self._robot.drives else None,
        }
        return {topic: command for topic, command in decoded.items() if command}

    def _fault(self) -> str:
        for topic, command in self._inputs().items():
            if fault := command.fault:
                return f"{topic} {fault}"
        for name in self.jog.names if self.jog else ():
            if name not in self._robot.joint_names:
                return f"{topics.JOG.name} names the unknown joint {name!r:.40}"
        if self.exertion and not self.jog:
            for muscle in (muscle for drive in self._robot.drives for muscle in drive.muscles):
                if muscle not in self.exertion.muscles:
                    return f"{topics.AMPLITUDE.name} has no muscle {muscle!r:.40}, which drives names"
        return ""

    def _doubt(self, now: Instant) -> str:
        inputs = self._inputs()
        for topic, command in inputs.items():
            if staleness := command.staleness(now, self.settings.timeout_s):
                return f"{topic} {staleness}"
        reach, arm = inputs.get(topics.STATE.name), self.arm
        if (
            arm
            and isinstance(reach, CartesianCommand)
            and reach.variance**0.5 > self.settings.top_uncertainty * arm.workspace.extent
        ):
            return f"{topics.STATE.name} is too uncertain; check the electrodes"
        if isinstance(exertion := inputs.get(topics.AMPLITUDE.name), AmplitudeCommand) and not exertion.act:
            return "a muscle has no sound electrode; check the electrodes"
        return "" if inputs else "no input yet"

    def _freeze(self, state: str, reason: str) -> None:
        self.state, self.reason, self.input_is_invalid = state, reason, False
        self.limiter.freeze()
        self._ramps = np.zeros_like(self._ramps)
        if self.arm:
            self.arm.let_go()

    def _ramped(self, wanted: Floats) -> Floats:
        """Slowed as one, so that the slowest joint does not bend the path."""
        top_speeds = self._ramps * self.limiter.limits.top_speeds
        shares = np.divide(np.abs(wanted), top_speeds, out=np.zeros_like(wanted), where=top_speeds > 0)
        return np.where(top_speeds > 0, wanted, 0.0) / max(1.0, float(shares.max()))

    def _reached(self, now: Instant) -> Floats:
        if self.arm is None or self.reach is None:
            return np.zeros_like(self._ramps)
        free = ~self._by_class & ~self._by_effort & (self.limiter.limits.top_speeds > 0)
        return self._ramped(self.arm.velocities(self.reach, now.ros_ns, self.elapsed_s, self.limiter, free))

    def _gestured(self) -> Floats:
        gesture, motions, still = self.gesture, self._robot.motions, np.zeros_like(self._ramps)
        if gesture and gesture.act and (gesture.name in motions or is_rest(gesture.name)):
            self._unusable_for_s = 0.0
            shares = self.settings.gain * gesture.speed * motions.get(gesture.name, still) * self._by_class
            return self._ramped(shares * self.limiter.limits.top_speeds)
        self.limiter.freeze(self._by_class)
        # Single windows are often rejected. Starting the ramp anew for each would make the hand sluggish.
        self._unusable_for_s += self.elapsed_s
        if self._unusable_for_s > self.settings.timeout_s:
            self._ramps[self._by_class] = 0.0
        if gesture and not (self.arm and self.reach) and not (self._robot.drives and self.exertion):
            unmapped = f"the robot has no motion for the class {gesture.name!r:.40}"
            doubt = gesture.doubt or "the intent decoder doubts its input"
            self.state, self.reason = HOLDING, unmapped if gesture.act else doubt
            self.limiter.freeze()
        return still

    def _exerted(self) -> Floats:
        limits, home = self.limiter.limits, self._robot.home
        goals, wanted = self.limiter.positions.copy(), np.zeros_like(self._ramps)
        if self.exertion is None or not self._robot.drives:
            return wanted
        efforts = dict(zip(self.exertion.muscles, self.exertion.fractions, strict=True))
        for drive in self._robot.drives:
            joint, share = drive.joint, drive.share(efforts, self.settings)
            if drive.sets_speed(self.settings):
                wanted[joint] = share * limits.top_speeds[joint]
            else:
                room = (limits.upper if share > 0 else limits.lower)[joint] - home[joint]
                goals[joint] = home[joint] + abs(share) * (room if np.isfinite(room) else np.copysign(np.pi, room))
        top_speeds = self._ramps * limits.top_speeds
        towards = self.limiter.velocities_towards(goals, self.elapsed_s)
        gained = self.settings.gain * limits.top_speeds
        return np.clip(self.settings.gain * wanted + np.clip(towards, -gained, gained), -top_speeds, top_speeds)

    def _jogged(self, jog: JogCommand) -> Floats:
        if self.arm:
            self.arm.let_go()
        limits, joints = self.limiter.limits, [self._robot.joint_names.index(name) for name in jog.names]
        wanted, top_speeds = np.zeros_like(self._ramps), self._ramps * limits.top_speeds
        if jog.positions:
            goals = self.limiter.positions.copy()
            goals[joints] = np.clip(jog.positions, -1e6, 1e6)  # a continuous joint has no limit to keep this finite
            wanted = self.limiter.velocities_towards(goals, self.elapsed_s)
            if jog.velocities:
                top_speeds[joints] = np.minimum(top_speeds[joints], np.abs(jog.velocities))
        else:
            wanted[joints] = jog.velocities
        return np.clip(wanted, -top_speeds, top_speeds)
