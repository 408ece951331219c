"""The last stage before the servos: whatever is asked, position, speed and acceleration stay in bounds."""

from dataclasses import dataclass

import numpy as np

from emg_core.arrays import Floats, Mask


@dataclass(frozen=True)
class JointLimits:
    """The bounds of each joint in SI units. A joint that the back end cannot move has a top speed of zero."""

    lower: Floats
    upper: Floats
    top_speeds: Floats
    top_acceleration: float


class JointLimiter:
    """Holds the joint targets and moves them within their limits. One outside its range can only move towards it."""

    def __init__(self, positions: Floats, limits: JointLimits) -> None:
        self.positions = positions
        self.velocities = np.zeros_like(positions)
        self.limits = limits

    def velocities_towards(self, goals: Floats, elapsed_s: float) -> Floats:
        """Give the fastest velocities from which the joints can still come to rest at `goals`."""
        distances = goals - self.positions
        return np.sign(distances) * self._stoppable_speeds(np.abs(distances), elapsed_s)

    def within(self, velocities: Floats, lower: Floats, upper: Floats, elapsed_s: float) -> Floats:
        """Slow `velocities` where the joints could not come to rest between `lower` and `upper`."""
        return velocities.clip(
            -self._stoppable_speeds(np.maximum(self.positions - lower, 0), elapsed_s),
            self._stoppable_speeds(np.maximum(upper - self.positions, 0), elapsed_s),
        )

    def allowed(self, wanted: Floats, elapsed_s: float) -> Floats:
        """Slow the wanted velocities to the speed limits, and where a joint must brake for the end of its range."""
        limits = self.limits
        velocities = np.where(np.isfinite(wanted), wanted, 0.0).clip(-limits.top_speeds, limits.top_speeds)
        return self.within(velocities, limits.lower, limits.upper, elapsed_s)

    def eased(self, wanted: Floats, elapsed_s: float, joints: Mask | bool = True) -> Floats:
        """Go part of the way to the wanted velocities, the same for all `joints`, so that none accelerates too hard.

        `advance` would clip each joint's acceleration by itself, which bends the path.
        """
        change = (wanted - self.velocities) * joints
        return self.velocities + change / max(1.0, np.abs(change).max() / (self.limits.top_acceleration * elapsed_s))

    def advance(self, wanted: Floats, elapsed_s: float) -> None:
        """Move for `elapsed_s` as near the wanted velocities as the limits allow."""
        limits, velocities = self.limits, self.allowed(wanted, elapsed_s)
        lower, upper = np.minimum(limits.lower, self.positions), np.maximum(limits.upper, self.positions)
        change = limits.top_acceleration * elapsed_s
        self.velocities = velocities.clip(self.velocities - change, self.velocities + change)
        self.positions = (self.positions + elapsed_s * self.velocities).clip(lower, upper)

    def freeze(self, joints: Mask | None = None) -> None:
        """Stop at once. This alone may brake harder than the acceleration limit."""
        self.velocities = np.where(True if joints is None else joints, 0.0, self.velocities)

    def _stoppable_speeds(self, distances: Floats, elapsed_s: float) -> Floats:
        """Solves v·dt + v²/2a = distance: one step at v, then braking, whatever the later steps last."""
        change = self.limits.top_acceleration * elapsed_s
        return np.maximum(np.sqrt(change**2 + 2 * self.limits.top_acceleration * distances) - change, 0)
