"""What a robot file makes each motion class do: move joints, move the tool, or go through poses."""

from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_core.errors import MyographError, unknown_name
from emg_core.recording import is_rest
from servo_bridge.robot_file import RobotSettings, by_joint, checked_values
from servo_bridge.urdf import Urdf

TOOL_AXES = ("forward", "left", "up", "roll", "pitch", "yaw")


@dataclass(frozen=True)
class ClassMotion:
    """What one class does."""

    shares: Floats  # of each joint's speed limit, from -1 to 1
    tool_shares: Floats  # of the tool's top speed, for each of `TOOL_AXES`
    poses: tuple[Floats, ...]  # to go through in turn; NaN for a joint that a pose leaves alone

    @property
    def joints(self) -> Mask:
        """The joints that it moves itself, and not through the tool."""
        return np.any([self.shares != 0, *np.isfinite(self.poses)], axis=0)

    def directions(self, middles: Floats) -> Floats:
        """Give each joint's share of its speed, or for a pose the side of its range's middle that it goes to."""
        return np.nan_to_num(np.sign(self.poses[-1] - middles)) if self.poses else self.shares


def class_motions(settings: RobotSettings, urdf: Urdf) -> dict[str, ClassMotion]:
    """Check the keys `motions`, `tool_motions`, `poses` and `class_poses`, and gather them by class."""
    poses = {
        name: by_joint(checked_values(f"poses.{name}", pose, urdf), urdf, np.nan)
        for name, pose in settings.poses.items()
    }
    if (settings.tool_motions or settings.orientation != "free") and not settings.tip:
        raise MyographError("orientation and tool_motions need a tip; add a line 'tip: LINK'")
    motions = {}
    for name in dict.fromkeys([*settings.motions, *settings.tool_motions, *settings.class_poses]):
        speeds = checked_values(f"motions.{name}", settings.motions.get(name, {}), urdf, are_shares=True)
        tool, route = settings.tool_motions.get(name, {}), settings.class_poses.get(name, ())
        for axis, share in tool.items():
            if axis not in TOOL_AXES:
                raise unknown_name(f"axis in tool_motions.{name}", axis, TOOL_AXES)
            if abs(share) > 1:
                raise MyographError(f"tool_motions.{name}.{axis} must be from -1 to 1, not {share:g}")
        if unknown := [pose for pose in route if pose not in poses]:
            raise unknown_name(f"pose in class_poses.{name}", unknown[0], poses)
        if speeds and route:
            raise MyographError(f"{name} is under both motions and class_poses; delete one")
        if is_rest(name) and (any(speeds.values()) or any(tool.values()) or route):
            raise MyographError(f"{name} moves the robot, but rest is no movement; delete it")
        tool_shares = np.array([tool.get(axis, 0.0) for axis in TOOL_AXES])
        motions[name] = ClassMotion(by_joint(speeds, urdf), tool_shares, tuple(poses[pose] for pose in route))
    return motions
