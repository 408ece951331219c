"""The keys of a robot file, and how it names joints."""

from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import TypeVar

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError, unknown_name
from emg_core.settings import Settings, setting
from servo_bridge.keep_out import KeepOut, SceneObject
from servo_bridge.posture import FACINGS
from servo_bridge.servos import ServoSettings
from servo_bridge.urdf import Urdf

T = TypeVar("T")


@dataclass(frozen=True)
class RobotSettings(Settings):
    """The keys of a robot file."""

    urdf: str = setting("", "The URDF or xacro file, relative to this file, or robot_description.", is_path=True)
    robot_args: dict[str, str] = setting({}, "The arguments of a xacro file.")
    base: str = setting("", "The link that targets are given in; the URDF's root by default.")
    tip: str = setting("", "The link that follows the trajectory. Without one, only classes move the robot.")
    facing: str = setting("auto", "The axis of the base frame that is the robot's forward.", choices=("auto", *FACINGS))
    scale: float = setting(0.0, "The bridge's scale, unless its parameter is set.", 0, 1e6)
    offset: tuple[float, ...] = setting((), "The bridge's offset, unless the parameter scale is set.", -1e3, 1e3)
    orientation: str = setting("free", "What is held of the tip's orientation.", choices=("free", "upright", "fixed"))
    home: dict[str, float] = setting({}, "The preferred posture, by joint; 0 where not given.")
    motions: dict[str, dict[str, float]] = setting({}, "Per class, the speed of each joint, from -1 to 1.")
    tool_motions: dict[str, dict[str, float]] = setting({}, "Per class, the tip's speed on each axis, from -1 to 1.")
    poses: dict[str, dict[str, float]] = setting({}, "Named postures, each with the position of some joints.")
    class_poses: dict[str, tuple[str, ...]] = setting({}, "Per class, a pose to move towards, or several in turn.")
    servos: dict[str, ServoSettings] = setting({}, "Per joint, its servo on a serial back end.")

    mounting_plane: str = setting("auto", "Keep every link above the base.", choices=("auto", "on", "off"))
    self_collision: bool = setting(True, "Keep the arm from hitting the robot's own collision shapes.")
    keep_out: dict[str, KeepOut] = setting({}, "Boxes, spheres and planes that no link may enter, by name.")
    may_touch: dict[str, tuple[str, ...]] = setting({}, "Per link or place, the links that are let touch it.")
    clearance_m: float = setting(0.01, "The gap at which the robot stops short of an obstacle.", 0.001, 1)
    objects: dict[str, SceneObject] = setting({}, "Loose boxes and spheres for the back end mujoco, by name.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.offset and (len(self.offset) != 3 or not self.scale):
            raise MyographError("offset needs three numbers, and a scale beside it")


def named_joints(key: str, values: Mapping[str, T], urdf: Urdf) -> dict[str, T]:
    """Resolve the joints named under a file's `key`. A later wildcard beats an earlier one, a name beats all."""
    driven = [joint.name for joint in urdf.joints if joint.is_driven]
    mimics = {joint.name: joint.mimic.joint for joint in urdf.joints if joint.mimic}
    resolved: dict[str, T] = {}
    for pattern in sorted(values, key=lambda name: name in driven):
        matches = [pattern] if pattern in driven else [name for name in driven if fnmatchcase(name, pattern)]
        if not matches and pattern in mimics:
            raise MyographError(f"{key} names {pattern}, which mimics {mimics[pattern]}; name that joint instead")
        if not matches:
            raise unknown_name(f"joint in {key}", pattern, driven)
        resolved |= dict.fromkeys(matches, values[pattern])
    return resolved


def checked_values(key: str, values: Mapping[str, float], urdf: Urdf, *, are_shares: bool = False) -> dict[str, float]:
    """Resolve positions, or shares from -1 to 1, by joint. A wildcard's position is clipped to each joint's range."""
    joints, checked = {joint.name: joint for joint in urdf.joints}, {}
    for name, value in named_joints(key, values, urdf).items():
        low, high = (-1.0, 1.0) if are_shares else (joints[name].lower, joints[name].upper)
        if not low <= value <= high and (are_shares or name in values):
            raise MyographError(f"{key}.{name} must be from {low:g} to {high:g}, not {value:g}")
        checked[name] = min(max(value, low), high)
    return checked


def by_joint(values: Mapping[str, float], urdf: Urdf, missing: float = 0.0) -> Floats:
    """Give one of the values for each driven joint, in the URDF's order."""
    return np.array([values.get(joint.name, missing) for joint in urdf.joints if joint.is_driven])
