"""Damped least-squares inverse kinematics for the tip's position, inside joint limits."""

import numpy as np

from emg_core.arrays import Floats
from servo_bridge.chain import Chain

# Damping grows with the error, which keeps steps short near a singularity and out of reach,
# and vanishes with it, which leaves no bias on a reachable target.
_DAMPING_PER_ERROR = 0.5
_LEAST_DAMPING = 1e-6
# Share of the way to the home posture that one step takes, as far as the tip is not moved by it.
_POSTURE_PULL = 0.02


def solve_step(
    chain: Chain, positions: Floats, target: Floats, home: Floats, lower: Floats, upper: Floats
) -> tuple[Floats, Floats]:
    """One step of the joints (..., joints) towards `target` (..., 3). Also returns the error before the step."""
    tip, jacobian = chain.position_and_jacobian(positions)
    error = target - tip
    distance = np.linalg.norm(error, axis=-1)[..., None, None]
    damping = chain.length_m * (_DAMPING_PER_ERROR * distance + _LEAST_DAMPING * chain.length_m) * np.eye(3)
    pull = _POSTURE_PULL * (home - positions)

    def step_with(jacobian: Floats, pull: Floats) -> Floats:
        transposed = jacobian.swapaxes(-1, -2)
        unmet = error[..., None] - jacobian @ pull[..., None]
        return pull + (transposed @ np.linalg.solve(jacobian @ transposed + damping, unmet))[..., 0]

    free = np.broadcast_to(lower < upper, positions.shape)
    for _ in chain.joints:
        step = step_with(jacobian * free[..., None, :], np.where(free, pull, 0.0))
        # A joint that pushes against its limit is taken out, so that the others make up for it.
        blocked = ((positions <= lower) & (step < 0)) | ((positions >= upper) & (step > 0))
        if not blocked.any():
            break
        free = free & ~blocked
    return np.clip(positions + step, lower, upper), error
