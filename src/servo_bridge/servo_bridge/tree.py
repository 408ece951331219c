"""Forward kinematics of all of a robot's links at once."""

import numpy as np

from emg_core.arrays import Floats
from servo_bridge.urdf import FREE_KINDS, Mimic, Urdf

_IDENTITY = np.eye(4)
_LEVI_CIVITA = np.cross(np.eye(3)[:, None], np.eye(3)).reshape(9, 3)


class Tree:
    """Places a frame for the root and one for each moving joint. Every link is fixed to one of these frames.

    Joint positions are those of the driven joints, in the URDF's order. A floating or planar joint stays at zero.
    """

    def __init__(self, urdf: Urdf) -> None:
        driven = [joint.name for joint in urdf.joints if joint.is_driven]
        # For each link: the index of its frame, and its pose (4, 4) in that frame.
        self.links: dict[str, tuple[int, Floats]] = {urdf.root: (0, _IDENTITY)}
        self._parents: list[int] = []
        moving, origins = [], []
        for joint in sorted(urdf.joints, key=lambda joint: len(urdf.path(urdf.root, joint.child)[1])):
            frame, pose = self.links[joint.parent]
            if joint.kind in ("fixed", *FREE_KINDS):
                self.links[joint.child] = frame, pose @ joint.origin
            else:
                moving.append(joint)
                origins.append(pose @ joint.origin)
                self._parents.append(frame)
                self.links[joint.child] = len(moving), np.eye(4)

        count = len(moving)
        self.moved_by = np.zeros((count + 1, count))  # 1 where a frame hangs from a moving joint
        self.ratios, self._offsets = np.zeros((count, len(driven))), np.zeros(count)  # from driven to moving joints
        self._axes = np.array([joint.axis for joint in moving])
        self._slides = np.array([[joint.kind == "prismatic"] for joint in moving])
        # A joint's pose in its parent is the sum of these four, times 1, sin q, 1 − cos q and q.
        self._terms = np.zeros((count, 4, 4, 4))
        for index, (joint, origin) in enumerate(zip(moving, origins, strict=True)):
            self.moved_by[index + 1] = self.moved_by[self._parents[index]]
            self.moved_by[index + 1, index] = 1
            source = joint.mimic or Mimic(joint.name, 1.0, 0.0)
            self.ratios[index, driven.index(source.joint)], self._offsets[index] = source.multiplier, source.offset
            turn, slide = np.zeros((2, 4, 4))
            if joint.kind == "prismatic":
                slide[:3, 3] = joint.axis
            else:
                turn[:3, :3] = np.cross(np.eye(3), joint.axis)
            self._terms[index] = origin @ np.array([np.eye(4), turn, turn @ turn, slide])

    def frames(self, positions: Floats, base: str) -> Floats:
        """Give the poses (frames, 4, 4) in the link `base`."""
        angles = self.ratios @ positions + self._offsets
        weights = np.array([np.ones_like(angles), np.sin(angles), 1 - np.cos(angles), angles])
        local, frames = np.einsum("tj,jtab->jab", weights, self._terms), np.empty((len(angles) + 1, 4, 4))
        frames[0] = _IDENTITY
        for index, parent in enumerate(self._parents):
            np.dot(frames[parent], local[index], out=frames[index + 1])
        frame, pose = self.links[base]
        return frames if not frame and pose is _IDENTITY else np.linalg.inv(frames[frame] @ pose) @ frames

    def link_pose(self, frames: Floats, link: str) -> Floats:
        """Give the pose (4, 4) of a link, from the result of `frames`."""
        frame, pose = self.links[link]
        return frames[frame] @ pose

    def screws(self, frames: Floats) -> Floats:
        """Give what each moving joint does at unit speed, as (joints, 6): the origin's velocity, then the spin."""
        axes = (frames[1:, :3, :3] @ self._axes[:, :, None])[:, :, 0]
        spins = np.where(self._slides, 0.0, axes)
        return np.concatenate([cross(frames[1:, :3, 3], spins) + (axes - spins), spins], axis=1)

    def jacobian(self, frames: Floats, base: str, link: str) -> Floats:
        """Give the link's velocity and spin relative to `base` per unit speed of each driven joint, as (6, joints)."""
        screws = self.screws(frames)
        screws[:, :3] += cross(screws[:, 3:], self.link_pose(frames, link)[None, :3, 3])
        return (screws.T * (self.moved_by[self.links[link][0]] - self.moved_by[self.links[base][0]])) @ self.ratios


def cross(a: Floats, b: Floats) -> Floats:
    """Give the cross products of the rows of two arrays (n, 3), in a fifth of the time that numpy's takes."""
    return (a[:, :, None] * b[:, None, :]).reshape(-1, 9) @ _LEVI_CIVITA
