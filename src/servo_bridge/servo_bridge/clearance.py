"""Measures the gaps between a robot's links and what they must not touch, and how each joint changes them."""

import importlib.util
import itertools
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError
from servo_bridge.bodies import Body, primitive_body, robot_bodies
from servo_bridge.keep_out import KeepOut
from servo_bridge.tree import Tree, cross
from servo_bridge.urdf import Urdf

MOUNTING_PLANE = "the mounting plane"
INSTALL_HINT = "run: pip install coal"

_SAMPLED_POSTURES = 40
_BY_DESIGN = 0.8  # two links that are this often close together are built that way
_SHARE_OF_USUAL_GAP = 0.3  # two links that are never far apart get no wider a margin than this
_CONSTANT_M = 1e-3
# Bodies whose bounding spheres are further apart than this share of the robot's size are not looked at more closely.
_NEAR = 0.15


@dataclass(frozen=True)
class Gaps:
    """The gaps at one posture, in the order of `Clearance.names`."""

    distances: Floats  # (gaps,) in metres; negative for an overlap
    gradients: Floats  # (gaps, joints): how fast each gap widens per unit speed of each joint
    normals: Floats  # (gaps, 3): the direction in which the first of the two must move to widen it
    frames: Floats  # as `Tree.frames` gives them


class Solid:
    """A robot's bodies on its kinematic tree, in the frame of the link `base`."""

    def __init__(self, urdf: Urdf, base: str) -> None:
        self.urdf, self.base, self.tree = urdf, base, Tree(urdf)
        self.bodies, self.notes = robot_bodies(urdf)
        self.joints = [joint for joint in urdf.joints if joint.is_driven]

    def joints_between(self, link: str, other: str) -> list[str]:
        """Name the moving joints between two links. One that mimics another counts as that one."""
        path = itertools.chain(*self.urdf.path(link, other))
        return [joint.mimic.joint if joint.mimic else joint.name for joint in path if joint.is_driven or joint.mimic]

    def lowest_m(self, positions: Floats, bodies: Collection[Body]) -> float:
        """Give the height of the lowest point of these bodies at a posture."""
        frames = self.tree.frames(positions, self.base)
        rows = ((self.tree.link_pose(frames, body.shape.link) @ body.shape.origin)[2] for body in bodies)
        heights = ((b.corners @ row[:3]).min() + row[3] - b.radius for b, row in zip(bodies, rows, strict=True))
        return float(min(heights, default=np.inf))


class Clearance:
    """Knows which pairs are watched: each moving body with each of `keep_out`, and bodies that `arm_joints` can join.

    Planes need only numpy. All other distances come from coal, the collision library of Pinocchio.
    """

    def __init__(
        self,
        solid: Solid,
        keep_out: Mapping[str, KeepOut],
        arm_joints: Collection[str],
        may_touch: Mapping[str, Collection[str]],
        margin_m: float,
    ) -> None:
        self.solid, self._margin_m, self.notes = solid, margin_m, list(solid.notes)
        self._places = keep_out
        self._bodies = [*solid.bodies]
        self._labels = [body.shape.link for body in solid.bodies]
        moving = [index for index, link in enumerate(self._labels) if solid.joints_between(solid.base, link)]
        planes = [(index, name) for name, place in keep_out.items() if any(place.normal) for index in moving]
        pairs = self._own_pairs(arm_joints)
        if pairs and not importlib.util.find_spec("coal"):
            self.notes.append(f"the robot is not kept from hitting itself; {INSTALL_HINT}")
            pairs = []
        for name, place in keep_out.items():
            if shape := place.shape(solid.base):
                if not importlib.util.find_spec("coal"):
                    raise MyographError(f"keep_out.{name} needs the library coal; {INSTALL_HINT}")
                pairs += [(index, len(self._bodies)) for index in moving]
                self._bodies.append(primitive_body(shape))
                self._labels.append(name)

        def is_watched(*names: str) -> bool:
            return not any(
                fnmatchcase(one, pattern) and any(fnmatchcase(other, its) for its in partners)
                for one, other in (names, names[::-1])
                for pattern, partners in may_touch.items()
            )

        self._watch(
            [(index, name) for index, name in planes if is_watched(self._labels[index], name)],
            [(a, b) for a, b in pairs if is_watched(self._labels[a], self._labels[b])],
        )
        if self.names:
            self._drop_those_close_by_design()

    def measure(self, positions: Floats) -> Gaps:
        """Measure every gap at a posture."""
        tree, count = self.solid.tree, len(self._planes)
        frames = tree.frames(positions, self.solid.base)
        poses = frames[self._frame_of] @ self._origins
        distances, points, normals = np.empty(len(self.names)), *np.empty((2, len(self.names), 3))
        if count:
            on_planes, normals[:count] = poses[self._first[:count]], self._plane_normals
            heights = (self._plane_normals[:, None, :] @ on_planes[:, :3] @ self._corners)[:, 0]
            lowest = self._corners[np.arange(count), :, heights.argmin(axis=1)]
            points[:count] = (on_planes[:, :3] @ lowest[:, :, None])[:, :, 0]
            distances[:count] = heights.min(axis=1) - self._plane_offsets
        if self._pairs:
            self._measure_pairs(poses, distances[count:], points[count:], normals[count:])
        wrenches = np.concatenate([normals, cross(points, normals)], axis=1)
        return Gaps(distances, (wrenches @ tree.screws(frames).T * self._moved_by) @ tree.ratios, normals, frames)

    def _measure_pairs(self, poses: Floats, distances: Floats, points: Floats, normals: Floats) -> None:
        first, second = self._first[len(self._planes) :], self._second
        centres = (poses[:, :3] @ self._centres)[:, :, 0]
        points[:], normals[:] = centres[first], centres[first] - centres[second]
        lengths = np.sqrt((normals * normals).sum(axis=1)) + 1e-12
        normals /= lengths[:, None]
        distances[:] = lengths - self._reaches[first] - self._reaches[second]
        if not (near := np.flatnonzero(distances < self._near_m).tolist()):
            return
        for index in {index for pair in near for index in self._pairs[pair]}:
            self._placements[index].setTransform(poses[index, :3, :3].copy(), poses[index, :3, 3].copy())
        found, request, result = [], self._request, self._result
        for pair in near:
            a, b = self._pairs[pair]
            result.clear()
            distance = self._queries[pair](self._placements[a], self._placements[b], request, result)
            found.append([distance, *result.getNearestPoint1().tolist(), *result.normal.tolist()])
        rows = np.array(found)
        distances[near], points[near], normals[near] = rows[:, 0] - self._paddings[near], rows[:, 1:4], -rows[:, 4:]

    def _own_pairs(self, arm_joints: Collection[str]) -> list[tuple[int, int]]:
        """Pair the bodies that an arm's joint moves against each other. Neighbours touch at their joint by design."""
        exact = [index for index, body in enumerate(self._bodies) if body.is_exact] if arm_joints else []
        paths = {
            (b, a): self.solid.joints_between(self._labels[a], self._labels[b])
            for a, b in itertools.combinations(exact, 2)
        }
        return [pair for pair, joints in paths.items() if len(joints) > 1 and set(joints) & set(arm_joints)]

    def _watch(self, planes: list[tuple[int, str]], pairs: list[tuple[int, int]]) -> None:
        """Lay out the arrays that `measure` needs for these bodies against planes, and these pairs of bodies."""
        tree, bodies = self.solid.tree, self._bodies
        self._planes, self._pairs = planes, pairs
        self.names = [(self._labels[a], name) for a, name in planes] + [
            (self._labels[a], self._labels[b]) for a, b in pairs
        ]
        self._first, self._second = (
            np.array([a for a, _ in [*planes, *pairs]], int),
            np.array([b for _, b in pairs], int),
        )
        self._frame_of = np.array([tree.links[body.shape.link][0] for body in bodies])
        self._origins = np.array([tree.links[body.shape.link][1] @ body.shape.origin for body in bodies])
        against = [tree.links[self.solid.base][0]] * len(planes) + self._frame_of[self._second].tolist()
        self._moved_by = tree.moved_by[self._frame_of[self._first]] - tree.moved_by[against]
        if planes:
            most = max(len(bodies[index].corners) for index, _ in planes)
            self._corners = np.array(
                [np.r_[np.resize(bodies[i].corners, (most, 3)).T, np.ones((1, most))] for i, _ in planes]
            )
            normals = np.array([self._places[name].normal for _, name in planes], float)
            self._plane_normals = normals / np.linalg.norm(normals, axis=1, keepdims=True)
            through = np.array([self._places[name].at for _, name in planes])
            self._plane_offsets = (self._plane_normals * through).sum(axis=1) + [bodies[i].radius for i, _ in planes]
        if pairs:
            import coal

            middles = np.array([(body.corners.min(axis=0) + body.corners.max(axis=0)) / 2 for body in bodies])
            self._centres = np.c_[middles, np.ones(len(bodies))][:, :, None]
            self._reaches = np.array(
                [np.linalg.norm(b.corners - at, axis=1).max() + b.radius for b, at in zip(bodies, middles, strict=True)]
            )
            self._near_m = (
                _NEAR * sum(float(np.linalg.norm(j.origin[:3, 3])) for j in self._longest_path()) + 2 * self._margin_m
            )
            self._shapes = [_coal_shape(body) for body in bodies]
            paddings = [body.radius if body.shape.kind == "mesh" else 0.0 for body in bodies]
            self._paddings = np.array([paddings[a] + paddings[b] for a, b in pairs])
            self._queries = [coal.ComputeDistance(self._shapes[a], self._shapes[b]) for a, b in pairs]
            self._placements = [coal.Transform3s() for _ in bodies]
            self._request, self._result = coal.DistanceRequest(), coal.DistanceResult()

    def _longest_path(self) -> list[Any]:
        urdf = self.solid.urdf
        return max((urdf.path(urdf.root, leaf)[1] for leaf in urdf.leaves), key=len)

    def _drop_those_close_by_design(self) -> None:
        lower, upper = np.array(
            [(j.lower, j.upper) if j.kind != "continuous" else (-np.pi, np.pi) for j in self.solid.joints]
        ).T
        postures = np.random.default_rng(0).uniform(lower, upper, (_SAMPLED_POSTURES, len(lower)))
        distances = np.array([self.measure(posture).distances for posture in postures])
        is_own = np.r_[np.zeros(len(self._planes), bool), self._second < len(self.solid.bodies)]
        usual_m = np.where(is_own, np.percentile(distances, 100 * _BY_DESIGN, axis=0), np.inf)
        kept = ((usual_m >= self._margin_m) & (np.ptp(distances, axis=0) > _CONSTANT_M)).tolist()
        self.margins_m = np.minimum(self._margin_m, _SHARE_OF_USUAL_GAP * usual_m)[kept]  # the gaps to stop at
        self._watch(
            list(itertools.compress(self._planes, kept)),
            list(itertools.compress(self._pairs, kept[len(self._planes) :])),
        )


def _coal_shape(body: Body) -> Any:
    import coal

    if body.shape.kind in ("box", "cylinder", "sphere"):
        return getattr(coal, body.shape.kind.title())(*body.shape.size)
    points = coal.StdVec_Vec3s()
    # A hull needs a volume, so a stick is made a fraction of a millimetre thick.
    thickness = 1e-4 * np.r_[np.eye(3), -np.eye(3)] if body.shape.kind == "stick" else np.zeros((1, 3))
    points.extend(list((body.corners[:, None] + thickness).reshape(-1, 3)))
    return coal.Convex.convexHull(points, False, "Qt")
