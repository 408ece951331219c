"""Inverse kinematics for the tool's position and orientation together, by Pinocchio and pink."""

from contextlib import suppress
from typing import Any

import numpy as np

from emg_core.arrays import Floats, Mask
from emg_core.errors import MyographError
from servo_bridge.limiter import JointLimiter, JointLimits
from servo_bridge.robot import Robot

# An error is made up for over about this time.
_HORIZON_S = 0.1
# Beside an error of one arm's length in position. Where both cannot be had, a cup stays upright and falls short.
_ORIENTATION_COST, _POSTURE_COST, _POSTURE_GAIN, _DAMPING = 3.0, 0.01, 0.1, 1e-4
# A goal that classes move stays this near the tool, in arm lengths and radians, so that it stops when they do.
_LONGEST_ERROR, _LEASH, _TURN_LEASH = 0.15, 0.02, 0.05
_MOVED_BY_OTHERS = 0.02
_STILL = 1e-9  # the speed limit of a joint that is not free; pink takes zero for no limit at all


class ToolFollower:
    """Holds the orientation that the tool had when it began to follow, or as classes have turned it since.

    The robot file's `orientation` says how much of it is held: all, the tilt alone, or none unless it is being turned.
    """

    def __init__(self, robot: Robot, in_chain: Any) -> None:
        try:
            import daqp  # noqa: F401 - pink would only miss its solver at the first tick
            import pink
            import pinocchio
        except ImportError as error:
            raise MyographError(
                f"orientation and tool_motions need {error.name}; run: pip install pin-pink daqp"
            ) from None
        assert robot.chain
        self._pink, self._pinocchio, self._in_chain = pink, pinocchio, in_chain
        self._length_m, self._mode = robot.chain.length_m, robot.settings.orientation
        self._model, self._mounting = _chain_model(robot)
        self._configuration = pink.Configuration(self._model, self._model.createData(), robot.home[in_chain])
        self._tool = pink.tasks.FrameTask("goal", 1 / self._length_m, 0.0, lm_damping=0.1)
        self._posture = pink.tasks.PostureTask(_POSTURE_COST, gain=_POSTURE_GAIN)
        self._posture.set_target(robot.home[in_chain])
        self._limited_for: tuple[JointLimits, bytes] | None = None
        self._limiter: JointLimiter | None = None
        self._left_at: Floats | None = None
        self._position: Floats | None = None
        self._rotation: Floats | None = None

    def let_go(self) -> None:
        """Forget the goal's position. Its orientation outlasts a hold, unless the arm is moved meanwhile."""
        self._position = None
        if self._limiter and self._left_at is None:
            self._left_at = self._limiter.positions[self._in_chain]

    def velocities(
        self, target: tuple[Floats, Floats] | None, twist: Floats, elapsed_s: float, limiter: JointLimiter, free: Mask
    ) -> Floats:
        """Give velocities of the `free` joints for a `target` position and velocity, each (3,), in the base frame.

        `twist` (6,) is the velocity and spin that classes ask for. Its velocity counts only without a target.
        """
        pinocchio, limits = self._pinocchio, self._limits(limiter.limits, free)
        actual = limiter.positions[self._in_chain]
        self._configuration.update(np.clip(actual, self._model.lowerPositionLimit, self._model.upperPositionLimit))
        pose = self._configuration.data.oMi[self._model.njoints - 1] * self._mounting
        if self._rotation is None or (
            self._left_at is not None and np.abs(actual - self._left_at).max() > _MOVED_BY_OTHERS
        ):
            self._rotation = pose.rotation.copy()
        self._limiter, self._left_at = limiter, None

        # About the base's x, y and z. The goal follows the tool about an axis that is not held.
        held = np.array([self._mode != "free"] * 2 + [self._mode == "fixed"]) | twist[3:].any()
        error = pinocchio.log3(self._rotation @ pose.rotation.T) * held
        turned = _shortened(error + twist[3:] * elapsed_s, max(_TURN_LEASH, float(np.linalg.norm(error))))
        self._rotation = pinocchio.exp3(turned) @ pose.rotation
        if target is None:
            start = pose.translation if self._position is None else self._position
            lead = _shortened(start + twist[:3] * elapsed_s - pose.translation, _LEASH * self._length_m)
            self._position = pose.translation + lead
            target = self._position, twist[:3]
        step = _shortened(
            target[0] + (_HORIZON_S - elapsed_s) * target[1] - pose.translation, _LONGEST_ERROR * self._length_m
        )

        # pink weighs errors in the task's own frame, so that frame is kept parallel to the base's.
        frame = self._model.frames[self._model.getFrameId("goal")]
        frame.placement = self._mounting * pinocchio.SE3(pose.rotation.T.copy(), np.zeros(3))
        self._configuration.update()
        self._tool.set_orientation_cost(_ORIENTATION_COST * held)
        ahead = pinocchio.exp3(turned + (_HORIZON_S - elapsed_s) * twist[3:])
        self._tool.set_target(pinocchio.SE3(ahead, pose.translation + step))
        velocities = np.zeros_like(limiter.positions)
        with suppress(self._pink.exceptions.NoSolutionFound):  # then the arm comes to rest
            velocities[self._in_chain] = self._pink.solve_ik(
                self._configuration, [self._tool, self._posture], _HORIZON_S, "daqp", _DAMPING, limits
            )
        return velocities * free

    def _limits(self, limits: JointLimits, free: Mask) -> list[Any]:
        if not self._limited_for or self._limited_for[0] is not limits or self._limited_for[1] != free.tobytes():
            model, self._limited_for = self._model, (limits, free.tobytes())
            model.lowerPositionLimit, model.upperPositionLimit = (
                limits.lower[self._in_chain],
                limits.upper[self._in_chain],
            )
            model.velocityLimit = np.where(free, limits.top_speeds, _STILL)[self._in_chain]
            self._pink_limits = [self._pink.limits.ConfigurationLimit(model), self._pink.limits.VelocityLimit(model)]
        return self._pink_limits


def _shortened(vector: Floats, longest: float) -> Floats:
    return vector / max(1.0, float(np.linalg.norm(vector)) / longest)


def _chain_model(robot: Robot) -> tuple[Any, Any]:
    """Give Pinocchio's model of the chain alone, and the pose of the tip on its last joint."""
    import pinocchio

    assert robot.chain
    model, pending = pinocchio.Model(), np.eye(4)
    climb, descent = robot.urdf.path(robot.base, robot.chain.tip)
    for joint in climb:
        pending = pending @ np.linalg.inv(joint.origin)
    for joint in descent:
        pending = pending @ joint.origin
        if joint.mimic:
            raise MyographError(f"orientation and tool_motions need a chain without {joint.name}, which mimics a joint")
        if joint.is_driven:
            kind = (
                pinocchio.JointModelPrismaticUnaligned
                if joint.kind == "prismatic"
                else pinocchio.JointModelRevoluteUnaligned
            )
            model.addJoint(model.njoints - 1, kind(*joint.axis), pinocchio.SE3(pending), joint.name)
            pending = np.eye(4)
    model.addFrame(pinocchio.Frame("goal", model.njoints - 1, 0, pinocchio.SE3(pending), pinocchio.FrameType.OP_FRAME))
    return model, pinocchio.SE3(pending)
