"""How a robot's joints are wired to servos, and how a joint's position becomes a servo's own value."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass

from emg_core.errors import MyographError
from emg_core.settings import Settings, setting
from servo_bridge.urdf import Joint

SHORTEST_PULSE_US, LONGEST_PULSE_US = 500, 2500


@dataclass(frozen=True)
class ServoSettings(Settings):
    """The keys of one joint under `servos` in a robot file."""

    channel: int = setting(-1, "The board's output, counted from 0; by default its place in the list.", -1, 23)
    pulses_us: tuple[float, ...] = setting(
        (), "Pulse widths at the joint's lower limit, middle and upper limit.", SHORTEST_PULSE_US, LONGEST_PULSE_US
    )
    positions: tuple[float, ...] = setting((), "The three joint positions of those pulses, where they are others.")
    top_speed_us_s: float = setting(0.0, "The fastest change of the pulse, in µs per second; 0 sets none.", 0, 1e5)
    id: int = setting(-1, "A Dynamixel's ID; by default its place in the list, counted from 1.", -1, 252)
    zero: int = setting(2048, "A Dynamixel's position, in steps, where the joint is at 0.", -1_048_575, 1_048_575)
    ratio: float = setting(1.0, "A Dynamixel's radians per unit of the joint; negative if reversed.", -1e4, 1e4)

    def __post_init__(self) -> None:
        super().__post_init__()
        pulses, positions = list(self.pulses_us), list(self.positions)
        if len(pulses) not in (0, 3) or pulses not in (sorted(pulses), sorted(pulses, reverse=True)):
            raise MyographError("pulses_us needs three widths that rise or fall, as in [1000, 1500, 2000]")
        if len(positions) not in (0, 3) or positions != sorted(positions):
            raise MyographError("positions needs three rising values, as in [-1, 0, 1]")
        if not self.ratio:
            raise MyographError("ratio must not be 0; use 1, or -1 for a reversed servo")


@dataclass(frozen=True)
class Calibration:
    """Maps rising joint `positions` to a servo's `values` piecewise linearly, and straight on beyond both ends."""

    positions: tuple[float, ...]
    values: tuple[float, ...]

    def to_servo(self, position: float) -> float:
        """Convert a joint's position to the servo's own unit."""
        return _interpolate(position, self.positions, self.values)

    def to_joint(self, value: float) -> float:
        """Convert a value in the servo's own unit to the joint's position."""
        order = 1 if self.values[0] <= self.values[-1] else -1
        return _interpolate(value, self.values[::order], self.positions[::order])

    @property
    def steepest(self) -> float:
        """The largest slope, in servo units per unit of the joint."""
        points, values = self.positions, self.values
        slopes = ((values[i] - values[i - 1]) / (points[i] - points[i - 1]) for i in range(1, len(points)))
        return max(map(abs, slopes), default=0.0)


def three_positions(joint: Joint, servo: ServoSettings) -> tuple[float, ...]:
    """Give the joint's positions at −1, 0 and 1 in servo units."""
    if servo.positions:
        return servo.positions
    lower, upper = (-math.pi, math.pi) if joint.kind == "continuous" else (joint.lower, joint.upper)
    if lower < 0 < upper:
        return lower, 0.0, upper
    first, middle, last = servo.pulses_us or (-1, 0, 1)
    return lower, lower if first == middle else upper if middle == last else (lower + upper) / 2, upper


def pulse_calibration(joint: Joint, servo: ServoSettings) -> Calibration:
    """Map a joint to pulses. A half with equal pulses is cut off, so two such halves lock the joint."""
    positions, pulses = three_positions(joint, servo), servo.pulses_us
    kept = [index for index in range(3) if index == 1 or pulses[index] != pulses[1]]
    if len({positions[index] for index in kept}) < len(kept):
        raise MyographError(f"servos.{joint.name} has two pulses for one position; check pulses_us and positions")
    if positions[kept[0]] > joint.upper or positions[kept[-1]] < joint.lower:
        raise MyographError(f"servos.{joint.name}.positions must overlap {joint.lower:g} to {joint.upper:g}")
    return Calibration(tuple(positions[index] for index in kept), tuple(pulses[index] for index in kept))


def _interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    if len(xs) == 1:
        return ys[0]
    i = bisect.bisect(xs, x, 1, len(xs) - 1)
    return ys[i - 1] + (x - xs[i - 1]) * (ys[i] - ys[i - 1]) / (xs[i] - xs[i - 1])
