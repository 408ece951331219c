"""Measures the wearer in level walking, and checks that the beam sees stairs neither too late nor too early."""

import math
import statistics
import warnings
from collections.abc import Iterable
from dataclasses import dataclass

from emg_core.errors import MyographError, MyographWarning
from intent_decoder.labelling.settings import LEVEL, LOWER, UPPER, LabelSettings
from intent_decoder.labelling.strides import Event, Stride

LEVEL_WALK_S = 30.0
FEWEST_STRIDES = 3
_WAISTS_M = (0.4, 1.6)
# Of the waist's height.
_STEPS = (0.35, 1.0)
_USUAL_STEP = 0.6


@dataclass(frozen=True)
class Calibration:
    """Holds the waist's height, the length of a step, and the change in height that counts as stairs."""

    waist_m: float
    step_m: float
    rise_m: float

    @property
    def allowed_angles(self) -> tuple[float, float]:
        """Return the beam's least and greatest angle from vertical, in radians.

        The beam must land beyond the leading foot, and within the next stride.
        """
        return math.atan(self.step_m / 2 / (self.waist_m - self.rise_m)), math.atan(2 * self.step_m / self.waist_m)

    def terrain(self, stride: Stride) -> str:
        """Return whether the beam landed on `UPPER`, `LOWER` or `LEVEL` ground in this stride."""
        height_m = self.waist_m - stride.drop_m
        return UPPER if height_m > self.rise_m else LOWER if height_m < -self.rise_m else LEVEL

    def check_beam(self, angle: float, when: str, slack: float = 0.0) -> None:
        """Refuse an angle that is outside the allowed ones by more than `slack`. Both are in radians."""
        low, high = self.allowed_angles
        if not low - slack < angle < high + slack:
            raise MyographError(
                f"the beam's angle is {math.degrees(angle):.0f}° from vertical {when}, but a waist at "
                f"{self.waist_m:.2f} m and steps of {self.step_m:.2f} m need {math.degrees(low):.0f}° to "
                f"{math.degrees(high):.0f}°; tilt the laser {'up' if angle < low else 'down'} and walk again"
            )


def level_strides(events: Iterable[Event], rise_m: float) -> tuple[list[Stride], bool]:
    """Return the first strides on unchanged terrain, and whether that list is complete.

    It is complete once the height changes by more than `rise_m`, or after `LEVEL_WALK_S` of walking.
    """
    strides: list[Stride] = []
    walked_s = 0.0
    for event in events:
        if isinstance(event, Stride) and math.isfinite(event.drop_m):
            if strides and abs(event.drop_m - statistics.median(stride.drop_m for stride in strides)) > rise_m:
                return strides, True
            strides.append(event)
            if (walked_s := walked_s + event.toe_off.time_s - event.lifted.time_s) >= LEVEL_WALK_S:
                return strides, True
    return strides, False


def calibrate(strides: list[Stride], settings: LabelSettings) -> Calibration:
    """Measure the waist's height and the step's length in level strides, unless the settings give them.

    The waist vaults over a straight leg, so how far it sinks between the feet gives the step's length.
    """
    waist_m = settings.waist_m or statistics.median(stride.drop_m for stride in strides)
    angle = statistics.median(stride.angle for stride in strides)
    if not _WAISTS_M[0] < waist_m < _WAISTS_M[1] and not settings.waist_m:
        raise MyographError(
            f"the laser's range and an angle of {math.degrees(angle):.0f}° put the waist {waist_m:.2f} m above the "
            "floor; check their units, and that the beam's angle counts from vertical"
        )
    vaults_m = [stride.highest_m - stride.lowest_m for stride in strides if math.isfinite(stride.highest_m)]
    highest_m = waist_m + max(0.0, statistics.median(vaults_m or [0.0]))
    step_m = settings.step_m or 2 * math.sqrt(highest_m**2 - waist_m**2)
    is_guessed = not settings.step_m and not _STEPS[0] < step_m / waist_m < _STEPS[1]
    calibration = Calibration(waist_m, _USUAL_STEP * waist_m if is_guessed else step_m, settings.rise_m)
    calibration.check_beam(angle, "in the first strides")
    if is_guessed:
        message = f"the waist's rise and fall gives no step length, so {calibration.step_m:.2f} m is assumed"
        warnings.warn(message, MyographWarning, stacklevel=1)
    return calibration
