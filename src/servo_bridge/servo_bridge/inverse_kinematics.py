"""Damped least-squares inverse kinematics for the tip's position, inside joint limits."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import hypot

from servo_bridge.chain import Chain, Vector

# Damping grows with the error, which keeps steps short near a singularity and out of reach.
# It is slight on a reachable target, so that two steps all but remove the error. Distances are in arm lengths.
_DAMPING_PER_ERROR = 2.0
_DAMPING_PER_ADVANCE = 0.2
_LEAST_DAMPING = 1e-3
# The pull to the home posture fades beyond this error, or it would hold the tip short of the nearest point.
_PULL_FADES_AT = 0.01

_STILL = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Solver:
    """Steps a chain's joints towards a position of the tip. A joint whose two limits are equal is not used."""

    chain: Chain
    home: Sequence[float]
    lower: Sequence[float]
    upper: Sequence[float]

    def step(
        self, positions: Sequence[float], target: Sequence[float], advance: Sequence[float] = _STILL, pull: float = 0.0
    ) -> tuple[list[float], Vector]:
        """Give the joints after one step towards `target` + `advance`, and the error from `target` before it.

        They also go the share `pull` of the way to the home posture, as far as that does not move the tip.
        """
        (x, y, z), columns = self.chain.locate(positions)
        error = x, y, z = target[0] - x, target[1] - y, target[2] - z
        length = self.chain.length_m
        distance = hypot(x, y, z) / length
        damping = length * (
            length * (_DAMPING_PER_ERROR * distance + _LEAST_DAMPING) + _DAMPING_PER_ADVANCE * hypot(*advance)
        )
        pull /= 1 + (distance / _PULL_FADES_AT) ** 2
        x, y, z = x + advance[0], y + advance[1], z + advance[2]

        stepped, home, lower, upper = list(positions), self.home, self.lower, self.upper
        free = [joint for joint in range(len(columns)) if lower[joint] < upper[joint]]
        while True:
            # Δq = p + Jᵀ (J Jᵀ + λ I)⁻¹ (e − J p), with p the pull, over the free joints.
            xx = yy = zz = damping
            xy = xz = yz = 0.0
            ex, ey, ez = x, y, z
            for joint in free:
                a, b, c = columns[joint]
                xx, yy, zz = xx + a * a, yy + b * b, zz + c * c
                xy, xz, yz = xy + a * b, xz + a * c, yz + b * c
                if pull:
                    drift = pull * (home[joint] - positions[joint])
                    ex, ey, ez = ex - a * drift, ey - b * drift, ez - c * drift
            ex, ey, ez = _solve_symmetric(xx, xy, xz, yy, yz, zz, ex, ey, ez)

            blocked, excess = -1, 0.0
            for joint in free:
                a, b, c = columns[joint]
                position = positions[joint]
                stepped[joint] = position = position + pull * (home[joint] - position) + a * ex + b * ey + c * ez
                if not lower[joint] <= position <= upper[joint]:
                    beyond = max(lower[joint] - position, position - upper[joint])
                    blocked, excess = max((blocked, excess), (joint, beyond), key=lambda pair: pair[1])
            if blocked < 0:
                return stepped, error
            # The joint furthest past its limit stays there, and the others make up for it.
            free.remove(blocked)
            stepped[blocked] = min(max(stepped[blocked], lower[blocked]), upper[blocked])
            moved, (a, b, c) = stepped[blocked] - positions[blocked], columns[blocked]
            x, y, z = x - a * moved, y - b * moved, z - c * moved


def _solve_symmetric(
    xx: float, xy: float, xz: float, yy: float, yz: float, zz: float, x: float, y: float, z: float
) -> Vector:
    """By elimination, which needs no pivoting on a positive definite matrix."""
    a, b = xy / xx, xz / xx
    yy, yz, y = yy - a * xy, yz - a * xz, y - a * x
    c = yz / yy
    z = (z - b * x - c * y) / (zz - b * xz - c * yz)
    y = y / yy - c * z
    return x / xx - a * y - b * z, y, z
