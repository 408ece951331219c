"""Decides what a robot is kept clear of, from its file and from its own shape."""

from functools import cached_property

import numpy as np

from emg_core.arrays import Floats
from servo_bridge.bodies import Body
from servo_bridge.chain import Chain
from servo_bridge.clearance import MOUNTING_PLANE, Clearance, Solid
from servo_bridge.keep_out import KeepOut
from servo_bridge.robot_file import RobotSettings
from servo_bridge.urdf import Urdf

# In lengths of the arm. A base plate may reach a little below its own frame, and a tool a little below the plate.
_BODY_DEPTH, _HANGING_DEPTH = 0.05, 0.25


class Surroundings:
    """Reading meshes takes time, so nothing is worked out before it is asked for.

    `posture` is the home that the robot file gives, or else zero.
    """

    def __init__(
        self, urdf: Urdf, chain: Chain | None, settings: RobotSettings, posture: Floats, *, is_home: bool
    ) -> None:
        self._urdf, self._chain, self._settings = urdf, chain, settings
        self._posture, self._is_home = posture, is_home
        self._notes: list[str] = []
        self._arm_joints = {joint.name for joint in chain.joints} if chain else set()

    @cached_property
    def solid(self) -> Solid:
        """The robot's bodies."""
        return Solid(self._urdf, self._settings.base)

    @cached_property
    def has_body(self) -> bool:
        """Whether the arm hangs from something of the robot's own that reaches below the base, as a humanoid's does."""
        depth_m = _BODY_DEPTH * self._chain.length_m if self._chain else np.inf
        return self.solid.lowest_m(self._posture, self._parts[1]) < -depth_m

    @cached_property
    def places(self) -> dict[str, KeepOut]:
        """The robot file's keep-out places, and the mounting plane if there is one."""
        plane = self._mounting_plane()
        return self._settings.keep_out | ({MOUNTING_PLANE: plane} if plane else {})

    @cached_property
    def clearance(self) -> Clearance | None:
        """The gaps to watch, or None if there are none."""
        settings = self._settings
        if not (self._chain or settings.keep_out or settings.mounting_plane == "on"):
            return None
        arm_joints = self._arm_joints if settings.self_collision else ()
        clearance = Clearance(self.solid, self.places, arm_joints, settings.may_touch, settings.clearance_m)
        self._notes += clearance.notes
        return clearance if clearance.names else None

    @property
    def notes(self) -> list[str]:
        """What is not being watched although a user would expect it."""
        _ = self.clearance
        return self._notes

    @cached_property
    def _parts(self) -> tuple[list[Body], list[Body]]:
        """The bodies that the arm moves, and the others. A bare root link, such as `world`, is no part of the robot."""
        arm, others = [], []
        for body in self.solid.bodies:
            if self._arm_joints & set(self.solid.joints_between(self._settings.base, body.shape.link)):
                arm.append(body)
            elif body.shape.kind != "stick" or body.shape.link != self._urdf.root:
                others.append(body)
        return arm, others

    def _mounting_plane(self) -> KeepOut | None:
        mode = self._settings.mounting_plane
        if mode == "on":
            return KeepOut(normal=(0.0, 0.0, 1.0))
        if mode == "off" or not self._chain or self.has_body:
            return None
        arm, others = self._parts
        # A URDF may put the base plate on a pedestal that it does not describe.
        plate_m = self.solid.lowest_m(self._posture, [body for body in others if body.is_exact])
        height_m = max(0.0, plate_m) if np.isfinite(plate_m) else 0.0
        depth_m = self._chain.length_m * (_BODY_DEPTH if self._is_home else _HANGING_DEPTH)
        if self.solid.lowest_m(self._posture, arm) < height_m - depth_m:
            self._notes.append("the arm hangs below its base, so no mounting plane is kept; add the floor to keep_out")
            return None
        return KeepOut(at=(0.0, 0.0, height_m), normal=(0.0, 0.0, 1.0))
