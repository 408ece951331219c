"""Forward kinematics of a serial chain. Joint positions may carry leading batch dimensions."""

import numpy as np

from emg_core.arrays import Floats
from emg_core.errors import MyographError
from servo_bridge.urdf import Joint, Urdf


def motion_generator(joint: Joint) -> Floats:
    """G such that the joint moves by I + sin(q) G + (1 − cos q) G² if it turns, and by I + q G if it slides."""
    x, y, z = joint.axis
    generator = np.zeros((4, 4))
    if joint.kind == "prismatic":
        generator[:3, 3] = joint.axis
    elif joint.kind != "fixed":
        generator[:3, :3] = [[0, -z, y], [z, 0, -x], [-y, x, 0]]
    return generator


class Chain:
    def __init__(self, urdf: Urdf, base: str, tip: str) -> None:
        self.joints: list[Joint] = []
        origins, pending = [], np.eye(4)
        for joint in urdf.joints_between(base, tip):
            pending = pending @ joint.origin
            if joint.mimic:
                raise MyographError(f"the joint {joint.name} mimics another; choose a tip before it")
            if joint.is_driven:
                self.joints.append(joint)
                origins.append(pending)
                pending = np.eye(4)
        if not self.joints:
            raise MyographError(f"no joint moves between {base!r} and {tip!r}; check base and tip")
        generators = np.array([motion_generator(joint) for joint in self.joints])
        self._origins = np.array(origins)
        self._sine_terms = self._origins @ generators
        self._cosine_terms = self._sine_terms @ generators
        self._generators = generators
        self._tip = pending[:, 3]
        self._slides = np.array([joint.kind == "prismatic" for joint in self.joints])
        self.lower = np.array([joint.lower for joint in self.joints])
        self.upper = np.array([joint.upper for joint in self.joints])
        travel_m = (self.upper - self.lower)[self._slides].sum()
        links_m = np.linalg.norm(self._origins[1:, :3, 3], axis=1).sum() + np.linalg.norm(self._tip[:3])
        self.length_m = float(links_m + travel_m)
        if not self.length_m:
            raise MyographError(f"{tip!r} stays in one place whatever the joints do; choose a tip further out")

    def position(self, joint_positions: Floats) -> Floats:
        return self.position_and_jacobian(joint_positions)[0]

    def position_and_jacobian(self, joint_positions: Floats) -> tuple[Floats, Floats]:
        """The tip in the base frame (..., 3), and its derivative by the joints (..., 3, joints)."""
        sines = np.where(self._slides, joint_positions, np.sin(joint_positions))[..., None, None]
        versines = (1 - np.cos(joint_positions))[..., None, None]
        steps = self._origins + sines * self._sine_terms + versines * self._cosine_terms
        frames = steps.copy()
        for index in range(1, len(self.joints)):
            frames[..., index, :, :] = frames[..., index - 1, :, :] @ steps[..., index, :, :]
        tip = frames[..., -1, :, :] @ self._tip
        rotations = frames[..., :3, :3]
        # Each column is the joint's generator applied to the tip in that joint's own frame.
        tip_in_joint = rotations.swapaxes(-1, -2) @ (tip[..., None, :3] - frames[..., :3, 3])[..., None]
        local_velocities = self._generators[:, :3, :3] @ tip_in_joint + self._generators[:, :3, 3:]
        return tip[..., :3], (rotations @ local_velocities)[..., 0].swapaxes(-1, -2)
