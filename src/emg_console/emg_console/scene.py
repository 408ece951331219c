"""Places a robot's shapes for the page to draw."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError
from servo_bridge.meshes import find_mesh, read_triangles
from servo_bridge.robot import Robot
from servo_bridge.urdf import Joint, Shape

_BONE_RGBA, _JOINT_RGBA = (0.92, 0.93, 0.95, 1.0), (0.16, 0.5, 0.85, 1.0)


class Scene:
    """Holds a robot's shapes. A link whose mesh cannot be read is a stick, as is each link of a URDF without any."""

    def __init__(self, robot: Robot) -> None:
        self.meshes: list[bytes] = []  # the corners of each one's triangles, as little-endian float32
        self.notes: list[str] = []
        self._shapes: list[dict[str, Any]] = []
        drawn, bare = [], set() if robot.urdf.shapes else set(robot.urdf.links)
        for shape in robot.urdf.shapes:
            try:
                self._add(shape, robot)
                drawn.append(shape)
            except MyographError as error:
                self.notes.append(str(error))
                bare.add(shape.link)
        for shape in (sticks := _sticks(robot, bare)):
            self._add(shape, robot)
        # Objects come with what they stand on. By itself a keep-out place may be a wall that would hide the robot.
        places = [*robot.settings.keep_out.values(), *robot.settings.objects.values()] if robot.settings.objects else []
        for shape in (things := [its for place in places if (its := place.shape(robot.base))]):
            self._add(shape, robot)
        self.robot = replace(robot, urdf=replace(robot.urdf, shapes=(*drawn, *sticks, *things)))

    def poses(self, positions: Mapping[str, float], objects: Any = None) -> list[list[float]]:
        """Return where each shape is, as `shape_poses` does. `objects` is a simulation's MarkerArray."""
        poses, names = shape_poses(self.robot, positions), list(self.robot.settings.objects)
        for marker in objects.markers if objects else ():
            at, turn = marker.pose.position, marker.pose.orientation
            cross = np.cross(np.eye(3), [turn.x, turn.y, turn.z])
            pose = np.c_[np.eye(3) + 2 * (turn.w * cross + cross @ cross), [at.x, at.y, at.z]]
            if marker.ns in names and np.isfinite(pose).all():
                poses[names.index(marker.ns) - len(names)] = pose.round(5).ravel().tolist()
        return poses

    def document(self) -> dict[str, Any]:
        """Return the shapes and their poses at home, with a note for each mesh that could not be read."""
        return {"name": self.robot.urdf.name, "shapes": self._shapes, "poses": self.poses({}), "notes": self.notes}

    def _add(self, shape: Shape, robot: Robot) -> None:
        described: dict[str, Any] = {"kind": shape.kind, "size": shape.size, "rgba": shape.rgba}
        if shape.kind == "mesh":
            triangles = read_triangles(find_mesh(shape.file, robot.urdf.folder)) * shape.size
            if np.prod(shape.size) < 0:  # a mirrored mesh would be inside out
                triangles = triangles[:, ::-1]
            described["mesh"] = len(self.meshes)
            self.meshes.append(triangles.astype("<f4").tobytes())
        self._shapes.append(described)


def _sticks(robot: Robot, links: set[str]) -> list[Shape]:
    joints = robot.urdf.joints
    radius = max(0.005, 0.08 * max(float(np.linalg.norm(joint.origin[:3, 3])) for joint in joints))
    shapes = [Shape(link, "sphere", (1.4 * radius,), np.eye(4), _JOINT_RGBA) for link in sorted(links)]
    for joint in joints:
        end = joint.origin[:3, 3]
        if joint.parent in links and (length := float(np.linalg.norm(end))):
            origin = np.eye(4)
            origin[:3, :3], origin[:3, 3] = np.linalg.svd(end[None])[2][::-1].T, end / 2
            origin[:3, 0] *= np.linalg.det(origin)
            shapes.append(Shape(joint.parent, "cylinder", (radius, length), origin, _BONE_RGBA))
    return shapes


def shape_poses(robot: Robot, positions: Mapping[str, float]) -> list[list[float]]:
    """Return the top three rows of each shape's transform in the base frame. A joint that is not given is at home."""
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
