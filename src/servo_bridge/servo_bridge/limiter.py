"""The last stage before the servos: whatever is asked, position, speed and acceleration stay in bounds."""

import numpy as np

from emg_core.arrays import Floats, Mask


class JointLimiter:
    def __init__(
        self, positions: Floats, lower: Floats, upper: Floats, top_speeds: Floats, top_acceleration: float
    ) -> None:
        self.positions = np.clip(positions, lower, upper)
        self.velocities = np.zeros_like(self.positions)
        self.top_speeds = top_speeds
        self._lower, self._upper = lower, upper
        self._acceleration = top_acceleration

    def velocities_towards(self, goals: Floats, elapsed_s: float) -> Floats:
        """The fastest velocities that can still come to rest at `goals`."""
        distances = goals - self.positions
        return np.sign(distances) * self._stoppable_speeds(np.abs(distances), elapsed_s)

    def advance(self, wanted: Floats, elapsed_s: float) -> None:
        """Move for `elapsed_s` as near the wanted velocities as the limits allow."""
        velocities = np.clip(np.where(np.isfinite(wanted), wanted, 0.0), -self.top_speeds, self.top_speeds)
        velocities = np.clip(
            velocities,
            -self._stoppable_speeds(self.positions - self._lower, elapsed_s),
            self._stoppable_speeds(self._upper - self.positions, elapsed_s),
        )
        change = self._acceleration * elapsed_s
        self.velocities = np.clip(velocities, self.velocities - change, self.velocities + change)
        self.positions = np.clip(self.positions + elapsed_s * self.velocities, self._lower, self._upper)

    def freeze(self, joints: Mask | None = None) -> None:
        """Stop at once. This alone may brake harder than the acceleration limit."""
        self.velocities = np.where(True if joints is None else joints, 0.0, self.velocities)

    def _stoppable_speeds(self, distances: Floats, elapsed_s: float) -> Floats:
        """Solves v·dt + v²/2a = distance: one step at v, then braking, whatever the later steps last."""
        change = self._acceleration * elapsed_s
        return np.sqrt(change**2 + 2 * self._acceleration * distances) - change
