"""Keeps the joint targets clear of obstacles, whichever input moves them."""

import numpy as np

from emg_core.arrays import Floats, Mask
from servo_bridge.chain import Chain
from servo_bridge.clearance import Clearance, Gaps
from servo_bridge.limiter import JointLimiter

_LEAST_APPROACH_S = 0.15
# No step may leave a gap under this share of the margin, unless the gap was smaller before.
_LAST_RESORT = 0.25
_ROUNDING_M = 1e-6
# Sliding along a curved obstacle eats into the margin. This share of the motion may go into regaining it.
_PUSH_SHARE = 0.2
_JOINT_WEIGHT, _ORIENTATION_WEIGHT = 0.003, 5.0  # beside the tip's motion in lengths of the arm


class Guard:
    """Moves a limiter in place of its own `advance`, so that the robot slows before an obstacle and slides along it.

    Each gap may close no faster than in proportion to its width (a velocity damper). Among the velocities that allow,
    it takes those that change the motion of the chain's tip least. Only joints that were asked to move take part.
    """

    def __init__(self, clearance: Clearance, chain: Chain | None, *, keeps_orientation: bool) -> None:
        self.obstacle = ""  # in words, if the last step was held back close to one
        self._clearance, self._tip = clearance, chain.tip if chain else clearance.solid.base
        self._tip_weights = np.repeat(
            [1 / chain.length_m if chain else 0.0, _ORIENTATION_WEIGHT * keeps_orientation], 3
        )[:, None]
        self._measured_at: Floats | None = None

    def advance(self, limiter: JointLimiter, wanted: Floats, elapsed_s: float) -> None:
        """Move for `elapsed_s` as near the wanted velocities as the limits and the obstacles allow."""
        self.obstacle, start, limits = "", limiter.positions, limiter.limits
        wanted = limiter.allowed(wanted, elapsed_s)
        if not (wanted.any() or limiter.velocities.any()):
            return
        gaps, margins_m = self._gaps(start), self._clearance.margins_m
        # Slow enough for the fastest joint to follow within its acceleration limit.
        approach_s = max(_LEAST_APPROACH_S, 2 * elapsed_s, float(limits.top_speeds.max()) / limits.top_acceleration)
        least_rates = (margins_m - gaps.distances) / approach_s
        rates = gaps.gradients @ wanted
        if (is_closing := rates < np.minimum(least_rates, 0) - 1e-9).any():
            nearest = int(np.where(is_closing, gaps.distances, np.inf).argmin())
            if gaps.distances[nearest] < 2 * margins_m[nearest]:
                self._name(nearest)
            wanted = limiter.eased(self._deflected(limiter, wanted, gaps, least_rates, elapsed_s), elapsed_s)
        limiter.advance(wanted, elapsed_s)

        spare_m = self._gaps(limiter.positions).distances - np.minimum(gaps.distances, _LAST_RESORT * margins_m)
        if not spare_m.min() > -_ROUNDING_M:
            self._name(int(spare_m.argmin()))
            limiter.positions, self._measured_at, self._measured = start, start, gaps
            limiter.freeze()

    def _gaps(self, positions: Floats) -> Gaps:
        if positions is not self._measured_at:
            self._measured_at, self._measured = positions, self._clearance.measure(positions)
        return self._measured

    def _name(self, gap: int) -> None:
        self.obstacle = "{} is kept clear of {}".format(*self._clearance.names[gap])

    def _deflected(
        self, limiter: JointLimiter, wanted: Floats, gaps: Gaps, least_rates: Floats, step_s: float
    ) -> Floats:
        free: Mask = wanted != 0
        solid, count = self._clearance.solid, int(free.sum())
        gradients, asked = gaps.gradients[:, free], wanted[free]
        jacobian = (self._tip_weights * solid.tree.jacobian(gaps.frames, solid.base, self._tip))[:, free]
        # Joint velocities are `asked + stretch @ x`, where the length of x is the cost of the change.
        stretch = np.linalg.inv(np.linalg.cholesky(jacobian.T @ jacobian + _JOINT_WEIGHT * np.eye(count))).T
        slowest, fastest = (limiter.allowed(sign * limiter.limits.top_speeds, step_s)[free] for sign in (-1, 1))
        rows = np.concatenate([gradients, np.eye(count), -np.eye(count)])

        def solve(rates: Floats) -> Floats:
            return asked + stretch @ _shortest(
                rows @ stretch, np.concatenate([rates, slowest, -fastest]) - rows @ asked
            )

        sliding = solve(np.minimum(least_rates, 0))
        if (is_inside := (least_rates > 0) & (gaps.distances > 0)).any():
            push = _PUSH_SHARE * np.abs(gradients) @ np.abs(sliding) * is_inside
            pushed = solve(np.minimum(least_rates, push))
            if (gradients @ pushed > np.minimum(least_rates, 0) - 1e-6).all() and pushed @ asked > 0:
                sliding = pushed
        # No joint may go faster, as a share of its limit, than the fastest was asked to: the robot may be on its ramp.
        top_speeds, deflected = limiter.limits.top_speeds[free], np.zeros_like(wanted)
        deflected[free] = sliding / max(1.0, np.abs(sliding / top_speeds).max() / np.abs(asked / top_speeds).max())
        return deflected


def _shortest(rows: Floats, bounds: Floats) -> Floats:
    """Find the shortest x with rows @ x >= bounds by an active set. It may fail, so the caller checks the outcome."""
    lengths = np.sqrt((rows * rows).sum(axis=1)) + 1e-9
    rows, bounds, x, active = rows / lengths[:, None], bounds / lengths, np.zeros(rows.shape[1]), []
    for _ in range(2 * len(x) + 2):
        worst = int((shortfalls := bounds - rows @ x).argmax())
        if shortfalls[worst] < 1e-7 or worst in active:
            break
        active.append(worst)
        while active:
            chosen = rows[active]
            weights = np.linalg.solve(chosen @ chosen.T + 1e-10 * np.eye(len(active)), bounds[active])
            if weights.min() >= 0:
                x = weights @ chosen
                break
            del active[int(weights.argmin())]
    return x
