"""Defines the phases of a stride, and the rules that lead from one to the next. Each rule sees only the past."""

import math

INITIAL_DOUBLE_STANCE = "initial_double_stance"
SINGLE_STANCE = "single_stance"
TERMINAL_DOUBLE_STANCE = "terminal_double_stance"
SWING = "swing"
STILL = "still"
PHASES = (INITIAL_DOUBLE_STANCE, SINGLE_STANCE, TERMINAL_DOUBLE_STANCE, SWING, STILL)
UNKNOWN = ""  # before the first gait event, and while the channel is invalid

# Shares of the usual load in stance.
_LIFTED = 0.06
_TOUCHING = 0.1
_CARRYING = 0.8
# A load that is this far from its recent mean changes as in a step, and not as in sitting down.
_BRISK = 0.1
_RECENT_S = 0.15

# Shares of the usual peak rate in swing.
_SWINGING = 0.3
_PUSHING_OFF = -0.25
_QUIET = 0.07


class ForceRules:
    """Follows the gait phase from the vertical ground force.

    The load is 0 in swing, and 1 for the usual load in stance. Below `unloading` the other foot has landed.
    """

    def __init__(self, tick_s: float, stride_s: float, unloading: float) -> None:
        self._tick_strides, self._unloading = tick_s / stride_s, unloading
        self._share = 1 - math.exp(-tick_s / _RECENT_S)
        self._recent: float | None = None
        self._phase, self._age = UNKNOWN, 0.0

    def update(self, load: float) -> str:
        """Take the load of the next tick, and return the phase."""
        recent = load if self._recent is None else self._recent
        self._recent = recent + self._share * (load - recent)
        self._age += self._tick_strides
        if (phase := self._next(load, load - recent)) != self._phase:
            self._phase, self._age = phase, 0.0
        return phase

    def _next(self, load: float, change: float) -> str:
        phase, age = self._phase, self._age
        if phase in (STILL, UNKNOWN):
            if load < _LIFTED and change < -_BRISK:
                return SWING
            if load > _CARRYING and change > _BRISK:
                return SINGLE_STANCE
            return STILL if age > 0.6 else phase
        if phase == SWING:
            if load > _TOUCHING:
                return INITIAL_DOUBLE_STANCE
        elif load < _LIFTED:
            return SWING
        elif phase == SINGLE_STANCE:
            if load < self._unloading and age > 0.1:
                return TERMINAL_DOUBLE_STANCE
        elif load > _CARRYING and (phase == INITIAL_DOUBLE_STANCE or load > self._unloading + _BRISK):
            return SINGLE_STANCE
        return STILL if age > (1.0 if phase in (SINGLE_STANCE, SWING) else 0.5) else phase


class GyroRules:
    """Follows the gait phase from a gyroscope's rate of turn, which is 1 at the usual peak of the forward swing.

    Nothing in it marks when the other foot lifts, so initial double stance gets its usual share of the stride.
    """

    def __init__(self, tick_s: float, stride_s: float) -> None:
        self._tick_strides = tick_s / stride_s
        self._phase, self._age, self._quiet, self._peak = UNKNOWN, 0.0, 0.0, 0.0

    def update(self, rate: float) -> str:
        """Take the rate of the next tick, and return the phase."""
        self._age += self._tick_strides
        self._quiet = self._quiet + self._tick_strides if -_QUIET < rate < _QUIET else 0.0
        if rate > self._peak:
            self._peak = rate
        if (phase := self._next(rate)) != self._phase:
            self._phase, self._age, self._peak = phase, 0.0, rate
        return phase

    def _next(self, rate: float) -> str:
        phase, age = self._phase, self._age
        if self._quiet > 0.5 or (age > 1.4 and phase != STILL):
            return STILL
        if phase == SWING:
            if rate >= 0:
                return SWING
            # A swing that never gathered speed was a wobble in stance.
            return INITIAL_DOUBLE_STANCE if self._peak > _SWINGING else SINGLE_STANCE
        if phase == INITIAL_DOUBLE_STANCE:
            return SINGLE_STANCE if age > 0.1 else phase
        if rate > (_QUIET if phase == TERMINAL_DOUBLE_STANCE else _SWINGING):
            return SWING
        if rate < _PUSHING_OFF and (phase == STILL or (phase == SINGLE_STANCE and age > 0.14)):
            return TERMINAL_DOUBLE_STANCE
        return phase
