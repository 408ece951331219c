"""The convex bodies that stand for a robot's links when distances are measured."""

import functools
import itertools
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError
from servo_bridge.meshes import find_mesh, read_triangles
from servo_bridge.urdf import Shape, Urdf

_CYLINDER_SIDES = 24
_MESH_DIRECTIONS = 200


@dataclass(frozen=True)
class Body:
    """All points within `radius` of the convex hull of `corners` (n, 3), which are in the frame of `shape`."""

    shape: Shape  # its kind may also be "stick", which is a line from a link's origin to a joint
    corners: Floats
    radius: float = 0.0
    is_exact: bool = False  # it comes from a collision shape, so it may be tested against the robot's other bodies


def robot_bodies(urdf: Urdf) -> tuple[list[Body], list[str]]:
    """Give the bodies of all links, and a note on each mesh that could not be read.

    A URDF without collision shapes gets its visual ones. A link with neither is a stick to each of its joints.
    """
    bodies, notes = [], []
    for shape in urdf.collisions or urdf.shapes:
        try:
            corners, radius = _corners(shape, urdf.folder)
            bodies.append(Body(shape, corners, radius, bool(urdf.collisions)))
        except MyographError as error:
            notes.append(f"{error}, so {shape.link} counts as a line between its joints")
    solid = {body.shape.link for body in bodies}
    for joint in urdf.joints:
        if joint.parent not in solid and (end := joint.origin[:3, 3]).any():
            bodies.append(Body(Shape(joint.parent, "stick", (), np.eye(4), ()), np.array([0 * end, end])))
    # A tool's frame often lies beyond the last shape.
    bodies += [
        Body(Shape(link, "sphere", (0.0,), np.eye(4), ()), np.zeros((1, 3)))
        for link in urdf.leaves
        if link not in solid
    ]
    return bodies, notes


def primitive_body(shape: Shape) -> Body:
    """Give the body of a box, a cylinder or a sphere."""
    return Body(shape, *_corners(shape, Path()))


def _corners(shape: Shape, folder: Path) -> tuple[Floats, float]:
    if shape.kind == "sphere":
        return np.zeros((1, 3)), shape.size[0]
    if shape.kind == "box":
        return np.array(list(itertools.product((-0.5, 0.5), repeat=3))) * shape.size, 0.0
    if shape.kind == "cylinder":
        radius = shape.size[0] / np.cos(np.pi / _CYLINDER_SIDES)  # of the polygon around the circle
        angles, ends = np.arange(_CYLINDER_SIDES) * 2 * np.pi / _CYLINDER_SIDES, (-shape.size[1] / 2, shape.size[1] / 2)
        return np.array([(radius * np.cos(a), radius * np.sin(a), z) for a in angles for z in ends]), 0.0
    return _mesh_hull(find_mesh(shape.file, folder), shape.size)


@functools.cache
def _mesh_hull(path: Path, scales: tuple[float, ...]) -> tuple[Floats, float]:
    """Keep the mesh's outermost points in a few directions, and give a radius that covers the rest."""
    from scipy.spatial import ConvexHull, QhullError

    points = read_triangles(path).reshape(-1, 3) * scales
    heights = np.linspace(-1, 1, _MESH_DIRECTIONS)
    angles, rings = np.arange(_MESH_DIRECTIONS) * np.pi * (3 - 5**0.5), np.sqrt(1 - heights**2)
    directions = np.array([rings * np.cos(angles), rings * np.sin(angles), heights])
    try:
        points = points[ConvexHull(points).vertices]
        stretched = points / np.ptp(points, axis=0)  # or a long link's sides would get few of the directions
        hull = ConvexHull(points[np.unique([(points @ directions).argmax(0), (stretched @ directions).argmax(0)])])
    except QhullError:
        raise MyographError(f"{path} has no volume") from None
    return hull.points[hull.vertices], max(0.0, float((points @ hull.equations[:, :3].T + hull.equations[:, 3]).max()))
