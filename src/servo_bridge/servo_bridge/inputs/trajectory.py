"""The input that makes the robot's tip follow the decoded position."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from emg_core import topics
from emg_core.arrays import Floats, Mask
from emg_core.model import load_model
from servo_bridge.arm_follower import ArmFollower
from servo_bridge.clearance import Clearance
from servo_bridge.commands import Command
from servo_bridge.inputs._base import CommandSource, Tick
from servo_bridge.parameters import BridgeSettings
from servo_bridge.robot import Robot
from servo_bridge.tool_follower import ToolFollower
from servo_bridge.workspace import fit_workspace, range_of_motion

# An estimate is carried on to the present at its decoded velocity, but no further than this.
_MOST_EXTRAPOLATION_S = 0.1
# An estimate wanders at rest, so only a move by this share of the person's range counts as use.
_DELIBERATE = 0.1


@dataclass(frozen=True)
class CartesianCommand(Command):
    """The decoded position (3,) and velocity (3,) of the person's hand."""

    frame: str
    position: Floats
    velocity: Floats
    variance: float = 0.0  # of the position, summed over its axes


class TrajectorySource(CommandSource[CartesianCommand]):
    """Maps the person's position into the robot's reach, and follows it with the joints of the chain."""

    topic = topics.STATE
    built_from = ("trajectory_model",)

    def __init__(self, robot: Robot, settings: BridgeSettings) -> None:
        super().__init__(robot, settings)
        self.target: Floats | None = None  # in the robot's base frame, while the arm follows it
        self._tool: ToolFollower | None = None
        self._rested_at = [0.0, 0.0, 0.0]
        path = settings.trajectory_model
        trained = range_of_motion(load_model(path, "trajectory")) if path else None
        self.is_used = robot.chain is not None
        if robot.chain:
            self._arm = ArmFollower(robot.chain, robot.joint_names, robot.home)
            self.joints[self._arm.in_chain] = True
            home = robot.home[self._arm.in_chain]
            has_tool = robot.settings.orientation != "free" or robot.settings.tool_motions
            self._tool = ToolFollower(robot, self._arm.in_chain) if has_tool else None
            chosen = settings if settings.scale else robot.settings
            clearance = robot.surroundings.clearance
            # Whoever sets the map by hand has allowed for the way that the robot faces.
            is_by_hand = robot.settings.facing == "auto" and (chosen.offset or settings.mirror)
            self.workspace = fit_workspace(
                trained,
                robot.chain,
                home,
                chosen.scale,
                chosen.offset,
                settings.mirror,
                facing="x" if is_by_hand else robot.forward,
                intrusion=functools.partial(self._intrusion, clearance) if clearance else None,
            )

    def read(self, message: Any, stamp_ns: int, arrival_s: float) -> CartesianCommand:
        position, velocity = (
            np.array([v.x, v.y, v.z]) for v in (message.pose.pose.position, message.twist.twist.linear)
        )
        variance = sum(message.pose.covariance[[0, 7, 14]].tolist())
        return CartesianCommand(stamp_ns, arrival_s, message.header.frame_id, position, velocity, variance)

    def fault(self, command: CartesianCommand) -> str:
        if command.frame != topics.SUBJECT_FRAME:
            return f"is in the frame {command.frame!r:.40}, not {topics.SUBJECT_FRAME!r}"
        if not np.isfinite([*command.position, *command.velocity, command.variance]).all():
            return "is not finite"
        return "has a negative variance" if command.variance < 0 else ""

    def doubt(self, command: CartesianCommand) -> str:
        is_uncertain = command.variance**0.5 > self.settings.top_uncertainty * self.workspace.extent
        return f"{self.topic.name} is too uncertain; check the electrodes" if is_uncertain else ""

    def velocities(self, command: CartesianCommand, tick: Tick, free: Mask) -> Floats:
        position = command.position.tolist()
        self.is_active = math.dist(position, self._rested_at) > _DELIBERATE * self.workspace.extent
        if self.is_active:
            self._rested_at = position
        age_s = (tick.now.ros_ns - command.stamp_ns) / 1e9
        ahead_s = np.clip([[age_s - tick.elapsed_s], [age_s]], -_MOST_EXTRAPOLATION_S, _MOST_EXTRAPOLATION_S)
        with np.errstate(over="ignore"):  # the map clips even an infinite sum
            earlier, target = self.workspace.to_robot(command.position + ahead_s * command.velocity)
        self.target = target
        if self._tool:
            twist = np.zeros(6) if tick.tool_twist is None else tick.tool_twist
            moving = target, (target - earlier) / tick.elapsed_s
            return self._in_step(self._tool.velocities(moving, twist, tick.elapsed_s, tick.limiter, free), tick, free)
        if tick.is_obstructed:
            return tick.slowed_as_one(self._arm.velocities_from_here(target, tick.limiter, free))
        return tick.slowed_as_one(self._arm.velocities(earlier, target, tick.elapsed_s, tick.limiter, free))

    def idle_velocities(self, tick: Tick, free: Mask) -> Floats | float:
        """Without a trajectory, let the classes move the tip."""
        if self._tool is None or tick.tool_twist is None:
            self.let_go()
            return 0.0
        return self._in_step(
            self._tool.velocities(None, tick.tool_twist, tick.elapsed_s, tick.limiter, free), tick, free
        )

    def let_go(self) -> None:
        if self._tool:
            self._tool.let_go()
        if self.target is not None:
            self.target = None
            self._arm.let_go()

    def _in_step(self, wanted: Floats, tick: Tick, free: Mask) -> Floats:
        """Keep speed and acceleration in bounds for all joints as one, since one that lagged would tilt the tool."""
        return tick.limiter.eased(tick.slowed_as_one(wanted), tick.elapsed_s, free) * free

    def _intrusion(self, clearance: Clearance, chain_positions: list[float]) -> Floats:
        """Give how far, and which way, a posture of the chain reaches into the nearest obstacle."""
        positions = self.robot.home.copy()
        positions[self._arm.in_chain] = chain_positions
        gaps = clearance.measure(positions)
        nearest = (spare_m := gaps.distances - clearance.margins_m).argmin()
        return gaps.normals[nearest] * min(0.0, spare_m[nearest])
