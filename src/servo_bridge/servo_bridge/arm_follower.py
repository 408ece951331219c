"""Turns a moving target of the tip into joint velocities."""

import numpy as np

from emg_core.arrays import Floats, Mask
from servo_bridge.chain import Chain
from servo_bridge.inverse_kinematics import Solver
from servo_bridge.limiter import JointLimiter

_POSTURE_PULL_PER_S = 2.0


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
        # A joint that is not free has both its limits where it is now.
        actual = limiter.positions
        lower = np.where(free, limiter.limits.lower, actual)[self.in_chain]
        upper = np.where(free, limiter.limits.upper, actual)[self.in_chain]
        start = self._goals or actual[self.in_chain]
        solver = Solver(self._chain, self._home, lower.tolist(), upper.tolist())
        start = np.clip(start, lower, upper).tolist()
        caught_up, self._goals = follow(solver, start, earlier.tolist(), target.tolist(), elapsed_s)

        # The target's own motion is passed on as it is. Only the error is approached with room to brake.
        behind, onward = actual.copy(), np.zeros_like(actual)
        behind[self.in_chain] = caught_up
        onward[self.in_chain] = np.subtract(self._goals, caught_up) / elapsed_s
        return onward + limiter.velocities_towards(behind, elapsed_s)


def follow(
    solver: Solver, positions: list[float], earlier: list[float], target: list[float], elapsed_s: float
) -> tuple[list[float], list[float]]:
    """Solve one tick: give the joint positions for where the target was `elapsed_s` ago, and for where it is."""
    caught_up, _ = solver.step(positions, earlier)
    advance = target[0] - earlier[0], target[1] - earlier[1], target[2] - earlier[2]
    moved, _ = solver.step(caught_up, earlier, advance, min(1.0, _POSTURE_PULL_PER_S * elapsed_s))
    return caught_up, solver.step(moved, target)[0]
