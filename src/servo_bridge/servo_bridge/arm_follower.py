"""Turns a moving target of the tip into joint velocities."""

import numpy as np

from emg_core.arrays import Floats, Mask
from servo_bridge.chain import Chain
from servo_bridge.inverse_kinematics import Solver
from servo_bridge.limiter import JointLimiter

_POSTURE_PULL_PER_S = 2.0
_SHORT_STEP = 0.002  # of the arm's length
_APPROACH_S = 0.15


class ArmFollower:
    """Keeps a solution of the inverse kinematics from tick to tick, and steers the joints after it."""

    def __init__(self, chain: Chain, joint_names: list[str], home: Floats) -> None:
        self.in_chain = np.array([joint_names.index(joint.name) for joint in chain.joints])
        self._chain = chain
        self._home = home[self.in_chain].tolist()
        self._goals: list[float] = []

    def let_go(self) -> None:
        """Forget the solution, so that the next one starts from where the joints then are."""
        self._goals = []

    def velocities(
        self, earlier: Floats, target: Floats, elapsed_s: float, limiter: JointLimiter, free: Mask
    ) -> Floats:
        """Give velocities of the `free` joints for a target (3,) that has come from `earlier` in `elapsed_s`."""
        actual, solver = limiter.positions, self._solver(limiter, free)
        start = np.clip(self._goals or actual[self.in_chain], solver.lower, solver.upper).tolist()
        caught_up, self._goals = follow(solver, start, earlier.tolist(), target.tolist(), elapsed_s)

        # The target's own motion is passed on as it is. Only the error is approached with room to brake.
        behind, onward = actual.copy(), np.zeros_like(actual)
        behind[self.in_chain] = caught_up
        onward[self.in_chain] = np.subtract(self._goals, caught_up) / elapsed_s
        return onward + limiter.velocities_towards(behind, elapsed_s)

    def velocities_from_here(self, target: Floats, limiter: JointLimiter, free: Mask) -> Floats:
        """Give velocities that take the tip straight towards the target, for use against an obstacle.

        The solution that is carried from tick to tick would lie inside the obstacle, and tell nothing of the way round.
        """
        self.let_go()
        actual, solver = limiter.positions[self.in_chain], self._solver(limiter, free)
        start = np.clip(actual, solver.lower, solver.upper).tolist()
        tip = np.array(self._chain.locate(start)[0])
        # A short step is hardly damped, so it keeps its direction.
        steps = max(1.0, float(np.linalg.norm(target - tip)) / (_SHORT_STEP * self._chain.length_m))
        stepped, _ = solver.step(start, (tip + (target - tip) / steps).tolist())
        velocities = np.zeros_like(limiter.positions)
        velocities[self.in_chain] = np.subtract(stepped, start) * steps / _APPROACH_S
        return velocities

    def _solver(self, limiter: JointLimiter, free: Mask) -> Solver:
        # A joint that is not free has both its limits where it is now.
        lower = np.where(free, limiter.limits.lower, limiter.positions)[self.in_chain]
        upper = np.where(free, limiter.limits.upper, limiter.positions)[self.in_chain]
        return Solver(self._chain, self._home, lower.tolist(), upper.tolist())


def follow(
    solver: Solver, positions: list[float], earlier: list[float], target: list[float], elapsed_s: float
) -> tuple[list[float], list[float]]:
    """Solve one tick: give the joint positions for where the target was `elapsed_s` ago, and for where it is."""
    caught_up, _ = solver.step(positions, earlier)
    advance = target[0] - earlier[0], target[1] - earlier[1], target[2] - earlier[2]
    moved, _ = solver.step(caught_up, earlier, advance, min(1.0, _POSTURE_PULL_PER_S * elapsed_s))
    return caught_up, solver.step(moved, target)[0]
