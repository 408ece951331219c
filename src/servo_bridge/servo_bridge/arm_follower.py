"""Turns the decoded position and velocity into joint velocities."""

import numpy as np

from emg_core.arrays import Floats, Mask
from servo_bridge.chain import Chain
from servo_bridge.commands import CartesianCommand
from servo_bridge.inverse_kinematics import Solver
from servo_bridge.limiter import JointLimiter
from servo_bridge.workspace import WorkspaceMap

# An estimate is carried on to the present at its decoded velocity, but no further than this.
_MOST_EXTRAPOLATION_S = 0.1
_POSTURE_PULL_PER_S = 2.0


class ArmFollower:
    def __init__(self, chain: Chain, joint_names: list[str], home: Floats, workspace: WorkspaceMap) -> None:
        self.workspace = workspace
        self.target: Floats | None = None  # in the robot's base frame, while the arm follows it
        self._chain = chain
        self._in_chain = np.array([joint_names.index(joint.name) for joint in chain.joints])
        self._home = home[self._in_chain].tolist()
        self._solver: Solver | None = None
        self._goals: list[float] = []

    def let_go(self) -> None:
        """Forget the solution, so that the next one starts from where the joints then are."""
        self.target = self._solver = None

    def velocities(
        self, reach: CartesianCommand, now_ns: int, elapsed_s: float, limiter: JointLimiter, free: Mask
    ) -> Floats:
        """For the next `elapsed_s`, of the joints that are `free`."""
        age_s = (now_ns - reach.stamp_ns) / 1e9
        ahead_s = np.clip([[age_s - elapsed_s], [age_s]], -_MOST_EXTRAPOLATION_S, _MOST_EXTRAPOLATION_S)
        with np.errstate(over="ignore"):  # the map clips even an infinite sum
            earlier, self.target = self.workspace.to_robot(reach.position + ahead_s * reach.velocity)

        # A joint that is not free has both its limits where it is now.
        actual = limiter.positions
        lower = np.where(free, limiter.limits.lower, actual)[self._in_chain]
        upper = np.where(free, limiter.limits.upper, actual)[self._in_chain]
        start = actual[self._in_chain] if self._solver is None else self._goals
        self._solver = Solver(self._chain, self._home, lower.tolist(), upper.tolist())
        start = np.clip(start, lower, upper).tolist()
        caught_up, self._goals = follow(self._solver, start, earlier.tolist(), self.target.tolist(), elapsed_s)

        # The target's own motion is passed on as it is. Only the error is approached with room to brake.
        behind, onward = actual.copy(), np.zeros_like(actual)
        behind[self._in_chain] = caught_up
        onward[self._in_chain] = np.subtract(self._goals, caught_up) / elapsed_s
        return onward + limiter.velocities_towards(behind, elapsed_s)


def follow(
    solver: Solver, positions: list[float], earlier: list[float], target: list[float], elapsed_s: float
) -> tuple[list[float], list[float]]:
    """One tick's inverse kinematics: the joints for where the target was `elapsed_s` ago, and for where it is."""
    caught_up, _ = solver.step(positions, earlier)
    advance = target[0] - earlier[0], target[1] - earlier[1], target[2] - earlier[2]
    moved, _ = solver.step(caught_up, earlier, advance, min(1.0, _POSTURE_PULL_PER_S * elapsed_s))
    return caught_up, solver.step(moved, target)[0]
