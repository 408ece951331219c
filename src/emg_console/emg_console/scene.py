"""Places a robot's shapes for the page to draw."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from emg_core.arrays import Floats
from servo_bridge.robot import Robot
from servo_bridge.urdf import Joint


def describe_robot(robot: Robot) -> dict[str, Any]:
    shapes = [{"kind": shape.kind, "size": shape.size, "rgba": shape.rgba} for shape in robot.urdf.shapes]
    return {"name": robot.urdf.name, "shapes": shapes, "poses": shape_poses(robot, {})}


def shape_poses(robot: Robot, positions: Mapping[str, float]) -> list[list[float]]:
    """The top three rows of each shape's transform in the base frame. A joint that is not given is at home."""
    known = {name: value for name, value in positions.items() if np.isfinite(value)}
    known = dict(zip(robot.joint_names, robot.home, strict=True)) | known
    by_child = {joint.child: joint for joint in robot.urdf.joints}
    poses = {robot.urdf.root: np.eye(4)}

    def pose_of(link: str) -> Floats:
        if link not in poses:
            joint = by_child[link]
            poses[link] = pose_of(joint.parent) @ joint.origin @ _motion(joint, known)
        return poses[link]

    to_base = np.linalg.inv(pose_of(robot.base))
    return [(to_base @ pose_of(s.link) @ s.origin)[:3].round(5).ravel().tolist() for s in robot.urdf.shapes]


def _motion(joint: Joint, positions: Mapping[str, float]) -> Floats:
    mimic, motion = joint.mimic, np.eye(4)
    position = mimic.multiplier * positions[mimic.joint] + mimic.offset if mimic else positions.get(joint.name, 0.0)
    if joint.kind == "prismatic":
        motion[:3, 3] = position * joint.axis
    elif joint.kind != "fixed":
        cross = np.cross(np.eye(3), joint.axis)
        motion[:3, :3] += np.sin(position) * cross + (1 - np.cos(position)) * cross @ cross
    return motion
